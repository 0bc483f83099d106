#include "optimize/judge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>
#include <utility>

#include "measure/vertex_side.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// What earlier draws leave in the depth buffer does not depend on their order, so each draw's fragments are its own.
void add_pixel_costs(const Mesh& mesh, std::span<const DrawPlan> plans, const ViewEntry& views,
                     std::vector<DrawCosts>& costs) {
  const std::vector<std::uint32_t> owner = draw_of_triangles(mesh);
  const auto triangle = [](std::uint32_t layer) { return layer & LayerTable::triangle_mask; };
  std::mutex mutex;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, {views.render.resolution, views.render.cull});
    const std::vector<Camera> cameras = make_cameras(views.set, renderer.bounds(), mesh.origin);
    const DrawSorter sorter(mesh, frame, views.set.draw_order);
    parallel_for(cameras.size(), [&](std::size_t view) {
      const LayerTable table = renderer.layers(cameras[view]);
      const std::vector<Range> calls = sorter.sorted(whole_draws(mesh), cameras[view]);
      for (std::size_t p = 0; p < plans.size(); ++p) {
        const std::vector<std::uint32_t> rank = ranks(plans[p].buffers[0], calls);
        std::vector<std::uint64_t> fragments(mesh.draws.size());
        table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
          for_each_shaded(
              layers, [&](std::uint32_t layer) { return rank[triangle(layer)]; },
              [&](std::size_t i) { fragments[owner[triangle(layers[i])]] += pixels; });
        });
        const std::uint64_t shaded = table.score(rank).fragments.shaded;
        // Whole numbers add up alike in any sequence.
        const std::lock_guard lock(mutex);
        for (std::size_t d = 0; d < fragments.size(); ++d) costs[p].fragments[d] += static_cast<double>(fragments[d]);
        costs[p].shaded += static_cast<double>(shaded);
        costs[p].covered += static_cast<double>(table.covered());
      }
    });
  }
}

void move_to_originals(const Mesh& mesh, std::vector<double>& values) {
  for (std::size_t d = 0; d < values.size(); ++d) {
    if (const auto original = mesh.draws[d].instance_of) values[*original] += std::exchange(values[d], 0);
  }
}

}  // namespace

std::string draw_names(const Mesh& mesh, const std::vector<std::uint32_t>& draws) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min<std::size_t>(draws.size(), 5); ++i) {
    const std::string& material = mesh.draws[draws[i]].material;
    names.push_back(material.empty() ? std::to_string(draws[i]) : fmt::format("{} ({})", draws[i], material));
  }
  if (draws.size() > names.size()) names.push_back(fmt::format("and {} more", draws.size() - names.size()));
  return fmt::format("draw{} {}", draws.size() > 1 ? "s" : "", fmt::join(names, ", "));
}

bool order_saves_pixels(std::span<const Hardware> aim) {
  return std::ranges::any_of(aim, [](const Hardware& h) { return h.pixels.depth == DepthTest::early; });
}

std::vector<DrawCosts> costs_by_draw(const Mesh& mesh, std::span<const DrawPlan> plans, std::span<const Hardware> aim,
                                     const ViewEntry& views, bool renumber) {
  std::vector<DrawCosts> costs(plans.size(), {.fragments = std::vector<double>(mesh.draws.size())});
  if (!plans.empty() && order_saves_pixels(aim) && !views.set.views.empty()) add_pixel_costs(mesh, plans, views, costs);
  parallel_for(plans.size(), [&](std::size_t p) {
    move_to_originals(mesh, costs[p].fragments);
    for (const Hardware& hardware : aim) {
      move_to_originals(mesh, costs[p].invocations.emplace_back(
                                  measure::invocations_by_draw(mesh, plans[p].buffers[0], plans[p].meshlet_starts,
                                                               hardware, views.set, views.render.cull, renumber)));
    }
  });
  return costs;
}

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

std::vector<std::uint32_t> keep_if_no_better(const Mesh& mesh, const OptimizeOptions& options, DrawPlan& plan) {
  const std::array plans{static_plan(identity_order(mesh.triangle_count())), plan};
  const std::vector<DrawCosts> costs = costs_by_draw(mesh, plans, options.aim, options.views, options.renumber);
  const DrawCosts &before = costs[0], &after = costs[1];
  std::vector<double> changes(mesh.draws.size());
  for (std::size_t h = 0; h < options.aim.size(); ++h) {
    const std::vector<double>& old = before.invocations[h];
    const double total =
        std::max(1.0, std::accumulate(old.begin(), old.end(), 0.0)) * static_cast<double>(options.aim.size());
    for (std::size_t d = 0; d < changes.size(); ++d) changes[d] += (after.invocations[h][d] - old[d]) / total;
  }
  for (std::size_t d = 0; before.shaded > 0 && d < changes.size(); ++d)
    changes[d] += (after.fragments[d] - before.fragments[d]) / before.shaded;
  std::vector<std::uint32_t> kept;
  for (std::uint32_t d = 0; d < changes.size(); ++d) {
    if (!mesh.draws[d].instance_of && changes[d] >= 0) kept.push_back(d);
  }
  restore_draws(mesh, kept, plan);
  return kept;
}

}  // namespace tribench::optimize
