// The report of a run.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/standings.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/reports/summary.hpp"
#include "tribench/reports/viewer.hpp"

namespace tribench::analysis {
namespace {

constexpr std::size_t most_figures = 18, most_of_a_kind = 6, most_notices = 8;

// The stored order comes first, and then the others from the best down, so that the viewer starts with a contrast.
ViewerScene scene_of(const Rows& rows) {
  std::vector<Standing> entries = standings_of(rows).entries;
  sort_by_work(entries);
  std::stable_partition(entries.begin(), entries.end(), [](const Standing& s) { return s.algorithm == "input"; });
  ViewerScene scene{rows[0]->dataset};
  for (const Standing& s : entries) {
    const Record* record = *std::ranges::find(rows, s.algorithm, &Record::algorithm);
    if (std::optional<ViewerOrder> order = viewer_order(*record)) scene.orders.push_back(std::move(*order));
  }
  return scene;
}

Section pictures_of(const Rows& rows) {
  Section section{"Pictures"};
  for (Rows own : group_by(rows, [](const Record& r) { return r.dataset; })) {
    std::erase_if(own, [](const Record* r) { return picture_file(*r, "order").empty(); });
    if (own.empty()) continue;
    for (const PictureKind& kind : picture_kinds()) {
      Gallery gallery = make_gallery(fmt::format("{}: {}", kind.title, own[0]->dataset), kind.name, own);
      if (!gallery.pictures.empty()) section.galleries.push_back(std::move(gallery));
    }
    if (std::ranges::any_of(own, [](const Record* r) { return plan_of(*r) == PlanKind::static_order; }))
      section.viewer.scenes.push_back(scene_of(own));
  }
  return section;
}

void add_standings(Section& section, const Rows& rows) {
  const Standings standings = standings_of(rows, "input");
  const bool several = standings.contests.contains("acmr") && standings.contests.at("acmr") > 1;
  const bool one_profile = group_by(rows, [](const Record& r) { return r.hardware; }).size() == 1;
  if (std::optional<Table> table = means_table(rows); table && !(several && one_profile))
    section.tables.push_back({std::move(*table)});
  if (several && standings.entries.size() > 1) {
    Table table = standings_table(standings, rows[0]->experiment);
    table.title += " over all cases";
    section.tables.push_back({std::move(table)});
  }
  if (std::optional<Table> table = view_count_table(rows)) section.tables.push_back({std::move(*table)});
}

Section records_section(const Results& results) {
  Section section{"Every record", {"The best of each case is in bold. Click a heading to sort."}};
  for (Table& table : leaderboards(results)) {
    if (table.title.empty()) table.title = section.title;
    section.tables.push_back({.table = std::move(table), .folded = !results.baseline.empty(), .itemized = true});
  }
  return section;
}

std::vector<std::string> notices_of(const Results& results) {
  std::vector<std::string> notices = results.errors;
  for (const Record& record : results.records) {
    if (!record.error.empty()) notices.push_back(fmt::format("{} failed: {}", record_name(record), record.error));
  }
  if (notices.size() > most_notices) {
    notices[most_notices - 1] = fmt::format("results.json has {} more errors.", notices.size() - most_notices + 1);
    notices.resize(most_notices);
  }
  if (results.shard) {
    notices.push_back(fmt::format("This is shard {} of {}; tribench report merges them.", results.shard->index,
                                  results.shard->count));
  }
  return notices;
}

void add_figures(Section& section, const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    if (section.figures.size() < most_figures) section.figures.push_back(figure);
  }
}

}  // namespace
}  // namespace tribench::analysis

namespace tribench {

using namespace analysis;

Document describe_results(const Results& results) {
  Document document{.title = results.title.empty() ? "Triangle orders compared" : results.title,
                    .notices = notices_of(results)};
  Rows rows;
  for (const Record& record : results.records) {
    if (record.error.empty()) rows.push_back(&record);
  }
  Section frontiers{
      "Frontier",
      {"ACMR, the average cache miss ratio, is vertex shader invocations per triangle. Overdraw is "
       "fragments shaded per covered pixel. A case is one mesh on one hardware profile from one view set."}};
  Section standings{"Standings"}, curves{"Curves"}, cases{"Case by case"};
  const std::vector<Rows> experiments = group_by(rows, [](const Record& r) { return r.experiment; });
  for (const Rows& experiment : experiments) {
    document.answer.push_back(answer_of(experiment));
    add_standings(standings, experiment);
    // Several experiments get one figure each, so that the standings stay near the top.
    const std::vector<Figure> means = frontier_figures(experiment, experiments.size() > 1 ? 1 : most_of_a_kind);
    const std::vector<Figure> of_cases = case_figures(experiment, most_of_a_kind);
    add_figures(frontiers, means);
    if (of_cases.size() > means.size()) add_figures(cases, of_cases);
    add_figures(curves, sweep_figures(experiment, most_of_a_kind));
  }
  if (rows.empty()) document.answer.emplace_back("There are no results.");
  note_unranked(results, document.answer);
  if (std::ranges::none_of(rows, [](const Record* r) { return r->metrics.contains("overdraw"); })) {
    frontiers.title = "Ranking";
  }
  if (frontiers.figures.empty()) frontiers.paragraphs.clear();
  document.sections = results.baseline.empty() ? std::vector{standings} : summarize_results(results).sections;
  document.sections.insert(document.sections.begin(), std::move(frontiers));
  document.sections.insert(document.sections.end(), {curves, pictures_of(rows), cases, records_section(results)});
  document.footer = fmt::format(
      "tribench {}. Counts are simulated, frame times modelled and seconds measured. "
      "results.json has every setting.",
      rows.empty() ? "" : rows[0]->version);
  return document;
}

}  // namespace tribench
