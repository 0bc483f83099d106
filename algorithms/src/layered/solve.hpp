// Gives each node of the graph a layer.
#pragma once

#include "graph.hpp"

namespace tribench::layered {

inline constexpr int layer_count = 32;

// Seeks the least sum of the mesh edges between layers and the weight of what is drawn before what hides it; two nodes
// in one layer count half. A low effort cools faster, and a high one adds cycles that start from the best result so
// far.
std::vector<std::uint32_t> solve_layers(const Graph& graph, std::uint32_t effort, std::uint64_t seed);

}  // namespace tribench::layered
