#include "occlusion_integral.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

// Departure: past this many clusters, evenly spaced ones stand for the rest, to keep the time linear.
constexpr std::size_t most_occluders = 16384;

// Each lane keeps its own sum, so the compiler can use vectors and the result is the same without them.
constexpr std::size_t occluder_lanes = 8;
using OccluderLanes = std::array<float, occluder_lanes>;

struct Occluders {
  OccluderLanes x, y, z, normal_x, normal_y, normal_z;  // A normal's length is its cluster's share of the area.
};

// max(0, value), doubled, without a branch.
float twice_ramp(float value) { return value + std::abs(value); }

double integrate(std::span<const Occluders> occluders, Vec3 centre, Vec3 normal) {
  OccluderLanes sums{};
  for (const Occluders& o : occluders) {
#pragma GCC unroll 1
    for (std::size_t i = 0; i < occluder_lanes; ++i) {
      const float x = o.x[i] - centre.x, y = o.y[i] - centre.y, z = o.z[i] - centre.z;
      const float own = twice_ramp(x * normal.x + y * normal.y + z * normal.z);
      const float other = twice_ramp(x * o.normal_x[i] + y * o.normal_y[i] + z * o.normal_z[i]);
      sums[i] += own * other / (x * x + y * y + z * z + 1e-30F);  // The cluster itself adds 0.
    }
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0) / 4;
}

}  // namespace

std::vector<double> occlusion_integrals(std::span<const FlatCluster> clusters) {
  const std::size_t count = std::min(clusters.size(), most_occluders);
  const auto sampled = [&](std::size_t i) -> const FlatCluster& { return clusters[i * clusters.size() / count]; };
  double area = 0, reach = 0;
  DVec3 moment;
  for (std::size_t i = 0; i < count; ++i) {
    area += sampled(i).area;
    moment += sampled(i).centre * sampled(i).area;
  }
  std::vector<double> integrals(clusters.size());
  if (area == 0) return integrals;
  // Floats are enough once the mesh is centred and of unit size.
  const DVec3 middle = moment / area;
  for (const FlatCluster& cluster : clusters) {
    if (cluster.area > 0) reach = std::max(reach, length(cluster.centre - middle));
  }
  const auto place = [&](const FlatCluster& cluster) {
    return cluster.area > 0 && reach > 0 ? narrow((cluster.centre - middle) / reach) : Vec3{};
  };
  std::vector<Occluders> occluders((count + occluder_lanes - 1) / occluder_lanes);
  for (std::size_t i = 0; i < count; ++i) {
    const Vec3 centre = place(sampled(i)), normal = narrow(sampled(i).normal * (sampled(i).area / area));
    Occluders& o = occluders[i / occluder_lanes];
    const std::size_t lane = i % occluder_lanes;
    o.x[lane] = centre.x, o.y[lane] = centre.y, o.z[lane] = centre.z;
    o.normal_x[lane] = normal.x, o.normal_y[lane] = normal.y, o.normal_z[lane] = normal.z;
  }
  parallel_for(clusters.size(), [&](std::size_t c) {
    integrals[c] = integrate(occluders, place(clusters[c]), narrow(clusters[c].normal));
  });
  return integrals;
}

}  // namespace tribench
