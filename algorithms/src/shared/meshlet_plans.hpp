// What the methods that make meshlets share.
#pragma once

#include <optional>

#include "shared/patch.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench {

/// The limits of a model that keeps every vertex of a batch, as mesh shaders do; none for any other.
inline std::optional<MeshletModel> meshlet_limits(const ReuseModel& model) {
  if (model.batch_invocations == 0 || model.size < model.batch_invocations || model.look_back != 0 || model.block != 1)
    return std::nullopt;
  return MeshletModel{model.batch_invocations, model.batch_indices != 0 ? model.batch_indices / 3 : UINT32_MAX};
}

/// As plan_each_draw, with each cluster as a meshlet.
inline DrawPlan plan_meshlets(const Mesh& mesh, const std::function<ClusteredOrder(const Patch&)>& reorder) {
  DrawPlan plan = plan_each_draw(mesh, reorder);
  const Order& order = plan.buffers[0];
  for (std::uint32_t place = 0; place < plan.clusters.size(); ++place) {
    if (place == 0 || plan.clusters[order[place] / 3] != plan.clusters[order[place - 1] / 3])
      plan.meshlet_starts.push_back(place);
  }
  return plan;
}

}  // namespace tribench
