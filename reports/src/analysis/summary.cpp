#include "tribench/reports/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/standings.hpp"

namespace tribench::analysis {
namespace {

template <typename Key>
std::size_t kinds(const Rows& rows, Key key) {
  return group_by(rows, key).size();
}

// A row for each algorithm and a column for each group, of ratios to the baseline; none if no group has the metric.
std::optional<Table> ratio_table(const std::vector<Rows>& groups, std::string Record::*name, const std::string& metric,
                                 const std::string& baseline) {
  const Record& first = *groups[0][0];
  Table table{fmt::format("{}{}{} over that of {}", first.experiment, first.experiment.empty() ? "" : ": ",
                          metric_info(metric).heading, baseline),
              {"algorithm"}};
  std::map<std::string, std::size_t> places;
  for (const Rows& group : groups) {
    const Standings standings = standings_of(group, baseline);
    if (!standings.entries[0].ratios.contains(metric)) continue;
    table.headings.push_back(group[0]->*name);
    double best = INFINITY;
    for (const Standing& s : standings.entries) best = s.plain ? std::min(best, s.ratios.at(metric).mean) : best;
    for (const Standing& s : standings.entries) {
      if (places.try_emplace(s.algorithm, places.size()).second)
        table.rows.push_back({{s.algorithm + (s.plain ? "" : " †")}});
      const double ratio = s.ratios.at(metric).mean;
      std::vector<Cell>& row = table.rows[places[s.algorithm]];
      row.resize(table.headings.size() - 1);
      row.push_back({fmt::format("{:.3f}", ratio), ratio, s.plain && ratio == best});
    }
  }
  if (table.rows.empty()) return std::nullopt;
  for (std::vector<Cell>& row : table.rows) row.resize(table.headings.size());
  return table;
}

Section summary_section(const Rows& rows, const std::string& baseline) {
  std::vector<std::string> meshes;
  for (const Rows& own : group_by(rows, [](const Record& r) { return r.dataset; })) meshes.push_back(own[0]->dataset);
  Section section{rows[0]->experiment.empty() ? "Standings" : rows[0]->experiment,
                  {fmt::format("Meshes: {}.", fmt::join(meshes, ", "))}};
  const bool profiles = kinds(rows, [](const Record& r) { return r.hardware; }) > 1;
  const bool views = kinds(rows, [](const Record& r) { return r.views; }) > 1;
  const bool sizes = meshes.size() > 1 && kinds(rows, [](const Record& r) { return families_of(r).dataset; }) == 1;
  if (!profiles) section.paragraphs[0] += fmt::format(" Hardware: {}.", rows[0]->hardware);
  if (!views) section.paragraphs[0] += fmt::format(" Views: {}.", rows[0]->views);
  if (std::optional<Table> table = view_count_table(rows)) {
    section.tables.push_back({std::move(*table)});
  } else if (profiles || views || sizes) {
    const auto axis = profiles ? &Record::hardware : views ? &Record::views : &Record::dataset;
    const std::vector<Rows> groups = group_by(rows, [&](const Record& r) { return r.*axis; });
    for (const char* metric : {"acmr", "overdraw"}) {
      if (axis == &Record::views && metric == std::string("acmr")) continue;
      if (std::optional<Table> ratios = ratio_table(groups, axis, metric, baseline))
        section.tables.push_back({std::move(*ratios)});
    }
  }
  if (!section.tables.empty()) return section;
  Standings standings = standings_of(rows, baseline);
  standings.contests.erase("optimize_seconds");
  section.tables.push_back({standings_table(standings, rows[0]->experiment)});
  return section;
}

}  // namespace
}  // namespace tribench::analysis

namespace tribench {

Document summarize_results(const Results& results) {
  Document document{
      .title = results.title.empty() ? "Summary" : results.title,
      .footer = "tribench run writes this page as summary.md. The results.json beside it has every record."};
  document.answer = {
      fmt::format("Every figure is simulated. ACMR is the number of vertex shader runs per triangle, and overdraw the "
                  "number of fragments shaded per "
                  "covered pixel; lower is better. A ratio is a geometric mean over the meshes, and is below 1 where "
                  "an order beats {}. "
                  "The best single-buffer order of each column is in bold.",
                  results.baseline)};
  model::Rows rows;
  for (const Record& record : results.records) {
    if (record.error.empty()) rows.push_back(&record);
  }
  for (const model::Rows& experiment : group_by(rows, [](const Record& r) { return r.experiment; })) {
    document.sections.push_back(analysis::summary_section(experiment, results.baseline));
  }
  return document;
}

}  // namespace tribench
