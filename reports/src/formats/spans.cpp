#include "formats/spans.hpp"

#include <algorithm>
#include <span>

namespace tribench::formats {

std::vector<Span> joined_spans(const Table& table, std::size_t level) {
  std::vector<Span> spans;
  for (std::size_t c = 0; c < table.headings.size(); ++c) {
    const auto continues = [&](const std::vector<std::string>& row) { return row[c] == row[c - 1]; };
    if (c == 0 || !std::ranges::all_of(std::span(table.spans).first(level + 1), continues)) {
      spans.push_back({table.spans[level][c], c});
    }
    ++spans.back().columns;
  }
  return spans;
}

std::vector<std::string> whole_headings(const Table& table) {
  std::vector<std::string> headings(table.headings.size());
  for (std::size_t c = 0; c < headings.size(); ++c) {
    for (const std::vector<std::string>& row : table.spans) headings[c] += row[c].empty() ? "" : row[c] + ", ";
    headings[c] += table.headings[c];
  }
  return headings;
}

}  // namespace tribench::formats
