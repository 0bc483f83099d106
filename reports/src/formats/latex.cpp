// Tables for pdfLaTeX, with its default fonts and no package but booktabs and longtable.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "formats/spans.hpp"
#include "tribench/reports/document.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::formats {
namespace {

constexpr std::size_t rows_on_a_page = 30, widest_column = 48, most_repeated_columns = 4;
// In points: the line of the document that sets all tables, a generous letter, and the space around a column.
constexpr double latex_line = 1070, latex_letter = 5.6, latex_padding = 12, latex_prose = 200;

std::string escape_character(char32_t code, std::string_view bytes) {
  static const std::map<char32_t, const char*> symbols{{U'λ', "$\\lambda$"},
                                                       {U'×', "$\\times$"},
                                                       {U'−', "$-$"},
                                                       {U'±', "$\\pm$"},
                                                       {U'≤', "$\\leq$"},
                                                       {U'≥', "$\\geq$"},
                                                       {U'÷', "$\\div$"},
                                                       {U'–', "--{}"},
                                                       {U'✓', "$\\surd$"},
                                                       {U'✗', "$\\otimes$"},
                                                       {U'†', "$\\dagger$"},
                                                       {U'≠', "$\\neq$"},
                                                       {U'≈', "$\\approx$"},
                                                       {U'→', "$\\to$"},
                                                       {U'“', "``{}"},
                                                       {U'”', "''{}"},
                                                       {U'…', "\\dots{}"},
                                                       {U'%', "\\%"},
                                                       {U'&', "\\&"},
                                                       {U'#', "\\#"},
                                                       {U'-', "-{}"},
                                                       {U'[', "{[}"},
                                                       {U'*', "{*}"},
                                                       {U'\'', "'{}"},
                                                       {U'`', "\\texttt{\\char18}"}};
  if (const auto found = symbols.find(code); found != symbols.end()) return found->second;
  // Only the typewriter font has these where ASCII does.
  if (std::u32string_view(U"\\{}$^_~<>|\"").find(code) != std::u32string_view::npos) {
    return fmt::format("\\texttt{{\\char{}}}", static_cast<int>(code));
  }
  const bool accented = code >= 0xc0 && code <= 0xff && std::u32string_view(U"ÐðÞþ").find(code) == std::string::npos;
  return code < 0x80 || accented ? std::string(bytes) : fmt::format("{{[}}U+{:04X}]", static_cast<std::uint32_t>(code));
}

std::string escape_latex(std::string_view raw) {
  const std::string text = printable(raw);
  std::string out;
  for (std::size_t i = 0; i < text.size();) {
    const auto [code, size] = first_character(std::string_view(text).substr(i));
    out += escape_character(code, std::string_view(text).substr(i, size));
    i += size;
  }
  return out;
}

bool has_numbers(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.rows, [&](const auto& row) { return row[column].number.has_value(); });
}

std::string column_kinds(const Table& table) {
  std::string kinds;
  for (std::size_t c = 0; c < table.headings.size(); ++c) {
    const bool wide = std::ranges::any_of(table.rows, [&](const auto& r) { return r[c].text.size() > widest_column; });
    kinds += has_numbers(table, c) ? "r" : wide ? "p{7cm}" : "l";
  }
  return kinds;
}

std::string latex_row(const std::vector<Cell>& row) {
  std::vector<std::string> cells;
  for (const Cell& cell : row) {
    const bool negative = cell.number && cell.text.starts_with('-');
    const std::string text = negative ? "$-$" + escape_latex(cell.text.substr(1)) : escape_latex(cell.text);
    cells.push_back(cell.best ? "\\textbf{" + text + "}" : text);
  }
  return fmt::format("{} \\\\\n", fmt::join(cells, " & "));
}

std::string span_rows(const Table& table) {
  std::string out;
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    std::vector<std::string> cells;
    std::string rules;
    for (const Span& span : joined_spans(table, level)) {
      cells.push_back(fmt::format("\\multicolumn{{{}}}{{c}}{{{}}}", span.columns, escape_latex(span.text)));
      if (!span.text.empty())
        rules += fmt::format("\\cmidrule(lr){{{}-{}}}", span.first + 1, span.first + span.columns);
    }
    out += fmt::format("{} \\\\\n{}\n", fmt::join(cells, " & "), rules);
  }
  return out;
}

std::vector<double> latex_widths(const Table& table) {
  std::vector<double> widths;
  widths.reserve(table.headings.size());
  for (std::size_t c = 0; c < table.headings.size(); ++c) {
    std::size_t letters = 0;
    for (const auto& row : table.rows) letters = std::max(letters, row[c].text.size());
    const double cells = letters > widest_column ? latex_prose : latex_letter * letters;
    widths.push_back(latex_padding + std::max(cells, latex_letter * table.headings[c].size()));
  }
  // A span that is wider than its columns widens the last of them.
  for (std::size_t level = table.spans.size(); level-- > 0;) {
    for (const Span& span : joined_spans(table, level)) {
      const auto own = std::span(widths).subspan(span.first, span.columns);
      own.back() +=
          std::max(0.0, latex_padding + latex_letter * span.text.size() - std::reduce(own.begin(), own.end()));
    }
  }
  return widths;
}

// The first `lead` columns, and then those from `first` up to `end`.
Table with_columns(Table table, std::size_t lead, std::size_t first, std::size_t end) {
  const auto cut = [&](auto& row) {
    row.resize(end);
    row.erase(row.begin() + lead, row.begin() + first);
  };
  cut(table.headings);
  std::ranges::for_each(table.rows, cut);
  std::ranges::for_each(table.spans, cut);
  return table;
}

// A table that is wider than the page is set in parts of like width, each with the columns that name the rows. It is
// cut between its highest spans where it can be.
std::vector<Table> page_wide_parts(const Table& table) {
  const std::vector<double> widths = latex_widths(table);
  const auto room = [&](std::size_t first, std::size_t end) {
    return std::reduce(widths.begin() + first, widths.begin() + end);
  };
  const std::size_t count = widths.size();
  if (count < 3 || room(0, count) <= latex_line) return {table};
  std::size_t lead = 1;
  while (lead < std::min(most_repeated_columns, count - 1) && !has_numbers(table, lead) &&
         room(0, lead + 1) < latex_line / 2) {
    ++lead;
  }
  const double most = latex_line - room(0, lead);
  const double even = room(lead, count) / std::ceil(room(lead, count) / most);
  const auto starts_span = [&](std::size_t c) {
    return table.spans.empty() || table.spans[0][c] != table.spans[0][c - 1];
  };
  std::vector<Table> parts;
  for (std::size_t first = lead, end = lead; first < count; first = end) {
    std::size_t between_spans = 0;
    for (end = first + 1; end < count && room(first, end + 1) <= most; ++end) {
      if (starts_span(end) && (between_spans == 0 || room(first, between_spans) < even)) between_spans = end;
    }
    if (end < count && between_spans > 0) end = between_spans;
    parts.push_back(with_columns(table, lead, first, end));
  }
  return parts;
}

std::string tabular(const Table& table) {
  const bool long_table = table.rows.size() > rows_on_a_page;
  const char* kind = long_table ? "longtable" : "tabular";
  std::vector<Cell> headings;
  headings.reserve(table.headings.size());
  for (const std::string& heading : table.headings) headings.push_back({heading});
  std::string out = fmt::format("\\begin{{{}}}{{{}}}\n\\toprule\n{}\\midrule\n{}", kind, column_kinds(table),
                                span_rows(table) + latex_row(headings), long_table ? "\\endhead\n" : "");
  for (const auto& row : table.rows) out += latex_row(row);
  return out + fmt::format("\\bottomrule\n\\end{{{}}}\n", kind);
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string to_latex(const Table& table) {
  std::string out = fmt::format("% {}\n", escape_latex(table.title));
  const std::vector<Table> parts = page_wide_parts(table);
  for (const Table& part : parts)
    out.append(&part == parts.data() ? "" : "\\par\\medskip\\noindent\n").append(tabular(part));
  for (const std::string& note : table.notes)
    out += fmt::format("\\par{{\\footnotesize {}\\par}}\n", escape_latex(note));
  return out;
}

std::string to_latex(const Document& document) {
  std::string out =
      "\\documentclass{article}\n\\usepackage[a3paper,landscape,margin=2cm]{geometry}\n"
      "\\usepackage{booktabs,longtable}\n\\setlength{\\parindent}{0pt}\n\\setlength{\\LTleft}{0pt}\n\\begin{document}"
      "\n";
  out += fmt::format("\\section*{{{}}}\n", escape_latex(document.title));
  for (const Section& section : document.sections) {
    for (const Listing& listing : section.tables) {
      out += fmt::format("\\subsection*{{{}}}\n\\input{{{}.tex}}\n", escape_latex(listing.table.title),
                         slug(listing.file));
    }
  }
  return out + "\\end{document}\n";
}

}  // namespace tribench
