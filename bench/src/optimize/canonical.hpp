// A mesh in a form that does not depend on how its file orders triangles or numbers vertices. An order that is made
// from it comes out the same when the result is optimized again.
#pragma once

#include "tribench/types/mesh.hpp"

namespace tribench::optimize {

class CanonicalMesh {
 public:
  // Of the draws that are free, which must hold for an instance as for its original.
  CanonicalMesh(const Mesh& source, const std::vector<bool>& free);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }

  // An order of that mesh as one of the source, whose other draws stay as they are.
  [[nodiscard]] Order in_source(const Order& order) const;

 private:
  Mesh mesh_;
  std::size_t source_triangles_;
  Order starts_;                       // Where each triangle starts in the source.
  std::vector<std::uint32_t> places_;  // Which place of the source each place stands for.
};

// Sorts entries of an order by the positions of their triangles, and starts each at its least corner.
void sort_by_position(const Mesh& mesh, std::span<std::uint32_t> starts);

// `inner` is an order of the index buffer that `outer` gives. Returns the one that does both.
Order composed(const Order& outer, const Order& inner);

}  // namespace tribench::optimize
