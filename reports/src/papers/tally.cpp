#include "papers/tally.hpp"

#include <fmt/format.h>

#include "papers/cells.hpp"

namespace tribench::papers {

void Tally::add(std::span<const Comparison> all) {
  for (const Comparison& c : all) {
    // A column that we add has nothing to be compared with.
    const bool in_paper =
        c.published || !c.published_curve.empty() || !c.quantity->says.empty() || is_claim(*c.quantity);
    if (c.verdict == Verdict::absent || !in_paper) continue;
    if (c.verdict == Verdict::not_run) {
      ++not_run_;
    } else if (is_fitted(c)) {
      ++fitted_;
    } else if (c.mesh->kind == PaperMesh::Kind::stand_in) {
      ++stand_in_;
    } else if (c.verdict == Verdict::shown) {
      ++shown_;
    } else {
      Counts& counts = is_claim(*c.quantity) ? claims_ : figures_;
      ++(c.verdict == Verdict::agrees           ? counts.agree
         : c.verdict == Verdict::explained      ? counts.explained
         : c.verdict == Verdict::not_comparable ? counts.not_comparable
                                                : counts.open);
      if (c.verdict == Verdict::mismatch) ++unrecorded_;
    }
  }
}

Table Tally::empty_table() {
  Table table{"The tally",
              {"paper", "agree", "explained", "open", "not comparable", "hold", "explained", "open", "fitted",
               "stand-in", "other"}};
  std::vector<std::string>& spans = table.spans.emplace_back(1);
  spans.insert(spans.end(), 4, "figures");
  for (const char* group : {"claims", "not counted"}) spans.insert(spans.end(), 3, group);
  return table;
}

std::vector<Cell> Tally::row(const std::string& paper) const {
  std::vector<Cell> cells{{paper}};
  for (const std::size_t count : {figures_.agree, figures_.explained, figures_.open, figures_.not_comparable,
                                  claims_.agree, claims_.explained, claims_.open, fitted_, stand_in_, shown_}) {
    cells.push_back({std::to_string(count), count});
  }
  if (unrecorded_ > 0) cells[0].tone = Cell::Tone::bad;
  return cells;
}

std::vector<std::string> Tally::answer() const {
  std::vector<std::string> lines;
  const auto are = [](std::size_t count) { return fmt::format("{} {}", count, count == 1 ? "is" : "are"); };
  const auto add_line = [&](const Counts& counts, const char* what) {
    if (counts.total() == 0) return;
    const std::string rest = counts.not_comparable == 0 ? fmt::format("and {} open", are(counts.open))
                                                        : fmt::format("{} open, and {} not comparable",
                                                                      are(counts.open), are(counts.not_comparable));
    lines.push_back(fmt::format("On the authors' own meshes, {} of {} {}; {} explained, {}.", counts.agree,
                                counts.total(), what, are(counts.explained), rest));
  };
  add_line(figures_, "published figures agree");
  add_line(claims_, "claims in words hold");
  if (lines.empty()) lines.emplace_back("Nothing was counted.");
  if (unrecorded_ > 0)
    lines.push_back(fmt::format("MISMATCH: the data files do not record {} of the open ones.", unrecorded_));
  if (not_run_ > 0) lines.push_back(fmt::format("{} comparisons were not run.", not_run_));
  return lines;
}

}  // namespace tribench::papers
