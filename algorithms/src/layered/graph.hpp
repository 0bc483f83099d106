// What decides a triangle's layer: what it hides and is hidden by, and which triangles it shares edges with.
#pragma once

#include <span>
#include <vector>

#include "tribench/algorithms/algorithm.hpp"

namespace tribench::layered {

struct Link {
  std::uint32_t node;
  float weight;
};

// A list of links for each node.
struct Links {
  std::vector<std::size_t> starts{0};
  std::vector<Link> links;

  [[nodiscard]] std::span<const Link> operator[](std::size_t node) const {
    return {links.data() + starts[node], links.data() + starts[node + 1]};
  }
};

// A node is a triangle, or on a coarser level a patch of them.
struct Graph {
  struct Node {
    Vec3 normal;        // The sum of its triangles' unit normals.
    float size = 0;     // Its triangles.
    float balance = 0;  // The sum of its weights in `hides`.
  };

  std::vector<Node> nodes;
  // By how much less a node is overdrawn when it comes before the other rather than after; the reverse link has the
  // negative weight. The unit is what cutting one mesh edge costs.
  Links hides;
  Links edges;  // Mesh edges in common.
};

// The graph of a job's triangles, from the layer tables of these views. `edge_cost` is the overdraw that is
// worth as much as cutting one edge.
Graph triangle_graph(const Job& job, std::vector<View> views, double edge_cost);

// The graph of groups of nodes. `group` gives each node's, numbered from 0 to `groups` − 1.
Graph merge_nodes(const Graph& graph, std::span<const std::uint32_t> group, std::uint32_t groups);

}  // namespace tribench::layered
