#include "improve.hpp"

#include <algorithm>
#include <mutex>

#include "tribench/raster/layer_table.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

// What earlier draws leave in the depth buffer does not depend on their order, so each draw's change is its own.
void add_pixel_changes(const Mesh& mesh, const ViewEntry& views, const Order& order, std::vector<double>& changes) {
  const std::vector<std::uint32_t> before = ranks(identity_order(order.size()));
  const std::vector<std::uint32_t> after = ranks(order);
  std::vector<std::uint32_t> owner(order.size());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d)
    std::fill_n(owner.begin() + mesh.draws[d].first, mesh.draws[d].count, d);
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

std::vector<Hardware> default_aim() { return {load_hardware("nvidia"), load_hardware("amd"), load_hardware("intel")}; }

void restore_draw(const Mesh& mesh, std::uint32_t draw, Order& order) {
  const std::uint32_t original = mesh.draws[draw].instance_of.value_or(draw);
  for (std::uint32_t d = original; d < mesh.draws.size(); ++d) {
    const Draw& other = mesh.draws[d];
    if (other.instance_of.value_or(d) != original) continue;
    for (std::uint32_t t = other.first; t < other.first + other.count; ++t) order[t] = 3 * t;
  }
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
    if (mesh.draws[d].instance_of || changes[d] < 0) continue;
    restore_draw(mesh, d, order);
    kept.push_back(d);
  }
  return kept;
}

AlgorithmChoice learning_from(AlgorithmChoice choice, const Words& views) {
  const auto& parameters = choice.algorithm->parameters;
  const bool learns = std::ranges::find(parameters, "views", &Parameter::name) != parameters.end();
  if (learns && view_entry(views).settings.contains("views.sha256"))
    choice.given.try_emplace("views", views.at("views"));
  return choice;
}

AlgorithmEntry optimize_entry(const std::vector<Hardware>& aim, const Words& view_words) {
  const auto run = [targets = reuse_models(aim), views = view_entry(view_words),
                    choice = learning_from(parse_algorithm(default_optimizer), view_words)](const Job& job) {
    Order order = std::move(choice.algorithm->run(make_job(choice, job.mesh, targets, job.cull)).buffers[0]);
    keep_if_no_better(job.mesh, targets, views, order);
    return static_plan(std::move(order));
  };
  AlgorithmEntry entry{.name = "optimize"};
  entry.own = std::make_shared<Algorithm>(Algorithm{.name = entry.name, .quick = false, .run = run});
  entry.choice.algorithm = entry.own.get();
  for (const Hardware& profile : aim) entry.settings["aim"] += (&profile == aim.data() ? "" : " + ") + profile.name;
  return entry;
}

}  // namespace tribench
