// The sequence of draws, as engines choose it for each view.
#pragma once

#include "tribench/raster/views.hpp"

namespace tribench {

/// Sorts the draws of one frame. The mesh must outlive it.
class DrawSorter {
 public:
  DrawSorter(const Mesh& mesh, std::size_t frame, DrawOrder order);

  /// The same calls, each within a draw, in the sequence of their draws. Those of one draw keep their own sequence.
  [[nodiscard]] std::vector<Range> sorted(std::vector<Range> calls, const Camera& camera) const;

 private:
  const Mesh& mesh_;
  std::vector<DVec3> centres_;         // Of each draw's box; none for the stored order.
  std::vector<std::uint32_t> groups_;  // Lower ones are drawn first, whatever their distance.
};

/// When each triangle is drawn, for calls that hold each place of the order once.
std::vector<std::uint32_t> ranks(std::span<const std::uint32_t> order, std::span<const Range> calls);

}  // namespace tribench
