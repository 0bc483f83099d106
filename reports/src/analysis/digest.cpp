// A run on one screen.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/standings.hpp"
#include "tribench/reports/summary.hpp"

namespace tribench::analysis {
namespace {

constexpr std::size_t most_profiles = 4, most_meshes_named = 4, rows_on_a_screen = 30;

void add_means(Table& table, const std::vector<Standing>& sequence, const Standings& standings,
               const std::string& metric) {
  double best = INFINITY, worst = 0;
  for (const Standing& s : standings.entries) {
    if (!s.plain) continue;
    best = std::min(best, s.means.at(metric));
    worst = std::max(worst, s.means.at(metric));
  }
  const bool judged = metric != "optimize_seconds" && best < worst;
  for (std::size_t r = 0; r < sequence.size(); ++r) {
    Cell& cell = table.rows[r].emplace_back();
    const auto own = std::ranges::find(standings.entries, sequence[r].algorithm, &Standing::algorithm);
    if (own == standings.entries.end()) continue;
    const double mean = own->means.at(metric);
    cell = {fmt::format("{:.{}f}", mean, metric_info(metric).decimals), mean, judged && own->plain && mean == best};
  }
}

std::string means_title(const Rows& rows) {
  const std::vector<Rows> meshes = group_by(rows, [](const Record& r) { return r.dataset; });
  std::vector<std::string> names;
  names.reserve(meshes.size());
  for (const Rows& own : meshes) names.push_back(own[0]->dataset);
  if (names.size() > most_meshes_named) names = {fmt::format("{} meshes", meshes.size())};
  const std::string& experiment = rows[0]->experiment;
  return fmt::format("{}{}{}{}", experiment, experiment.empty() ? "" : ": ",
                     meshes.size() > 1 ? "Means over " : "Standings on ", fmt::join(names, ", "));
}

}  // namespace

std::optional<Table> means_table(const Rows& rows) {
  const std::vector<Rows> profiles = group_by(rows, [](const Record& r) { return r.hardware; });
  Standings all = standings_of(rows);
  if (profiles.size() > most_profiles || all.entries.size() < 2 || !all.contests.contains("acmr") ||
      group_by(rows, [](const Record& r) { return r.views; }).size() > 1) {
    return std::nullopt;
  }
  sort_by_work(all.entries);
  Table table{.title = means_title(rows), .headings = {"algorithm"}, .spans = {{""}}};
  for (const Standing& s : all.entries) table.rows.push_back({{s.algorithm + (s.plain ? "" : " †")}});
  for (const std::string metric : {"acmr", "overdraw", "modelled_frame_ms"}) {
    for (const Rows& profile : profiles) {
      const Standings own = standings_of(profile);
      if (!own.contests.contains(metric)) continue;
      table.spans[0].push_back(metric_info(metric).heading);
      table.headings.push_back(profile[0]->hardware);
      add_means(table, all.entries, own, metric);
    }
  }
  if (all.contests.contains("optimize_seconds")) {
    table.spans[0].emplace_back("seconds");
    table.headings.emplace_back("to order");
    add_means(table, all.entries, all, "optimize_seconds");
  }
  table.notes.emplace_back(
      "ACMR (average cache miss ratio) is vertex shader invocations per triangle, about 0.5 at best.");
  if (all.contests.contains("overdraw"))
    table.notes.emplace_back("Overdraw is fragments shaded per covered pixel, 1 at best.");
  if (!all.entries.back().plain) table.notes.emplace_back("† needs work at run time, and is not ranked.");
  return table;
}

}  // namespace tribench::analysis

namespace tribench {

Document digest_results(const Results& results) {
  Document document{.title = results.title, .sections = {{}}};
  model::Rows all;
  all.reserve(results.records.size());
  for (const Record& record : results.records) all.push_back(&record);
  std::vector<Table> boards = leaderboards(results);
  std::size_t experiment = 0;
  for (model::Rows rows : group_by(all, [](const Record& r) { return r.experiment; })) {
    Table table = without_constant_columns(std::move(boards[experiment++]));
    std::erase_if(rows, [](const Record* r) { return !r->error.empty(); });
    if (!rows.empty()) document.answer.push_back(analysis::answer_of(rows));
    if (rows.size() > analysis::rows_on_a_screen &&
        group_by(rows, [](const Record& r) { return r.dataset; }).size() > 1)
      table = analysis::means_table(rows).value_or(table);
    document.sections[0].tables.push_back({std::move(table)});
  }
  analysis::note_unranked(results, document.answer);
  return document;
}

}  // namespace tribench
