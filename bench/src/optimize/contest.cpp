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

// For each draw, the entrant whose order it gets.
using Winners = std::vector<std::size_t>;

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

class Contest {
 public:
  Contest(const Dataset& dataset, const std::vector<bool>& free, const AlgorithmChoice& layered,
          const OptimizeOptions& options)
      : dataset_(dataset),
        options_(options),
        canonical_(canonical_of(dataset, free, options.for_plan)),
        twins_(dataset.mesh),
        pixels_(order_saves_pixels(options.aim) ? make_job(layered, dataset.mesh).real("pixels") : 0),
        views_(pixels_ > 0 ? judging_views(options.views, frame_count(dataset.mesh)) : ViewEntry{}),
        // Who says what pixels are worth has chosen the trade.
        has_budget_(pixels_ > 0 && !layered.given.contains("pixels")),
        plans_{static_plan(identity_order(dataset.mesh.triangle_count()))} {
    // Blocks of vertices make meshoptimizer's overdraw order too costly to set the budget.
    const bool blocks = std::ranges::any_of(options.aim, [](const Hardware& h) { return h.reuse.block > 1; });
    entrants_ = {parse_algorithm("input"), parse_algorithm("meshopt-overdraw"), parse_algorithm("meshopt-cache")};
    if (pixels_ == 0 || blocks) std::swap(entrants_[1], entrants_[2]);
    const AlgorithmChoice ours = with_effort_for(canonical_.mesh(), layered);
    for (const double share : {1.0, 0.3, 0.0}) entrants_.push_back(with_pixels(ours, share * pixels_));
  }

  // Each round is what another run would do to the last one's result, so that the next run finds nothing to change.
  Order run() {
    Winners held(dataset_.mesh.draws.size(), stored_entrant);
    for (Winners next = round(held); total_cost(next) < total_cost(held); next = round(held)) held = next;
    Order order = plans_[stored_entrant].buffers[0];
    for (std::size_t d = 0; d < held.size(); ++d) {
      const Draw& draw = dataset_.mesh.draws[d];
      std::ranges::copy(std::span(plans_[held[d]].buffers[0]).subspan(draw.first, draw.count),
                        order.begin() + draw.first);
    }
    copy_to_instances(dataset_.mesh, order);
    return order;
  }

 private:
  // Pixels count for less and less, and on the way orders with fewer cuts, and then with none, join in.
  Winners round(const Winners& held) {
    Winners winners;
    for (const double share : {1.0, 0.75, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.0}) {
      winners = choose(held, entrants_.size() - (share > 0.55 ? 2 : share > 0.05 ? 1 : 0), share);
      if (!has_budget_ || is_within_budget(winners)) break;
    }
    return winners;
  }

  // Makes and scores the orders of the first entrants, as far as that has not been done.
  void enter(std::size_t entrants) {
    const Mesh& mesh = canonical_.mesh();
    while (plans_.size() < entrants) {
      const AlgorithmChoice& choice = entrants_[plans_.size()];
      const DrawPlan plan =
          choice.algorithm->run(make_job(choice, mesh, reuse_models(options_.aim), options_.views.render.cull));
      check_plan(plan, mesh);
      Order order = canonical_.in_source(plan.buffers[0]);
      twins_.keep_in_sequence(order);
      copy_to_instances(dataset_.mesh, order);
      if (!options_.for_plan) turn_as_stored(dataset_, order);
      plans_.push_back(static_plan(std::move(order)));
    }
    std::ranges::move(
        costs_by_draw(dataset_.mesh, std::span(plans_).subspan(costs_.size()), options_.aim, views_, options_.renumber),
        std::back_inserter(costs_));
  }

  // For each draw the cheapest of the first entrants, with pixels at this share of their worth.
  Winners choose(Winners winners, std::size_t entrants, double share) {
    enter(entrants);
    for (std::size_t d = 0; d < winners.size(); ++d) {
      double best = cost(winners[d], d, share) * (1 - least_gain);
      for (std::size_t entrant = 1; entrant < entrants; ++entrant) {
        if (cost(entrant, d, share) >= best || is_stored(entrant, d)) continue;
        best = cost(entrant, d, share);
        winners[d] = entrant;
      }
    }
    return winners;
  }

  [[nodiscard]] bool is_within_budget(const Winners& winners) const {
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

  [[nodiscard]] double total_cost(const Winners& winners) const {
    double sum = 0;
    for (std::size_t d = 0; d < winners.size(); ++d) sum += cost(winners[d], d, 1);
    return sum;
  }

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
  double pixels_;
  ViewEntry views_;
  bool has_budget_;
  std::vector<AlgorithmChoice> entrants_;
  std::vector<DrawPlan> plans_;
  std::vector<DrawCosts> costs_;
};

}  // namespace

Order cheapest_order(const Dataset& dataset, const std::vector<bool>& free, const AlgorithmChoice& layered,
                     const OptimizeOptions& options) {
  if (std::ranges::count(free, true) == 0) return identity_order(dataset.mesh.triangle_count());
  return Contest(dataset, free, layered, options).run();
}

}  // namespace tribench::optimize
