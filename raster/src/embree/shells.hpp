// How the opaque triangles of a mesh hang together, across seams and draws. A shell is a connected part, and its rims
// are the edges at which it is open. All numbers here depend on positions alone.
#pragma once

#include <array>

#include "tribench/types/mesh.hpp"

namespace tribench {

class Shells {
 public:
  using Rim = std::array<Index, 2>;

  // Of these triangles.
  Shells(const Mesh& mesh, std::span<const std::uint32_t> triangles);

  // Equal for vertices at one position, and below the number of vertices.
  [[nodiscard]] Index point_of(Index vertex) const { return points_[vertex]; }
  [[nodiscard]] std::span<const Rim> rims_around(Index vertex) const;
  [[nodiscard]] std::span<const Rim> all_rims() const { return rims_; }

 private:
  std::vector<Index> points_, shells_;  // By vertex, and by point.
  std::vector<Rim> rims_;               // Shell by shell.
  std::vector<std::uint32_t> starts_;   // By shell.
};

}  // namespace tribench
