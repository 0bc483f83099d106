// Tables for pdfLaTeX, with its default fonts and no package but booktabs and longtable.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formats/spans.hpp"
#include "tribench/reports/document.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::formats {
namespace {

constexpr std::size_t rows_on_a_page = 30, widest_column = 48;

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

std::string column_kinds(const Table& table) {
  std::string kinds;
  for (std::size_t c = 0; c < table.headings.size(); ++c) {
    const bool numeric = std::ranges::any_of(table.rows, [&](const auto& row) { return row[c].number.has_value(); });
    const bool wide = std::ranges::any_of(table.rows, [&](const auto& r) { return r[c].text.size() > widest_column; });
    kinds += numeric ? "r" : wide ? "p{7cm}" : "l";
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

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string to_latex(const Table& table) {
  const bool long_table = table.rows.size() > rows_on_a_page;
  const char* kind = long_table ? "longtable" : "tabular";
  std::vector<Cell> headings;
  headings.reserve(table.headings.size());
  for (const std::string& heading : table.headings) headings.push_back({heading});
  std::string out =
      fmt::format("% {}\n\\begin{{{}}}{{{}}}\n\\toprule\n{}\\midrule\n{}", escape_latex(table.title), kind,
                  column_kinds(table), span_rows(table) + latex_row(headings), long_table ? "\\endhead\n" : "");
  for (const auto& row : table.rows) out += latex_row(row);
  out += fmt::format("\\bottomrule\n\\end{{{}}}\n", kind);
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
