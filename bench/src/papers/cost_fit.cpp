#include "papers/cost_fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "measure/counters.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::reproduce {
namespace {

using Field = double CostModel::*;

const std::map<std::string, Field> fields{
    {"invocation", &CostModel::invocation}, {"triangle", &CostModel::triangle}, {"byte", &CostModel::byte},
    {"fragment", &CostModel::fragment},     {"quad", &CostModel::quad},         {"draw_call", &CostModel::draw_call}};

constexpr int starts = 40, steps = 3000;

double mean_squared_error(const std::vector<TimedFrame>& frames, const CostModel& cost) {
  double sum = 0;
  for (const TimedFrame& frame : frames) {
    const double error = model_frame_time(frame.work, cost).total / frame.milliseconds - 1;
    sum += error * error;
  }
  return sum / static_cast<double>(frames.size());
}

// The most that a cost can be without making some frame too slow by itself.
double ceiling(const std::vector<TimedFrame>& frames, Field field) {
  CostModel unit;
  unit.*field = 1;
  double pace = 0;
  for (const TimedFrame& frame : frames)
    pace = std::max(pace, model_frame_time(frame.work, unit).total / frame.milliseconds);
  return pace > 0 ? 1 / pace : 0;
}

FrameWork copied_work(const Record& record, double copies) {
  return measure::work_of(record.frame.value_or(MeanFrame{}), copies);
}

// None unless every record that the part's times belong to was run.
std::vector<TimedFrame> timed_frames(const Reproduction& reproduction, const PaperPart& part, double copies) {
  std::vector<TimedFrame> frames;
  for (const Comparison& c : compare_with_paper(reproduction.paper, reproduction.records)) {
    if (c.part != &part || !c.published || *c.published <= 0 || c.records.size() != 1) continue;
    if (c.records[0]->metrics.empty()) return {};
    frames.push_back({copied_work(*c.records[0], copies), *c.published});
  }
  return frames;
}

}  // namespace

std::vector<std::string> cost_names() {
  std::vector<std::string> names;
  names.reserve(fields.size());
  for (const auto& entry : fields) names.push_back(entry.first);
  return names;
}

// A frame takes as long as its slowest stage, so the error has corners and flats: a seeded random descent from several
// starts copes with those, and gives the same bits everywhere.
CostModel fit_costs(const std::vector<TimedFrame>& frames, const std::vector<std::string>& costs) {
  Random random(1);
  CostModel best;
  double least = std::numeric_limits<double>::infinity();
  for (int start = 0; start < starts; ++start) {
    CostModel cost;
    for (const std::string& name : costs) cost.*fields.at(name) = ceiling(frames, fields.at(name)) * random.real();
    double error = mean_squared_error(frames, cost);
    for (int step = 0; step < steps; ++step) {
      CostModel trial = cost;
      for (const std::string& name : costs) {
        const double reach = portable::exp(-8 * random.real());
        trial.*fields.at(name) *= 1 + reach * (2 * random.real() - 1);
      }
      const double trial_error = mean_squared_error(frames, trial);
      if (trial_error >= error) continue;
      cost = trial;
      error = trial_error;
    }
    if (error >= least) continue;
    best = cost;
    least = error;
  }
  return best;
}

void apply_cost_fit(Reproduction& reproduction) {
  for (PaperPart& part : reproduction.paper.parts) {
    if (!part.fit) continue;
    const CostFit fit = *part.fit;
    const std::vector<TimedFrame> frames = timed_frames(reproduction, part, fit.copies);
    if (frames.empty()) continue;
    const CostModel cost = fit_costs(frames, fit.costs);
    for (Record& record : reproduction.records) {
      if (!record.metrics.empty())
        record.metrics[fitted_metric] = model_frame_time(copied_work(record, fit.copies), cost).total;
    }
    std::vector<std::string> found;
    found.reserve(fit.costs.size());
    for (const std::string& name : fit.costs) found.push_back(fmt::format("{} {:.4f}", name, cost.*fields.at(name)));
    part.text += fmt::format(
        "\n\nThe fitted costs, in nanoseconds: {}. The root mean square error over the {} times is {:.1f}%.",
        fmt::join(found, ", "), frames.size(), 100 * std::sqrt(mean_squared_error(frames, cost)));
  }
}

}  // namespace tribench::reproduce
