// The cost model, fitted to frame times that a paper publishes.
#pragma once

#include "tribench/reports/paper.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench::reproduce {

struct TimedFrame {
  FrameWork work;
  double milliseconds = 0;
};

// The names of the costs that can be fitted.
std::vector<std::string> cost_names();

// The overlapped model whose named costs give the least sum of squared relative errors that a search finds.
CostModel fit_costs(const std::vector<TimedFrame>& frames, const std::vector<std::string>& costs);

// If a part asks for a fit and all its records were run, gives every record its fitted time, and the part the costs.
void apply_cost_fit(Reproduction& reproduction);

}  // namespace tribench::reproduce
