#include "optimize/contest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "optimize/canonical.hpp"
#include "optimize/judge.hpp"
#include "optimize/twins.hpp"
#include "tribench/datasets/rewriting.hpp"

namespace tribench::optimize {
namespace {

// A draw is rewritten only for this share of its cost, which is more than a codec's turning of corners can change.
constexpr double least_gain = 0.002;
// The budget, in invocations of meshoptimizer's order, on any target and on average. The average has some slack because
// a flat-shaded mesh costs nearly the same in any order, and would give up all its pixels for the last few vertices.
constexpr double most_invocations = 1.02, most_on_average = 1.005;

constexpr std::size_t stored_entrant = 0, reference_entrant = 1;

// Enough to tell orders apart, and much quicker than the views that a result is reported on.
ViewEntry judging_views(ViewEntry views, std::size_t frames) {
  if (views.file.empty()) views.set.views = load_views(frames > 16 ? "12" : "42");
  views.render.resolution = std::min(views.render.resolution, 256U);
  return views;
}

class Contest {
 public:
  Contest(const Dataset& dataset, const std::vector<bool>& free, const OptimizeOptions& options, double pixels)
      : dataset_(dataset),
        options_(options),
        canonical_(canonical_of(dataset, free, options.for_plan)),
        twins_(dataset.mesh),
        views_(pixels > 0 ? judging_views(options.views, frame_count(dataset.mesh)) : ViewEntry{}),
        pixels_(pixels) {
    plans_.push_back(static_plan(identity_order(dataset.mesh.triangle_count())));
  }

  void enter(const AlgorithmChoice& choice) {
    const Mesh& mesh = canonical_.mesh();
    const DrawPlan plan =
        choice.algorithm->run(make_job(choice, mesh, reuse_models(options_.aim), options_.views.render.cull));
    check_plan(plan, mesh);
    Order order = canonical_.in_source(plan.buffers[0]);
    twins_.keep_in_sequence(order);
    copy_to_instances(dataset_.mesh, order);
    if (!options_.for_plan) turn_as_stored(dataset_, order);
    plans_.push_back(static_plan(std::move(order)));
  }

  [[nodiscard]] const Mesh& free_part() const { return canonical_.mesh(); }

  // For each draw the entrant that costs least, with pixels at this share of their worth.
  std::vector<std::size_t> choose(double share) {
    std::ranges::move(
        costs_by_draw(dataset_.mesh, std::span(plans_).subspan(costs_.size()), options_.aim, views_, options_.renumber),
        std::back_inserter(costs_));
    std::vector<std::size_t> winners(dataset_.mesh.draws.size());
    for (std::size_t d = 0; d < winners.size(); ++d) {
      double best = cost(stored_entrant, d, share) * (1 - least_gain);
      for (std::size_t entrant = 1; entrant < costs_.size(); ++entrant) {
        if (cost(entrant, d, share) >= best || is_stored(entrant, d)) continue;
        best = cost(entrant, d, share);
        winners[d] = entrant;
      }
    }
    return winners;
  }

  [[nodiscard]] bool is_within_budget(const std::vector<std::size_t>& winners) const {
    double mean = 0;
    for (std::size_t h = 0; h < options_.aim.size(); ++h) {
      double used = 0, allowed = 0;
      for (std::size_t d = 0; d < winners.size(); ++d) {
        used += costs_[winners[d]].invocations[h][d];
        allowed += costs_[reference_entrant].invocations[h][d];
      }
      if (used > most_invocations * allowed) return false;
      mean += used / std::max(allowed, 1.0) / static_cast<double>(options_.aim.size());
    }
    return mean <= most_on_average;
  }

  // The stored order, if the budget has left the winners no better than it.
  [[nodiscard]] Order assemble(const std::vector<std::size_t>& winners) const {
    Order order = plans_[stored_entrant].buffers[0];
    double change = 0;
    for (std::size_t d = 0; d < winners.size(); ++d) change += cost(winners[d], d, 1) - cost(stored_entrant, d, 1);
    for (std::size_t d = 0; change < 0 && d < winners.size(); ++d) {
      const Draw& draw = dataset_.mesh.draws[d];
      std::ranges::copy(std::span(plans_[winners[d]].buffers[0]).subspan(draw.first, draw.count),
                        order.begin() + draw.first);
    }
    copy_to_instances(dataset_.mesh, order);
    return order;
  }

 private:
  // An order for a file is made between its fences.
  static CanonicalMesh canonical_of(const Dataset& dataset, const std::vector<bool>& free, bool for_plan) {
    if (for_plan || dataset.fences.empty()) return {dataset.mesh, free};
    std::vector<bool> runs;
    for (std::size_t d = 0; d < free.size(); ++d) runs.insert(runs.end(), dataset.fences[d].size() + 1, free[d]);
    return {cut_at_fences(dataset), runs};
  }

  // The draw's part of ACMR + pixels × overdraw.
  [[nodiscard]] double cost(std::size_t entrant, std::size_t d, double share) const {
    const DrawCosts& costs = costs_[entrant];
    double invocations = 0;
    for (const std::vector<double>& target : costs.invocations) invocations += target[d];
    return invocations / static_cast<double>(costs.invocations.size() * dataset_.mesh.triangle_count()) +
           share * pixels_ * costs.fragments[d] / std::max(costs.covered, 1.0);
  }

  // As far as the file can tell them apart.
  [[nodiscard]] bool is_stored(std::size_t entrant, std::size_t d) const {
    if (options_.for_plan || dataset_.storage.empty() || !dataset_.storage[d].turned) return false;
    const Draw& draw = dataset_.mesh.draws[d];
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) {
      if (plans_[entrant].buffers[0][t] / 3 != t) return false;
    }
    return true;
  }

  const Dataset& dataset_;
  const OptimizeOptions& options_;
  CanonicalMesh canonical_;
  Twins twins_;
  ViewEntry views_;
  double pixels_;
  std::vector<DrawPlan> plans_;
  std::vector<DrawCosts> costs_;
};

// A smooth surface has a vertex for every two triangles. Where seams add more, they also cut it into pieces that are
// small enough for a narrow search, and a wider one takes twice the time to gain a few vertices in a thousand.
AlgorithmChoice with_effort_for(const Mesh& mesh, AlgorithmChoice choice) {
  if (static_cast<double>(mesh.positions.size()) > 0.55 * mesh.triangle_count())
    choice.given.try_emplace("effort", "3");
  return choice;
}

AlgorithmChoice with_pixels(AlgorithmChoice choice, double pixels) {
  choice.given["pixels"] = fmt::format("{}", pixels);
  return choice;
}

}  // namespace

Order cheapest_order(const Dataset& dataset, const std::vector<bool>& free, const AlgorithmChoice& layered,
                     const OptimizeOptions& options) {
  if (std::ranges::count(free, true) == 0) return identity_order(dataset.mesh.triangle_count());
  const double pixels = order_saves_pixels(options.aim) ? make_job(layered, dataset.mesh).real("pixels") : 0;
  Contest contest(dataset, free, options, pixels);
  // The first sets the budget. Blocks of vertices make meshoptimizer's overdraw order too costly to be one.
  const bool blocks = std::ranges::any_of(options.aim, [](const Hardware& h) { return h.reuse.block > 1; });
  for (const bool first : {true, false})
    contest.enter(parse_algorithm(first == (pixels > 0 && !blocks) ? "meshopt-overdraw" : "meshopt-cache"));
  const AlgorithmChoice ours = with_effort_for(contest.free_part(), layered);
  contest.enter(with_pixels(ours, pixels));
  // Who says what pixels are worth has chosen the trade, and gets no budget.
  std::vector<std::size_t> winners = contest.choose(1);
  if (layered.given.contains("pixels") || pixels == 0) return contest.assemble(winners);
  // Pixels count for less and less, and on the way orders with fewer cuts, and then with none, join in.
  for (const double share : {0.75, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.0}) {
    if (contest.is_within_budget(winners)) break;
    if (share == 0.55) contest.enter(with_pixels(ours, 0.3 * pixels));
    if (share == 0.05) contest.enter(with_pixels(ours, 0));
    winners = contest.choose(share);
  }
  return contest.assemble(winners);
}

}  // namespace tribench::optimize
