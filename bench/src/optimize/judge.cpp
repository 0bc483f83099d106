#include "optimize/judge.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "measure/vertex_side.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// What earlier draws leave in the depth buffer does not depend on their order, so each draw's change is its own.
void add_pixel_changes(const Mesh& mesh, const ViewEntry& views, const Order& order, std::vector<double>& changes) {
  const Order stored = identity_order(order.size());
  const std::vector<std::uint32_t> owner = draw_of_triangles(mesh);
  std::vector<std::int64_t> fragments(mesh.draws.size());
  std::uint64_t total = 0;
  std::mutex mutex;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, {views.render.resolution, views.render.cull});
    const std::vector<Camera> cameras = make_cameras(views.set, renderer.bounds(), mesh.origin);
    const DrawSorter sorter(mesh, frame, views.set.draw_order);
    parallel_for(cameras.size(), [&](std::size_t view) {
      const LayerTable table = renderer.layers(cameras[view]);
      const std::vector<Range> calls = sorter.sorted(whole_draws(mesh), cameras[view]);
      const std::vector<std::uint32_t> before = ranks(stored, calls), after = ranks(order, calls);
      const std::lock_guard lock(mutex);
      total += table.score(before).fragments.shaded;
      table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
        for (const int sign : {1, -1}) {
          const auto triangle = [](std::uint32_t layer) { return layer & LayerTable::triangle_mask; };
          for_each_shaded(
              layers, [&](std::uint32_t layer) { return (sign > 0 ? after : before)[triangle(layer)]; },
              [&](std::size_t i) { fragments[owner[triangle(layers[i])]] += sign * std::int64_t{pixels}; });
        }
      });
    });
  }
  for (std::size_t d = 0; total > 0 && d < changes.size(); ++d)
    changes[d] += static_cast<double>(fragments[d]) / static_cast<double>(total);
}

void add_vertex_changes(const Mesh& mesh, std::span<const Hardware> aim, const ViewEntry& views, const DrawPlan& plan,
                        std::vector<double>& changes) {
  for (const Hardware& hardware : aim) {
    const auto before = measure::invocations_by_draw(mesh, identity_order(mesh.triangle_count()), {}, hardware,
                                                     views.set, views.render.cull);
    const auto after = measure::invocations_by_draw(mesh, plan.buffers[0], plan.meshlet_starts, hardware, views.set,
                                                    views.render.cull);
    const double total =
        std::max(1.0, std::accumulate(before.begin(), before.end(), 0.0)) * static_cast<double>(aim.size());
    for (std::size_t d = 0; d < changes.size(); ++d) changes[d] += (after[d] - before[d]) / total;
  }
}

}  // namespace

void restore_draws(const Mesh& mesh, std::span<const std::uint32_t> draws, DrawPlan& plan) {
  Order& order = plan.buffers[0];
  std::vector<bool> restored(mesh.draws.size());
  for (const std::uint32_t d : draws) {
    restored[d] = true;
    const Draw& draw = mesh.draws[d];
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) order[t] = 3 * t;
  }
  copy_to_instances(mesh, order);
  const std::vector<std::uint32_t> owner = draw_of_triangles(mesh);
  std::erase_if(plan.meshlet_starts, [&](std::uint32_t place) {
    return restored[mesh.draws[owner[place]].instance_of.value_or(owner[place])];
  });
}

std::vector<std::uint32_t> keep_if_no_better(const Mesh& mesh, std::span<const Hardware> aim, const ViewEntry& views,
                                             DrawPlan& plan) {
  std::vector<double> changes(mesh.draws.size());
  add_vertex_changes(mesh, aim, views, plan, changes);
  const bool early = std::ranges::any_of(aim, [](const Hardware& h) { return h.pixels.depth == DepthTest::early; });
  if (early && !views.set.views.empty()) add_pixel_changes(mesh, views, plan.buffers[0], changes);
  for (std::size_t d = 0; d < changes.size(); ++d) {
    if (const auto original = mesh.draws[d].instance_of) changes[*original] += changes[d];
  }
  std::vector<std::uint32_t> kept;
  for (std::uint32_t d = 0; d < changes.size(); ++d) {
    if (!mesh.draws[d].instance_of && changes[d] >= 0) kept.push_back(d);
  }
  restore_draws(mesh, kept, plan);
  return kept;
}

}  // namespace tribench::optimize
