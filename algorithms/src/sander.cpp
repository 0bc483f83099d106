// Sander, Nehab and Barczak 2007, "Fast Triangle Reordering for Vertex Locality and Reduced Overdraw": linear
// clustering, and the ways to sort the clusters.
#include <algorithm>

#include "occlusion_integral.hpp"
#include "shared/parameters.hpp"
#include "shared/sorting.hpp"
#include "tipsify.hpp"
#include "tootle_cuts.hpp"
#include "tribench/sim/branchless.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

// Sums over triangles. Areas are doubled throughout, which changes no order.
struct Surface {
  DVec3 moment, normal;
  double area = 0;

  [[nodiscard]] DVec3 centre() const { return area > 0 ? moment / (3 * area) : DVec3{}; }
};

// An order jumps about in the indices, so they are asked for a little before they are needed.
void prefetch_ahead(std::span<const Index> indices, const Order& order, std::size_t place) {
  __builtin_prefetch(&indices[order[std::min(place + 16, order.size() - 1)]]);
}

// We weight a cluster's normals by area. The authors' program, Tootle, gives each triangle the same weight.
template <bool UnitNormals>
std::vector<Surface> measure_clusters(const Patch& patch, const ClusteredOrder& clustered) {
  std::vector<Surface> surfaces(clustered.starts.size());
  for (std::size_t c = 0; c < surfaces.size(); ++c) {
    const Range range = clustered.cluster(c);
    Surface surface;
    for (std::uint32_t place = range.first; place < range.first + range.count; ++place) {
      prefetch_ahead(patch.indices, clustered.order, place);
      const std::uint32_t t = clustered.order[place] / 3;
      const DVec3 normal = patch.normal(t);
      const double area = length(normal);
      surface.moment += (patch.corner(t, 0) + patch.corner(t, 1) + patch.corner(t, 2)) * area;
      surface.normal += UnitNormals ? normalize(normal) : normal;
      surface.area += area;
    }
    surfaces[c] = surface;
  }
  return surfaces;
}

std::vector<std::uint32_t> outward_first(const std::vector<Surface>& surfaces) {
  Surface whole;
  for (const Surface& surface : surfaces) {
    whole.moment += surface.moment;
    whole.area += surface.area;
  }
  std::vector<double> outwardness(surfaces.size());
  for (std::size_t c = 0; c < surfaces.size(); ++c) {
    outwardness[c] = dot(surfaces[c].centre() - whole.centre(), normalize(surfaces[c].normal));
  }
  return sort_decreasing(outwardness);
}

std::vector<std::uint32_t> tootle_sequence(const Patch& patch, const ClusteredOrder& clustered) {
  return outward_first(measure_clusters<true>(patch, clustered));
}

// Points of the surface with their area normals: every triangle, or evenly spaced ones in the place of the rest.
struct Sample {
  DVec3 point, normal;
};

std::vector<Sample> sample(const Patch& patch, std::span<const std::uint32_t> starts, std::size_t most) {
  const std::size_t count = std::min(starts.size(), most);
  std::vector<Sample> samples(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint32_t t = starts[(2 * i + 1) * starts.size() / (2 * count)] / 3;
    samples[i] = {centroid(patch.positions, patch.indices, t), patch.normal(t)};
  }
  return samples;
}

// A cluster's potential is the mean of its points'. Departure: the integral is sampled, to keep the time linear.
std::vector<std::uint32_t> potential_sequence(const Patch& patch, const ClusteredOrder& clustered) {
  constexpr std::size_t patch_samples = 2048;
  constexpr std::size_t cluster_samples = 32;
  const std::vector<Sample> others = sample(patch, clustered.order, patch_samples);
  std::vector<double> potentials(clustered.starts.size());
  parallel_for(potentials.size(), [&](std::size_t c) {
    const Range range = clustered.cluster(c);
    double sum = 0;
    double area = 0;
    for (const Sample& p :
         sample(patch, std::span(clustered.order).subspan(range.first, range.count), cluster_samples)) {
      area += length(p.normal);
      for (const Sample& q : others) {
        const DVec3 offset = p.point - q.point;
        const double facing = std::max(0.0, dot(offset, p.normal)) * std::max(0.0, dot(offset, q.normal));
        if (facing > 0) sum += facing / dot(offset, offset);
      }
    }
    potentials[c] = area > 0 ? sum / area : 0;
  });
  return sort_decreasing(potentials);
}

// The least hidden first.
std::vector<std::uint32_t> integral_sequence(const Patch& patch, const ClusteredOrder& clustered) {
  std::vector<FlatCluster> clusters;
  for (const Surface& surface : measure_clusters<true>(patch, clustered)) {
    clusters.push_back({surface.centre(), normalize(surface.normal), surface.area});
  }
  std::vector<double> keys = occlusion_integrals(clusters);
  for (double& key : keys) key = -key;
  return sort_decreasing(keys);
}

DrawPlan run_sander(const Job& job) {
  const auto cut = linear_clustering(job);
  const std::string sort = job.text("sort");
  const auto sequence = sort == "dot"        ? dot_rule_sequence
                        : sort == "tootle"   ? tootle_sequence
                        : sort == "integral" ? integral_sequence
                                             : potential_sequence;
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    const ClusteredOrder clustered = cut(patch);
    return permute_clusters(clustered, sequence(patch, clustered));
  });
}

}  // namespace

ClusteredOrder linear_clusters(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k,
                               double lambda) {
  ClusteredOrder hard = tipsify(indices, vertex_count, k);
  std::vector<std::uint32_t> starts;
  // The clock counts misses; a vertex is cached until the clock passes its stamp. A jump of k empties the cache.
  std::vector<std::int64_t> stamps(vertex_count);
  std::int64_t clock = 0;
  for (std::size_t c = 0; c < hard.starts.size(); ++c) {
    const Range range = hard.cluster(c);
    const std::uint32_t end = range.first + range.count;
    for (std::uint32_t place = range.first; place < end;) {
      starts.push_back(place);
      const std::int64_t opened = clock += k;
      double triangles = 0;
      do {
        prefetch_ahead(indices, hard.order, place);
#pragma GCC unroll 3
        for (std::size_t i = 0; i < 3; ++i) {
          std::int64_t& stamp = stamps[indices[hard.order[place] + i]];
          const std::int64_t miss = branchless::below(stamp, clock);
          stamp = branchless::choose(miss, clock + k, stamp);
          clock -= miss;
        }
        triangles += 1;
      } while (++place != end && static_cast<double>(clock - opened) > lambda * triangles);
    }
  }
  return {std::move(hard.order), std::move(starts)};
}

std::vector<std::uint32_t> dot_rule_sequence(const Patch& patch, const ClusteredOrder& clustered) {
  return outward_first(measure_clusters<false>(patch, clustered));
}

Algorithm sander_algorithm() {
  return {
      .name = "sander",
      .summary = "Tipsify cut into clusters, those that face outward first (Sander, Nehab and Barczak 2007)",
      .parameters = {cache_size_parameter(),
                     {"lambda", Parameter::Kind::real, "0.75", "the ACMR at which a cluster ends", 0, 1000},
                     {.name = "sort",
                      .kind = Parameter::Kind::choice,
                      .default_value = "dot",
                      .help = "by the dot rule, the potential that it approximates, Tootle's rule, or Han's integral",
                      .choices = {"dot", "potential", "tootle", "integral"}},
                     cuts_parameter()},
      .cache_aware = true,
      .run = run_sander};
}

}  // namespace tribench
