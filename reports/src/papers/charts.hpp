// Charts of comparisons: ours, with the published points over them.
#pragma once

#include <span>

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

// Adds the figures of a plot of curves or bars. `own` are its part's comparisons.
void add_charts(const Plot& plot, std::span<const Comparison> own, std::vector<Figure>& figures);

// Adds one figure of all a paper's values against ours, if any was run.
void add_overview(const Paper& paper, std::span<const Comparison> all, std::vector<Figure>& figures);

}  // namespace tribench::papers
