// The optimizer, as an entry of a suite.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// The algorithm that these options run, under the name that they give it.
AlgorithmEntry chosen_algorithm(const OptimizeOptions& options);

// An entry named "optimize", for the order that the command would write.
AlgorithmEntry gate_entry(const OptimizeOptions& options);

}  // namespace tribench::optimize
