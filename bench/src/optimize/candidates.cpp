#include "optimize/candidates.hpp"

#include <algorithm>

#include "tribench/datasets/rewriting.hpp"

namespace tribench::optimize {
namespace {

CanonicalMesh canonical_of(const Dataset& dataset, bool for_plan) {
  const bool fenced = !for_plan && !dataset.fences.empty();
  std::vector<bool> free;
  for (std::size_t d = 0; d < dataset.rules.size(); ++d)
    free.insert(free.end(), fenced ? dataset.rules[d].fences.size() + 1 : 1, !order_obstacle(dataset, d, for_plan));
  return fenced ? CanonicalMesh(cut_at_fences(dataset), free) : CanonicalMesh(dataset.mesh, free);
}

}  // namespace

Obstacle order_obstacle(const Dataset& dataset, std::size_t draw, bool for_plan) {
  const std::size_t original = dataset.mesh.draws[draw].instance_of.value_or(draw);
  if (dataset.mesh.draws[original].blended) return {Reason::see_through, "blended, so its order decides the picture"};
  return for_plan ? Obstacle() : dataset.rules[original].order;
}

Candidates::Candidates(const Dataset& dataset, const OptimizeOptions& options)
    : dataset_(dataset), options_(options), canonical_(canonical_of(dataset, options.for_plan)), twins_(dataset.mesh) {}

DrawPlan Candidates::run(const AlgorithmChoice& choice, const Mesh& mesh) const {
  DrawPlan plan = choice.algorithm->run(make_job(choice, mesh, reuse_models(options_.aim), options_.views.render.cull));
  check_plan(plan, mesh);
  plan.clusters.clear();
  return plan;
}

DrawPlan Candidates::repeatable(const AlgorithmChoice& choice) const {
  // What such an algorithm is given, as a stored plan is, belongs to the stored mesh.
  if (choice.algorithm->needs_arguments() || free_mesh().indices.empty()) return from_stored(choice);
  const DrawPlan plan = run(choice, free_mesh());
  // One that leaves a mesh as it finds it, as `input` does, must not sort it by position.
  if (!std::holds_alternative<WholeBuffer>(plan.rule) ||
      (!choice.algorithm->cache_aware && plan.buffers[0] == identity_order(free_mesh().triangle_count())))
    return from_stored(choice);
  return from_free(plan);
}

DrawPlan Candidates::from_free(const DrawPlan& plan) const {
  return fitted(static_plan(canonical_.in_source(plan.buffers[0])));
}

DrawPlan Candidates::from_stored(const AlgorithmChoice& choice) const {
  const bool fenced = !options_.for_plan && !dataset_.fences.empty() && !choice.algorithm->needs_arguments();
  DrawPlan plan = fenced ? run(choice, cut_at_fences(dataset_)) : run(choice, dataset_.mesh);
  if (std::holds_alternative<WholeBuffer>(plan.rule)) return fitted(std::move(plan));
  return fenced ? run(choice, dataset_.mesh) : plan;
}

DrawPlan Candidates::fitted(DrawPlan plan) const {
  const Mesh& mesh = dataset_.mesh;
  Order& order = plan.buffers[0];
  if (!options_.for_plan) {
    // A mesh file has no place for the boundaries of meshlets.
    plan.meshlet_starts.clear();
    keep_within_fences(dataset_, order);
  }
  if (plan.meshlet_starts.empty()) twins_.keep_in_sequence(order);
  if (!options_.for_plan) turn_as_stored(dataset_, order);
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    const auto own = std::span(order).subspan(draw.first, draw.count);
    // Under a codec that turns corners, the same sequence of triangles is the stored order.
    const bool as_stored = !options_.for_plan && dataset_.rules[d].turned && std::ranges::is_sorted(own);
    if (!as_stored && !order_obstacle(dataset_, d, options_.for_plan)) continue;
    for (std::uint32_t t = 0; t < draw.count; ++t) own[t] = 3 * (draw.first + t);
  }
  copy_to_instances(mesh, order);
  return plan;
}

}  // namespace tribench::optimize
