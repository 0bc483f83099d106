#include "piece.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "shared/adjacency.hpp"

namespace tribench::beam {

namespace {

// Every corner. Those at a vertex that is to be split come in their sequence around it, so that each part is a fan.
std::vector<std::uint32_t> corners_by_fan(std::span<const Index> indices, std::size_t vertex_count) {
  std::vector<std::uint32_t> valence(vertex_count), corners(indices.size());
  for (const Index vertex : indices) ++valence[vertex];
  std::iota(corners.begin(), corners.end(), 0U);
  if (indices.empty() || std::ranges::max(valence) <= Piece::most_valence) return corners;
  const std::vector<std::uint32_t> opposite = opposite_corners(indices, vertex_count);
  // The corner at the same vertex in the triangle to one side or the other.
  const auto beside = [&](std::uint32_t corner, bool onward) {
    if (!onward) return opposite[previous_corner(corner)];
    return opposite[corner] != absent ? next_corner(opposite[corner]) : absent;
  };
  std::vector<std::uint8_t> taken(indices.size());
  corners.clear();
  for (std::uint32_t seed = 0; seed < indices.size(); ++seed) {
    if (std::exchange(taken[seed], 1) != 0) continue;
    const auto first = std::ssize(corners);
    corners.push_back(seed);
    if (valence[indices[seed]] <= Piece::most_valence) continue;
    for (const bool onward : {false, true}) {
      std::reverse(corners.begin() + first, corners.end());
      for (std::uint32_t at = beside(seed, onward); at != absent && std::exchange(taken[at], 1) == 0;
           at = beside(at, onward))
        corners.push_back(at);
    }
  }
  return corners;
}

}  // namespace

Piece::Piece(std::span<const Index> indices, std::size_t vertex_count)
    : indices_(indices.begin(), indices.end()), lists_(vertex_count), spokes_(indices.size()) {
  std::vector<Index> stand_in(vertex_count);
  std::iota(stand_in.begin(), stand_in.end(), Index{0});
  for (const std::uint32_t corner : corners_by_fan(indices, vertex_count)) {
    Index& vertex = indices_[corner];
    Index& current = stand_in[vertex];
    if (lists_[current].count == most_valence) {
      current = static_cast<Index>(lists_.size());
      lists_.emplace_back();
    }
    vertex = current;
    ++lists_[vertex].count;
  }
  std::uint32_t total = 0;
  for (auto vertex = static_cast<Index>(lists_.size()); vertex-- > 0;) starts_[lists_[vertex].count].push_back(vertex);
  for (Range& list : lists_) {
    list.first = total;
    total += std::exchange(list.count, 0);
  }
  for (std::uint32_t corner = 0; corner < indices_.size(); ++corner) {
    Range& list = lists_[indices_[corner]];
    spokes_[list.first + list.count++] = {corner / 3, indices_[next_corner(corner)], indices_[previous_corner(corner)]};
  }
}

void Piece::commit(std::uint32_t triangle) {
  for (const Index vertex : std::span(corners(triangle), 3)) {
    Range& list = lists_[vertex];
    Spoke* spoke = &spokes_[list.first];
    while (spoke->triangle != triangle) ++spoke;
    *spoke = spokes_[list.first + --list.count];
    if (list.count > 0) starts_[list.count].push_back(vertex);
  }
}

}  // namespace tribench::beam
