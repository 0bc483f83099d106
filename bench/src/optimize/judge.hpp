// The one place that says whether an order is better than another. docs/optimizer.md gives the rule in words.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// The ACMR that one unit of overdraw is worth, unless the algorithm has a `pixels` of its own.
inline constexpr double usual_pixel_worth = 2;

// Lower is better.
inline double cost_of(double acmr, double overdraw, double pixel_worth = usual_pixel_worth) {
  return acmr + pixel_worth * overdraw;
}

// Enough to tell orders apart, and much quicker than the views that a result is reported on.
ViewEntry judging_views(ViewEntry views, const Mesh& mesh);

// Each draw's invocations in the file that would be written: renumbered only where its rules allow that.
std::vector<double> invocations_as_written(const Dataset& dataset, const DrawPlan& plan, const Hardware& hardware,
                                           const ViewEntry& views, bool renumber);

// For each static plan, each draw's part of the overdraw. An instance's part is added to its original's.
std::vector<std::vector<double>> overdraw_by_draw(const Mesh& mesh, std::span<const DrawPlan> plans,
                                                  const ViewEntry& views);

// For each draw, the number of the candidate whose order it gets. Candidate 0 is the stored order.
using Mix = std::vector<std::size_t>;

class Judge {
 public:
  // Both must outlive it.
  Judge(const Dataset& dataset, const OptimizeOptions& options, const AlgorithmChoice& algorithm);

  // 0 if there are no views, or if the order of triangles saves no pixels on the hardware.
  [[nodiscard]] double pixel_worth() const { return pixel_worth_; }

  // Static plans, as they would be written.
  void add(std::vector<DrawPlan> candidates);
  [[nodiscard]] std::size_t candidates() const { return plans_.size(); }
  [[nodiscard]] Mix whole(std::size_t candidate) const;

  [[nodiscard]] double cost(const Mix& mix) const;
  // For each target, as a ratio to those of one candidate.
  [[nodiscard]] std::vector<double> invocations(const Mix& mix, std::size_t reference) const;

  // Gives each draw the cheapest of the first candidates, unless what it has in `start` or in `held` is as good. With
  // `weights`, each target's invocations count so many times.
  [[nodiscard]] Mix cheapest(Mix start, const Mix& held, std::size_t among, std::span<const double> weights = {}) const;

  [[nodiscard]] DrawPlan plan_of(const Mix& mix) const;

 private:
  struct Costs {
    std::vector<std::vector<double>> invocations;  // By target, and by draw.
    std::vector<double> overdraw;
  };
  [[nodiscard]] double cost(std::size_t candidate, std::size_t draw, std::span<const double> weights) const;

  const Dataset& dataset_;
  const OptimizeOptions& options_;
  double pixel_worth_ = 0;
  std::vector<DrawPlan> plans_;
  std::vector<Costs> costs_;
};

// A mix that costs no more than the stored order or than either of the candidates 1 and 2. If there is a `reference`,
// that candidate sets the budget on invocations. Where a mix goes over it, `add_thriftier` may add one more candidate,
// and later a second.
Mix cheapest_within_budget(Judge& judge, std::optional<std::size_t> reference,
                           const std::function<void()>& add_thriftier);

}  // namespace tribench::optimize
