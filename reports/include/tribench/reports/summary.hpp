// A large run, on one page.
#pragma once

#include "tribench/reports/document.hpp"

namespace tribench {

/// A section for each experiment, with ratios to Results::baseline along whatever it varies: hardware, views, the size
/// of the mesh, or else the mesh. It has no timings, so it is the same on every machine.
Document summarize_results(const Results& results);

/// What a terminal shows of a run: who wins, and one section with a table for each experiment. That is its leaderboard,
/// or where several meshes make that longer than a screen, each order's means on each profile.
Document digest_results(const Results& results);

}  // namespace tribench
