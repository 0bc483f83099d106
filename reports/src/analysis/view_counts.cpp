// How many views are enough.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/standings.hpp"

namespace tribench::analysis {
namespace {

// Two orders nearer than this, on the largest view set, are a tie that no ranking need keep.
constexpr double tie = 0.005;

struct Agreement {
  double cases = 0, expected = 0, squares = 0, worst = 0, pairs = 0, kept = 0;
};

double overdraw_of(const Record* record) { return quantity(*record, "overdraw").value_or(1); }

// `few` and `many` hold the same orders of one mesh.
void compare_sets(const std::map<std::string, const Record*>& few, const std::map<std::string, const Record*>& many,
                  Agreement& sums) {
  for (const auto& [algorithm, record] : few) {
    if (!many.contains(algorithm)) continue;
    const double truth = overdraw_of(many.at(algorithm)), error = std::abs(overdraw_of(record) / truth - 1);
    ++sums.cases;
    sums.expected += quantity(*many.at(algorithm), "overdraw_stddev").value_or(0) / truth /
                     std::sqrt(quantity(*record, "view_count").value_or(1));
    sums.squares += error * error;
    sums.worst = std::max(sums.worst, error);
    for (const auto& [rival, other] : few) {
      if (!many.contains(rival) || overdraw_of(many.at(rival)) < truth * (1 + tie)) continue;
      ++sums.pairs;
      sums.kept += overdraw_of(other) > overdraw_of(record) ? 1 : 0;
    }
  }
}

Cell percent_cell(double share) { return {fmt::format("{:.2f}%", 100 * share), share}; }

}  // namespace

std::optional<Table> view_count_table(const Rows& rows) {
  std::map<double, Agreement> by_count;
  double most = 0;
  for (const Rows& sweep :
       group_by(rows, [](const Record& r) { return r.dataset + '\n' + r.hardware + '\n' + families_of(r).views; })) {
    std::map<double, std::map<std::string, const Record*>> sets;
    for (const Record* record : sweep) {
      if (const auto views = quantity(*record, "view_count"))
        sets[*views / quantity(*record, "frames").value_or(1)][record->algorithm] = record;
    }
    if (sets.size() < 2) continue;
    most = std::max(most, sets.rbegin()->first);
    for (auto set = sets.begin(); std::next(set) != sets.end(); ++set)
      compare_sets(set->second, sets.rbegin()->second, by_count[set->first]);
  }
  std::erase_if(by_count, [](const auto& entry) { return entry.second.cases == 0; });
  if (by_count.empty()) return std::nullopt;
  const std::string& experiment = rows[0]->experiment;
  Table table{experiment + (experiment.empty() ? "How many views are enough" : ": how many are enough"),
              {"views", "sampling error if random", "typical error", "worst error", "pairs ranked alike",
               "pairs ranked otherwise"}};
  std::optional<double> enough;
  for (const auto& [count, sums] : by_count) {
    table.rows.push_back({{fmt::format("{}", count), count},
                          percent_cell(sums.expected / sums.cases),
                          percent_cell(std::sqrt(sums.squares / sums.cases)),
                          percent_cell(sums.worst),
                          {fmt::format("{}", sums.kept), sums.kept},
                          {fmt::format("{}", sums.pairs - sums.kept), sums.pairs - sums.kept}});
    enough = sums.kept < sums.pairs ? std::nullopt : std::optional(enough.value_or(count));
  }
  table.notes = {enough ? fmt::format("From {} views on, every ranking by overdraw is that of {} views.", *enough, most)
                        : fmt::format("No smaller set ranks every pair of orders as {} views do.", most),
                 fmt::format("Errors are of overdraw, against the largest set; the typical one is the root mean "
                             "square. The sampling error is the standard "
                             "deviation over views, divided by the root of their number. Pairs of orders within {}% of "
                             "each other are left out.",
                             100 * tie)};
  return table;
}

}  // namespace tribench::analysis
