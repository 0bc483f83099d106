// Columns that say the same in every row, said once.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "tribench/reports/table.hpp"

namespace tribench {

Table without_constant_columns(Table table) {
  if (table.rows.size() < 2 || !table.spans.empty()) return table;
  std::vector<std::string> shared;
  for (std::size_t c = 1; c < table.headings.size();) {
    const std::string text = table.rows[0][c].text;
    if (!std::ranges::all_of(table.rows, [&](const auto& row) { return row[c].text == text && !row[c].best; })) {
      ++c;
      continue;
    }
    if (!text.empty()) shared.push_back(fmt::format("{} {}", table.headings[c], text));
    table.headings.erase(table.headings.begin() + c);
    for (std::vector<Cell>& row : table.rows) row.erase(row.begin() + c);
  }
  if (!shared.empty())
    table.notes.insert(table.notes.begin(), fmt::format("In every row: {}.", fmt::join(shared, ", ")));
  return table;
}

}  // namespace tribench
