// The report of a run.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "analysis/standings.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/reports/summary.hpp"

namespace tribench::analysis {
namespace {

constexpr std::size_t most_figures = 18, most_of_a_kind = 6, most_notices = 8;

// One sentence on the best single-buffer order by a metric.
std::string verdict(const Standings& standings, const std::string& metric, const char* what) {
  std::vector<const Standing*> ranked;
  for (const Standing& s : standings.entries) {
    if (s.plain && s.means.contains(metric)) ranked.push_back(&s);
  }
  const auto mean = [&](const Standing* s) { return s->means.at(metric); };
  const int decimals = metric_info(metric).decimals;
  std::ranges::stable_sort(ranked, {}, mean);
  if (ranked.empty()) return {};
  const Standing* best = ranked[0];
  const std::size_t cases = standings.contests.at(metric);
  const std::string value = fmt::format("{:.{}f}{}", mean(best), decimals,
                                        cases > 1 ? fmt::format(" in the geometric mean of {} cases", cases) : "");
  if (ranked.size() == 1) return fmt::format("The {} of {} is {}.", what, best->algorithm, value);
  if (mean(best) == mean(ranked.back()))
    return fmt::format("Every single-buffer order has the same {}: {}.", what, value);
  const auto margin = [&](const Standing* other) {
    const double percent = 100 * (1 - mean(best) / mean(other));
    if (mean(best) == mean(other)) return "level with " + other->algorithm;
    return fmt::format("{:.{}f}% below {} ({:.{}f})", percent, percent < 1 ? 2 : 1, other->algorithm, mean(other),
                       decimals);
  };
  std::string text = fmt::format("{} has the lowest {}: {}, {}", best->algorithm, what, value, margin(ranked[1]));
  const auto input = std::find_if(ranked.begin() + 2, ranked.end(), [](auto* s) { return s->algorithm == "input"; });
  return text + (input != ranked.end() ? " and " + margin(*input) : "") + ".";
}

std::string answer(const Standings& standings, const std::string& experiment) {
  std::vector<std::string> sentences{verdict(standings, "modelled_frame_ms", "modelled frame time (ms)"),
                                     verdict(standings, "acmr", "ACMR"), verdict(standings, "overdraw", "overdraw")};
  std::erase(sentences, "");
  if (sentences.empty()) sentences.emplace_back("No single-buffer orders share a case, so none is ranked.");
  return fmt::format("{}{}{}", experiment, experiment.empty() ? "" : ": ", fmt::join(sentences, " "));
}

Section pictures_of(const Rows& rows) {
  Section section{"Pictures", {"Drawn by tribench's rasterizer, from one view that all orders of a mesh share."}};
  for (Rows own : group_by(rows, [](const Record& r) { return r.dataset; })) {
    std::erase_if(own, [](const Record* r) { return picture_file(*r, "order").empty(); });
    for (const PictureKind& kind : picture_kinds()) {
      if (own.empty()) break;
      Gallery gallery = make_gallery(fmt::format("{}: {}", kind.title, own[0]->dataset), kind.name, own);
      if (!gallery.pictures.empty()) section.galleries.push_back(std::move(gallery));
    }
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
  Section tables{"Tables",
                 {"A case is one mesh on one hardware profile from one view set. ACMR is vertex shader runs a "
                  "triangle, about 0.5 at best; overdraw is fragments shaded a covered pixel, 1 at best. "
                  "The best of each case is in bold. Click a heading to sort."}};
  Section frontiers{"Frontier"}, curves{"Curves"};
  bool unranked = false;
  for (const Rows& experiment : group_by(rows, [](const Record& r) { return r.experiment; })) {
    const Standings standings = standings_of(experiment, results.baseline.empty() ? "input" : results.baseline);
    document.answer.push_back(answer(standings, experiment[0]->experiment));
    unranked |= !std::ranges::all_of(standings.entries, &Standing::plain);
    if (standings.entries.size() > 1 && standings.contests.contains("acmr") && standings.contests.at("acmr") > 1) {
      tables.tables.push_back({standings_table(standings, experiment[0]->experiment)});
    }
    if (std::optional<Table> table = view_count_table(experiment)) tables.tables.push_back({std::move(*table)});
    add_figures(frontiers, frontier_figures(experiment, most_of_a_kind));
    add_figures(curves, sweep_figures(experiment, most_of_a_kind));
  }
  if (rows.empty()) document.answer.emplace_back("There are no results.");
  if (unranked) {
    document.answer.emplace_back(
        "Only single-buffer orders are ranked. Plans that change with the view or the frame "
        "need work at run time; the tables have them too.");
  }
  if (std::ranges::none_of(rows, [](const Record* r) { return r->metrics.contains("overdraw"); })) {
    frontiers.title = "Ranking";
  }
  for (Table& table : leaderboards(results)) {
    if (table.title.empty()) table.title = "Every case";
    tables.tables.push_back({std::move(table), !results.baseline.empty()});
  }
  document.sections = {std::move(tables), std::move(frontiers), std::move(curves), pictures_of(rows)};
  if (!results.baseline.empty()) {
    std::vector<Listing>& listings = document.sections[0].tables;
    std::erase_if(listings, [](const Listing& listing) { return !listing.folded; });
    const std::vector<Section> summary = summarize_results(results).sections;
    document.sections.insert(document.sections.begin(), summary.begin(), summary.end());
  }
  if (document.sections.back().galleries.empty()) document.sections.pop_back();
  document.footer = fmt::format(
      "tribench {}. Counts are simulated, frame times modelled and seconds measured. "
      "results.json has every setting.",
      rows.empty() ? "" : rows[0]->version);
  return document;
}

}  // namespace tribench
