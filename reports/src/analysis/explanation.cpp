// An explanation in words and tables.
#include "tribench/reports/explanation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <span>

namespace tribench::analysis {
namespace {

constexpr std::size_t costliest_draws = 10;

constexpr std::array<std::pair<const char*, const char*>, cause_count> cause_words{
    {{"blended", "blended surfaces"},
     {"back_faces", "hidden back faces of double-sided materials"},
     {"between_draws", "the sequence of draws"},
     {"within_draws", "the order of triangles within draws"},
     {"shared_pixels", "triangles that share a multisampled pixel"},
     {"masked", "fragments that the alpha test throws away"}}};

double share(double part, double whole) { return whole > 0 ? part / whole : 0; }
Cell count_cell(double value) { return {fmt::format("{:.0f}", value), value}; }
Cell share_cell(double part, double whole) {
  return {fmt::format("{:.0f}%", 100 * share(part, whole)), share(part, whole)};
}

std::vector<std::size_t> largest_first(std::span<const double> values) {
  std::vector<std::size_t> places(values.size());
  std::iota(places.begin(), places.end(), std::size_t{0});
  std::ranges::stable_sort(places, std::greater{}, [&](std::size_t i) { return values[i]; });
  return places;
}

std::string pixel_sentence(const Explanation& e) {
  if (e.overdraw < 1.0005) return "Pixels: each is shaded once, so nothing is wasted.";
  std::vector<std::string> parts;
  for (const std::size_t c : largest_first(e.causes)) {
    if (e.causes[c] < 0.05 * (e.overdraw - 1)) break;
    parts.push_back(fmt::format("{} ({:.0f}%)", cause_words[c].second, 100 * e.causes[c] / (e.overdraw - 1)));
  }
  if (parts.size() > 1) parts.back().insert(0, "and ");
  return fmt::format(
      "Pixels: each is shaded {:.2f} times, so {:.0f}% of the fragments are extra work. That comes from {}.",
      e.overdraw, 100 * (1 - 1 / e.overdraw), fmt::join(parts, parts.size() > 2 ? ", " : " "));
}

std::string vertex_sentence(const Explanation& e) {
  const double all = e.vertex_invocations();
  const std::string start =
      fmt::format("Vertices: the vertex shader runs {:.0f} times, {:.2f} per triangle.", all, share(all, e.triangles));
  if (e.repeated_invocations < 0) return start + " That is less than once per vertex, because meshlets are culled.";
  return fmt::format(
      "{} Of those runs, {:.0f}% are for vertices split by seams or flat shading, which no order can help, and {:.0f}% "
      "shade a vertex again.",
      start, 100 * share(e.split_invocations, all), 100 * share(e.repeated_invocations, all));
}

Paragraph remedy_text(const Explanation& e, const Remedy& remedy, std::size_t number) {
  std::vector<std::string> gains;
  if (remedy.overdraw)
    gains.push_back(
        fmt::format("overdraw {:.3f} ({:+.1f}%)", *remedy.overdraw, 100 * (*remedy.overdraw / e.overdraw - 1)));
  if (remedy.vertex_invocations) {
    gains.push_back(fmt::format("{:.0f} vertex shader runs ({:+.1f}%)", *remedy.vertex_invocations,
                                100 * (share(*remedy.vertex_invocations, e.vertex_invocations()) - 1)));
  }
  const bool only_spelt = remedy.words.empty() && !remedy.command.empty();
  return {fmt::format("{}. {}{}{}", number, remedy.advice,
                      gains.empty() ? "" : fmt::format(" Simulated result: {}.", fmt::join(gains, " and ")),
                      only_spelt ? " Command: " + remedy.command : ""),
          remedy.words};
}

Table cause_table(const Explanation& e) {
  Table table{"Excess overdraw by cause", {"cause", "fragments per pixel", "share"}};
  for (std::size_t c = 0; c < cause_count; ++c) {
    if (static_cast<Cause>(c) >= Cause::shared_pixels && e.causes[c] == 0) continue;
    table.rows.push_back({{cause_words[c].second},
                          {fmt::format("{:.3f}", e.causes[c]), e.causes[c]},
                          share_cell(e.causes[c], e.overdraw - 1)});
  }
  return table;
}

Table vertex_table(const Explanation& e) {
  Table table{"Vertex work by cause", {"cause", "invocations", "share"}};
  for (const auto& [text, value] :
       {std::pair{"needed: one for each position", e.needed_invocations},
        {"split by seams or flat shading", e.split_invocations},
        {e.repeated_invocations < 0 ? "shaded again, less those culled" : "shaded again", e.repeated_invocations}}) {
    table.rows.push_back({{text}, count_cell(value), share_cell(value, e.vertex_invocations())});
  }
  return table;
}

// A draw's cost is its share of the fragments plus its share of the invocations.
Table draw_table(const Explanation& e) {
  double fragments = 0;
  for (const DrawCost& draw : e.draws) fragments += static_cast<double>(draw.fragments_shaded);
  std::vector<double> costs;
  costs.reserve(e.draws.size());
  for (const DrawCost& draw : e.draws)
    costs.push_back(share(draw.fragments_shaded, fragments) + share(draw.vertex_invocations, e.vertex_invocations()));
  std::vector<std::size_t> places = largest_first(costs);
  places.resize(std::min(places.size(), costliest_draws));
  Table table{places.size() < e.draws.size()
                  ? fmt::format("The {} costliest of {} draws", places.size(), e.draws.size())
                  : "Draws",
              {"draw", "triangles", "invocations"}};
  if (e.pixels) {
    table.headings.insert(table.headings.end(), {"fragments", "wasted", "sides", "back seen", "never seen", "tiny"});
    table.notes = {"Fragments are summed over the views. \"Never seen\" counts the triangles that no view shows.",
                   "\"Tiny\" counts those smaller than a quad of 2 × 2 pixels even when they face the camera."};
  }
  for (const std::size_t d : places) {
    const DrawCost& draw = e.draws[d];
    const bool shared = !draw.material.empty() && std::ranges::count(e.draws, draw.name, &DrawCost::name) > 1;
    std::vector<Cell> row{{shared ? fmt::format("{} ({})", draw.name, draw.material) : draw.name},
                          count_cell(draw.triangles),
                          count_cell(draw.vertex_invocations),
                          count_cell(draw.fragments_shaded),
                          share_cell(draw.fragments_wasted, draw.fragments_shaded),
                          {std::string(draw.double_sided ? "two" : "one") + (draw.blended ? ", blended" : "")},
                          {draw.back_face_pixels > 0 ? "yes" : "no"},
                          count_cell(draw.triangles_never_seen),
                          count_cell(draw.triangles_below_a_quad)};
    row.resize(table.headings.size());
    table.rows.push_back(std::move(row));
  }
  return table;
}

}  // namespace
}  // namespace tribench::analysis

namespace tribench {

using namespace analysis;

const char* cause_name(Cause cause) { return cause_words.at(static_cast<std::size_t>(cause)).first; }
const char* cause_text(Cause cause) { return cause_words.at(static_cast<std::size_t>(cause)).second; }

Document describe_explanation(const Explanation& e) {
  Document document{.title = fmt::format("{} on {}, views {}", e.dataset, e.hardware, e.views),
                    .notices = e.notes,
                    .footer = "Every figure is simulated, and each remedy's is for that remedy alone."};
  if (e.pixels) document.answer.push_back(pixel_sentence(e));
  document.answer.push_back(vertex_sentence(e));
  document.answer.emplace_back(e.remedies.empty() ? "No remedy that was tried is worth its trouble." : "What to do:");
  for (std::size_t i = 0; i < e.remedies.size(); ++i) add_answer(document, remedy_text(e, e.remedies[i], i + 1));
  Section causes{"Causes"};
  if (e.pixels) causes.tables.push_back({cause_table(e)});
  causes.tables.push_back({vertex_table(e)});
  document.sections = {std::move(causes), {"Draws", {}, {{.table = draw_table(e), .itemized = true}}}};
  return document;
}

}  // namespace tribench
