// The short ways to an order: for a plain index buffer, and for an algorithm of your own that sees one draw at a time.
#pragma once

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench {

/// How reorder_indices works.
struct ReorderOptions {
  std::string algorithm = "layered";  ///< `name` or `name:key=value,...`, of one that gives a single buffer.
  std::vector<ReuseModel> targets = reuse_models(default_aim());
  bool double_sided = false;  ///< Back faces are drawn too.
};

/// The same triangles, with their winding, in a better order. Throws Error for bad input.
std::vector<Index> reorder_indices(std::span<const Index> indices, std::span<const Vec3> positions,
                                   const ReorderOptions& options = {});

/// One draw as a small mesh of its own, with triangles and vertices numbered from 0.
struct DrawTriangles {
  std::span<const Index> indices;
  std::span<const Vec3> positions;  ///< In the first frame.
  const Draw& draw;

  [[nodiscard]] std::size_t triangle_count() const { return indices.size() / 3; }
};

/// The static plan in which `reorder` orders each draw. Blended draws stay as they are, and instances follow their
/// original. `reorder` may be called from several threads at once. Throws Error if it does not return an order.
DrawPlan order_each_draw(const Mesh& mesh, const std::function<Order(const DrawTriangles&)>& reorder);

}  // namespace tribench
