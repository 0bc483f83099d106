// What every algorithm returns: index buffers, and what is drawn of them for a frame and a view.
#pragma once

#include <variant>
#include <vector>

#include "tribench/raster/views.hpp"
#include "tribench/types/mesh.hpp"

namespace tribench {

/// The first buffer is drawn whole.
struct WholeBuffer {};

/// A buffer is chosen by frame and by the direction from the frame's centre to the eye (Han and Sander 2016).
struct ViewTable {
  std::uint32_t polar_steps = 1;    ///< Equal steps of the angle from +Y, over [0, π].
  std::uint32_t azimuth_steps = 1;  ///< Equal steps of atan2(z, x) + π, over [0, 2π).
  std::vector<DVec3> centres;       ///< One for each frame.
  /// Entry (frame × polar_steps + polar) × azimuth_steps + azimuth.
  std::vector<std::uint32_t> buffer;
};

/// Each draw is sorted into cells by normal, and cells that face away are not submitted (Kim and Lee 2022).
struct NormalCells {
  std::uint32_t stripes = 1;
  std::uint32_t sectors = 1;
  Sphere bounds;
  /// For each draw, where each cell starts in the buffer, and where the last ends. A draw with only its two ends is
  /// always submitted, and so is every draw in a later frame than the first.
  std::vector<std::vector<std::uint32_t>> starts;
};

/// Each draw is sorted anew for each view, by the depth of its triangles' centroids. Instances are sorted apart, so the
/// result need not pass check_order; blended draws stay.
struct DepthSort {
  bool front_first = true;
};

/// One or more orders of a mesh, and the rule for using them.
struct DrawPlan {
  std::vector<Order> buffers;
  std::variant<WholeBuffer, ViewTable, NormalCells, DepthSort> rule;
  /// Optional, for pictures and counts: the cluster of each of the mesh's triangles.
  std::vector<std::uint32_t> clusters;
  /// Optional, for a static plan: the places at which meshlets start, rising. Without them an order is cut in sequence.
  std::vector<std::uint32_t> meshlet_starts;
};

/// One buffer, drawn whole.
DrawPlan static_plan(Order order);

/// What is drawn for one frame and view.
struct Selection {
  std::uint32_t buffer = 0;
  Order sorted;              ///< Under DepthSort, the order to draw in place of a buffer.
  std::vector<Range> calls;  ///< Ranges of that order, each within a draw.

  /// The order that `calls` refer to.
  [[nodiscard]] const Order& order(const DrawPlan& plan) const {
    return sorted.empty() ? plan.buffers[buffer] : sorted;
  }
};

/// The run-time lookup.
Selection select(const DrawPlan& plan, const Mesh& mesh, std::size_t frame, const Camera& camera);

/// Throws Error unless each buffer passes check_order and the rule fits the mesh and the buffers.
void check_plan(const DrawPlan& plan, const Mesh& mesh);

}  // namespace tribench
