#include "analysis/standings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tribench::analysis {
namespace {

// One algorithm's value of one metric, in each contest.
using Values = std::vector<std::pair<double, const Record*>>;

double geometric_mean(const Values& values) {
  // One value, or equal ones, must come back exactly.
  double sum = 0;
  for (const auto& value : values) sum += std::log(value.first / values[0].first);
  return values[0].first > 0 ? values[0].first * std::exp(sum / static_cast<double>(values.size())) : 0;
}

Ratios ratios_of(Values values, const Values& baseline) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i].first /= baseline[i].first;
  const auto& worst = *std::ranges::max_element(values, {}, &Values::value_type::first);
  Ratios ratios{geometric_mean(values), 1, worst.first, worst.second->dataset};
  double squares = 0;
  for (const auto& value : values) squares += std::pow(std::log(value.first / ratios.mean), 2);
  ratios.spread = std::exp(std::sqrt(squares / static_cast<double>(values.size())));
  return ratios;
}

// For each algorithm, its values in the contests that all of them finished.
std::vector<Values> contest_values(const Rows& rows, const std::string& metric,
                                   const std::map<std::string, std::size_t>& places) {
  std::vector<Values> values(places.size());
  for (const Rows& rivals : group_by(rows, contest_of)) {
    const auto has = [&](const Record* record) { return quantity(*record, metric).has_value(); };
    if (rivals.size() != places.size() || !std::ranges::all_of(rivals, has)) continue;
    for (const Record* record : rivals)
      values[places.at(record->algorithm)].emplace_back(quantity(*record, metric).value_or(0), record);
  }
  return values;
}

void count_wins(const std::vector<Values>& values, const std::string& metric, std::vector<Standing>& entries) {
  for (std::size_t contest = 0; contest < values[0].size(); ++contest) {
    double best = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < entries.size(); ++i)
      best = entries[i].plain ? std::min(best, values[i][contest].first) : best;
    for (std::size_t i = 0; i < entries.size(); ++i)
      entries[i].wins[metric] += entries[i].plain && values[i][contest].first == best ? 1 : 0;
  }
}

Cell ratio_cell(double value, bool best = false) { return {fmt::format("{:.3f}", value), value, best}; }

}  // namespace

Standings standings_of(const Rows& rows, const std::string& baseline) {
  Standings standings;
  std::vector<Standing>& entries = standings.entries;
  std::map<std::string, std::size_t> places;
  for (const Rows& own : group_by(rows, [](const Record& r) { return r.algorithm; })) {
    places[own[0]->algorithm] = entries.size();
    entries.push_back({.algorithm = own[0]->algorithm,
                       .plain = std::ranges::all_of(own, [](auto* r) { return plan_of(*r) == PlanKind::static_order; }),
                       .family = families_of(*own[0]).algorithm});
  }
  auto base = std::ranges::find(entries, baseline, &Standing::algorithm);
  if (base == entries.end()) base = std::ranges::find(entries, baseline, &Standing::family);
  if (base != entries.end()) standings.baseline = base->algorithm;
  for (const std::string metric : {"acmr", "overdraw", "modelled_frame_ms", "optimize_seconds"}) {
    const std::vector<Values> values = contest_values(rows, metric, places);
    if (values.empty() || values[0].empty()) continue;
    standings.contests[metric] = values[0].size();
    count_wins(values, metric, entries);
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (metric == "optimize_seconds") {
        for (const auto& value : values[i])
          entries[i].means[metric] += value.first / static_cast<double>(values[i].size());
        continue;
      }
      entries[i].means[metric] = geometric_mean(values[i]);
      if (base != entries.end() && geometric_mean(values[base - entries.begin()]) > 0)
        entries[i].ratios[metric] = ratios_of(values[i], values[base - entries.begin()]);
    }
  }
  return standings;
}

void sort_by_work(std::vector<Standing>& entries) {
  std::ranges::stable_sort(entries, {}, [](const Standing& s) {
    const auto mean = [&](const char* metric) { return s.means.contains(metric) ? s.means.at(metric) : 1; };
    return std::pair(!s.plain, mean("acmr") * mean("overdraw"));
  });
}

Table standings_table(Standings standings, const std::string& experiment) {
  Table table{experiment.empty() ? "Standings" : experiment + ": standings", {"algorithm"}};
  std::vector<Standing>& entries = standings.entries;
  sort_by_work(entries);
  for (const Standing& s : entries) table.rows.push_back({{s.algorithm + (s.plain ? "" : " †")}});
  for (const auto& [metric, cases] : standings.contests) {
    if (metric == "optimize_seconds") continue;
    const MetricInfo info = metric_info(metric);
    const bool relative = entries[0].ratios.contains(metric);
    table.headings.push_back("mean " + info.heading);
    if (relative) table.headings.insert(table.headings.end(), {"ratio", "spread", "worst"});
    if (!relative) table.headings.push_back(fmt::format("{} wins of {}", info.heading, cases));
    double best = entries[0].means.at(metric);
    for (const Standing& s : entries) best = s.plain ? std::min(best, s.means.at(metric)) : best;
    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const Standing& s = entries[r];
      std::vector<Cell>& row = table.rows[r];
      const double mean = s.means.at(metric);
      row.push_back({fmt::format("{:.{}f}", mean, info.decimals), mean, s.plain && mean == best});
      if (relative) {
        const Ratios& ratios = s.ratios.at(metric);
        row.insert(row.end(), {ratio_cell(ratios.mean), ratio_cell(ratios.spread), ratio_cell(ratios.worst)});
        if (s.plain && mean == best && s.algorithm != standings.baseline) {
          table.notes.push_back(fmt::format("{} has the lowest {}. Its worst case is {}, at {:.3f} of the baseline's.",
                                            s.algorithm, info.heading, ratios.worst_dataset, ratios.worst));
        }
      } else {
        row.push_back(s.plain ? Cell{std::to_string(s.wins.at(metric)), s.wins.at(metric)} : Cell{"not ranked"});
      }
    }
  }
  if (standings.contests.contains("optimize_seconds")) {
    table.headings.emplace_back("mean seconds to order");
    for (std::size_t r = 0; r < table.rows.size(); ++r)
      table.rows[r].push_back(ratio_cell(entries[r].means.at("optimize_seconds")));
  }
  if (!standings.baseline.empty()) {
    table.notes.push_back(
        fmt::format("Means are geometric, and ratios are to {}. The spread is the ratios' geometric standard "
                    "deviation, and the worst is the largest.",
                    standings.baseline));
  }
  if (!entries.back().plain) table.notes.emplace_back("† needs work at run time, and is not ranked.");
  return table;
}

}  // namespace tribench::analysis
