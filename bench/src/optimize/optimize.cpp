#include "tribench/bench/optimize.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "optimize/contest.hpp"
#include "optimize/entries.hpp"
#include "optimize/judge.hpp"
#include "optimize/twins.hpp"
#include "suite/entries.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/sim/meshlets.hpp"
#include "tribench/types/error.hpp"

namespace tribench::optimize {
namespace {

using Reasons = std::map<std::string, std::vector<std::uint32_t>>;

// The draws, other than instances, whose order cannot change.
Reasons fixed_draws(const Dataset& dataset, bool for_plan) {
  Reasons reasons;
  for (std::uint32_t d = 0; d < dataset.mesh.draws.size(); ++d) {
    const Draw& draw = dataset.mesh.draws[d];
    const std::string reason = draw.blended ? "blended, so its order decides the picture"
                               : d < dataset.unwritable.size() && !for_plan ? dataset.unwritable[d]
                                                                            : "";
    if (!reason.empty() && !draw.instance_of) reasons[reason].push_back(d);
  }
  return reasons;
}

std::vector<bool> free_draws(const Mesh& mesh, const Reasons& reasons) {
  std::vector<bool> free(mesh.draws.size(), true);
  for (const auto& entry : reasons) {
    for (const std::uint32_t d : entry.second) free[d] = false;
  }
  for (std::size_t d = 0; d < free.size(); ++d) free[d] = free[mesh.draws[d].instance_of.value_or(d)];
  return free;
}

// Leaves in a static plan only what can be written and is better.
void restrict_order(const Dataset& dataset, const Reasons& fixed, const OptimizeOptions& options, DrawPlan& plan) {
  for (const auto& entry : fixed) restore_draws(dataset.mesh, entry.second, plan);
  if (!options.for_plan) {
    // A mesh file has no place for the boundaries of meshlets.
    plan.meshlet_starts.clear();
    keep_within_fences(dataset, plan.buffers[0]);
    Twins(dataset.mesh).keep_in_sequence(plan.buffers[0]);
    copy_to_instances(dataset.mesh, plan.buffers[0]);
    turn_as_stored(dataset, plan.buffers[0]);
  }
  keep_if_no_better(dataset.mesh, options, plan);
}

std::vector<std::string> notes_on_unchanged(const Mesh& mesh, Reasons reasons, const Order& order) {
  const std::vector<bool> free = free_draws(mesh, reasons);
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    std::uint32_t t = draw.first;
    while (t < draw.first + draw.count && order[t] == 3 * t) ++t;
    if (free[d] && !draw.instance_of && t == draw.first + draw.count)
      reasons["the new order is no better"].push_back(d);
  }
  std::vector<std::string> notes;
  notes.reserve(reasons.size());
  for (const auto& [reason, draws] : reasons)
    notes.push_back(fmt::format("{} left alone: {}", draw_names(mesh, draws), reason));
  return notes;
}

DrawPlan checked_plan(const Dataset& dataset, const AlgorithmChoice& choice, const OptimizeOptions& options) {
  const auto run = [&](const Mesh& mesh) {
    DrawPlan plan = choice.algorithm->run(make_job(choice, mesh, reuse_models(options.aim), options.views.render.cull));
    check_plan(plan, mesh);
    return plan;
  };
  // An order for a file is made between its fences. A stored plan, or one that is to be stored, has the whole draws.
  if (!options.for_plan && !dataset.fences.empty() && choice.algorithm->name != "plan") {
    DrawPlan plan = run(cut_at_fences(dataset));
    if (std::holds_alternative<WholeBuffer>(plan.rule)) return plan;
  }
  return run(dataset.mesh);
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

}  // namespace

AlgorithmEntry chosen_algorithm(const OptimizeOptions& options) {
  if (options.algorithm == "all") throw Error("optimize takes one algorithm; `tribench score -a all` compares them");
  AlgorithmChoice choice = parse_algorithm(options.algorithm);
  const std::string name = suite::algorithm_entry(choice).name;
  // A view file says where an asset is seen from, so a method that learns from views and was given none gets that file.
  const bool learns = std::ranges::count(choice.algorithm->parameters, "views", &Parameter::name) > 0;
  if (learns && !options.views.file.empty()) choice.given.try_emplace("views", options.views.file);
  AlgorithmEntry entry = suite::algorithm_entry(choice);
  entry.name = name;
  return entry;
}

AlgorithmEntry gate_entry(const OptimizeOptions& options) {
  AlgorithmEntry entry{.name = "optimize"};
  entry.own = std::make_shared<Algorithm>(Algorithm{.name = entry.name, .quick = false});
  entry.choice.algorithm = entry.own.get();
  entry.make = [options](const Dataset& dataset, std::vector<std::string>& notes) {
    OptimizeOptions own = options;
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

}  // namespace tribench::optimize

namespace tribench {

Optimized optimize_dataset(const Dataset& dataset, const OptimizeOptions& options) {
  const AlgorithmChoice choice = optimize::chosen_algorithm(options).choice;
  const optimize::Reasons fixed = optimize::fixed_draws(dataset, options.for_plan);
  Optimized result;
  if (choice.algorithm->name == "layered") {
    result.plan =
        static_plan(optimize::cheapest_order(dataset, optimize::free_draws(dataset.mesh, fixed), choice, options));
  } else {
    result.plan = optimize::checked_plan(dataset, choice, options);
    result.plan.clusters.clear();
    if (!std::holds_alternative<WholeBuffer>(result.plan.rule)) return result;
    optimize::restrict_order(dataset, fixed, options, result.plan);
  }
  result.notes = optimize::notes_on_unchanged(dataset.mesh, fixed, result.plan.buffers[0]);
  if (options.for_plan) optimize::spell_out_meshlets(dataset.mesh, options.aim, result.plan);
  return result;
}

}  // namespace tribench
