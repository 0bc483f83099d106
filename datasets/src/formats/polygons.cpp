#include "formats/polygons.hpp"

#include <algorithm>
#include <cmath>

#include "formats/scanner.hpp"

namespace tribench {
namespace {

// Cutting ears takes quadratic time.
constexpr std::size_t concave_corner_limit = 50'000;

struct Flat {
  double u, v;
  friend bool operator==(Flat, Flat) = default;
};

double turn(Flat a, Flat b, Flat c) { return (b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u); }

// The face seen along its normal's largest component, counter-clockwise.
void flatten(const Polygons& polygons, std::size_t face, std::vector<Flat>& flat) {
  const auto corners = std::span(polygons.corners).subspan(polygons.starts[face], polygons.size_of(face));
  const auto at = [&](std::size_t i) { return polygons.points[corners[i]] - polygons.points[corners[0]]; };
  DVec3 n;
  for (std::size_t i = 2; i < corners.size(); ++i) n += cross(at(i - 1), at(i));
  const double largest = std::max({std::abs(n.x), std::abs(n.y), std::abs(n.z)});
  flat.clear();
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const DVec3 p = at(i);
    flat.push_back(largest == std::abs(n.z)   ? Flat{n.z < 0 ? -p.x : p.x, p.y}
                   : largest == std::abs(n.y) ? Flat{n.y < 0 ? -p.z : p.z, p.x}
                                              : Flat{n.x < 0 ? -p.y : p.y, p.z});
  }
}

// Meisters 1975, "Polygons have ears". What is left when no ear is found (the outline crosses itself) is fanned.
void cut_ears(const std::string& name, std::span<const Flat> flat, std::uint32_t face, std::vector<FaceTriangle>& out) {
  const auto size = static_cast<std::uint32_t>(flat.size());
  std::vector<std::uint32_t> next(size);
  std::vector<std::uint32_t> previous(size);
  for (std::uint32_t i = 0; i < size; ++i) previous[next[i] = (i + 1) % size] = i;
  const auto bend = [&](std::uint32_t i) { return turn(flat[previous[i]], flat[i], flat[next[i]]); };
  std::vector<std::uint32_t> blockers;
  bool concave = false;
  for (std::uint32_t i = 0; i < size; ++i) {
    if (bend(i) <= 0) blockers.push_back(i);
    concave = concave || bend(i) < 0 || (size > 4 && flat[i] == flat[next[i]]);
  }
  if (concave && size > concave_corner_limit) {
    throw Error(name, fmt::format("face {} is concave and has more than the limit of {} corners; triangulate it first",
                                  face + 1, concave_corner_limit));
  }
  // What kept a corner from being an ear last time is tried first. Otherwise a spiral takes cubic time.
  std::vector<std::uint32_t> culprit(concave ? size : 0);
  std::vector<bool> blocks(culprit.size());
  for (std::size_t b = 0; concave && b < blockers.size(); ++b) blocks[blockers[b]] = true;
  const auto is_ear = [&](std::uint32_t i) {
    const Flat a = flat[previous[i]];
    const Flat b = flat[i];
    const Flat c = flat[next[i]];
    if (bend(i) <= 0) return a == b || b == c || a == c;
    const auto is_inside = [&](std::uint32_t other) {
      const Flat p = flat[other];
      return p != a && p != b && p != c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0;
    };
    if (blocks[culprit[i]] && is_inside(culprit[i])) return false;
    const auto found = std::ranges::find_if(blockers, is_inside);
    if (found != blockers.end()) culprit[i] = *found;
    return found == blockers.end();
  };
  std::uint32_t tip = 1;
  for (std::uint32_t left = size, tries = 0; left > 2;) {
    concave = concave && left > 3 && tries < left;
    if (concave && !is_ear(tip)) {
      ++tries;
    } else {
      out.push_back({face, {previous[tip], tip, next[tip]}});
      next[previous[tip]] = next[tip];
      previous[next[tip]] = previous[tip];
      // Only these three have changed.
      for (const std::uint32_t i : {previous[tip], tip, next[tip]}) {
        if (!concave || !blocks[i] || (i != tip && bend(i) <= 0)) continue;
        blocks[i] = false;
        std::erase(blockers, i);
      }
      --left;
      tries = 0;
    }
    tip = next[tip];
  }
}

}  // namespace

void Polygons::read_point(Scanner& text) {
  const std::size_t offset = text.offset();
  const DVec3 p = points.emplace_back(text.any_point());
  if (std::isnan(p.x + p.y + p.z)) unsound.emplace_back(points.size() - 1, offset);
}

std::optional<std::size_t> Polygons::first_unsound_in_use() const {
  if (unsound.empty()) return std::nullopt;
  std::vector<bool> used(points.size());
  for (const Index corner : corners) used[corner] = true;
  for (const auto& [point, offset] : unsound) {
    if (used[point]) return offset;
  }
  return std::nullopt;
}

void Polygons::check_points(Scanner& text) const {
  const std::optional<std::size_t> offset = first_unsound_in_use();
  if (!offset) return;
  text.move_to(*offset);
  text.point();
}

std::vector<FaceTriangle> triangulate(const std::string& name, const Polygons& polygons) {
  std::vector<FaceTriangle> triangles;
  triangles.reserve(polygons.triangles);
  std::vector<Flat> flat;
  for (std::uint32_t face = 0; face < polygons.face_count(); ++face) {
    if (polygons.size_of(face) == 3) triangles.push_back({face, {0, 1, 2}});
    if (polygons.size_of(face) <= 3) continue;
    flatten(polygons, face, flat);
    cut_ears(name, flat, face, triangles);
  }
  return triangles;
}

FaceTriangle turned(std::span<const FaceTriangle> triangles, std::uint32_t start) {
  FaceTriangle triangle = triangles[start / 3];
  std::rotate(triangle.corners.begin(), triangle.corners.begin() + start % 3, triangle.corners.end());
  return triangle;
}

Dataset dataset_of(const std::string& name, const Polygons& polygons, std::vector<std::string> warnings) {
  check_size(name, polygons.triangles, polygons.points.size());
  std::size_t large = 0;
  std::size_t small = 0;
  for (std::size_t face = 0; face < polygons.face_count(); ++face) {
    large += polygons.size_of(face) > 3 ? 1 : 0;
    small += polygons.size_of(face) < 3 ? 1 : 0;
  }
  std::vector<Index> indices;
  if (large + small == 0) {
    indices = polygons.corners;
  } else {
    for (const FaceTriangle& triangle : triangulate(name, polygons)) {
      for (const auto corner : triangle.corners) {
        indices.push_back(polygons.corners[polygons.starts[triangle.face] + corner]);
      }
    }
  }
  Dataset dataset{.mesh = make_mesh({}, std::move(indices)), .warnings = std::move(warnings)};
  set_positions(dataset.mesh, polygons.points);
  if (large > 0) dataset.notes.push_back(fmt::format("triangulated: {} faces have more than three corners", large));
  if (small > 0) {
    dataset.warnings.push_back(
        fmt::format("{} faces have fewer than three corners and were left out; check that the file is whole", small));
  }
  return dataset;
}

void note_split_polygons(Rewritten& result, std::size_t polygons) {
  if (polygons > 0) result.notes.push_back(fmt::format("{} polygons were triangulated to be reordered", polygons));
}

void append_strip(std::span<const Index> strip, std::vector<Index>& indices) {
  for (std::size_t i = 0; i + 2 < strip.size(); ++i) {
    const Index a = strip[i];
    const Index b = strip[i + 1 + i % 2];
    const Index c = strip[i + 2 - i % 2];
    if (a != b && b != c && a != c) indices.insert(indices.end(), {a, b, c});
  }
}

std::string as_text(const Mesh& mesh, std::string text, std::string_view vertex, std::string_view face, Index base) {
  for (const Vec3 p : mesh.positions) fmt::format_to(std::back_inserter(text), "{}{} {} {}\n", vertex, p.x, p.y, p.z);
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    fmt::format_to(std::back_inserter(text), "{} {} {} {}\n", face, mesh.indices[i] + base, mesh.indices[i + 1] + base,
                   mesh.indices[i + 2] + base);
  }
  return text;
}

}  // namespace tribench
