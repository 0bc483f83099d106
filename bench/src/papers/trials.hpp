// Trials: a suite's records again, with what a paper leaves open chosen anew.
#pragma once

#include "tribench/bench/suite.hpp"
#include "tribench/reports/paper.hpp"

namespace tribench::reproduce {

// The suite, and an experiment for each trial. An algorithm on a dataset goes by the first of `trials` that selects it.
// It sees a changed copy of the mesh, but its order is scored on the mesh itself, so trials share their layer tables.
Suite with_trials(Suite suite, const std::vector<Trials>& trials);

// Throws Error if some of the paper's trials select nothing.
void check_trials(const Suite& suite, const Paper& paper);

}  // namespace tribench::reproduce
