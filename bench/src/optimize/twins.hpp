// Triangles of one draw that lie exactly on each other, as the two faces of a leaf often do. The order decides which
// of them shows, so it must not change among them.
#pragma once

#include <array>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench::optimize {

using Corners = std::array<std::array<float, 3>, 3>;

// The positions of the triangle that an entry of an Order names, from that corner on.
Corners corners_from(const Mesh& mesh, std::uint32_t start);

class Twins {
 public:
  explicit Twins(const Mesh& mesh);

  // Gives the places that each set of twins has in `order` to them in their stored sequence, with their stored corners.
  void keep_in_sequence(Order& order) const;

  // Marks each twin of a triangle that is marked.
  void spread(std::span<std::uint8_t> marks) const;

 private:
  std::vector<std::vector<std::uint32_t>> sets_;
};

}  // namespace tribench::optimize
