#include "papers/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "papers/cells.hpp"
#include "papers/expression.hpp"

namespace tribench::papers {
namespace {

using Chosen = std::vector<const Comparison*>;

// The lowest level of its name: the others are the same for the whole chart.
std::string series_name(const Quantity& quantity, const std::string& term) {
  if (term.starts_with("*: ")) return quantity.name.substr(0, quantity.name.find(": "));
  const std::size_t colon = quantity.name.rfind(": ");
  return colon == std::string::npos ? quantity.name : quantity.name.substr(colon + 2);
}

void add_point(Curve& curve, double x, double y) {
  if (!std::isfinite(x) || !std::isfinite(y)) return;
  curve.x.push_back(x);
  curve.y.push_back(y);
}

void add_curve(Figure& figure, Curve curve, const Points& points = {}) {
  for (const auto& [x, y] : points) add_point(curve, x, y);
  if (!curve.x.empty()) figure.curves.push_back(std::move(curve));
}

// The distinct values of a member, as they first appear.
template <typename Item>
std::vector<const Item*> distinct(const Chosen& chosen, const Item* Comparison::*member) {
  std::vector<const Item*> items;
  for (const Comparison* c : chosen) {
    if (std::ranges::count(items, c->*member) == 0) items.push_back(c->*member);
  }
  return items;
}

void add_sentence(std::string& caption, const std::string& sentence) {
  caption += (caption.empty() ? "" : " ") + sentence;
}

void add_panels(const Plot& plot, const Chosen& chosen, std::vector<Figure>& figures) {
  for (const PaperMesh* mesh : distinct(chosen, &Comparison::mesh)) {
    Figure figure = plot.figure;
    figure.title += ": " + mesh_title(*mesh);
    add_sentence(figure.caption, "Lines are ours, and hollow marks the paper's.");
    // Ours first, so that the published points lie on top. Each keeps its place, and so its colour.
    for (const bool published : {false, true}) {
      for (const Comparison* c : chosen) {
        if (c->mesh != mesh || c->our_curve.empty()) continue;
        add_curve(figure,
                  {.name = published ? "" : series_name(*c->quantity, plot.quantities),
                   .style = published ? Curve::Style::points : Curve::Style::line,
                   .published = published},
                  published ? c->published_curve : c->our_curve);
      }
    }
    if (!figure.curves.empty()) figures.push_back(std::move(figure));
  }
}

void add_bars(const Plot& plot, const Chosen& chosen, std::vector<Figure>& figures) {
  Figure figure = plot.figure;
  figure.upright = true;
  const std::vector<const PaperMesh*> meshes = distinct(chosen, &Comparison::mesh);
  std::vector<const Quantity*> quantities = distinct(chosen, &Comparison::quantity);
  std::ranges::sort(quantities);
  const bool named = figure.categories.size() == meshes.size();
  figure.categories.resize(meshes.size());
  for (std::size_t m = 0; m < meshes.size() && !named; ++m) figure.categories[m] = meshes[m]->name;
  Curve published{.name = "published", .style = Curve::Style::points, .published = true};
  bool stand_ins = false;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const double offset =
        bar_group_width * ((static_cast<double>(q) + 0.5) / static_cast<double>(quantities.size()) - 0.5);
    Curve bars{.name = series_name(*quantities[q], plot.quantities), .style = Curve::Style::bars};
    for (const Comparison* c : chosen) {
      if (c->quantity != quantities[q]) continue;
      const auto place = static_cast<std::size_t>(std::ranges::find(meshes, c->mesh) - meshes.begin());
      if (c->published) add_point(published, static_cast<double>(place) + offset, *c->published);
      if (!c->ours) continue;
      add_point(bars, static_cast<double>(place) + offset, *c->ours);
      if (c->mesh->kind != PaperMesh::Kind::stand_in) continue;
      stand_ins = true;
      if (!figure.categories[place].ends_with('*')) figure.categories[place] += '*';
    }
    add_curve(figure, std::move(bars));
  }
  if (figure.curves.empty()) return;
  add_curve(figure, std::move(published));
  add_sentence(figure.caption, "Bars are ours, and circles the paper's.");
  if (stand_ins) add_sentence(figure.caption, "A star marks a stand-in mesh.");
  figures.push_back(std::move(figure));
}

}  // namespace

void add_charts(const Plot& plot, std::span<const Comparison> own, std::vector<Figure>& figures) {
  Chosen chosen;
  for (const Comparison& c : own) {
    const bool right_kind = c.quantity->x.empty() == (plot.kind == Plot::Kind::bars);
    if (right_kind && fits(plot.rows, c.mesh->name) && fits(plot.quantities, c.quantity->name)) chosen.push_back(&c);
  }
  (plot.kind == Plot::Kind::bars ? add_bars : add_panels)(plot, chosen, figures);
}

void add_overview(const Paper& paper, std::span<const Comparison> all, std::vector<Figure>& figures) {
  Figure figure{
      .title = paper.title + ": ours against published",
      .caption =
          "A point for each figure, and for each curve at its worst. Stand-ins, fitted figures and those that "
          "are not comparable are uncounted; timings and values below 0 are left out.",
      .x_label = "published",
      .y_label = "ours",
      .log_x = true,
      .log_y = true};
  std::array<Points, 4> kinds;
  const std::array names{"uncounted", "open", "explained", "agrees"};
  std::vector<double> values;
  for (const Comparison& c : all) {
    const bool is_figure = c.quantity->precision || c.quantity->tolerance;
    if (!is_figure || c.timed || !c.quantity->uncounted.empty() || !c.ours || !c.published) continue;
    if (!(*c.ours > 0 && *c.published > 0)) continue;
    const bool counted =
        c.verdict != Verdict::shown && c.verdict != Verdict::not_comparable && c.mesh->kind == PaperMesh::Kind::own;
    const std::size_t kind = !counted ? 0 : c.verdict == Verdict::agrees ? 3 : c.verdict == Verdict::explained ? 2 : 1;
    kinds.at(kind).emplace_back(*c.published, *c.ours);
    values.push_back(*c.published);
  }
  if (values.empty()) return;
  const auto [least, most] = std::ranges::minmax(values);
  add_curve(figure, {.name = "equal", .style = Curve::Style::guide}, {{least, least}, {most, most}});
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    add_curve(
        figure,
        {.name = names.at(kind), .algorithm = names.at(kind), .style = Curve::Style::points, .published = kind == 0},
        kinds.at(kind));
  }
  figures.push_back(std::move(figure));
}

}  // namespace tribench::papers
