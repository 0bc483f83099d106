#include "optimize/orders.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "optimize/candidates.hpp"
#include "optimize/judge.hpp"
#include "suite/entries.hpp"
#include "tribench/algorithms/layered.hpp"
#include "tribench/sim/meshlets.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::optimize {
namespace {

// A narrow search suits small pieces, and few pixels tell what each hides.
void fit_effort(const Mesh& mesh, Learning learning, AlgorithmChoice& layered) {
  const bool seams = has_seams(mesh), brief = seams && learning == Learning::usual;
  // About a pixel for every six triangles, or for each one of a smooth surface.
  const double side = std::sqrt(mesh.triangle_count()) * (seams ? 0.4 : 1);
  layered.given.try_emplace("resolution", fmt::format("{:.0f}", std::clamp(side, brief ? 64.0 : 128.0, 256.0)));
  if (seams) layered.given.try_emplace("effort", "2");
  if (brief) layered.given.try_emplace("views", "random:200:7001");
}

// The file's own cameras are few, so each is also turned aside in many ways.
std::vector<View> turned_aside(const std::vector<View>& cameras) {
  Random random(7001);
  std::vector<View> views(std::max<std::size_t>(200, cameras.size()));
  for (std::size_t i = 0; i < views.size(); ++i) {
    views[i] = cameras[i % cameras.size()];
    views[i].direction = normalize(views[i].direction + random.direction() * 0.25);
  }
  return views;
}

// Cameras are placed in the whole mesh, though only its free draws are learnt from.
std::vector<View> training_views(const Job& job, const Mesh& whole) {
  const std::optional<ViewPlacement> placement = parse_placement(job.text("views"));
  const std::vector<View> views = load_views(job.text("views"), whole);
  return placement && placement->kind == ViewPlacement::Kind::cameras ? turned_aside(views) : views;
}

// `layered` must beat meshoptimizer's two orders, and keep to the budget that one of them sets.
Mix default_mix(Judge& judge, const Candidates& make, AlgorithmChoice layered, const Mesh& whole,
                const OptimizeOptions& options, Learning learning) {
  // Who says what pixels are worth has chosen the trade.
  const bool has_budget = !layered.given.contains("pixels");
  fit_effort(make.free_mesh(), learning, layered);
  const Job job = make_job(layered, make.free_mesh(), reuse_models(options.aim), options.views.render.cull);
  const LayeredOrders orders(job, judge.pixel_worth(),
                             judge.pixel_worth() > 0 ? training_views(job, whole) : std::vector<View>());
  const auto ours = [&](double share_of_pixels) { return make.from_free(orders.plan(share_of_pixels)); };
  judge.add({make.stored(), make.repeatable(parse_algorithm("meshopt-overdraw")),
             make.repeatable(parse_algorithm("meshopt-cache")), ours(1)});
  // Blocks of vertices make meshoptimizer's order against overdraw too costly to set the budget.
  const bool blocks =
      std::ranges::any_of(options.aim, [](const Hardware& hardware) { return hardware.reuse.block > 1; });
  const std::size_t first = judge.candidates();
  return cheapest_within_budget(judge, has_budget ? std::optional(blocks ? 2 : 1) : std::nullopt, [&] {
    if (judge.pixel_worth() > 0) judge.add({ours(judge.candidates() == first ? 0.3 : 0)});
  });
}

KeptDraws unchanged_draws(const Dataset& dataset, const Order& order, bool for_plan) {
  KeptDraws kept;
  for (std::uint32_t d = 0; d < dataset.mesh.draws.size(); ++d) {
    const Draw& draw = dataset.mesh.draws[d];
    std::uint32_t t = draw.first;
    while (t < draw.first + draw.count && order[t] == 3 * t) ++t;
    if (draw.instance_of || t < draw.first + draw.count) continue;
    const Obstacle obstacle = order_obstacle(dataset, d, for_plan);
    kept.emplace_back(d, obstacle ? obstacle : Obstacle{Reason::no_gain, "the new order is no better"});
  }
  return kept;
}

// An engine that reads the plan then has no cutting to do.
void spell_out_meshlets(const Mesh& mesh, std::span<const Hardware> aim, DrawPlan& plan) {
  for (const Hardware& hardware : aim) {
    if (!hardware.meshlets) continue;
    const std::vector<Meshlet> meshlets =
        cut_meshlets(index_buffer(mesh.indices, plan.buffers[0]), mesh.positions.size(), whole_draws(mesh),
                     *hardware.meshlets, plan.meshlet_starts);
    plan.meshlet_starts.clear();
    for (const Meshlet& meshlet : meshlets) plan.meshlet_starts.push_back(meshlet.triangles.first);
  }
}

Optimized choose_by_rules(const Dataset& dataset, const OptimizeOptions& options, Learning learning) {
  const AlgorithmChoice choice = chosen_algorithm(options).choice;
  const Candidates make(dataset, options);
  Judge judge(dataset, options, choice);
  Optimized result{make.stored()};
  if (choice.algorithm->name != OptimizeOptions().algorithm) {
    DrawPlan plan = options.repeatable && !options.for_plan ? make.repeatable(choice) : make.from_stored(choice);
    if (!std::holds_alternative<WholeBuffer>(plan.rule)) return {std::move(plan)};
    judge.add({make.stored(), std::move(plan)});
    result.plan = judge.plan_of(judge.cheapest(judge.whole(0), judge.whole(0), 2));
  } else if (!make.free_mesh().indices.empty()) {
    result.plan = judge.plan_of(default_mix(judge, make, choice, dataset.mesh, options, learning));
  }
  result.notes = notes_on(dataset.mesh, unchanged_draws(dataset, result.plan.buffers[0], options.for_plan), "alone");
  if (options.for_plan) spell_out_meshlets(dataset.mesh, options.aim, result.plan);
  return result;
}

}  // namespace

// A smooth surface has a vertex for every two triangles.
bool has_seams(const Mesh& mesh) { return static_cast<double>(mesh.positions.size()) > 0.55 * mesh.triangle_count(); }

std::vector<std::string> notes_on(const Mesh& mesh, const KeptDraws& kept, std::string_view how) {
  constexpr std::size_t most_named = 5;
  std::map<std::string, std::vector<std::string>> names;
  for (const auto& [d, obstacle] : kept) {
    const std::string& material = mesh.draws[d].material;
    names[obstacle.detail].push_back(material.empty() ? std::to_string(d) : fmt::format("{} ({})", d, material));
  }
  std::vector<std::string> notes;
  for (auto& [detail, draws] : names) {
    if (draws.size() > most_named) draws[most_named] = fmt::format("and {} more", draws.size() - most_named);
    draws.resize(std::min(draws.size(), most_named + 1));
    notes.push_back(
        fmt::format("draw{} {} left {}: {}", draws.size() > 1 ? "s" : "", fmt::join(draws, ", "), how, detail));
  }
  return notes;
}

AlgorithmEntry chosen_algorithm(const OptimizeOptions& options) {
  if (options.algorithm == "all") throw Error("optimize takes one algorithm; `tribench score -a all` compares them");
  AlgorithmChoice choice = parse_algorithm(options.algorithm);
  const std::string name = suite::algorithm_entry(choice).name;
  // A view file says where an asset is seen from, so a method that learns from views and was given none gets that file.
  const bool learns = std::ranges::count(choice.algorithm->parameters, "views", &Parameter::name) > 0;
  if (learns && !options.views.file.empty()) choice.given.try_emplace("views", options.views.file);
  // From inside, it learns from other places than those that it is scored on.
  if (const auto& placement = options.views.set.placement; learns && placement) {
    const bool inside = placement->kind == ViewPlacement::Kind::inside;
    choice.given.try_emplace("views", inside ? fmt::format("inside:400:{}", placement->seed + 7000) : "cameras");
  }
  AlgorithmEntry entry = suite::algorithm_entry(choice);
  entry.name = name;
  return entry;
}

AlgorithmEntry gate_entry(const OptimizeOptions& options) {
  AlgorithmEntry entry{.name = "optimize", .is_reference = true};
  entry.own = std::make_shared<Algorithm>(Algorithm{.name = entry.name, .quick = false});
  entry.choice.algorithm = entry.own.get();
  entry.make = [options](const Dataset& dataset, std::vector<std::string>& notes) {
    OptimizeOptions own = options;
    own.views.set = placed(own.views.set, dataset.mesh);
    // What has no file to go back to can still be given a plan.
    own.for_plan = dataset.file.empty() || dataset.options.merge_draws || !dataset.options.prepare.empty();
    Optimized optimized = optimize_dataset(dataset, own);
    for (const std::string& note : optimized.notes) notes.push_back("optimize: " + note);
    return std::move(optimized.plan);
  };
  for (const Hardware& profile : options.aim) {
    entry.settings["aim"] += (&profile == options.aim.data() ? "" : " + ") + profile.name;
  }
  return entry;
}

Optimized choose_order(const Dataset& dataset, const OptimizeOptions& options, Learning learning) {
  const auto same = [](const DrawRules& a, const DrawRules& b) {
    return a.order.reason == b.order.reason && a.fences == b.fences && a.turned == b.turned;
  };
  std::vector<DrawRules> rules = draw_rules(dataset);
  if (std::ranges::equal(rules, dataset.rules, same)) return choose_by_rules(dataset, options, learning);
  // A program has made this dataset, or changed it.
  Dataset own = dataset;
  set_draw_rules(own, std::move(rules));
  return choose_by_rules(own, options, learning);
}

}  // namespace tribench::optimize

namespace tribench {

Optimized optimize_dataset(const Dataset& dataset, const OptimizeOptions& options) {
  return optimize::choose_order(dataset, options, optimize::Learning::usual);
}

}  // namespace tribench
