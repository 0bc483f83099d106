#include "optimize/twins.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// Equal for twins. Of two single-sided faces that look opposite ways, only one is ever drawn.
Corners place_in_space(const Mesh& mesh, std::uint32_t triangle, bool double_sided) {
  Corners corners = corners_from(mesh, 3 * triangle);
  std::rotate(corners.begin(), std::ranges::min_element(corners), corners.end());
  if (double_sided) std::ranges::sort(corners);
  return corners;
}

// The triangles that share a hash with another. They are few, which saves memory on a large draw.
std::vector<std::uint32_t> likely_twins(const Mesh& mesh, const Draw& draw, bool double_sided) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> hashes;
  hashes.reserve(draw.count);
  for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) {
    const Corners corners = place_in_space(mesh, t, double_sided);
    const std::string_view bytes(reinterpret_cast<const char*>(&corners), sizeof corners);
    hashes.emplace_back(static_cast<std::uint32_t>(std::hash<std::string_view>()(bytes)), t);
  }
  std::ranges::sort(hashes);
  std::vector<std::uint32_t> triangles;
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    const auto shares_with = [&](std::size_t other) {
      return other < hashes.size() && hashes[other].first == hashes[i].first;
    };
    if (shares_with(i - 1) || shares_with(i + 1)) triangles.push_back(hashes[i].second);
  }
  return triangles;
}

}  // namespace

Corners corners_from(const Mesh& mesh, std::uint32_t start) {
  Corners corners{};
  for (std::uint32_t c = 0; c < 3; ++c) {
    const Vec3 p = mesh.positions[mesh.indices[start - start % 3 + (start % 3 + c) % 3]];
    corners[c] = {p.x + 0.0F, p.y + 0.0F, p.z + 0.0F};  // Adding 0 makes −0 into +0.
  }
  return corners;
}

Twins::Twins(const Mesh& mesh) {
  std::vector<bool> double_sided(mesh.draws.size());
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    if (mesh.draws[d].double_sided) double_sided[mesh.draws[d].instance_of.value_or(d)] = true;
  }
  std::vector<std::vector<std::uint32_t>> likely(mesh.draws.size());
  parallel_for(likely.size(), [&](std::size_t d) {
    if (!mesh.draws[d].instance_of) likely[d] = likely_twins(mesh, mesh.draws[d], double_sided[d]);
  });
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    std::vector<std::pair<Corners, std::uint32_t>> keys;
    for (const std::uint32_t t : likely[d]) {
      const Corners c = place_in_space(mesh, t, double_sided[d]);
      if (c[0] != c[1] && c[1] != c[2] && c[0] != c[2]) keys.emplace_back(c, t);
    }
    std::ranges::sort(keys);
    for (std::size_t i = 1; i < keys.size(); ++i) {
      if (keys[i].first != keys[i - 1].first) continue;
      if (sets_.empty() || sets_.back().back() != keys[i - 1].second) sets_.push_back({keys[i - 1].second});
      sets_.back().push_back(keys[i].second);
    }
  }
}

void Twins::spread(std::span<std::uint8_t> marks) const {
  for (const std::vector<std::uint32_t>& set : sets_) {
    if (std::ranges::none_of(set, [&](std::uint32_t t) { return marks[t] != 0; })) continue;
    for (const std::uint32_t t : set) marks[t] = 1;
  }
}

void Twins::keep_in_sequence(Order& order) const {
  if (sets_.empty()) return;
  std::vector<std::uint32_t> place_of(order.size()), places;
  for (std::uint32_t place = 0; place < order.size(); ++place) place_of[order[place] / 3] = place;
  for (const std::vector<std::uint32_t>& set : sets_) {
    places.resize(set.size());
    std::ranges::transform(set, places.begin(), [&](std::uint32_t t) { return place_of[t]; });
    std::ranges::sort(places);
    for (std::size_t i = 0; i < set.size(); ++i) order[places[i]] = 3 * set[i];
  }
}

}  // namespace tribench::optimize
