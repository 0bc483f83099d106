// Headings that stand over several columns.
#pragma once

#include "tribench/reports/table.hpp"

namespace tribench::formats {

struct Span {
  std::string text;
  std::size_t first = 0, columns = 0;
};

// One row of Table::spans, with its neighbours joined.
std::vector<Span> joined_spans(const Table& table, std::size_t level);

// Each column's headings in one, for formats that have a single row of them.
std::vector<std::string> whole_headings(const Table& table);

}  // namespace tribench::formats
