#include "papers/cells.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "papers/expression.hpp"
#include "tribench/types/text.hpp"

namespace tribench::papers {
namespace {

// The most that any value of its column has, or that its precision implies: 3 to within 0.005 was printed as 3.00.
std::size_t published_decimals(const Comparison& c) {
  const auto column = static_cast<std::size_t>(c.quantity - c.part->quantities.data());
  std::size_t decimals = 0;
  const auto look_at = [&](double value) {
    const std::string text = fmt::format("{:.12f}", value);
    const std::size_t point = text.find('.');
    if (point != std::string::npos)
      decimals = std::max(decimals, std::min(text.find_last_not_of('0') - point, fmt::format("{}", value).size()));
  };
  for (const PaperRow& row : c.part->rows) {
    if (column < row.published.size() && std::abs(row.published[column]) < 1e3) look_at(row.published[column]);
  }
  look_at(2 * c.quantity->precision.value_or(0));
  for (const auto& point : c.published_curve) look_at(point.second);
  return decimals;
}

Cell::Tone tone_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::agrees:
      return Cell::Tone::good;
    case Verdict::mismatch:
      return Cell::Tone::bad;
    case Verdict::explained:
    case Verdict::open:
    case Verdict::stand_in_differs:
      return Cell::Tone::doubtful;
    default:
      return Cell::Tone::plain;
  }
}

std::string mark_of(const Comparison& c) {
  switch (c.verdict) {
    case Verdict::agrees:
      return " ✓";
    case Verdict::explained:
      return fmt::format(" †{}", note_number(c));
    case Verdict::open:
      return fmt::format(" ?{}", note_number(c));
    case Verdict::stand_in_differs:
      return " ≠";
    case Verdict::mismatch:
      return " ✗";
    case Verdict::not_comparable:
      return " n/c";
    default:
      return is_fitted(c) ? " f" : "";
  }
}

std::string why_not_counted(const Comparison& c) {
  if (c.timed) return !is_claim(*c.quantity) ? "timing" : c.within ? "timing, within" : "timing, outside";
  if (is_fitted(c)) return "fitted";
  return c.mesh->kind == PaperMesh::Kind::stand_in && c.quantity->precision ? "stand-in" : "not counted";
}

}  // namespace

const char* const legend_of_marks =
    "Marks: ✓ agrees; † differs, and an experiment shows why; ? differs, and the cause is open; ✗ differs, and the "
    "data file does not record it; n/c not comparable; ≠ differs on a stand-in; f fitted. A number after a mark is a "
    "note's. A value with a range is the median of trials with other seeds. A value that is fitted, on a stand-in or "
    "without a mark is shown and not counted.";

bool is_claim(const Quantity& quantity) { return quantity.at_least || quantity.at_most; }

bool has_fitted_setting(const Comparison& c) {
  return !c.quantity->fitted.empty() && fits(c.quantity->fitted_on, c.mesh->name);
}

bool is_fitted(const Comparison& c) {
  return c.verdict == Verdict::shown && c.published && (c.part->fit || has_fitted_setting(c));
}

const char* kind_text(const PaperMesh& mesh) {
  constexpr std::array words{"the paper's own", "stand-in", "not to be had"};
  return words[static_cast<std::size_t>(mesh.kind)];
}

std::string mesh_title(const PaperMesh& mesh) {
  return mesh.name + (mesh.kind == PaperMesh::Kind::stand_in ? " (stand-in)" : "");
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

std::string one_line(const std::string& text) { return fmt::format("{}", fmt::join(paragraphs_of(text), " ")); }

std::size_t note_number(const Comparison& c) {
  return static_cast<std::size_t>(c.mismatch - c.part->mismatches.data()) + 1;
}

Cell published_cell(const Comparison& c) {
  if (!c.published) return {c.quantity->says};
  const std::string shortest = fmt::format("{}", *c.published),
                    padded = fmt::format("{:.{}f}", *c.published, published_decimals(c));
  return {shortest.size() > padded.size() ? shortest : padded, c.published};
}

Cell our_cell(const Comparison& c) {
  if (!c.ours) return {};
  Cell cell{fmt::format("{:.{}f}", *c.ours, c.quantity->decimals), c.ours};
  if (c.range)
    cell.text += fmt::format(" ({0:.{2}f} to {1:.{2}f})", c.range->first, c.range->second, c.quantity->decimals);
  return cell;
}

Cell marked_cell(const Comparison& c) {
  if (c.verdict == Verdict::not_run) return {"not run"};
  Cell cell = our_cell(c);
  if (c.ours) cell.text += mark_of(c);
  cell.tone = tone_of(c.verdict);
  return cell;
}

Cell difference_cell(const Comparison& c) {
  if (!c.ours || !c.published || c.timed) return {};
  const bool percent = c.quantity->relative && *c.published != 0;
  const double difference = (*c.ours - *c.published) * (percent ? 100 / std::abs(*c.published) : 1);
  std::string text = fmt::format("{:+.{}f}{}", difference, percent ? 1 : c.quantity->decimals, percent ? "%" : "");
  if (text.find_first_of("123456789") == std::string::npos) text.erase(0, 1);
  return {text, difference};
}

Cell tolerance_cell(const Comparison& c) {
  const Quantity& q = *c.quantity;
  if (q.tolerance) return {fmt::format("±{}{}", *q.tolerance, q.relative ? "%" : "")};
  if (c.tolerance) return {fmt::format("±{:.2g}", *c.tolerance), c.tolerance};
  if (q.at_least && q.at_most) return {fmt::format("{} to {}", *q.at_least, *q.at_most)};
  if (q.at_least) return {fmt::format("≥ {}", *q.at_least)};
  return {q.at_most ? fmt::format("≤ {}", *q.at_most) : ""};
}

Cell verdict_cell(const Comparison& c) {
  const bool claim = is_claim(*c.quantity);
  const std::string differs = claim ? "claim fails" : "differs";
  Cell cell{.text = "not run", .tone = tone_of(c.verdict)};
  if (c.verdict == Verdict::agrees) cell.text = claim ? "claim holds" : "agrees";
  if (c.verdict == Verdict::explained) cell.text = differs + ", explained";
  if (c.verdict == Verdict::open) cell.text = differs + ", open";
  if (c.verdict == Verdict::stand_in_differs) cell.text = differs + " on a stand-in";
  if (c.verdict == Verdict::mismatch) cell.text = "MISMATCH";
  if (c.verdict == Verdict::not_comparable) cell.text = "not comparable";
  if (c.verdict == Verdict::shown) cell.text = why_not_counted(c);
  return cell;
}

}  // namespace tribench::papers
