#include "embree/shells.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace tribench {

Shells::Shells(const Mesh& mesh, std::span<const std::uint32_t> triangles)
    : points_(mesh.positions.size()), shells_(mesh.positions.size()), starts_(mesh.positions.size() + 1) {
  std::vector<std::tuple<float, float, float, Index>> sorted;
  sorted.reserve(points_.size());
  for (const Vec3 p : mesh.positions) sorted.emplace_back(p.x, p.y, p.z, sorted.size());
  std::sort(sorted.begin(), sorted.end());
  std::vector<Index> vertex_at;
  for (const auto& [x, y, z, vertex] : sorted) {
    if (vertex_at.empty() || mesh.positions[vertex_at.back()] != mesh.positions[vertex]) vertex_at.push_back(vertex);
    points_[vertex] = static_cast<Index>(vertex_at.size() - 1);
  }

  std::iota(shells_.begin(), shells_.end(), 0U);
  const auto shell_of = [&](Index point) {
    while (shells_[point] != point) point = shells_[point] = shells_[shells_[point]];
    return point;
  };
  std::vector<std::uint64_t> edges;
  edges.reserve(3 * triangles.size());
  for (const std::size_t t : triangles) {
    for (std::size_t c = 0; c < 3; ++c) {
      const auto [a, b] = std::minmax(points_[mesh.indices[3 * t + c]], points_[mesh.indices[3 * t + (c + 1) % 3]]);
      if (a != b) edges.push_back(std::uint64_t{a} << 32 | b);
      const Index one = shell_of(a), other = shell_of(b);
      shells_[std::max(one, other)] = std::min(one, other);
    }
  }
  for (Index point = 0; point < shells_.size(); ++point) shells_[point] = shell_of(point);

  std::sort(edges.begin(), edges.end());
  std::vector<std::pair<Index, std::uint64_t>> open;
  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    while (end < edges.size() && edges[end] == edges[first]) ++end;
    if ((end - first) % 2 == 1) open.emplace_back(shells_[edges[first] >> 32], edges[first]);
  }
  std::sort(open.begin(), open.end());
  for (const auto& [shell, edge] : open) {
    rims_.push_back({vertex_at[edge >> 32], vertex_at[edge & UINT32_MAX]});
    ++starts_[shell + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

std::span<const Shells::Rim> Shells::rims_around(Index vertex) const {
  const Index shell = shells_[points_[vertex]];
  return all_rims().subspan(starts_[shell], starts_[shell + 1] - starts_[shell]);
}

}  // namespace tribench
