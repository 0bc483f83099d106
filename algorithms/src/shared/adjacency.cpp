#include "shared/adjacency.hpp"

#include <numeric>
#include <utility>

#include "tribench/types/contracts.hpp"

namespace tribench {

VertexTriangles::VertexTriangles(std::span<const Index> indices, std::size_t vertex_count)
    : starts_(vertex_count + 2), triangles_(indices.size()) {
  assert(are_triangles(indices, vertex_count));
  // Counted two places on, so that filling the lists leaves each start in its place.
  for (const Index vertex : indices) ++starts_[vertex + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::uint32_t* const next = starts_.data() + 1;
  for (std::size_t t = 0; t < indices.size() / 3; ++t) {
    for (std::size_t i = 0; i < 3; ++i) triangles_[next[indices[3 * t + i]]++] = static_cast<std::uint32_t>(t);
  }
}

std::vector<std::uint32_t> opposite_corners(std::span<const Index> indices, std::size_t vertex_count) {
  const VertexTriangles around(indices, vertex_count);
  std::vector<std::uint32_t> opposite(indices.size(), absent);
  // While a vertex is visited: for each higher vertex, a list of the unpaired edges that lead to it.
  std::vector<std::uint32_t> waiting(vertex_count, absent);
  std::vector<std::uint32_t> behind(indices.size());
  std::vector<std::uint32_t> corners;
  for (Index vertex = 0; vertex < vertex_count; ++vertex) {
    corners.clear();
    for (const std::uint32_t t : around[vertex]) {
      const Index* v = &indices[3 * t];
      if (v[0] == v[1] || v[1] == v[2] || v[2] == v[0]) continue;
      corners.push_back(3 * t + (v[1] == vertex ? 1 : 0) + (v[2] == vertex ? 2 : 0));
    }
    for (auto corner = corners.rbegin(); corner != corners.rend(); ++corner) {
      const Index to = indices[next_corner(*corner)];
      if (to > vertex) behind[*corner] = std::exchange(waiting[to], *corner);
    }
    for (const std::uint32_t corner : corners) {
      const std::uint32_t incoming = previous_corner(corner);
      std::uint32_t& outgoing = waiting[indices[incoming]];
      if (outgoing == absent) continue;
      opposite[incoming] = outgoing;
      opposite[outgoing] = incoming;
      outgoing = behind[outgoing];
    }
    for (const std::uint32_t corner : corners) waiting[indices[next_corner(corner)]] = absent;
  }
  return opposite;
}

}  // namespace tribench
