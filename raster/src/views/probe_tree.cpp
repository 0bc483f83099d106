#include "views/probe_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

namespace tribench {
namespace {

constexpr std::size_t leaf_triangles = 4;

// Puts two zeros after each of ten bits.
std::uint64_t spread_bits(std::uint64_t bits) {
  bits = (bits | bits << 16) & 0x030000ffU;
  bits = (bits | bits << 8) & 0x0300f00fU;
  bits = (bits | bits << 4) & 0x030c30c3U;
  return (bits | bits << 2) & 0x09249249U;
}

Vec3 lowest(Vec3 a, Vec3 b) { return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)}; }
Vec3 highest(Vec3 a, Vec3 b) { return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)}; }

// Möller and Trumbore's test.
std::optional<ProbeTree::Hit> hit_triangle(const Corners& corners, DVec3 origin, DVec3 direction) {
  const DVec3 a = widen(corners[0]), ab = widen(corners[1]) - a, ac = widen(corners[2]) - a;
  const DVec3 p = cross(direction, ac), from_a = origin - a;
  const double determinant = dot(ab, p), u = dot(from_a, p) / determinant;
  if (!(u >= 0 && u <= 1)) return {};
  const DVec3 q = cross(from_a, ab);
  const double v = dot(direction, q) / determinant, distance = dot(ac, q) / determinant;
  if (!(v >= 0 && u + v <= 1 && distance > 0)) return {};
  return ProbeTree::Hit{distance, determinant < 0, normalize(cross(ab, ac)).y * (determinant < 0 ? -1 : 1)};
}

}  // namespace

ProbeTree::ProbeTree(const std::vector<Corners>& triangles, const Sphere& bounds) : slack_(1e-6 * bounds.radius) {
  if (triangles.empty() || !(bounds.radius > 0)) return;
  // A key is a class of size, since large triangles would swell the boxes of small ones; a Morton code; and a number.
  std::vector<std::uint64_t> keys;
  keys.reserve(triangles.size());
  const auto cell = [&](double offset) {
    return spread_bits(static_cast<std::uint32_t>(512 + offset * (511 / bounds.radius)));
  };
  for (const auto& [a, b, c] : triangles) {
    const DVec3 low = widen(lowest(a, lowest(b, c))), high = widen(highest(a, highest(b, c)));
    const DVec3 middle = (low + high) / 2 - bounds.centre;
    const double size = length(high - low) / bounds.radius;
    const std::uint64_t kind = size > 0.25 ? 3 : size > 0.08 ? 2 : size > 0.025 ? 1 : 0;
    keys.push_back((kind << 30 | cell(middle.x) << 2 | cell(middle.z) << 1 | cell(middle.y)) << 32 | keys.size());
  }
  std::ranges::sort(keys);
  triangles_.reserve(keys.size());
  for (const std::uint64_t key : keys) triangles_.push_back(triangles[key & UINT32_MAX]);
  nodes_.reserve(keys.size());
  build(keys, 0);
}

void ProbeTree::build(std::span<const std::uint64_t> keys, std::size_t first) {
  const std::size_t place = nodes_.size();
  nodes_.emplace_back();
  if (keys.size() <= leaf_triangles) {
    Node leaf{triangles_[first][0], triangles_[first][0], static_cast<std::uint32_t>(first),
              static_cast<std::uint32_t>(keys.size())};
    for (const Corners& corners : std::span(triangles_).subspan(first, keys.size())) {
      for (const Vec3 p : corners) leaf.low = lowest(leaf.low, p), leaf.high = highest(leaf.high, p);
    }
    nodes_[place] = leaf;
    return;
  }
  // Keys differ, so each level uses up a bit of them, and the tree is at most 64 deep.
  const std::uint64_t bit = std::bit_floor(keys.front() ^ keys.back());
  const std::size_t half =
      std::ranges::partition_point(keys, [&](std::uint64_t key) { return (key & bit) == 0; }) - keys.begin();
  build(keys.first(half), first);
  const auto second = static_cast<std::uint32_t>(nodes_.size());
  build(keys.subspan(half), first + half);
  nodes_[place] = {lowest(nodes_[place + 1].low, nodes_[second].low),
                   highest(nodes_[place + 1].high, nodes_[second].high), second};
}

std::optional<ProbeTree::Hit> ProbeTree::first_hit(DVec3 origin, DVec3 direction) const {
  if (nodes_.empty()) return {};
  const auto inverse = [](double d) { return d == 0 ? 1e200 : 1 / d; };
  const DVec3 per{inverse(direction.x), inverse(direction.y), inverse(direction.z)};
  // Where the ray enters a box that is a little too large, so that the shape of the tree decides nothing.
  const auto entry = [&](const Node& node) {
    double near = 0, far = INFINITY;
    const auto slab = [&](double low, double high, double from, double scale) {
      const double a = (low - slack_ - from) * scale, b = (high + slack_ - from) * scale;
      near = std::max(near, std::min(a, b));
      far = std::min(far, std::max(a, b));
    };
    slab(node.low.x, node.high.x, origin.x, per.x);
    slab(node.low.y, node.high.y, origin.y, per.y);
    slab(node.low.z, node.high.z, origin.z, per.z);
    return near <= far ? near : INFINITY;
  };
  Hit best{INFINITY, false};
  struct Visit {
    double distance;
    std::uint32_t place;
  };
  std::array<Visit, 66> stack;
  stack[0] = {0, 0};
  for (std::size_t size = 1; size > 0;) {
    const auto [distance, place] = stack[--size];
    if (std::isinf(distance) || distance > best.distance) continue;
    const Node& node = nodes_[place];
    if (node.count == 0) {
      const Visit one{entry(nodes_[place + 1]), place + 1}, other{entry(nodes_[node.first]), node.first};
      stack[size++] = one.distance < other.distance ? other : one;
      stack[size++] = one.distance < other.distance ? one : other;
      continue;
    }
    for (const Corners& corners : std::span(triangles_).subspan(node.first, node.count)) {
      std::optional<Hit> hit = hit_triangle(corners, origin, direction);
      if (!hit) continue;
      // A back counts as a little farther than it is.
      hit->distance += hit->back ? slack_ : 0;
      if (std::tie(hit->distance, hit->back, hit->rise) < std::tie(best.distance, best.back, best.rise)) best = *hit;
    }
  }
  return std::isinf(best.distance) ? std::nullopt : std::optional(best);
}

}  // namespace tribench
