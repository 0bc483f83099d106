#include "tribench/algorithms/ordering.hpp"

#include <fmt/format.h>

#include "shared/patch.hpp"
#include "tribench/types/contracts.hpp"
#include "tribench/types/error.hpp"

namespace tribench {

std::vector<Index> reorder_indices(std::span<const Index> indices, std::span<const Vec3> positions,
                                   const ReorderOptions& options) {
  Mesh mesh = make_mesh({positions.begin(), positions.end()}, {indices.begin(), indices.end()});
  mesh.draws[0].double_sided = options.double_sided;
  const DrawPlan plan = make_plan(options.algorithm, mesh, options.targets);
  if (!std::holds_alternative<WholeBuffer>(plan.rule)) {
    throw Error(
        fmt::format("what {} draws depends on the view, which one index buffer cannot hold", options.algorithm));
  }
  return index_buffer(indices, plan.buffers[0]);
}

DrawPlan order_each_draw(const Mesh& mesh, const std::function<Order(const DrawTriangles&)>& reorder) {
  DrawPlan plan = plan_each_draw(mesh, [&](const Patch& patch) {
    Order order = reorder({patch.indices, patch.positions, mesh.draws[patch.draw]});
    if (order.size() != patch.triangle_count() || !all_below(order, patch.indices.size())) {
      throw Error(
          fmt::format("the order of draw {} is not one of its {} triangles", patch.draw, patch.triangle_count()));
    }
    return ClusteredOrder{std::move(order)};
  });
  check_plan(plan, mesh);
  return plan;
}

}  // namespace tribench
