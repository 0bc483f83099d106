// The buffers that k-means starts from.
#pragma once

#include "han/nodes.hpp"
#include "tribench/algorithms/algorithm.hpp"

namespace tribench::han {

/// `start`: from random nodes, from evenly spread directions, or from given ones.
Parameter start_parameter();

/// Unit vectors that lie as far from each other as they can. The seed decides how the set is turned.
std::vector<DVec3> spread_directions(std::size_t count, std::uint32_t seed);

/// For each first buffer, the distances by which it sorts the patches. Throws Error for a `start` that cannot be read.
std::vector<std::vector<double>> first_distances(const Job& job, const Nodes& nodes);

}  // namespace tribench::han
