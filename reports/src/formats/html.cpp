// A report as one page.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "formats/colours.hpp"
#include "formats/escape.hpp"
#include "formats/figure_size.hpp"
#include "formats/page_parts.hpp"
#include "formats/spans.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/types/encodings.hpp"
#include "tribench/types/text.hpp"

namespace tribench::formats {
namespace {

// Browsers grow slow on more. The files beside the page have every row.
constexpr std::size_t most_rows = 1000, most_notes = 30, longest_unbroken = 44, most_unfiltered = 10;

std::string swatch(std::uint32_t colour) {
  return fmt::format(R"(<i class="swatch" style="background:#{:06x}"></i>)", colour);
}

// The mark of an algorithm, which changes with the figures on a dark page.
std::string algorithm_mark(const std::string& algorithm) {
  return fmt::format(R"(<i class="swatch mark" style="background:#{:06x}"></i>)", look_of(algorithm).colour);
}

// Browsers break lines after hyphens, which would cut names such as meshopt-cache in two.
std::string prose_html(const std::string& text) {
  std::vector<std::string> words = split(text, ' ');
  for (std::string& word : words) {
    const bool breakable = word.size() > 1 && word.find_first_of("-?|") < word.size() - 1;
    word = breakable ? fmt::format(R"(<span class="name">{}</span>)", escape_xml(word)) : escape_xml(word);
  }
  return fmt::format("{}", fmt::join(words, " "));
}

std::string paragraphs(const std::vector<std::string>& texts) {
  std::string out;
  for (const std::string& text : texts) out += fmt::format("<p>{}</p>\n", prose_html(text));
  return out;
}

std::string answer_html(const Document& document) {
  std::string out;
  for (const auto& [text, command] : answer_of(document)) {
    out += paragraphs({text});
    if (!command.empty())
      out += fmt::format("<p class=\"command\"><code>{}</code></p>\n", escape_xml(shell_line(command)));
  }
  return out;
}

std::string links(const char* folder, const std::string& file,
                  std::initializer_list<std::pair<const char*, const char*>> kinds) {
  std::string out;
  for (const auto& [name, extension] : kinds) {
    out += fmt::format(R"({}<a href="{}/{}.{}">{}</a>)", out.empty() ? "" : " · ", folder, slug(file), extension, name);
  }
  return out;
}

std::string cell_html(const Cell& cell, bool numeric, bool is_algorithm) {
  const bool prose = !numeric && cell.text.size() > longest_unbroken;
  const bool phrase = !numeric && !is_algorithm && cell.text.size() > longest_unbroken / 2;
  std::string classes = numeric ? " number" : prose ? " prose" : phrase ? " phrase" : "";
  if (cell.best) classes += " best";
  if (cell.tone != Cell::Tone::plain) {
    classes += cell.tone == Cell::Tone::good ? " good" : cell.tone == Cell::Tone::bad ? " bad" : " doubtful";
  }
  return fmt::format("<td{}{}>{}{}</td>", classes.empty() ? "" : fmt::format(R"( class="{}")", classes.substr(1)),
                     cell.number ? fmt::format(R"( data-v="{}")", *cell.number) : "",
                     is_algorithm ? algorithm_mark(cell.text) : "",
                     prose || phrase ? prose_html(cell.text) : escape_xml(cell.text));
}

std::string spans_html(const Table& table) {
  std::string out;
  for (std::size_t level = 0; level < table.spans.size(); ++level) {
    out += "<tr>";
    for (const Span& span : joined_spans(table, level)) {
      out += fmt::format(R"(<th scope="colgroup" colspan="{}">{}</th>)", span.columns, escape_xml(span.text));
    }
    out += "</tr>";
  }
  return out;
}

std::string table_html(const Listing& listing, const std::string& section) {
  const Table table = listing.shown();
  const std::string title = prose_html(table.title);
  const char* kind = !table.spans.empty()                                      ? R"( class="spanned")"
                     : listing.itemized && table.rows.size() > most_unfiltered ? R"( class="filtered")"
                                                                               : "";
  std::string out = listing.folded ? fmt::format("<details><summary>{}</summary>\n", title)
                    : title.empty() || table.title.ends_with(section) ? ""
                                                                      : fmt::format("<h4>{}</h4>\n", title);
  out += fmt::format(R"(<div class="scroll" tabindex="0"><table aria-label="{}"{}><thead>{}<tr>)",
                     escape_xml(table.title), kind, spans_html(table));
  std::vector<bool> numeric;
  for (std::size_t c = 0; c < table.headings.size(); ++c) {
    numeric.push_back(std::ranges::any_of(table.rows, [&](const auto& row) { return row[c].number.has_value(); }));
    out += fmt::format(R"(<th scope="col"{}><button>{}</button></th>)", numeric[c] ? R"( class="number")" : "",
                       prose_html(table.headings[c]));
  }
  out += "</tr></thead><tbody>\n";
  for (const auto& row : std::span(table.rows).first(std::min(most_rows, table.rows.size()))) {
    out += "<tr>";
    for (std::size_t c = 0; c < row.size(); ++c) out += cell_html(row[c], numeric[c], table.headings[c] == "algorithm");
    out += "</tr>\n";
  }
  const bool cut = table.rows.size() > most_rows || table.notes.size() > most_notes;
  out += fmt::format("</tbody></table></div>\n<p class=\"files\">{}{}</p>\n",
                     cut ? fmt::format("At most {} of the {} rows and {} notes are shown. All are in: ", most_rows,
                                       table.rows.size(), most_notes)
                         : "",
                     links("tables", listing.file, {{"Markdown", "md"}, {"CSV", "csv"}, {"LaTeX", "tex"}}));
  std::string notes;
  for (const std::string& note : std::span(table.notes).first(std::min(most_notes, table.notes.size()))) {
    notes += fmt::format("<li>{}</li>\n", prose_html(note));
  }
  if (!notes.empty()) out += fmt::format("<ul class=\"notes\">\n{}</ul>\n", notes);
  return out + (listing.folded ? "</details>\n" : "");
}

// As an image, an SVG can run no script and load nothing.
std::string figure_html(const Figure& figure) {
  if (figure.svg.empty()) return {};
  return fmt::format(
      "<figure{4}><h4>{5}</h4><img alt=\"{0}\" src=\"data:image/svg+xml;base64,{1}\">"
      "<figcaption>{2} {3}</figcaption></figure>\n",
      escape_xml(figure.title), to_base64(figure.svg), prose_html(figure.caption),
      links("figures", figure.file, {{"SVG", "svg"}, {"PDF", "pdf"}, {"data", "csv"}, {"script", "gp"}}),
      is_wide(figure) ? R"( class="wide")" : "", prose_html(figure.title));
}

std::string legend_html(const PictureKind& kind) {
  std::string out = escape_xml(kind.meaning) + (kind.legend.empty() ? "." : ": ");
  if (kind.legend.size() == kind.colours.size()) {
    for (std::size_t i = 0; i < kind.legend.size(); ++i) {
      out += fmt::format("<span>{}{}</span> ", swatch(kind.colours[i]), kind.legend[i]);
    }
  } else if (!kind.legend.empty()) {
    std::string stops;
    for (const std::uint32_t colour : kind.colours) stops += fmt::format(",#{:06x}", colour);
    out += fmt::format(
        R"html(<span>{}<i class="swatch ramp" style="background:linear-gradient(90deg{})"></i>{}</span>)html",
        kind.legend.front(), stops, kind.legend.back());
  }
  return out;
}

std::string gallery_html(const Gallery& gallery) {
  const PictureKind& kind = picture_kind(gallery.kind);
  std::string pictures;
  for (const Picture& picture : gallery.pictures) {
    if (picture.png.empty()) continue;
    pictures += fmt::format(
        "<figure><img alt=\"{0}, {1}\" src=\"data:image/png;base64,{2}\"><figcaption><b>{3}{5}</b>{4}</figcaption>"
        "</figure>\n",
        kind.title, escape_xml(picture.algorithm.empty() ? picture.caption : picture.algorithm), to_base64(picture.png),
        picture.algorithm.empty() ? "" : algorithm_mark(picture.algorithm), prose_html(picture.caption),
        prose_html(picture.algorithm));
  }
  if (pictures.empty()) return {};
  return fmt::format("<h4>{}</h4>\n<p class=\"legend\">{}</p>\n<div class=\"gallery{}\">\n{}</div>\n",
                     prose_html(gallery.title), legend_html(kind), gallery.pictures.size() <= 4 ? " few" : "",
                     pictures);
}

std::string section_body(const Section& section) {
  std::string out, figures, stills;
  for (const Listing& listing : section.tables) out += table_html(listing, section.title);
  for (const Figure& figure : section.figures) figures += figure_html(figure);
  if (!figures.empty()) out += fmt::format("<div class=\"figures\">\n{}</div>\n", figures);
  for (const Gallery& gallery : section.galleries) stills += gallery_html(gallery);
  const std::string viewer = viewer_html(section.viewer);
  out += viewer;
  out += viewer.empty() || stills.empty()
             ? stills
             : fmt::format("<details class=\"stills\" open><summary>Still pictures</summary>\n{}</details>\n", stills);
  const bool all_missing = out.empty() && !(section.figures.empty() && section.galleries.empty());
  return all_missing ? "" : paragraphs(section.paragraphs) + out;
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string to_html(const Document& document) {
  std::string contents, body;
  for (std::size_t i = 0; i < document.sections.size(); ++i) {
    const Section& section = document.sections[i];
    const std::string content = section_body(section), title = escape_xml(section.title);
    if (content.empty()) continue;
    if (!section.minor) contents += fmt::format("<a href=\"#s{}\">{}</a>\n", i, title);
    body +=
        fmt::format("<section><h{0} id=\"s{1}\">{2}</h{0}>\n{3}</section>\n", section.minor ? 3 : 2, i, title, content);
  }
  const bool viewer = std::ranges::any_of(document.sections, [](const Section& s) { return !s.viewer.files.empty(); });
  const std::string notices = paragraphs(document.notices);
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{0}</title>
<style>
{1}</style>
</head>
<body>
<h1>{8}</h1>
<div class="answer">
{2}</div>
{3}<nav>
{4}</nav>
<main>
{5}</main>
<footer>{6}</footer>
{7}</body>
</html>
)",
                     escape_xml(document.title), page_style(), answer_html(document),
                     notices.empty() ? "" : fmt::format("<div class=\"notice\">\n{}</div>\n", notices), contents, body,
                     escape_xml(document.footer), page_scripts(viewer), prose_html(document.title));
}

}  // namespace tribench
