// The cone is that of Shirman and Abi-Ezzi 1993, "The Cone of Normals Technique for Fast Processing of Curved Patches".
#include "tribench/sim/meshlets.hpp"

#include <algorithm>
#include <cmath>

#include "stamps.hpp"
#include "tribench/types/contracts.hpp"

namespace tribench {
namespace {

// Far above the rounding of a normal, and too little to keep a meshlet that matters.
constexpr double cone_margin = 1e-6;

// The mean normal, moved by ever smaller steps toward the one farthest from it (Badoiu and Clarkson 2003).
DVec3 narrow_axis(std::span<const DVec3> normals) {
  DVec3 centre, best;
  for (const DVec3 normal : normals) centre += normal / static_cast<double>(normals.size());
  double widest = -2;
  for (int step = 0; step < 24; ++step) {
    const DVec3 axis = normalize(centre);
    const DVec3 farthest = *std::ranges::min_element(normals, {}, [&](DVec3 normal) { return dot(normal, axis); });
    if (dot(farthest, axis) > widest) best = axis;
    widest = std::max(widest, dot(farthest, axis));
    centre += (farthest - centre) / (step + 4.0);
  }
  return best;
}

}  // namespace

std::vector<Meshlet> cut_meshlets(std::span<const Index> indices, std::size_t vertex_count,
                                  std::span<const Range> calls, const MeshletModel& model,
                                  std::span<const std::uint32_t> starts) {
  assert(are_triangles(indices, vertex_count) && std::ranges::is_sorted(starts));
  thread_local Stamps stamps;
  std::vector<Meshlet> meshlets;
  for (const Range call : calls) {
    // A vertex's stamp is the number of the last meshlet that has it.
    std::uint32_t number = stamps.begin(vertex_count, call.count + 1);
    std::uint32_t* const holder = stamps.data();
    auto next_start = std::ranges::upper_bound(starts, call.first);
    for (std::uint32_t t = call.first; t < call.first + call.count; ++t) {
      const Index a = indices[3 * t], b = indices[3 * t + 1], c = indices[3 * t + 2];
      const auto fresh = [&] {
        return (holder[a] != number ? 1U : 0) + (holder[b] != number && b != a ? 1 : 0) +
               (holder[c] != number && c != a && c != b ? 1 : 0);
      };
      const bool given = next_start != starts.end() && *next_start == t;
      if (given) ++next_start;
      if (t == call.first || given || meshlets.back().triangles.count == model.triangles ||
          meshlets.back().vertices + fresh() > model.vertices) {
        meshlets.push_back({{t, 0}});
        ++number;
      }
      meshlets.back().vertices += fresh();
      ++meshlets.back().triangles.count;
      holder[a] = holder[b] = holder[c] = number;
    }
  }
  return meshlets;
}

NormalCone::NormalCone(std::span<const Vec3> positions, std::span<const Index> indices, bool mirrored) {
  std::vector<DVec3> normals, points;
  DVec3 middle;
  for (std::size_t t = 0; t < indices.size() / 3; ++t) {
    const DVec3 normal = normalize(area_normal(positions, indices, t));
    if (normal == DVec3{}) continue;  // Without area it has no front.
    normals.push_back(mirrored ? -normal : normal);
    middle += points.emplace_back(widen(positions[indices[3 * t]]));
  }
  if (normals.empty()) return;
  middle = middle / static_cast<double>(points.size());
  const DVec3 axis = narrow_axis(normals);
  double cosine = 1, retreat = 0;
  for (const DVec3 normal : normals) cosine = std::min(cosine, dot(normal, axis));
  // A cone this wide could hardly ever be culled, and its apex would lie very far away.
  if (cosine < 0.01) return;
  for (std::size_t i = 0; i < normals.size(); ++i)
    retreat = std::max(retreat, dot(middle - points[i], normals[i]) / dot(axis, normals[i]));
  axis_ = axis;
  apex_ = middle - axis * (retreat + cone_margin * length(middle - points[0]));
  sine_ = std::sqrt(1 - cosine * cosine) + cone_margin;
}

}  // namespace tribench
