#include "analysis/standings.hpp"

#include <algorithm>
#include <limits>

namespace tribench::analysis {

Standings standings_of(const Rows& rows) {
  Standings standings;
  std::map<std::string, std::size_t> places;
  for (const Rows& own : group_by(rows, [](const Record& r) { return r.algorithm; })) {
    places[own[0]->algorithm] = standings.entries.size();
    standings.entries.push_back(
        {.algorithm = own[0]->algorithm,
         .plain = std::ranges::all_of(own, [](auto* r) { return plan_of(*r) == PlanKind::static_order; }),
         .family = families_of(*own[0]).algorithm});
  }
  const auto entry = [&](const Record* record) -> Standing& { return standings.entries[places[record->algorithm]]; };
  for (const Rows& rivals : group_by(rows, contest_of)) {
    for (const std::string metric : {"acmr", "overdraw", "modelled_frame_ms", "optimize_seconds"}) {
      const auto has = [&](const Record* record) { return quantity(*record, metric).has_value(); };
      if (rivals.size() != places.size() || !std::ranges::all_of(rivals, has)) continue;
      ++standings.contests[metric];
      const auto value = [&](const Record* record) { return quantity(*record, metric).value_or(0); };
      double best = std::numeric_limits<double>::infinity();
      for (const Record* record : rivals) best = entry(record).plain ? std::min(best, value(record)) : best;
      for (const Record* record : rivals) {
        entry(record).means[metric] += value(record);
        entry(record).wins[metric] += entry(record).plain && value(record) == best ? 1 : 0;
      }
    }
  }
  for (Standing& standing : standings.entries) {
    for (auto& [metric, sum] : standing.means) sum /= static_cast<double>(standings.contests[metric]);
  }
  return standings;
}

}  // namespace tribench::analysis
