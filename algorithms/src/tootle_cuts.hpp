// Linear clustering as Tootle does it: the program of Sander, Nehab and Barczak 2007, which Han and Sander 2016 reuse.
#pragma once

#include "shared/patch.hpp"
#include "tribench/algorithms/algorithm.hpp"

namespace tribench {

/// `cuts`: by the paper's rule, or by that program's.
Parameter cuts_parameter();

/// Tipsify's order, cut into clusters by a job's `k`, `lambda` and `cuts`.
std::function<ClusteredOrder(const Patch&)> linear_clustering(const Job& job);

}  // namespace tribench
