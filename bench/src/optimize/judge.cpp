#include "optimize/judge.hpp"

#include <algorithm>
#include <mutex>

#include "tribench/raster/layer_table.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// What earlier draws leave in the depth buffer does not depend on their order, so each draw's change is its own.
void add_pixel_changes(const Mesh& mesh, const ViewEntry& views, const Order& order, std::vector<double>& changes) {
  const std::vector<std::uint32_t> before = ranks(identity_order(order.size()));
  const std::vector<std::uint32_t> after = ranks(order);
  const std::vector<std::uint32_t> owner = draw_of_triangles(mesh);
  std::vector<std::int64_t> fragments(mesh.draws.size());
  std::uint64_t total = 0;
  std::mutex mutex;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, {views.render.resolution, views.render.cull});
    const std::vector<Camera> cameras = make_cameras(views.set, renderer.bounds(), mesh.origin);
    parallel_for(cameras.size(), [&](std::size_t view) {
      const LayerTable table = renderer.layers(cameras[view]);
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

void add_vertex_changes(const Mesh& mesh, std::span<const ReuseModel> targets, const Order& order,
                        std::vector<double>& changes) {
  const std::vector<Index> reordered = index_buffer(mesh.indices, order);
  for (const ReuseModel& target : targets) {
    const Hardware hardware{.reuse = target};
    const auto count = [&](std::span<const Index> indices, const std::vector<Range>& calls) {
      return static_cast<double>(count_vertex_work(indices, mesh.positions.size(), calls, hardware).invocations);
    };
    const double total = std::max(1.0, count(mesh.indices, whole_draws(mesh))) * static_cast<double>(targets.size());
    for (std::size_t d = 0; d < changes.size(); ++d) {
      const std::vector<Range> call{{mesh.draws[d].first, mesh.draws[d].count}};
      changes[d] += (count(reordered, call) - count(mesh.indices, call)) / total;
    }
  }
}

}  // namespace

void restore_draws(const Mesh& mesh, std::span<const std::uint32_t> draws, Order& order) {
  for (const std::uint32_t d : draws) {
    const Draw& draw = mesh.draws[d];
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) order[t] = 3 * t;
  }
  copy_to_instances(mesh, order);
}

std::vector<std::uint32_t> keep_if_no_better(const Mesh& mesh, std::span<const ReuseModel> targets,
                                             const ViewEntry& views, Order& order) {
  std::vector<double> changes(mesh.draws.size());
  add_vertex_changes(mesh, targets, order, changes);
  if (!views.set.views.empty()) add_pixel_changes(mesh, views, order, changes);
  for (std::size_t d = 0; d < changes.size(); ++d) {
    if (const auto original = mesh.draws[d].instance_of) changes[*original] += changes[d];
  }
  std::vector<std::uint32_t> kept;
  for (std::uint32_t d = 0; d < changes.size(); ++d) {
    if (!mesh.draws[d].instance_of && changes[d] >= 0) kept.push_back(d);
  }
  restore_draws(mesh, kept, order);
  return kept;
}

}  // namespace tribench::optimize
