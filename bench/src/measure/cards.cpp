#include "measure/cards.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "tribench/types/parallel.hpp"

namespace tribench::measure {
namespace {

// In texels, with a whole number at each one's centre.
using TexelPoint = std::array<double, 2>;
using TexelTriangle = std::array<TexelPoint, 3>;

constexpr std::array<TexelPoint, 8> outline_sides{
    {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};
// Shared among a mesh's different triangles. Each reads only every n-th texel if it has more than its share.
constexpr double most_texels_read = 4e7;

double along(TexelPoint side, TexelPoint point) { return side[0] * point[0] + side[1] * point[1]; }

// How far what is kept reaches towards each side.
struct Outline {
  Outline() { reach.fill(-INFINITY); }
  void add(TexelPoint point, double margin) {
    for (std::size_t s = 0; s < reach.size(); ++s)
      reach[s] = std::max(reach[s], along(outline_sides[s], point) + margin * (1 + static_cast<double>(s % 2)));
  }
  std::array<double, outline_sides.size()> reach{};
};

// A triangle of a texture, and the least texel that is kept at its most and its least opaque corner.
struct Footprint {
  const AlphaTexture* texture;
  TexelTriangle corners;
  double lenient, strict;
  friend bool operator<(const Footprint& a, const Footprint& b) {
    return std::tie(a.texture, a.corners, a.lenient, a.strict) < std::tie(b.texture, b.corners, b.lenient, b.strict);
  }
};

struct Reading {
  Outline outline;
  double discarded = 0;  // As a share.
  bool whole = false;
};

Footprint footprint_of(const Mesh& mesh, const AlphaMask& mask, std::uint32_t triangle) {
  Footprint footprint{mask.texture.get(), {}, INFINITY, 0};
  for (std::size_t c = 0; c < 3; ++c) {
    const MaskVertex vertex = mesh.mask_vertices[mesh.indices[3 * std::size_t{triangle} + c]];
    const TexelPoint at = texture_point(mask, vertex);
    const auto texels = [](double t, std::uint32_t size) { return std::abs(t) < 1e6 ? t * size - 0.5 : 0; };
    if (mask.texture)
      footprint.corners[c] = {texels(at[0], mask.texture->width()), texels(at[1], mask.texture->height())};
    const double alpha = double{mask.factor} * vertex.alpha, least = alpha > 0 ? 255 * mask.cutoff / alpha : INFINITY;
    footprint.lenient = std::min(footprint.lenient, least);
    footprint.strict = std::max(footprint.strict, least);
  }
  return footprint;
}

// Filtering mixes in the texels up to one away, so those count for the outline and for being whole.
Reading read_footprint(const Footprint& footprint, double most_texels) {
  const auto& [a, b, c] = footprint.corners;
  const auto [left, right] = std::minmax({a[0], b[0], c[0]});
  const auto [top, bottom] = std::minmax({a[1], b[1], c[1]});
  const double width = right - left + 3, height = bottom - top + 3;
  const double step =
      std::ceil(std::max(std::sqrt(width * height / most_texels), std::max(width, height) / most_texels));
  const double turn = (b[0] - a[0]) * (c[1] - a[1]) < (c[0] - a[0]) * (b[1] - a[1]) ? -1 : 1;
  Reading reading{.whole = step == 1};
  std::array<double, 2> counted{}, discarded{};  // Near the triangle, and within it.
  for (std::int64_t row = 0; static_cast<double>(row) * step < height; ++row) {
    for (std::int64_t column = 0; static_cast<double>(column) * step < width; ++column) {
      const TexelPoint p{std::floor(left) + static_cast<double>(column) * step,
                         std::floor(top) + static_cast<double>(row) * step};
      bool near = p[0] < right + step && p[1] < bottom + step, within = near;
      for (std::size_t e = 0; e < 3; ++e) {
        const TexelPoint from = footprint.corners[e], to = footprint.corners[(e + 1) % 3];
        const double inward = turn * ((to[0] - from[0]) * (p[1] - from[1]) - (to[1] - from[1]) * (p[0] - from[0]));
        near &= inward >= -step * (std::abs(to[0] - from[0]) + std::abs(to[1] - from[1]));
        within &= inward >= 0;
      }
      if (!near) continue;
      const double texel = footprint.texture != nullptr
                               ? footprint.texture->at(static_cast<std::int64_t>(p[0]), static_cast<std::int64_t>(p[1]))
                               : 255;
      if (texel >= footprint.lenient) reading.outline.add(p, step);
      reading.whole &= texel >= footprint.strict;
      counted[within ? 1 : 0] += 1;
      discarded[within ? 1 : 0] += (texel < footprint.lenient ? 0.5 : 0) + (texel < footprint.strict ? 0.5 : 0);
    }
  }
  const std::size_t best = counted[1] > 0 ? 1 : 0;
  reading.discarded = discarded[best] / std::max(counted[best], 1.0);
  return reading;
}

// For each vertex of a draw with holes, one vertex that stands for its card.
std::vector<Index> cards_of(const Mesh& mesh) {
  std::vector<Index> leader(mesh.positions.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](Index v) {
    while (leader[v] != v) v = leader[v] = leader[leader[v]];
    return v;
  };
  for (const Draw& draw : mesh.draws) {
    const auto own = indices_of(mesh, draw);
    for (std::size_t i = 0; has_holes(mesh, draw) && i < own.size(); ++i) leader[find(own[i])] = find(own[i - i % 3]);
  }
  for (Index v = 0; v < leader.size(); ++v) leader[v] = find(v);
  return leader;
}

class Trimmer {
 public:
  explicit Trimmer(Mesh& mesh) : mesh_(mesh) {}

  // Sutherland and Hodgman's clipping. Neighbours share the vertices that are made on their edge.
  void add(const Index* corners, const TexelTriangle& texels, const Outline& outline) {
    std::vector<Point> polygon{{corners[0], texels[0]}, {corners[1], texels[1]}, {corners[2], texels[2]}};
    for (std::size_t s = 0; s < outline_sides.size(); ++s) {
      const auto room = [&](const Point& p) { return outline.reach[s] - along(outline_sides[s], p.texel); };
      std::vector<Point> kept;
      for (std::size_t i = 0; i < polygon.size(); ++i) {
        const Point a = polygon[i], b = polygon[(i + 1) % polygon.size()];
        if (room(a) >= 0) kept.push_back(a);
        if ((room(a) >= 0) == (room(b) >= 0)) continue;
        kept.push_back(room(a) >= 0 ? between(a, b, s, room(a) / (room(a) - room(b)))
                                    : between(b, a, s, room(b) / (room(b) - room(a))));
      }
      polygon = std::move(kept);
    }
    for (std::size_t i = 2; i < polygon.size(); ++i)
      mesh_.indices.insert(mesh_.indices.end(), {polygon[0].vertex, polygon[i - 1].vertex, polygon[i].vertex});
  }

 private:
  struct Point {
    Index vertex;
    TexelPoint texel;
  };

  Point between(const Point& a, const Point& b, std::size_t side, double share) {
    const auto mix = [&](auto from, auto to) { return static_cast<decltype(from)>(from + (to - from) * share); };
    const auto [made, is_new] = made_.try_emplace({a.vertex, b.vertex, side}, mesh_.positions.size());
    if (is_new) {
      const MaskVertex from = mesh_.mask_vertices[a.vertex], to = mesh_.mask_vertices[b.vertex];
      mesh_.positions.push_back(narrow(mix(widen(mesh_.positions[a.vertex]), widen(mesh_.positions[b.vertex]))));
      mesh_.mask_vertices.push_back({mix(from.u, to.u), mix(from.v, to.v), mix(from.alpha, to.alpha)});
    }
    return {made->second, {mix(a.texel[0], b.texel[0]), mix(a.texel[1], b.texel[1])}};
  }

  Mesh& mesh_;
  std::map<std::tuple<Index, Index, std::size_t>, Index> made_;
};

}  // namespace

std::string note_on_masks(const Dataset& dataset) {
  const auto unknown =
      std::ranges::count_if(dataset.mesh.draws, [](const Draw& draw) { return draw.masked && !draw.mask; });
  if (unknown == 0) return {};
  return fmt::format("{} scored as opaque, {}, so what shows through any holes is not counted",
                     unknown == 1 ? "a masked draw is" : fmt::format("{} masked draws are", unknown),
                     dataset.options.opaque_masks ? "by --masks opaque" : "as the alpha could not be read");
}

CardSurvey survey_cards(const Mesh& mesh) {
  // Cards repeat, so each footprint is read once.
  std::map<Footprint, Reading> readings;
  std::vector<std::pair<const Footprint, Reading>*> different, of_triangle(mesh.triangle_count());
  for (const Draw& draw : mesh.draws) {
    for (std::uint32_t t = draw.first; has_holes(mesh, draw) && t < draw.first + draw.count; ++t) {
      const auto [entry, is_new] = readings.try_emplace(footprint_of(mesh, *draw.mask, t));
      of_triangle[t] = &*entry;
      if (is_new) different.push_back(&*entry);
    }
  }
  const double share =
      std::max(256.0, most_texels_read / static_cast<double>(std::max<std::size_t>(different.size(), 1)));
  parallel_for(different.size(),
               [&](std::size_t i) { different[i]->second = read_footprint(different[i]->first, share); });

  CardSurvey survey{
      .trimmed = {.positions = mesh.positions, .origin = mesh.origin, .mask_vertices = mesh.mask_vertices}};
  const std::vector<Index> card = cards_of(mesh);
  for (const Draw& draw : mesh.draws) {
    CardSurvey::OfDraw& own = survey.draws.emplace_back();
    own.whole = draw.masked && draw.mask;
    Draw& cut = survey.trimmed.draws.emplace_back(draw);
    cut.first = survey.trimmed.triangle_count();
    cut.instance_of.reset();
    if (!has_holes(mesh, draw)) {
      std::ranges::copy(indices_of(mesh, draw), std::back_inserter(survey.trimmed.indices));
      continue;
    }
    std::map<Index, Outline> outlines;
    for (std::size_t t = draw.first; t < draw.first + draw.count; ++t) {
      const Reading& reading = of_triangle[t]->second;
      const double area = length(area_normal(mesh.positions, mesh.indices, t)) / 2;
      own.area += area, own.discarded_area += area * reading.discarded, own.whole &= reading.whole;
      auto& reach = outlines[card[mesh.indices[3 * t]]].reach;
      std::ranges::transform(reach, reading.outline.reach, reach.begin(),
                             [](double a, double b) { return std::max(a, b); });
    }
    Trimmer trimmer(survey.trimmed);
    for (std::size_t t = draw.first; t < draw.first + draw.count; ++t)
      trimmer.add(&mesh.indices[3 * t], of_triangle[t]->first.corners, outlines[card[mesh.indices[3 * t]]]);
    cut.count = survey.trimmed.triangle_count() - cut.first;
  }
  return survey;
}

}  // namespace tribench::measure
