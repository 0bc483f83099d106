// Places within a draw that its file does not let a triangle cross.
#include <algorithm>

#include "tribench/datasets/rewriting.hpp"

namespace tribench {

Mesh cut_at_fences(const Dataset& dataset) {
  Mesh mesh = dataset.mesh;
  if (dataset.fences.empty()) return mesh;
  // No format has both fences and instances, so no draw refers to another by number.
  mesh.draws.clear();
  for (std::size_t d = 0; d < dataset.mesh.draws.size(); ++d) {
    const Draw& whole = dataset.mesh.draws[d];
    mesh.draws.push_back(whole);
    for (const std::uint32_t fence : dataset.fences.at(d)) {
      Draw rest = whole;
      rest.first += fence;
      rest.count -= fence;
      mesh.draws.back().count -= rest.count;
      mesh.draws.push_back(std::move(rest));
    }
  }
  return mesh;
}

bool keep_within_fences(const Dataset& dataset, Order& order) {
  bool moved = false;
  for (std::size_t d = 0; d < dataset.fences.size(); ++d) {
    const std::vector<std::uint32_t>& fences = dataset.fences[d];
    const Draw& draw = dataset.mesh.draws.at(d);
    const auto run_of = [&](std::uint32_t start) { return std::ranges::upper_bound(fences, start / 3 - draw.first); };
    const auto earlier = [&](std::uint32_t a, std::uint32_t b) { return run_of(a) < run_of(b); };
    const auto own = std::span(order).subspan(draw.first, draw.count);
    if (std::is_sorted(own.begin(), own.end(), earlier)) continue;
    std::stable_sort(own.begin(), own.end(), earlier);
    moved = true;
  }
  return moved;
}

}  // namespace tribench
