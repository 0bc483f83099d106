// Yoon and Lindstrom 2006, "Mesh Layouts for Block-Based Caches", as their library OpenCCL does it: a tree of
// four-way cuts, whose children are ordered to lower the sum of the logarithms of the edges' lengths in the layout.
// The authors do not say how they ordered triangles; here each face is a node.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "cuts/graph.hpp"
#include "shared/parameters.hpp"

namespace tribench {
namespace cuts {
namespace {

constexpr std::size_t ways = 4;

class TreeLayout {
 public:
  TreeLayout(const Graph& graph, std::uint32_t seed)
      : graph_(graph), bisector_(graph, seed), layout_(graph.size()), cluster_of_(graph.size()) {
    std::iota(layout_.begin(), layout_.end(), 0U);
  }

  std::vector<Node> run() {
    for (std::vector<Range> parents{{0, graph_.size()}}; parents.size() < layout_.size();) {
      clusters_.clear();
      position_.clear();
      std::vector<Range> families;
      for (const Range parent : parents) {
        const auto first = static_cast<std::uint32_t>(clusters_.size());
        split(parent);
        families.push_back({first, static_cast<std::uint32_t>(clusters_.size()) - first});
        position_.resize(clusters_.size(), parent.first);
      }
      for (std::uint32_t c = 0; c < clusters_.size(); ++c) {
        for (const Node node : nodes_of(clusters_[c])) cluster_of_[node] = c;
      }
      parents.clear();
      for (const Range family : families) refine(family, parents);
    }
    return std::move(layout_);
  }

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  std::span<Node> nodes_of(Range range) { return std::span(layout_).subspan(range.first, range.count); }

  std::array<Range, 2> halves(Range range) {
    const auto size = static_cast<std::uint32_t>(range.count < 2 ? range.count : bisector_.bisect(nodes_of(range)));
    return {Range{range.first, size}, Range{range.first + size, range.count - size}};
  }

  void split(Range parent) {
    if (parent.count <= ways) {
      for (std::uint32_t i = 0; i < parent.count; ++i) clusters_.push_back({parent.first + i, 1});
      return;
    }
    for (const Range half : halves(parent)) {
      for (const Range quarter : halves(half)) {
        if (quarter.count != 0) clusters_.push_back(quarter);
      }
    }
  }

  // Each pair of neighbouring clusters that includes one of the family, once.
  std::vector<Pair> neighbour_pairs(Range family) {
    std::vector<Pair> pairs;
    for (std::uint32_t c = family.first; c < family.first + family.count; ++c) {
      for (const Node node : nodes_of(clusters_[c])) {
        for (const Node other : graph_.neighbours(node)) {
          if (cluster_of_[other] != c) pairs.emplace_back(std::minmax(c, cluster_of_[other]));
        }
      }
    }
    std::ranges::sort(pairs);
    pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
    return pairs;
  }

  void place(std::span<const std::uint32_t> sequence, std::uint32_t position) {
    for (const std::uint32_t c : sequence) {
      position_[c] = position;
      position += clusters_[c].count;
    }
  }

  // Puts one parent's children in their cheapest order, and adds their new ranges to `placed`.
  void refine(Range family, std::vector<Range>& placed) {
    const std::uint32_t start = clusters_[family.first].first;
    if (family.count == 1) return placed.push_back(clusters_[family.first]);
    const std::vector<Pair> pairs = neighbour_pairs(family);
    std::vector<std::uint32_t> sequence(family.count), best;
    std::iota(sequence.begin(), sequence.end(), family.first);
    double least = std::numeric_limits<double>::infinity();
    do {
      place(sequence, start);
      double cost = 0;
      for (const auto& [a, b] : pairs) cost += std::log(std::abs(static_cast<double>(position_[a]) - position_[b]));
      if (cost < least) best = sequence;
      least = std::min(least, cost);
    } while (std::next_permutation(sequence.begin(), sequence.end()));
    place(best, start);
    std::vector<Node> moved;
    for (const std::uint32_t c : best) {
      const std::span<const Node> nodes = nodes_of(clusters_[c]);
      moved.insert(moved.end(), nodes.begin(), nodes.end());
      placed.push_back({position_[c], clusters_[c].count});
    }
    std::ranges::copy(moved, layout_.begin() + start);
  }

  const Graph& graph_;
  Bisector bisector_;
  std::vector<Node> layout_;
  // Of the depth that is being ordered. Until its parent is refined, a cluster stands at the parent's position.
  std::vector<Range> clusters_;
  std::vector<std::uint32_t> position_, cluster_of_;
};

DrawPlan run_openccl(const Job& job) {
  require_metis("openccl");
  const std::uint32_t seed = job.integer("seed");
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    const Graph graph = face_graph(patch);
    Order order = TreeLayout(graph, seed).run();
    for (std::uint32_t& face : order) face *= 3;
    return ClusteredOrder{std::move(order)};
  });
}

}  // namespace
}  // namespace cuts

Algorithm openccl_algorithm() {
  return {.name = "openccl",
          .summary = "A layout of the faces for caches of any size (Yoon and Lindstrom 2006)",
          .parameters = {seed_parameter()},
          .quick = false,
          .run = cuts::run_openccl,
          .library = cuts::metis_version()};
}

}  // namespace tribench
