// Triangles along a Hilbert curve through their centroids: an order that knows of no cache. The curve's index is that
// of Skilling 2004, "Programming the Hilbert curve".
#include <algorithm>
#include <array>

#include "shared/patch.hpp"
#include "tribench/algorithms/algorithm.hpp"

namespace tribench {
namespace {

constexpr int grid_bits = 21;

std::uint64_t hilbert_index(std::array<std::uint32_t, 3> cell) {
  // From the coarsest level down, turn and mirror the finer bits into their octant's frame.
  for (int level = grid_bits - 1; level > 0; --level) {
    const std::uint32_t finer = (1U << level) - 1;
    for (std::uint32_t& axis : cell) {
      const std::uint32_t upper = 0 - ((axis >> level) & 1U);
      const std::uint32_t exchanged = (cell[0] ^ axis) & finer & ~upper;
      axis ^= exchanged;
      cell[0] ^= exchanged | (finer & upper);
    }
  }
  std::uint64_t index = 0;
  for (int level = grid_bits - 1; level >= 0; --level) {
    for (const std::uint32_t axis : cell) index = index << 1 | ((axis >> level) & 1U);
  }
  // The interleaved bits are the index's Gray code.
  for (int shift = 1; shift < 64; shift *= 2) index ^= index >> shift;
  return index;
}

ClusteredOrder along_curve(const Patch& patch) {
  const Sphere bounds = bounding_sphere(patch.positions, patch.indices);
  constexpr double half = 1U << (grid_bits - 1);
  const double scale = bounds.radius > 0 ? half / bounds.radius : 0;
  const auto quantize = [](double x) { return static_cast<std::uint32_t>(std::clamp(x + half, 0.0, 2 * half - 1)); };
  std::vector<std::pair<std::uint64_t, std::uint32_t>> keyed(patch.triangle_count());
  for (std::uint32_t t = 0; t < keyed.size(); ++t) {
    const DVec3 p = (centroid(patch.positions, patch.indices, t) - bounds.centre) * scale;
    keyed[t] = {hilbert_index({quantize(p.x), quantize(p.y), quantize(p.z)}), t};
  }
  std::sort(keyed.begin(), keyed.end());
  Order order;
  order.reserve(keyed.size());
  for (const auto& entry : keyed) order.push_back(3 * entry.second);
  return {std::move(order)};
}

}  // namespace

Algorithm hilbert_algorithm() {
  return {.name = "hilbert", .summary = "Along a Hilbert curve through the centroids", .run = [](const Job& job) {
            return plan_each_draw(job.mesh, along_curve);
          }};
}

}  // namespace tribench
