// Our figures against a paper's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "papers/cells.hpp"
#include "papers/expression.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/lists.hpp"

namespace tribench::papers {
namespace {

using Numbers = std::vector<double>;

// The rule for tolerances: the source's precision, plus this many standard deviations of the trials. That part is
// capped, so that a method which scatters widely does not agree with everything: at a share of the figure, and at a
// share of its excess over the least that it can be.
constexpr double deviations = 3, widest_share = 0.02, widest_share_of_excess = 0.1;
// The first schema in which a result that depends on a seed is the median of its trials.
constexpr int median_schema = 3;
// So that a value which lies just on a printed figure's limit does not fail by the rounding of doubles.
constexpr double rounding = 1e-12;

// One published value, or one point of a published curve.
struct Point {
  std::size_t place = 0;  // Among our values.
  double x = 0, published = 0, ours = 0, tolerance = 0;
  Numbers trials;

  [[nodiscard]] double excess() const { return std::abs(ours - published) / (tolerance + rounding); }

  // The least and the most of our runs, trials included.
  [[nodiscard]] std::pair<double, double> range() const {
    std::pair ends{ours, ours};
    for (const double trial : trials) ends = {std::min(ends.first, trial), std::max(ends.second, trial)};
    return ends;
  }
};

// A quantity's values in one run, and in each of that run's trials.
struct Runs {
  Value value;
  std::vector<Numbers> trials;
  bool median = false;  // The value is the trials' median, and not the run's own.

  [[nodiscard]] Numbers trials_at(std::size_t place) const {
    Numbers values;
    for (const Numbers& trial : trials) values.push_back(trial.at(place));
    return values;
  }
};

bool differ_in_seed(const Record& a, const Record& b) {
  const auto seed = a.settings.find("algorithm.seed");
  return seed != a.settings.end() && b.settings.at(seed->first) != seed->second;
}

double standard_deviation(const Numbers& values) {
  if (values.size() < 2) return 0;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / (count - 1));
}

double tolerance_of(const Quantity& quantity, const Point& point) {
  if (quantity.tolerance) return *quantity.tolerance * (quantity.relative ? std::abs(point.published) / 100 : 1);
  double cap = widest_share * std::abs(point.published);
  if (quantity.floor) cap = std::clamp(widest_share_of_excess * (point.published - *quantity.floor), 0.0, cap);
  return quantity.precision.value_or(0) + std::min(deviations * standard_deviation(point.trials), cap);
}

bool is_figure(const Quantity& quantity) { return quantity.tolerance || quantity.precision; }

bool is_published(const Comparison& c) { return c.published || !c.published_curve.empty(); }

bool passes(const Quantity& quantity, const Point& point, double value) {
  if (is_figure(quantity)) return std::abs(value - point.published) <= point.tolerance + rounding;
  return value >= quantity.at_least.value_or(value) && value <= quantity.at_most.value_or(value);
}

bool covers(const Mismatch& known, const Comparison& c, const std::vector<Point>& points) {
  if (!fits(known.mesh, c.mesh->name) || !fits(known.quantity, c.quantity->name)) return false;
  return std::ranges::all_of(points, [&](const Point& p) {
    if (passes(*c.quantity, p, p.ours)) return true;
    if (known.up_to) return std::abs(p.ours - p.published) <= *known.up_to * std::abs(p.published) / 100;
    return p.ours >= known.low && p.ours <= known.high;
  });
}

class Judge {
 public:
  Judge(const Paper& paper, const std::vector<Record>& records) : paper_(paper), records_(records) {
    for (const Record& record : records) {
      if (is_trial(record)) trials_[record_name(record)] = &record;
    }
  }

  void judge(Comparison& c) const {
    const Quantity& quantity = *c.quantity;
    const bool other_mesh = c.mesh->kind == PaperMesh::Kind::stand_in && quantity.precision;
    const bool judged = (is_figure(quantity) ? is_published(c) : is_claim(quantity)) && !other_mesh;
    const Runs runs = run(c, c.part->where, judged && quantity.precision);
    const Value& value = runs.value;
    if (quantity.x.empty() && value.numbers.size() != 1) {
      throw Error(
          fmt::format("'{}' gives {} values for {}, not one", quantity.ours, value.numbers.size(), c.mesh->name));
    }
    c.records = value.records;
    c.timed = value.timed;
    // Evaluated before anything is run too, so that a misspelt experiment is found then.
    const Experiments experiments = judged ? experiments_for(c) : Experiments{};
    std::vector<Point> points = quantity.x.empty()
                                    ? std::vector<Point>{{0, 0, c.published.value_or(0), value.numbers[0]}}
                                    : curve_points(c, value, judged);
    if (!value.complete) return;
    c.verdict = Verdict::shown;
    if (points.empty()) return;
    for (Point& point : points) {
      point.trials = runs.trials_at(point.place);
      point.tolerance = tolerance_of(quantity, point);
    }
    const Point& worst = *std::ranges::max_element(points, {}, &Point::excess);
    c.ours = worst.ours;
    if (runs.median) c.range = worst.range();
    if (!quantity.x.empty()) {
      c.x = worst.x;
      c.published = worst.published;
    }
    const bool comparable = quantity.withheld.empty();
    if (judged && comparable && is_figure(quantity)) c.tolerance = worst.tolerance;
    c.within = !other_mesh && std::ranges::all_of(points, [&](const Point& p) { return passes(quantity, p, p.ours); });
    // A model that was fitted to a figure has not reproduced it.
    const bool fitted = has_fitted_setting(c) || (c.part->fit && (c.within || quantity.precision));
    if (!judged || c.timed || fitted || !quantity.uncounted.empty()) return;
    c.verdict = !comparable                            ? Verdict::not_comparable
                : c.within                             ? Verdict::agrees
                : c.mesh->kind == PaperMesh::Kind::own ? Verdict::mismatch
                                                       : Verdict::stand_in_differs;
    if (comparable && !c.within) explain(c, points, worst, experiments);
  }

 private:
  using Experiments = std::map<const Mismatch*, Runs>;

  [[nodiscard]] Scope scope(const Comparison& c, const Selector& where) const {
    return {paper_, records_, narrowed(where, {c.mesh->dataset}), c.published};
  }

  // Fills in our curve, and returns the published points at which we have a value.
  std::vector<Point> curve_points(Comparison& c, const Value& y, bool all_needed) const {
    const Value x = evaluate(c.quantity->x, scope(c, c.part->where));
    if (!y.complete || !x.complete) return {};
    if (x.numbers.size() != y.numbers.size()) {
      throw Error(fmt::format("'{}' has {} x and {} y", c.quantity->name, x.numbers.size(), y.numbers.size()));
    }
    for (std::size_t i = 0; i < x.numbers.size(); ++i) c.our_curve.emplace_back(x.numbers[i], y.numbers[i]);
    std::ranges::sort(c.our_curve);
    std::vector<Point> points;
    for (const auto& [at, published] : c.published_curve) {
      const auto place = static_cast<std::size_t>(std::ranges::find(x.numbers, at) - x.numbers.begin());
      if (place < x.numbers.size()) {
        points.push_back({place, at, published, y.numbers[place]});
      } else if (all_needed) {
        throw Error(fmt::format("'{}' has no value at {}, where one is published", c.quantity->name, at));
      }
    }
    return points;
  }

  // Works the quantity out for some records, and again for each of their trials.
  [[nodiscard]] Runs run(const Comparison& c, const Selector& where, bool needs_trials) const {
    Runs runs{evaluate(c.quantity->ours, scope(c, where))};
    const bool takes_medians = paper_.schema >= median_schema && !runs.value.timed;
    const std::set<const Record*> used(runs.value.records.begin(), runs.value.records.end());
    for (std::uint32_t trial = 1; runs.value.complete && (needs_trials || takes_medians); ++trial) {
      Scope again = scope(c, where);
      bool any = false;
      for (const Record* r : used) {
        const auto found = trials_.find(
            record_name({trial_experiment(r->experiment, trial), r->dataset, r->algorithm, r->hardware, r->views}));
        const Record* twin = found != trials_.end() ? found->second : r;
        any |= twin != r;
        runs.median |= takes_medians && differ_in_seed(*r, *twin);
        again.twins.emplace_back(r, twin);
      }
      if (!any) break;
      Value value = evaluate(c.quantity->ours, again);
      runs.value.complete = value.complete;
      runs.trials.push_back(std::move(value.numbers));
    }
    if (!runs.median || !runs.value.complete) return runs;
    for (std::size_t i = 0; i < runs.value.numbers.size(); ++i) runs.value.numbers[i] = median(runs.trials_at(i));
    return runs;
  }

  [[nodiscard]] Experiments experiments_for(const Comparison& c) const {
    Experiments experiments;
    for (const Mismatch& known : c.part->mismatches) {
      if (known.experiment.empty() || !fits(known.mesh, c.mesh->name) || !fits(known.quantity, c.quantity->name))
        continue;
      experiments[&known] = run(c, known.experiment, known.by_trials);
    }
    return experiments;
  }

  // Looks for a recorded difference that covers this one. An experiment that no longer gives the published figure
  // explains nothing.
  static void explain(Comparison& c, const std::vector<Point>& points, const Point& worst,
                      const Experiments& experiments) {
    const Quantity& quantity = *c.quantity;
    for (const Mismatch& known : c.part->mismatches) {
      if (!covers(known, c, points)) continue;
      const Runs* experiment = known.experiment.empty() ? nullptr : &experiments.at(&known);
      if (experiment != nullptr && !experiment->value.complete) {
        c.verdict = Verdict::not_run;
        return;
      }
      // A point as the experiment has it; without one, as it is.
      const auto tried = [&](Point p) {
        if (experiment == nullptr) return p;
        const bool has_it = p.place < experiment->value.numbers.size();
        p.ours = has_it ? experiment->value.numbers[p.place] : std::nan("");
        p.trials = has_it ? experiment->trials_at(p.place) : Numbers{};
        return p;
      };
      const auto gives_it = [&](const Point& own) {
        const Point p = tried(own);
        if (!known.by_trials) return passes(quantity, p, p.ours);
        const auto [least, most] = p.range();
        const double slack = quantity.precision.value_or(0);
        const bool among = is_figure(quantity) && p.published >= least - slack && p.published <= most + slack;
        return among || passes(quantity, own, own.ours);
      };
      if (known.by_trials || experiment != nullptr) {
        if (!std::ranges::all_of(points, gives_it)) continue;
        const Point shown = tried(worst);
        c.experiment = known.by_trials ? Numbers{shown.range().first, shown.range().second} : Numbers{shown.ours};
      }
      c.mismatch = &known;
      c.verdict = known.open ? Verdict::open : Verdict::explained;
      return;
    }
  }

  const Paper& paper_;
  const std::vector<Record>& records_;
  std::map<std::string, const Record*> trials_;
};

void compare_part(const Paper& paper, const PaperPart& part, const Judge& judge, std::vector<Comparison>& all) {
  // A bar that runs off the paper's chart has no published value, and still belongs in ours.
  const bool keeps_every_bar = paper.schema >= 3 && std::ranges::count(part.plots, Plot::Kind::bars, &Plot::kind) > 0;
  for (const PaperRow& row : part.rows) {
    for (std::size_t q = 0; q < part.quantities.size(); ++q) {
      Comparison c{&part, &mesh_named(paper, row.mesh), &part.quantities[q]};
      if (q < row.published.size() && !std::isnan(row.published[q])) c.published = row.published[q];
      if (q < row.curves.size()) c.published_curve = row.curves[q];
      const bool absent = c.mesh->kind == PaperMesh::Kind::absent || !fits(c.quantity->only, row.mesh);
      if (!is_published(c) && ((is_figure(*c.quantity) && !keeps_every_bar) || absent)) continue;
      if (absent) {
        c.verdict = Verdict::absent;
      } else {
        judge.judge(c);
      }
      all.push_back(std::move(c));
    }
  }
}

}  // namespace
}  // namespace tribench::papers

namespace tribench {

using namespace papers;

std::string trial_experiment(const std::string& experiment, std::uint32_t trial) {
  return fmt::format("{} (trial {})", experiment, trial);
}

std::vector<Comparison> compare_with_paper(const Paper& paper, const std::vector<Record>& records) {
  const Judge judge(paper, records);
  std::vector<Comparison> all;
  for (const PaperPart& part : paper.parts) {
    try {
      compare_part(paper, part, judge, all);
    } catch (const Error& error) {
      throw Error(paper.file, part.line, fmt::format("{}: {}", part.name, error.what()));
    }
  }
  return all;
}

}  // namespace tribench
