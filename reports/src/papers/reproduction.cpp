// The report of a reproduction.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "papers/expression.hpp"
#include "papers/illustrations.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::papers {
namespace {

using Comparisons = std::vector<Comparison>;

constexpr std::size_t most_unfolded_rows = 60;

const char* kind_text(const PaperMesh& mesh) {
  constexpr std::array words{"the paper's own", "stand-in", "not to be had"};
  return words[static_cast<std::size_t>(mesh.kind)];
}

bool is_claim(const Quantity& quantity) { return quantity.at_least || quantity.at_most; }

// With as many decimals as the paper gives for this quantity.
Cell published_cell(const Comparison& c) {
  if (!c.published) return {c.quantity->says};
  const auto column = static_cast<std::size_t>(c.quantity - c.part->quantities.data());
  std::size_t decimals = 0;
  for (const PaperRow& row : c.part->rows) {
    const std::string text = column < row.published.size() ? fmt::format("{}", row.published[column]) : "";
    if (text.find('e') != std::string::npos) return {fmt::format("{}", *c.published), c.published};
    if (text.find('.') != std::string::npos) decimals = std::max(decimals, text.size() - text.find('.') - 1);
  }
  return {fmt::format("{:.{}f}", *c.published, decimals), c.published};
}

Cell difference_cell(const Comparison& c) {
  if (!c.ours || !c.published || c.timed) return {};
  const bool percent = c.quantity->relative && *c.published != 0;
  const double difference = (*c.ours - *c.published) * (percent ? 100 / std::abs(*c.published) : 1);
  std::string text = fmt::format("{:+.{}f}{}", difference, percent ? 1 : c.quantity->decimals, percent ? "%" : "");
  if (text.find_first_of("123456789") == std::string::npos) text.erase(0, 1);
  return {text, difference};
}

std::string tolerance_text(const Quantity& q) {
  if (q.tolerance) return fmt::format("±{}{}", *q.tolerance, q.relative ? "%" : "");
  if (q.at_least && q.at_most) return fmt::format("{} to {}", *q.at_least, *q.at_most);
  if (q.at_least) return fmt::format("≥ {}", *q.at_least);
  return q.at_most ? fmt::format("≤ {}", *q.at_most) : "";
}

Cell verdict_cell(const Comparison& c) {
  const bool claim = is_claim(*c.quantity);
  const std::string differs = claim ? "claim fails" : "differs";
  switch (c.verdict) {
    case Verdict::agrees:
      return {.text = claim ? "claim holds" : "agrees", .tone = Cell::Tone::good};
    case Verdict::explained:
      return {.text = fmt::format("{}: note {}", differs, c.mismatch - c.part->mismatches.data() + 1),
              .tone = Cell::Tone::doubtful};
    case Verdict::stand_in_differs:
      return {.text = differs + " on a stand-in", .tone = Cell::Tone::doubtful};
    case Verdict::mismatch:
      return {.text = "MISMATCH", .tone = Cell::Tone::bad};
    case Verdict::shown:
      if (!c.timed) return {c.part->fit && c.quantity->tolerance ? "fitted, within" : "not judged"};
      return {!claim ? "timing, not judged" : c.within ? "timing, within" : "timing, outside"};
    default:
      return {"not run"};
  }
}

Table comparison_table(const std::string& title) {
  return {title, {"mesh", "which is", "quantity", "published", "ours", "difference", "tolerance", "verdict"}};
}

std::vector<Cell> comparison_row(const Comparison& c) {
  return {{c.mesh->name},
          {kind_text(*c.mesh)},
          {c.quantity->name},
          published_cell(c),
          c.ours ? Cell{fmt::format("{:.{}f}", *c.ours, c.quantity->decimals), c.ours} : Cell{},
          difference_cell(c),
          {tolerance_text(*c.quantity)},
          verdict_cell(c)};
}

void drop_empty_columns(Table& table) {
  for (auto c = static_cast<std::ptrdiff_t>(table.headings.size()); c-- > 0;) {
    if (!std::ranges::all_of(table.rows, [&](const auto& row) { return row[c].text.empty(); })) continue;
    table.headings.erase(table.headings.begin() + c);
    for (auto& row : table.rows) row.erase(row.begin() + c);
  }
}

Table absent_table(const std::string& title, const PaperPart& part, const Comparisons& all) {
  Table table{title + ", as published for meshes that are not to be had", {"mesh", "which is"}};
  for (const Quantity& quantity : part.quantities) table.headings.push_back(quantity.name);
  for (const Comparison& c : all) {
    if (c.part != &part || c.verdict != Verdict::absent) continue;
    if (table.rows.empty() || table.rows.back()[0].text != c.mesh->name) {
      table.rows.push_back({{c.mesh->name}, {kind_text(*c.mesh)}});
      table.rows.back().resize(table.headings.size());
    }
    table.rows.back()[2 + (c.quantity - part.quantities.data())] = published_cell(c);
  }
  return table;
}

std::vector<std::string> paragraphs_of(const std::string& text) {
  std::vector<std::string> paragraphs(1);
  for (const std::string& line : split(text, '\n')) {
    if (line.empty()) paragraphs.emplace_back();
    paragraphs.back() += (paragraphs.back().empty() ? "" : " ") + line;
  }
  std::erase(paragraphs, "");
  return paragraphs;
}

Section part_section(const Reproduction& reproduction, const PaperPart& part, const Comparisons& all) {
  Section section{.title = part.name, .paragraphs = paragraphs_of(part.text), .minor = true};
  const std::string title = fmt::format("{}, {}", reproduction.paper.name, part.name);
  Table table = comparison_table(title);
  std::map<const Mismatch*, std::string> notes;
  for (const Comparison& c : all) {
    if (c.part == &part && c.verdict != Verdict::absent) table.rows.push_back(comparison_row(c));
    if (c.part == &part && c.mismatch != nullptr) notes[c.mismatch] = c.mismatch->why;
  }
  table.notes.push_back(fmt::format("Source: {}.", part.source));
  for (const auto& [mismatch, why] : notes) {
    table.notes.push_back(
        fmt::format("Note {}: {}", mismatch - part.mismatches.data() + 1, fmt::join(paragraphs_of(why), " ")));
  }
  for (Table one : {table, absent_table(title, part, all)}) {
    drop_empty_columns(one);
    const bool folded = one.title != title || one.rows.size() > most_unfolded_rows;
    if (!one.rows.empty()) section.tables.push_back({std::move(one), folded});
  }
  try {
    illustrate(reproduction, part, section);
  } catch (const Error& error) {
    throw Error(reproduction.paper.file, part.line, fmt::format("{}: {}", part.name, error.what()));
  }
  if (section.tables.empty() && section.figures.empty() && section.galleries.empty()) {
    section.paragraphs.emplace_back("Not run.");
  }
  return section;
}

Section paper_section(const Paper& paper) {
  Section section{paper.title, paragraphs_of(paper.citation + "\n\n" + paper.text)};
  Table table{paper.name + ", the meshes", {"mesh", "which is", "note"}};
  for (const PaperMesh& mesh : paper.meshes) table.rows.push_back({{mesh.name}, {kind_text(mesh)}, {mesh.note}});
  section.tables.push_back({std::move(table), true});
  return section;
}

// Counts of comparisons, by what became of them.
struct Tally {
  std::size_t own = 0, own_agree = 0, explained = 0, mismatches = 0;
  std::size_t stand_in = 0, stand_in_agree = 0, shown = 0, not_run = 0, absent = 0;

  void add(const Comparisons& all) {
    for (const Comparison& c : all) {
      if (c.verdict == Verdict::shown || c.verdict == Verdict::not_run || c.verdict == Verdict::absent) {
        ++(c.verdict == Verdict::shown ? shown : c.verdict == Verdict::absent ? absent : not_run);
        continue;
      }
      const bool is_own = c.mesh->kind == PaperMesh::Kind::own;
      ++(is_own ? own : stand_in);
      if (c.within) ++(is_own ? own_agree : stand_in_agree);
      if (is_own && !c.within) ++(c.verdict == Verdict::explained ? explained : mismatches);
    }
  }

  [[nodiscard]] std::vector<Cell> row(const std::string& paper) const {
    std::vector<Cell> cells{{paper}};
    for (const std::size_t count :
         {own_agree, explained, mismatches, stand_in_agree, stand_in - stand_in_agree, shown, not_run, absent}) {
      cells.push_back({std::to_string(count), count});
    }
    if (mismatches > 0) cells[3].tone = Cell::Tone::bad;
    return cells;
  }

  [[nodiscard]] std::vector<std::string> answer() const {
    std::vector<std::string> lines;
    if (own > 0) {
      lines.push_back(
          fmt::format("On the authors' own meshes, {} of {} published figures and claims are reproduced; {} "
                      "differ with a recorded explanation, and {} without one.",
                      own_agree, own, explained, mismatches));
    }
    if (stand_in > 0)
      lines.push_back(fmt::format("On stand-in meshes, {} of {} are reproduced.", stand_in_agree, stand_in));
    if (lines.empty()) lines.emplace_back("Nothing was judged.");
    if (not_run > 0) lines.back() += fmt::format(" {} comparisons were not run.", not_run);
    return lines;
  }
};

void add_headlines(const Paper& paper, const Comparisons& all, Table& table) {
  for (const Selector& selector : paper.headline) {
    const auto found = std::ranges::find_if(all, [&](const Comparison& c) {
      return selects(selector, {c.part->name, c.mesh->name, c.quantity->name});
    });
    if (found == all.end())
      throw Error(paper.file, fmt::format("no row fits the headline [{}]", fmt::join(selector, "; ")));
    if (!found->ours) continue;
    std::vector<Cell>& row = table.rows.emplace_back(comparison_row(*found));
    // The note itself stands with the part's own table.
    if (found->mismatch != nullptr)
      row.back().text = row.back().text.substr(0, row.back().text.find(':')) + ", explained";
    row.insert(row.begin(),
               {fmt::format("{}, {}", paper.name, found->part->name.substr(0, found->part->name.find(':')))});
  }
}

}  // namespace
}  // namespace tribench::papers

namespace tribench {

using namespace papers;

Document describe_reproductions(const std::vector<Reproduction>& reproductions) {
  Document document{.title = reproductions.size() == 1 ? reproductions[0].paper.title + ", reproduced"
                                                       : fmt::format("{} papers, reproduced", reproductions.size())};
  Table counts{"Verdicts",
               {"paper", "own mesh: agrees", "own mesh: explained", "own mesh: mismatch", "stand-in: agrees",
                "stand-in: differs", "not judged", "not run", "no mesh"}};
  Table headlines = comparison_table("Headline figures");
  headlines.headings.insert(headlines.headings.begin(), "source");
  document.sections.push_back(
      {"Summary",
       {"Each row sets a published figure beside ours. Where a paper gives only a chart or a sentence, its claim is "
        "checked against the limit shown, and the verdict says so. Our counts are simulated, and frame times modelled. "
        "Timings are measured on different machines, and decide nothing."}});
  Tally total;
  for (const Reproduction& reproduction : reproductions) {
    const Paper& paper = reproduction.paper;
    const Comparisons all = compare_with_paper(paper, reproduction.records);
    Tally tally;
    tally.add(all);
    total.add(all);
    counts.rows.push_back(tally.row(paper.name));
    add_headlines(paper, all, headlines);
    document.sections.push_back(paper_section(paper));
    for (const PaperPart& part : paper.parts) document.sections.push_back(part_section(reproduction, part, all));
  }
  if (!headlines.rows.empty()) document.sections[0].tables.push_back({std::move(headlines)});
  document.sections[0].tables.push_back({std::move(counts)});
  document.answer = total.answer();
  return document;
}

}  // namespace tribench
