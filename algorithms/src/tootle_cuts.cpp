#include "tootle_cuts.hpp"

#include "tipsify.hpp"

namespace tribench {
namespace {

// The program differs from the paper in two ways. It cuts before the triangle that takes a cluster's ACMR below λ, and
// never leaves a cluster empty. And it measures every run between hard boundaries on the triangles at the start of the
// whole order, not on the run's own. The second looks like a slip, but Han and Sander's program has it too.
ClusteredOrder tootle_clusters(const Patch& patch, std::uint32_t k, double lambda) {
  ClusteredOrder hard = tipsify(patch.indices, patch.vertex_count(), k);
  std::vector<std::uint32_t> starts;
  // The clock counts misses; a vertex is cached until the clock passes its stamp. A jump of k empties the cache.
  std::vector<std::int64_t> stamps(patch.vertex_count());
  std::int64_t clock = 0;
  for (std::size_t c = 0; c < hard.starts.size(); ++c) {
    const Range run = hard.cluster(c);
    for (std::uint32_t offset = 0; offset < run.count;) {
      starts.push_back(run.first + offset);
      const std::int64_t opened = clock += k;
      for (std::uint32_t triangles = 1; offset < run.count; ++offset, ++triangles) {
        for (const Index vertex : patch.indices.subspan(hard.order[offset], 3)) {
          if (stamps[vertex] <= clock) stamps[vertex] = ++clock + k;
        }
        // In single precision, as there: it decides where the ratio equals λ.
        const float acmr = static_cast<float>(clock - opened) / static_cast<float>(triangles);
        if (triangles > 1 && acmr < static_cast<float>(lambda)) break;
      }
    }
  }
  return {std::move(hard.order), std::move(starts)};
}

}  // namespace

Parameter cuts_parameter() {
  return {.name = "cuts",
          .kind = Parameter::Kind::choice,
          .default_value = "paper",
          .help = "where clusters end: by the paper's rule, or as in the authors' program",
          .choices = {"paper", "tootle"},
          .recorded_by_default = false};
}

std::function<ClusteredOrder(const Patch&)> linear_clustering(const Job& job) {
  return [k = job.integer("k"), lambda = job.real("lambda"),
          tootle = job.text("cuts") == "tootle"](const Patch& patch) {
    return tootle ? tootle_clusters(patch, k, lambda) : linear_clusters(patch.indices, patch.vertex_count(), k, lambda);
  };
}

}  // namespace tribench
