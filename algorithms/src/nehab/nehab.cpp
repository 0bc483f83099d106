// Nehab, Barczak and Sander 2006, "Triangle Order Optimization for Graphics Hardware Computation Culling": planar
// clusters, each ordered for the cache, drawn so that those which hide others come first.
#include <algorithm>

#include "hoppe/greedy.hpp"
#include "nehab/clustering.hpp"
#include "nehab/graph.hpp"
#include "shared/parameters.hpp"
#include "shared/sorting.hpp"
#include "shared/training_views.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

constexpr std::uint32_t most_clusters = 2048;  // The graph is a dense matrix.

// The paper doubles the count "until the average overdraw stops improving consistently". We stop after two doublings
// in a row that have not lowered it by this much, and keep the last count that did.
constexpr double worthwhile_gain = 0.005;
// The fewest that the paper uses. Below that, clusters are too far from planar to be sorted, and its Figure 9 has
// plateaus which would pass for the end.
constexpr std::uint32_t first_count = 32;

ClusteredOrder order_within_clusters(const Patch& patch, std::span<const std::uint32_t> cluster_of, std::uint32_t k) {
  ClusteredOrder result{sort_by_key(cluster_of)};
  for (std::uint32_t place = 0; place < result.order.size(); ++place) {
    if (place == 0 || cluster_of[result.order[place]] != cluster_of[result.order[place - 1]]) {
      result.starts.push_back(place);
    }
  }
  for (std::uint32_t& start : result.order) start *= 3;
  parallel_for(result.starts.size(), [&](std::size_t c) {
    const Range range = result.cluster(c);
    const std::span<std::uint32_t> part = std::span(result.order).subspan(range.first, range.count);
    reorder_part(patch, part, [&](std::span<const Index> indices, std::size_t vertex_count) {
      return grow_strips(indices, vertex_count, k);
    });
  });
  return result;
}

class ClusterSorter {
 public:
  explicit ClusterSorter(const Job& job)
      : mesh_(job.mesh), k_(job.integer("k")), views_(job), clusterings_(job.mesh.draws.size()) {
    for (const Draw& draw : mesh_.draws) free_triangles_ += draw.blended || draw.instance_of ? 0 : draw.count;
  }

  // Each draw gets its share of the clusters, rounded up.
  DrawPlan plan(std::uint32_t clusters) {
    std::vector<ClusteredOrder> orders(mesh_.draws.size());
    for_each_patch(mesh_, [&](const Patch& patch) {
      std::optional<PlanarClustering>& clustering = clusterings_[patch.draw];
      if (!clustering) clustering.emplace(patch);
      const std::uint64_t share = (std::uint64_t{clusters} * patch.triangle_count() - 1) / free_triangles_ + 1;
      const auto count = static_cast<std::uint32_t>(std::min<std::uint64_t>(share, patch.triangle_count()));
      orders[patch.draw] = order_within_clusters(patch, clustering->cluster(count), k_);
    });
    const GraphBuilder builder(mesh_, orders);
    std::vector<std::vector<OcclusionGraph>> graphs(views_.parts(), builder.empty_graphs());
    views_.for_each(
        [&](std::size_t part, std::size_t, const LayerTable& table) { builder.add_view(table, graphs[part]); });
    for (std::size_t d = 0; d < orders.size(); ++d) {
      for (std::size_t part = 1; part < graphs.size(); ++part) graphs[0][d].add(graphs[part][d]);
      orders[d] = permute_clusters(orders[d], feedback_order(graphs[0][d]));
    }
    return assemble_plan(mesh_, std::move(orders));
  }

  DrawPlan plan_by_doubling() {
    DrawPlan best = plan(1);  // All that a convex mesh needs.
    double lowest = views_.overdraw(best.buffers.front());
    int failures = 0;
    for (std::uint32_t count = first_count; count <= most_clusters && failures < 2; count *= 2) {
      if (lowest < 1 + worthwhile_gain) break;
      DrawPlan next = plan(count);
      const double overdraw = views_.overdraw(next.buffers.front());
      // A count must also make up for the doubling before it, if that failed.
      if (overdraw > lowest - worthwhile_gain * ++failures) continue;
      best = std::move(next);
      lowest = overdraw;
      failures = 0;
    }
    return best;
  }

 private:
  const Mesh& mesh_;
  std::uint32_t k_;
  TrainingViews views_;
  std::vector<std::optional<PlanarClustering>> clusterings_;
  std::uint64_t free_triangles_ = 0;
};

DrawPlan run_nehab(const Job& job) {
  ClusterSorter sorter(job);
  const std::uint32_t clusters = job.integer("clusters");
  return clusters != 0 ? sorter.plan(clusters) : sorter.plan_by_doubling();
}

}  // namespace

Algorithm nehab_algorithm() {
  std::vector<Parameter> parameters = training_parameters();
  parameters.insert(parameters.begin(), {{"clusters", Parameter::Kind::integer, "0",
                                          "how many; 0 finds a count by doubling", 0, most_clusters},
                                         cache_size_parameter(largest_strip_cache)});
  return {.name = "nehab",
          .summary = "Planar clusters, sorted by what they hide of each other (Nehab, Barczak and Sander 2006)",
          .parameters = std::move(parameters),
          .quick = false,
          .cache_aware = true,
          .run = run_nehab};
}

}  // namespace tribench
