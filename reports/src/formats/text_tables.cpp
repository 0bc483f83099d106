// Tables as aligned text, Markdown and CSV.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "formats/escape.hpp"
#include "formats/spans.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::formats {
namespace {

std::size_t width_of(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; }));
}

bool is_numeric(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.rows, [&](const auto& row) { return row[column].number.has_value(); });
}

std::vector<Cell> heading_cells(const std::vector<std::string>& headings) {
  std::vector<Cell> cells;
  cells.reserve(headings.size());
  for (const std::string& heading : headings) cells.push_back({heading});
  return cells;
}

// Markdown has one row of headings and joins no cells. So a span stands over its first column, and lower rows are bold.
std::vector<std::vector<Cell>> stacked_headings(const Table& table) {
  std::vector<std::vector<Cell>> rows(table.spans.size() + 1, std::vector<Cell>(table.headings.size()));
  const auto put = [&](std::size_t level, std::size_t column, const std::string& text) {
    rows[level][column] = {.text = text, .best = level > 0 && !text.empty()};
  };
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    for (const Span& span : joined_spans(table, level)) put(level, span.first, span.text);
  }
  for (std::size_t c = 0; c < table.headings.size(); ++c) put(table.spans.size(), c, table.headings[c]);
  return rows;
}

// A line for each row of spans. A span that is wider than its columns widens the last of them.
std::string span_lines(const Table& table, std::vector<std::size_t>& widths) {
  const auto room = [&](const Span& span) {
    const auto own = std::span(widths).subspan(span.first, span.columns);
    return std::accumulate(own.begin(), own.end(), 2 * (span.columns - 1));
  };
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    for (const Span& span : joined_spans(table, level)) {
      widths[span.first + span.columns - 1] += std::max(width_of(printable(span.text)), room(span)) - room(span);
    }
  }
  std::string out;
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    std::string line;
    for (const Span& span : joined_spans(table, level)) {
      const std::string text = printable(span.text);
      line.append(text).append(room(span) - width_of(text) + 2, ' ');
    }
    out.append(line.erase(line.find_last_not_of(' ') + 1)).push_back('\n');
  }
  return out;
}

std::string csv_field(const Cell& cell) {
  if (cell.number) return fmt::format("{}", *cell.number);
  std::string text = printable(cell.text);
  const std::size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(text[first]) != std::string_view::npos) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",\";") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string to_terminal(const Table& table, bool colour) {
  std::vector<std::size_t> widths;
  std::vector<bool> numeric;
  const std::vector<Cell> headings = heading_cells(table.headings);
  for (std::size_t c = 0; c < headings.size(); ++c) {
    widths.push_back(width_of(printable(headings[c].text)));
    numeric.push_back(is_numeric(table, c));
    for (const auto& row : table.rows) widths[c] = std::max(widths[c], width_of(printable(row[c].text)));
  }
  std::string out = table.title.empty() ? "" : printable(table.title) + "\n";
  out += span_lines(table, widths);
  bool any_best = false;
  const auto add_row = [&](const std::vector<Cell>& row) {
    std::string line;
    for (std::size_t c = 0; c < row.size(); ++c) {
      std::string text = printable(row[c].text);
      const std::string padding(widths[c] - width_of(text), ' ');
      if (row[c].best && colour) text = fmt::format("\x1b[1m{}\x1b[0m", text);
      line += numeric[c] ? padding + text : text + padding;
      line += row[c].best ? "* " : "  ";
      any_best |= row[c].best;
    }
    out += line.erase(line.find_last_not_of(' ') + 1) + "\n";
  };
  add_row(headings);
  std::vector<Cell> rule;
  rule.reserve(widths.size());
  for (const std::size_t width : widths) rule.push_back({std::string(width, '-')});
  add_row(rule);
  for (const auto& row : table.rows) add_row(row);
  if (any_best) out += "* best\n";
  for (const std::string& note : table.notes) out += printable(note) + "\n";
  return out;
}

std::string to_markdown(const Table& table) {
  std::string out = table.title.empty() ? "" : fmt::format("### {}\n\n", escape_markdown(table.title));
  const auto add_row = [&](const std::vector<Cell>& row) {
    for (const Cell& cell : row) out += fmt::format("| {0}{1}{0} ", cell.best ? "**" : "", escape_markdown(cell.text));
    out += "|\n";
  };
  const std::vector<std::vector<Cell>> headings = stacked_headings(table);
  add_row(headings[0]);
  for (std::size_t c = 0; c < table.headings.size(); ++c) out += is_numeric(table, c) ? "|--:" : "|---";
  out += "|\n";
  std::for_each(headings.begin() + 1, headings.end(), add_row);
  for (const auto& row : table.rows) add_row(row);
  if (!table.notes.empty()) out += '\n';
  for (const std::string& note : table.notes) out += fmt::format("- {}\n", escape_markdown(note));
  return out;
}

std::string to_csv(const Table& table) {
  std::string out;
  const auto add_row = [&](const std::vector<Cell>& row) {
    for (std::size_t c = 0; c < row.size(); ++c) out += csv_field(row[c]) + (c + 1 < row.size() ? ',' : '\n');
  };
  add_row(heading_cells(whole_headings(table)));
  for (const auto& row : table.rows) add_row(row);
  return out;
}

}  // namespace tribench
