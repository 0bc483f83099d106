#include "tribench/bench/optimize.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "optimize/entries.hpp"
#include "optimize/judge.hpp"
#include "suite/entries.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/sim/meshlets.hpp"
#include "tribench/types/error.hpp"

namespace tribench::optimize {
namespace {

std::string draw_names(const Mesh& mesh, const std::vector<std::uint32_t>& draws) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min<std::size_t>(draws.size(), 5); ++i) {
    const std::string& material = mesh.draws[draws[i]].material;
    names.push_back(material.empty() ? std::to_string(draws[i]) : fmt::format("{} ({})", draws[i], material));
  }
  if (draws.size() > names.size()) names.push_back(fmt::format("and {} more", draws.size() - names.size()));
  return fmt::format("draw{} {}", draws.size() > 1 ? "s" : "", fmt::join(names, ", "));
}

// Leaves in a static plan only what can be written and is better, and says why the rest stays.
std::vector<std::string> restrict_order(const Dataset& dataset, const OptimizeOptions& options, DrawPlan& plan) {
  const Mesh& mesh = dataset.mesh;
  std::map<std::string, std::vector<std::uint32_t>> reasons;
  std::vector<std::uint32_t> declined;
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const std::string reason = mesh.draws[d].blended ? "blended, so its order decides the picture"
                               : d < dataset.unwritable.size() && !options.for_plan ? dataset.unwritable[d]
                                                                                    : "";
    if (reason.empty() || mesh.draws[d].instance_of) continue;
    reasons[reason].push_back(d);
    declined.push_back(d);
  }
  restore_draws(mesh, declined, plan);
  if (!options.for_plan) keep_within_fences(dataset, plan.buffers[0]);
  for (const std::uint32_t d : keep_if_no_better(mesh, options.aim, options.views, plan)) {
    if (!std::ranges::binary_search(declined, d)) reasons["the new order is no better"].push_back(d);
  }
  std::vector<std::string> notes;
  notes.reserve(reasons.size());
  for (const auto& [reason, draws] : reasons)
    notes.push_back(fmt::format("{} left alone: {}", draw_names(mesh, draws), reason));
  return notes;
}

DrawPlan checked_plan(const Dataset& dataset, const OptimizeOptions& options) {
  const AlgorithmChoice choice = chosen_algorithm(options).choice;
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
  Optimized result{optimize::checked_plan(dataset, options)};
  result.plan.clusters.clear();
  if (std::holds_alternative<WholeBuffer>(result.plan.rule)) {
    // A mesh file has no place for the boundaries of meshlets.
    if (!options.for_plan) result.plan.meshlet_starts.clear();
    result.notes = optimize::restrict_order(dataset, options, result.plan);
    if (options.for_plan) optimize::spell_out_meshlets(dataset.mesh, options.aim, result.plan);
  }
  return result;
}

}  // namespace tribench
