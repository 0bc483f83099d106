// A multilevel annealer. Single triangles cannot move a border far, so patches move first.
#include "solve.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "shared/adjacency.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::layered {
namespace {

// The first cycle merges down to this many nodes; later ones to the regions of the layers themselves.
constexpr std::size_t top_nodes = 1000;

using Layers = std::vector<std::uint32_t>;
using PerLayer = std::array<float, layer_count>;

// How alike two neighbours are, in direction and in what they hide, and how compact they would be together.
float affinity(const Graph::Node& a, const Graph::Node& b, float shared_edges, float typical_balance) {
  const float turn = length(a.normal / a.size - b.normal / b.size);
  const float contrast = std::abs(a.balance / a.size - b.balance / b.size) / typical_balance;
  return shared_edges / (std::sqrt(a.size * b.size) * (0.3F + turn + contrast));
}

// Groups neighbours of one layer into twos and more, and returns the number of groups.
std::uint32_t match(const Graph& graph, const Layers& layers, Random& random, std::vector<std::uint32_t>& group) {
  double total = 0, size = 0;
  for (const Graph::Node& node : graph.nodes) total += std::abs(node.balance), size += node.size;
  const auto typical = static_cast<float>(std::max(total / size, 1e-20));
  std::vector<std::uint32_t> sequence(graph.nodes.size());
  std::iota(sequence.begin(), sequence.end(), 0U);
  // Shuffled within blocks, which keeps memory access local.
  for (std::size_t at = 0; at < sequence.size(); at += 2048)
    random.shuffle(std::span(sequence).subspan(at, std::min<std::size_t>(2048, sequence.size() - at)));
  group.assign(graph.nodes.size(), absent);
  std::vector<Graph::Node> sums;
  for (const std::uint32_t node : sequence) {
    if (group[node] != absent) continue;
    std::pair<float, std::uint32_t> best{0, absent};
    for (const Link edge : graph.edges[node]) {
      if (layers[edge.node] != layers[node]) continue;
      Graph::Node other = graph.nodes[edge.node];
      const float crowd = group[edge.node] != absent ? other.size / sums[group[edge.node]].size : 1;
      best = std::max(best, {affinity(graph.nodes[node], other, edge.weight, typical) * crowd, edge.node});
    }
    const std::uint32_t partner = best.first > 0 ? best.second : node;
    if (group[partner] == absent) {
      group[partner] = static_cast<std::uint32_t>(sums.size());
      sums.push_back(graph.nodes[partner]);
    }
    group[node] = group[partner];
    sums[group[node]].size += partner != node ? graph.nodes[node].size : 0;
  }
  return static_cast<std::uint32_t>(sums.size());
}

class Annealer {
 public:
  Annealer(const Graph& graph, Layers& layers) : graph_(graph), layers_(layers), pull_(layers.size()) {
    for (std::size_t node = 0; node < layers.size(); ++node) {
      for (const Link link : graph.hides[node]) pull_[node][layers[link.node]] += link.weight;
    }
  }

  // Cools evenly from `heat` to nothing. A node's temperature grows with the length of its border.
  void cool(float heat, int sweeps, bool anywhere, Random& random) {
    for (int sweep = sweeps - 1; sweep >= -1; --sweep) {
      const float temperature = heat * static_cast<float>(std::max(sweep, 0)) / static_cast<float>(sweeps);
      for (std::uint32_t node = 0; node < layers_.size(); ++node) {
        const auto edges = graph_.edges[node];
        const bool inside = std::ranges::all_of(edges, [&](Link edge) { return layers_[edge.node] == layers_[node]; });
        if (anywhere || !inside || edges.empty()) try_move(node, temperature, random);
      }
    }
  }

 private:
  void try_move(std::uint32_t node, float temperature, Random& random) {
    PerLayer cost;
    float earlier = 0;
    for (int layer = 0; layer < layer_count; ++layer) {
      cost[layer] = earlier + pull_[node][layer] / 2;
      earlier += pull_[node][layer];
    }
    float border = 0;
    for (const Link edge : graph_.edges[node]) cost[layers_[edge.node]] -= edge.weight, border += edge.weight;
    // The best other layer, seeking from a random one so that equal layers fill evenly.
    const std::uint32_t from = layers_[node];
    const float stay = std::exchange(cost[from], INFINITY);
    const std::uint64_t bits = random.next();
    // In four lanes, which the compiler turns into vectors.
    std::array<float, 4> lanes{cost[0], cost[1], cost[2], cost[3]};
    for (int layer = 4; layer < layer_count; layer += 4) {
      for (int lane = 0; lane < 4; ++lane) lanes[lane] = std::min(lanes[lane], cost[layer + lane]);
    }
    const float least = std::ranges::min(lanes);
    // The square of a uniform number stands in for Metropolis's exponential threshold.
    const float chance = static_cast<float>(bits >> 40) * 0x1p-24F;
    if (!(least - stay < temperature * border * chance * chance)) return;
    auto to = static_cast<std::uint32_t>(bits % layer_count);
    while (cost[to] != least) to = (to + 1) % layer_count;
    layers_[node] = to;
    for (const Link link : graph_.hides[node]) {
      pull_[link.node][from] += link.weight;
      pull_[link.node][to] -= link.weight;
    }
  }

  const Graph& graph_;
  Layers& layers_;
  std::vector<PerLayer> pull_;  // The weights of each node's links, by the other end's layer.
};

double total_cost(const Graph& graph, const Layers& layers) {
  double cost = 0;
  for (std::size_t node = 0; node < layers.size(); ++node) {
    for (const Link link : graph.hides[node]) cost += layers[link.node] < layers[node] ? link.weight / 2 : 0;
    for (const Link edge : graph.edges[node]) cost += layers[edge.node] < layers[node] ? edge.weight : 0;
  }
  return cost;
}

// Merges nodes within layers, improves the coarse graph's layers, and then these.
void improve(const Graph& graph, Layers& layers, bool fresh, bool hasty, Random& random) {
  std::vector<std::uint32_t> group;
  const std::uint32_t groups = fresh && layers.size() <= top_nodes ? UINT32_MAX : match(graph, layers, random, group);
  const bool coarsest = groups >= layers.size() - layers.size() / 10;
  if (!coarsest) {
    Layers coarse(groups);
    for (std::size_t node = 0; node < layers.size(); ++node) coarse[group[node]] = layers[node];
    improve(merge_nodes(graph, group, groups), coarse, fresh, hasty, random);
    for (std::size_t node = 0; node < layers.size(); ++node) layers[node] = coarse[group[node]];
  }
  const bool small = layers.size() <= 4 * top_nodes;
  // More heat on the way down would leave speckle, which costs vertices.
  const bool top = coarsest && fresh;
  const int sweeps = !small ? 16 : top ? 200 : 60;
  Annealer(graph, layers).cool(top ? 1 : 0.35F, hasty ? sweeps / 4 : sweeps, small || coarsest, random);
}

}  // namespace

std::vector<std::uint32_t> solve_layers(const Graph& graph, std::uint32_t effort, std::uint64_t seed) {
  const std::uint32_t cycles = 1 + effort * effort / 16;
  std::pair<double, Layers> best{INFINITY, Layers(graph.nodes.size(), layer_count / 2)};
  for (std::uint32_t cycle = 0; cycle < cycles; ++cycle) {
    // Always two attempts, however many threads there are.
    std::array attempts{best, best};
    parallel_for(attempts.size(), [&](std::size_t i) {
      Random random((seed << 16) + 2 * cycle + i);
      improve(graph, attempts[i].second, cycle == 0, effort <= 2, random);
      attempts[i].first = total_cost(graph, attempts[i].second);
    });
    best = std::min({best, attempts[0], attempts[1]});
  }
  return best.second;
}

}  // namespace tribench::layered
