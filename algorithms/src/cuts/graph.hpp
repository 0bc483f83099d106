// The graphs of a mesh, and their balanced cuts, for the orders that suit every cache size at once.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shared/patch.hpp"

namespace tribench::cuts {

using Node = std::uint32_t;

/// Undirected, with no loops and no doubled edges.
class Graph {
 public:
  /// Each edge may be given any number of times, either way round.
  Graph(std::size_t nodes, std::span<const std::pair<Node, Node>> edges);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }

  [[nodiscard]] std::span<const Node> neighbours(Node node) const {
    return {neighbours_.data() + starts_[node], neighbours_.data() + starts_[node + 1]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Node> neighbours_;
};

/// A node for each face, joined across edges.
Graph face_graph(const Patch& patch);

/// A node for each vertex, joined along edges.
Graph vertex_graph(const Patch& patch);

/// Whether this build has METIS.
bool has_metis();

/// "METIS 5.1.0"; empty if this build has none.
std::string metis_version();

/// Throws an Error that names the algorithm if this build has no METIS.
void require_metis(std::string_view algorithm);

/// Cuts sets of one graph's nodes in two, seeing only the edges inside each set.
class Bisector {
 public:
  Bisector(const Graph& graph, std::uint32_t seed);

  /// Moves one half of two or more nodes to the front, and returns its size. Neither half is empty.
  std::size_t bisect(std::span<Node> nodes);

 private:
  void gather_edges(std::span<const Node> nodes);

  const Graph& graph_;
  std::uint32_t seed_;
  std::vector<std::uint32_t> place_;  // Of each node in the set that is being cut; else `absent`.
  std::vector<std::uint32_t> starts_, neighbours_;
};

}  // namespace tribench::cuts
