// What `optimize` does by default: each draw gets the cheapest of its stored order, ours and two quick ones.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// `layered` is that algorithm with its arguments. Draws that are not free keep their order, and no time is spent on
// them.
Order cheapest_order(const Dataset& dataset, const std::vector<bool>& free, const AlgorithmChoice& layered,
                     const OptimizeOptions& options);

}  // namespace tribench::optimize
