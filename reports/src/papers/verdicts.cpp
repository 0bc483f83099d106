// Our figures against a paper's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "papers/cells.hpp"
#include "papers/expression.hpp"
#include "tribench/types/error.hpp"

namespace tribench::papers {
namespace {

using Numbers = std::vector<double>;

// The rule for tolerances: the source's precision, plus this many standard deviations of the trials. That part is
// capped, so that a method which scatters widely does not agree with everything.
constexpr double deviations = 3, widest_share = 0.02;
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
  return quantity.precision.value_or(0) +
         std::min(deviations * standard_deviation(point.trials), widest_share * std::abs(point.published));
}

bool is_figure(const Quantity& quantity) { return quantity.tolerance || quantity.precision; }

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
    const Value value = evaluate(quantity.ours, scope(c, c.part->where));
    if (quantity.x.empty() && value.numbers.size() != 1) {
      throw Error(
          fmt::format("'{}' gives {} values for {}, not one", quantity.ours, value.numbers.size(), c.mesh->name));
    }
    c.records = value.records;
    c.timed = value.timed;
    const bool other_mesh = c.mesh->kind == PaperMesh::Kind::stand_in && quantity.precision;
    const bool judged = (is_figure(quantity) || quantity.at_least || quantity.at_most) && !other_mesh;
    // Evaluated before anything is run too, so that a misspelt experiment is found then.
    const std::map<const Mismatch*, Value> experiments =
        judged ? experiments_for(c) : std::map<const Mismatch*, Value>{};
    std::vector<Point> points = quantity.x.empty()
                                    ? std::vector<Point>{{0, 0, c.published.value_or(0), value.numbers[0]}}
                                    : curve_points(c, value, judged);
    if (!value.complete || (judged && quantity.precision && !add_trials(c, points))) return;
    c.verdict = Verdict::shown;
    if (points.empty()) return;
    for (Point& point : points) point.tolerance = tolerance_of(quantity, point);
    const Point& worst = *std::ranges::max_element(points, {}, &Point::excess);
    c.ours = worst.ours;
    if (!quantity.x.empty()) {
      c.x = worst.x;
      c.published = worst.published;
    }
    if (judged && is_figure(quantity)) c.tolerance = worst.tolerance;
    c.within = !other_mesh && std::ranges::all_of(points, [&](const Point& p) { return passes(quantity, p, p.ours); });
    // A model that was fitted to a figure has not reproduced it.
    const bool fitted = has_fitted_setting(c) || (c.part->fit && (c.within || quantity.precision));
    if (!judged || c.timed || fitted || !quantity.uncounted.empty()) return;
    c.verdict = c.within                               ? Verdict::agrees
                : c.mesh->kind == PaperMesh::Kind::own ? Verdict::mismatch
                                                       : Verdict::stand_in_differs;
    if (!c.within) explain(c, points, worst, experiments);
  }

 private:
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

  // Works the quantity out again for each trial of its records. Returns false if one was not run.
  bool add_trials(const Comparison& c, std::vector<Point>& points) const {
    const std::set<const Record*> used(c.records.begin(), c.records.end());
    for (std::uint32_t trial = 1;; ++trial) {
      Scope again = scope(c, c.part->where);
      bool any = false;
      for (const Record* r : used) {
        const auto twin = trials_.find(
            record_name({trial_experiment(r->experiment, trial), r->dataset, r->algorithm, r->hardware, r->views}));
        any |= twin != trials_.end();
        again.twins.emplace_back(r, twin != trials_.end() ? twin->second : r);
      }
      if (!any) return true;
      const Value value = evaluate(c.quantity->ours, again);
      if (!value.complete) return false;
      for (Point& point : points) point.trials.push_back(value.numbers.at(point.place));
    }
  }

  [[nodiscard]] std::map<const Mismatch*, Value> experiments_for(const Comparison& c) const {
    std::map<const Mismatch*, Value> values;
    for (const Mismatch& known : c.part->mismatches) {
      if (known.experiment.empty() || !fits(known.mesh, c.mesh->name) || !fits(known.quantity, c.quantity->name))
        continue;
      values[&known] = evaluate(c.quantity->ours, scope(c, known.experiment));
    }
    return values;
  }

  // Looks for a recorded difference that covers this one. An experiment that no longer gives the published figure
  // explains nothing.
  static void explain(Comparison& c, const std::vector<Point>& points, const Point& worst,
                      const std::map<const Mismatch*, Value>& experiments) {
    const Quantity& quantity = *c.quantity;
    for (const Mismatch& known : c.part->mismatches) {
      if (!covers(known, c, points)) continue;
      if (known.by_trials) {
        const auto is_among = [&](const Point& p) {
          const auto [least, most] = p.range();
          const double gap = std::abs(std::clamp(p.published, least, most) - p.published);
          return passes(quantity, p, p.ours) || gap <= quantity.precision.value_or(0);
        };
        if (!is_figure(quantity) || !std::ranges::all_of(points, is_among)) continue;
        c.experiment = {worst.range().first, worst.range().second};
      } else if (!known.experiment.empty()) {
        const Value& value = experiments.at(&known);
        if (!value.complete) {
          c.verdict = Verdict::not_run;
          return;
        }
        const auto gives_it = [&](const Point& p) {
          return p.place < value.numbers.size() && passes(quantity, p, value.numbers[p.place]);
        };
        if (!std::ranges::all_of(points, gives_it)) continue;
        c.experiment = {value.numbers[worst.place]};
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
  for (const PaperRow& row : part.rows) {
    for (std::size_t q = 0; q < part.quantities.size(); ++q) {
      Comparison c{&part, &mesh_named(paper, row.mesh), &part.quantities[q]};
      if (q < row.published.size() && !std::isnan(row.published[q])) c.published = row.published[q];
      if (q < row.curves.size()) c.published_curve = row.curves[q];
      const bool absent = c.mesh->kind == PaperMesh::Kind::absent || !fits(c.quantity->only, row.mesh);
      if (!c.published && c.published_curve.empty() && (is_figure(*c.quantity) || absent)) continue;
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
