// Recursive bisection of the vertices. It stands in for dfsrendseq (Bogomjakov and Gotsman 2002, "Universal Rendering
// Sequences for Transparent Vertex Caching of Progressive Meshes"), which also cuts recursively; it is not their
// method.
#include <algorithm>
#include <array>
#include <numeric>

#include "cuts/graph.hpp"
#include "shared/parameters.hpp"

namespace tribench {
namespace cuts {
namespace {

// The rank of each vertex. While a set is being cut, all its vertices have the rank at which it starts.
std::vector<std::uint32_t> rank_by_bisection(const Graph& graph, std::uint32_t seed) {
  Bisector bisector(graph, seed);
  std::vector<Node> layout(graph.size());
  std::iota(layout.begin(), layout.end(), 0U);
  std::vector<std::uint32_t> rank(graph.size());
  // Edges to what comes before the set, less those to what comes after, per vertex.
  const auto pull = [&](std::span<const Node> half) {
    double sum = 0;
    for (const Node node : half) {
      for (const Node other : graph.neighbours(node)) sum += (rank[other] < rank[node]) - (rank[other] > rank[node]);
    }
    return sum / static_cast<double>(half.size());
  };
  for (std::vector<Range> stack{{0, graph.size()}}; !stack.empty();) {
    const Range set = stack.back();
    stack.pop_back();
    if (set.count < 2) continue;
    const std::span<Node> nodes = std::span(layout).subspan(set.first, set.count);
    auto size = static_cast<std::uint32_t>(bisector.bisect(nodes));
    if (pull(nodes.subspan(size)) > pull(nodes.first(size))) {
      std::rotate(nodes.begin(), nodes.begin() + size, nodes.end());
      size = set.count - size;
    }
    for (const Node node : nodes.subspan(size)) rank[node] = set.first + size;
    stack.insert(stack.end(), {{set.first + size, set.count - size}, {set.first, size}});
  }
  return rank;
}

// Faces go by their earliest vertex, then by the second and the third.
Order order_by_bisection(const Patch& patch, std::uint32_t seed) {
  const std::vector<std::uint32_t> rank = rank_by_bisection(vertex_graph(patch), seed);
  std::vector<std::array<std::uint32_t, 4>> keyed(patch.triangle_count());
  for (std::uint32_t face = 0; face < keyed.size(); ++face) {
    const std::span<const Index> v = patch.indices.subspan(3 * std::size_t{face}, 3);
    keyed[face] = {rank[v[0]], rank[v[1]], rank[v[2]], 3 * face};
    std::ranges::sort(std::span(keyed[face]).first<3>());
  }
  std::ranges::sort(keyed);
  Order order(keyed.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& key) { return key[3]; });
  return order;
}

DrawPlan run_bisection(const Job& job) {
  require_metis("bisection");
  const std::uint32_t seed = job.integer("seed");
  return plan_each_draw(job.mesh, [&](const Patch& patch) { return ClusteredOrder{order_by_bisection(patch, seed)}; });
}

}  // namespace
}  // namespace cuts

Algorithm bisection_algorithm() {
  return {.name = "bisection",
          .summary = "Recursive cuts of the vertices; our stand-in for dfsrendseq (Bogomjakov and Gotsman 2002)",
          .parameters = {seed_parameter()},
          .quick = false,
          .run = cuts::run_bisection,
          .library = cuts::metis_version()};
}

}  // namespace tribench
