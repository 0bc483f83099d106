#include "optimize/decide.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "optimize/canonical.hpp"
#include "optimize/judge.hpp"
#include "optimize/orders.hpp"
#include "tribench/types/error.hpp"

namespace tribench::optimize {
namespace {

// By a quick order, so that no time goes into what cannot be written.
void note_cost_of_draco(const Dataset& dataset, const Hardware& hardware, std::vector<std::string>& notes) {
  const auto is_draco = [](const DrawRules& rules) { return rules.order.reason == Reason::draco; };
  if (std::ranges::none_of(dataset.rules, is_draco)) return;
  const auto invocations = [&](const char* algorithm) {
    const auto draws = invocations_as_written(dataset, make_plan(algorithm, dataset.mesh), hardware, {}, false);
    double sum = 0;
    for (std::size_t d = 0; d < draws.size(); ++d) sum += is_draco(dataset.rules[d]) ? draws[d] : 0;
    return std::max(sum, 1.0);
  };
  notes.push_back(fmt::format(
      "Draco's order needs {:.2f} times the invocations of meshopt-cache's on {}{}",
      invocations("input") / invocations("meshopt-cache"), hardware.name,
      dataset.options.decompress ? "" : "; --decompress stores those draws plainly, so that they can be ordered"));
}

}  // namespace

Order Decision::source_order() const { return sides ? composed(sides->gathered, plan.buffers[0]) : plan.buffers[0]; }

bool can_decide_sides(const LoadOptions& load, const ViewEntry& views) {
  return !load.flip && views.render.cull == Cull::material;
}

Decision decide(const Dataset& dataset, const Request& request) {
  Decision decision;
  if (request.single_sided && std::ranges::any_of(dataset.mesh.draws, &Draw::double_sided)) {
    decision.sides = remove_needless_sides(dataset, request.options.views);
    decision.notes = decision.sides->notes;
  } else if (request.single_sided) {
    decision.notes.emplace_back("--single-sided changes nothing: no material is double-sided");
  }
  Optimized optimized = choose_order(decision.sides ? decision.sides->dataset : dataset, request.options,
                                     request.single_sided ? Learning::thorough : Learning::usual);
  decision.plan = std::move(optimized.plan);
  std::ranges::move(optimized.notes, std::back_inserter(decision.notes));
  if (!request.options.for_plan) note_cost_of_draco(dataset, request.options.aim[0], decision.notes);
  return decision;
}

std::vector<UndrawnPart> decide_undrawn(const Dataset& dataset, const OptimizeOptions& options,
                                        std::vector<std::string>& notes) {
  std::vector<UndrawnPart> parts = load_undrawn(dataset);
  for (UndrawnPart& part : parts) {
    try {
      if (!part.error.empty()) throw Error(part.error);
      Optimized optimized = optimize_dataset(part.dataset, options);
      if (!std::holds_alternative<WholeBuffer>(optimized.plan.rule)) throw Error("its order depends on the view");
      for (const std::string& note : optimized.notes) notes.push_back(fmt::format("{}: {}", part.name, note));
      if (optimized.plan.buffers[0] == part.order) continue;
      part.order = std::move(optimized.plan.buffers[0]);
      notes.push_back(
          fmt::format("{} was reordered too; it is not drawn by default, so the figures leave it out", part.name));
    } catch (const Error& error) {
      notes.push_back(fmt::format("{} left alone: {}", part.name, error.what()));
    }
  }
  return parts;
}

}  // namespace tribench::optimize
