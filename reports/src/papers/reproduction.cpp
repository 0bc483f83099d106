// The report of a reproduction.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <set>

#include "papers/cells.hpp"
#include "papers/charts.hpp"
#include "papers/expression.hpp"
#include "papers/illustrations.hpp"
#include "papers/part_table.hpp"
#include "papers/tally.hpp"
#include "tribench/types/error.hpp"

namespace tribench::papers {
namespace {

using Comparisons = std::span<const Comparison>;

std::string quantity_name(const Comparison& c) {
  return c.x ? fmt::format("{}, at {}", c.quantity->name, *c.x) : c.quantity->name;
}

Comparisons of_part(Comparisons all, const PaperPart& part) {
  const auto first = std::ranges::find(all, &part, &Comparison::part);
  return {first, std::find_if(first, all.end(), [&](const Comparison& c) { return c.part != &part; })};
}

Section part_section(const Reproduction& reproduction, const PaperPart& part, Comparisons own) {
  Section section{.title = part.name, .paragraphs = paragraphs_of(part.text), .minor = true};
  try {
    illustrate(reproduction, part, own, section);
  } catch (const Error& error) {
    throw Error(reproduction.paper.file, part.line, fmt::format("{}: {}", part.name, error.what()));
  }
  Table table = part_table(fmt::format("{}, {}", reproduction.paper.name, part.name), part, own);
  // What the paper gives as a chart stays one, unless there are verdicts to show.
  const bool charted =
      std::ranges::any_of(part.plots, [](const Plot& plot) { return plot.kind != Plot::Kind::expressions; });
  const bool folded = charted && !section.figures.empty() && std::ranges::all_of(own, [](const Comparison& c) {
                        return c.verdict == Verdict::shown || c.verdict == Verdict::absent;
                      });
  if (!table.rows.empty()) section.tables.push_back({std::move(table), folded});
  if (section.tables.empty() && section.figures.empty() && section.galleries.empty()) {
    section.paragraphs.emplace_back("Not run.");
  }
  return section;
}

Table row_by_row(const Paper& paper, Comparisons all) {
  Table table{paper.name + ", row by row",
              {"part", "mesh", "which is", "quantity", "published", "ours", "difference", "tolerance", "verdict"}};
  for (const Comparison& c : all) {
    if (c.verdict == Verdict::absent) continue;
    table.rows.push_back({{c.part->name},
                          {c.mesh->name},
                          {kind_text(*c.mesh)},
                          {quantity_name(c)},
                          published_cell(c),
                          our_cell(c),
                          difference_cell(c),
                          tolerance_cell(c),
                          verdict_cell(c)});
  }
  return table;
}

// Which meshes are whose, in a sentence each. A part of an earlier one, such as a motion, is not named again.
std::string name_the_meshes(const Paper& paper) {
  std::vector<std::string> sentences;
  for (const auto& [kind, words] : {std::pair{PaperMesh::Kind::own, "The authors' own meshes"},
                                    {PaperMesh::Kind::stand_in, "Stand-ins, on which nothing is counted"}}) {
    std::vector<std::string> names;
    for (const PaperMesh& mesh : paper.meshes) {
      const auto holds_it = [&](const PaperMesh& other) { return fits(other.dataset, mesh.dataset); };
      const bool is_part = std::any_of(paper.meshes.data(), &mesh, holds_it);
      if (mesh.kind == kind && !is_part) names.push_back(mesh.name);
    }
    if (!names.empty()) sentences.push_back(fmt::format("{}: {}.", words, fmt::join(names, ", ")));
  }
  return fmt::format("{}", fmt::join(sentences, " "));
}

Section paper_section(const Paper& paper, Comparisons all) {
  Section section{paper.title, paragraphs_of(fmt::format("{}\n\n{}\n\n{}\n\n{}", paper.conclusions, paper.citation,
                                                         name_the_meshes(paper), paper.text))};
  Table meshes{paper.name + ", the meshes", {"mesh", "which is", "note"}};
  for (const PaperMesh& mesh : paper.meshes) meshes.rows.push_back({{mesh.name}, {kind_text(mesh)}, {mesh.note}});
  section.tables = {{std::move(meshes), true}, {row_by_row(paper, all), true}};
  add_overview(paper, all, section.figures);
  return section;
}

void add_headlines(const Paper& paper, Comparisons all, Table& table) {
  for (const Selector& selector : paper.headline) {
    const auto found = std::ranges::find_if(all, [&](const Comparison& c) {
      return selects(selector, {c.part->name, c.mesh->name, c.quantity->name});
    });
    if (found == all.end()) {
      throw Error(paper.file, fmt::format("no row fits the headline [{}]", fmt::join(selector, "; ")));
    }
    if (!found->ours || found->verdict == Verdict::not_run) continue;
    table.rows.push_back({{fmt::format("{}, {}", paper.name, found->part->name)},
                          {mesh_title(*found->mesh)},
                          {quantity_name(*found)},
                          published_cell(*found),
                          our_cell(*found),
                          tolerance_cell(*found),
                          verdict_cell(*found)});
  }
}

// A row for each recorded difference that counts, and for each thing that the paper withholds.
void add_differences(const Paper& paper, Comparisons all, Table& table) {
  for (const PaperPart& part : paper.parts) {
    const auto add = [&](const char* cause, const std::string& why, const auto& is_meant) {
      const auto count = std::ranges::count_if(
          of_part(all, part), [&](const Comparison& c) { return is_meant(c) && c.mesh->kind == PaperMesh::Kind::own; });
      if (count == 0) return;
      table.rows.push_back(
          {{fmt::format("{}, {}", paper.name, part.name)}, {std::to_string(count), count}, {cause}, {one_line(why)}});
    };
    for (const Mismatch& known : part.mismatches) {
      add(known.open ? "open" : "explained", known.why, [&](const Comparison& c) { return c.mismatch == &known; });
    }
    std::set<std::string> reasons;
    for (const Quantity& quantity : part.quantities) {
      if (!reasons.insert(quantity.withheld).second) continue;
      add("not comparable", quantity.withheld, [&](const Comparison& c) {
        return c.verdict == Verdict::not_comparable && c.quantity->withheld == quantity.withheld;
      });
    }
  }
}

// The rule by which files of this schema are judged.
std::vector<std::string> describe_rule(int schema) {
  // They set their own tolerances, and their explanations are taken on trust.
  if (schema == 1) {
    return {
        "Only what is judged on a mesh of the authors' own is counted. Tolerances and explanations are those of the "
        "paper's data file. Our counts are simulated, and frame times modelled. Timings decide nothing."};
  }
  std::vector<std::string> paragraphs{
      "Only evidence is counted: a published figure, or a claim in words, on a mesh of the authors' own. A curve "
      "counts once, by its worst point. A difference is explained only where an experiment in the suite gives the "
      "published figure; otherwise it is open. Our counts are simulated, and frame times modelled. Timings are "
      "measured on different machines, and decide nothing.",
      "A figure agrees within the precision of its source plus three standard deviations of our trials, the latter "
      "capped at 2% of the figure. A trial repeats the run with what the paper leaves open, such as the order of the "
      "input or a seed, chosen anew. A claim is held to the limit that its words give."};
  if (schema > 2) {
    paragraphs.emplace_back(
        "Overdraw cannot fall below 1, so its cap is also a tenth of the excess over 1. Where the trials change a "
        "seed, their median is counted. A figure is not comparable if the paper withholds something that decides it, "
        "such as a viewpoint or a rival's program, however close ours comes.");
  }
  return paragraphs;
}

}  // namespace
}  // namespace tribench::papers

namespace tribench {

using namespace papers;

Document describe_reproductions(const std::vector<Reproduction>& reproductions) {
  Document document{.title = reproductions.size() == 1 ? reproductions[0].paper.title + ", reproduced"
                                                       : fmt::format("{} papers, reproduced", reproductions.size())};
  Table counts = Tally::empty_table();
  Table headlines{"Headline figures", {"source", "mesh", "quantity", "published", "ours", "tolerance", "verdict"}};
  Table differences{"The differences", {"source", "count", "cause", "what is known"}};
  document.sections.push_back({"Summary"});
  int oldest_schema = std::numeric_limits<int>::max();
  Tally total;
  for (const Reproduction& reproduction : reproductions) {
    const Paper& paper = reproduction.paper;
    const std::vector<Comparison> all = compare_with_paper(paper, reproduction.records);
    oldest_schema = std::min(oldest_schema, paper.schema);
    Tally tally;
    tally.add(all);
    total.add(all);
    counts.rows.push_back(tally.row(paper.title));
    add_headlines(paper, all, headlines);
    add_differences(paper, all, differences);
    document.sections.push_back(paper_section(paper, all));
    document.sections.back().paragraphs.emplace_back(legend_of_marks);
    for (const PaperPart& part : paper.parts) {
      document.sections.push_back(part_section(reproduction, part, of_part(all, part)));
    }
  }
  std::vector<Listing>& summary = document.sections[0].tables;
  summary.push_back({std::move(counts)});
  if (!headlines.rows.empty()) summary.push_back({std::move(headlines)});
  if (!differences.rows.empty()) summary.push_back({std::move(differences), true});
  document.sections[0].paragraphs = describe_rule(oldest_schema);
  document.answer = total.answer();
  return document;
}

}  // namespace tribench
