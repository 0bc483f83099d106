#include "formats/point_labels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace tribench::formats {
namespace {

// Costs are in pixels of distance between a label and its point.
constexpr double covering_cost = 1000, crossing_cost = 70, line_cost = 25, misleading_cost = 35;
constexpr int label_passes = 4, crossing_samples = 40;

struct LabelBox {
  Spot centre, half;

  [[nodiscard]] bool holds(Spot spot, double margin) const {
    return std::abs(spot.x - centre.x) < half.x + margin && std::abs(spot.y - centre.y) < half.y + margin;
  }
  [[nodiscard]] bool meets(const LabelBox& other) const {
    return std::abs(other.centre.x - centre.x) < half.x + other.half.x + 8 &&
           std::abs(other.centre.y - centre.y) < half.y + other.half.y;
  }
  [[nodiscard]] bool is_crossed(Spot from, Spot to) const {
    for (int i = 0; i <= crossing_samples; ++i) {
      const double share = static_cast<double>(i) / crossing_samples;
      if (holds({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)}, 0)) return true;
    }
    return false;
  }
};

struct LabelChoice {
  LabelBox box;
  Spot point, anchor;  // The anchor is on the box's edge.
  double cost = 0;
  bool led = false;
};

std::vector<LabelChoice> choices_around(const LabelRequest& label) {
  constexpr std::array<Spot, 12> directions{{{1, 0},
                                             {-1, 0},
                                             {0, 1},
                                             {0, -1},
                                             {0.8, 0.6},
                                             {0.8, -0.6},
                                             {-0.8, 0.6},
                                             {-0.8, -0.6},
                                             {0.4, 0.92},
                                             {0.4, -0.92},
                                             {-0.4, 0.92},
                                             {-0.4, -0.92}}};
  constexpr std::array distances{9.0, 20.0, 32.0, 46.0, 62.0, 80.0, 105.0, 135.0};
  const Spot half{label.width / 2, label_height / 2};
  const auto sign = [](double value) { return value > 0 ? 1.0 : value < 0 ? -1.0 : 0.0; };
  std::vector<LabelChoice> choices;
  choices.reserve(distances.size() * directions.size());
  for (const double distance : distances) {
    for (std::size_t d = 0; d < directions.size(); ++d) {
      const Spot way = directions[d], anchor{label.point.x + distance * way.x, label.point.y + distance * way.y};
      const Spot centre{anchor.x + sign(way.x) * half.x, anchor.y + sign(way.y) * half.y};
      choices.push_back({{centre, half}, label.point, anchor, distance + 0.5 * d, distance > distances[0]});
    }
  }
  return choices;
}

// What a choice costs whatever the other labels do.
double cost_alone(const LabelChoice& choice, std::span<const Spot> marks, std::span<const Spot> line, Spot size) {
  const LabelBox& box = choice.box;
  const bool outside = box.centre.x < box.half.x + 2 || box.centre.x + box.half.x > size.x ||
                       box.centre.y < box.half.y + 1 || box.centre.y + box.half.y > size.y;
  double cost = choice.cost + (outside ? 10 * covering_cost : 0);
  for (const Spot mark : marks) {
    if (std::abs(mark.x - choice.point.x) + std::abs(mark.y - choice.point.y) < 1) continue;
    if (box.holds(mark, mark_radius - 1)) cost += covering_cost;
    if (!choice.led && box.holds(mark, 2 * mark_radius)) cost += misleading_cost;
    if (choice.led && LabelBox{mark, {4, 4}}.is_crossed(choice.point, choice.anchor)) cost += line_cost;
  }
  for (std::size_t i = 1; i < line.size(); ++i) cost += box.is_crossed(line[i - 1], line[i]) ? line_cost : 0;
  return cost;
}

double cost_together(const LabelChoice& a, const LabelChoice& b) {
  return (a.box.meets(b.box) ? covering_cost : 0) + (a.led && b.box.is_crossed(a.point, a.anchor) ? crossing_cost : 0) +
         (b.led && a.box.is_crossed(b.point, b.anchor) ? crossing_cost : 0);
}

}  // namespace

std::vector<LabelPlace> place_labels(std::span<const LabelRequest> labels, std::span<const Spot> marks,
                                     std::span<const Spot> line, Spot plot_size) {
  std::vector<std::vector<LabelChoice>> choices;
  choices.reserve(labels.size());
  for (const LabelRequest& label : labels) {
    for (LabelChoice& choice : choices.emplace_back(choices_around(label)))
      choice.cost = cost_alone(choice, marks, line, plot_size);
  }
  // Each label in turn takes its cheapest place among the others, and later passes let the early ones give way.
  std::vector<const LabelChoice*> chosen(labels.size());
  for (std::size_t turn = 0; turn < label_passes * labels.size(); ++turn) {
    const std::size_t own = turn % labels.size();
    double least = std::numeric_limits<double>::infinity();
    chosen[own] = choices[own].data();
    for (const LabelChoice& choice : choices[own]) {
      double cost = choice.cost;
      for (std::size_t other = 0; other < chosen.size() && cost < least; ++other)
        cost += other != own && chosen[other] != nullptr ? cost_together(choice, *chosen[other]) : 0;
      if (cost >= least) continue;
      least = cost;
      chosen[own] = &choice;
    }
  }
  std::vector<LabelPlace> places;
  places.reserve(chosen.size());
  for (const LabelChoice* choice : chosen) {
    const double across = choice->anchor.x - choice->point.x;
    places.push_back({choice->box.centre,
                      across > 0   ? 1
                      : across < 0 ? -1
                                   : 0,
                      choice->led ? std::optional(choice->anchor) : std::nullopt});
  }
  return places;
}

}  // namespace tribench::formats
