// Who wins an experiment, and by how much.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "analysis/standings.hpp"

namespace tribench::analysis {
namespace {

// A clause on the best single-buffer order by a metric.
std::string winner_by(const Standings& standings, const std::string& metric, const char* what) {
  std::vector<const Standing*> ranked;
  for (const Standing& s : standings.entries) {
    if (s.plain && s.means.contains(metric)) ranked.push_back(&s);
  }
  const auto mean = [&](const Standing* s) { return s->means.at(metric); };
  std::ranges::stable_sort(ranked, {}, mean);
  if (ranked.empty()) return {};
  const Standing* best = ranked[0];
  const std::string value = fmt::format("{:.{}f}", mean(best), metric_info(metric).decimals);
  if (ranked.size() == 1) return fmt::format("the {} of {} is {}", what, best->algorithm, value);
  if (mean(best) == mean(ranked.back())) return fmt::format("every order has the same {} ({})", what, value);
  const auto margin = [&](const Standing* other) {
    const double percent = 100 * (1 - mean(best) / mean(other));
    if (mean(best) == mean(other)) return "level with " + other->algorithm;
    return fmt::format("{:.{}f}% below {}", percent, percent < 1 ? 2 : 1, other->algorithm);
  };
  const auto input = std::find_if(ranked.begin() + 2, ranked.end(), [](auto* s) { return s->algorithm == "input"; });
  return fmt::format("{} has the lowest {} ({}), {}{}", best->algorithm, what, value, margin(ranked[1]),
                     input != ranked.end() ? " and " + margin(*input) : "");
}

}  // namespace

std::string answer_of(const Rows& rows) {
  const Standings standings = standings_of(rows);
  const std::string prefix = rows[0]->experiment.empty() ? "" : rows[0]->experiment + ": ";
  std::vector<std::string> clauses{winner_by(standings, "modelled_frame_ms", "modelled frame time in ms"),
                                   winner_by(standings, "acmr", "ACMR"), winner_by(standings, "overdraw", "overdraw")};
  std::erase(clauses, "");
  if (clauses.empty()) return prefix + "No single-buffer orders share a case, so none is ranked.";
  std::size_t cases = 0;
  for (const auto& contest : standings.contests) cases = std::max(cases, contest.second);
  const std::string scope = cases > 1 ? fmt::format("In the geometric mean of {} cases", cases)
                            : group_by(rows, contest_of).size() > 1 ? "In the one case that every order finished"
                                                                    : "On " + rows[0]->dataset;
  return fmt::format("{}{}, {}.", prefix, scope, fmt::join(clauses, "; "));
}

void note_unranked(const Results& results, std::vector<std::string>& answer) {
  const auto is_unranked = [](const Record& r) { return r.error.empty() && plan_of(r) != PlanKind::static_order; };
  if (std::ranges::none_of(results.records, is_unranked)) return;
  answer.emplace_back(
      "Only single-buffer orders are ranked. Plans that change with the view or the frame need work at run time; the "
      "tables have them too.");
}

}  // namespace tribench::analysis
