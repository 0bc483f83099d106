// The order that a dataset gets: for `optimize`, for the gate and for `explain`.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

// Once the hidden backs are gone, the overdraw that is left is rare, and takes more pixels to find.
enum class Learning : std::uint8_t { usual, thorough };

Optimized choose_order(const Dataset& dataset, const OptimizeOptions& options, Learning learning);

// Whether seams cut the mesh into small pieces. The default then takes a low effort by itself.
bool has_seams(const Mesh& mesh);

// The algorithm that these options run, under the name that they give it.
AlgorithmEntry chosen_algorithm(const OptimizeOptions& options);

// An entry for the order that the command would write, whose records are the gate's references.
AlgorithmEntry gate_entry(const OptimizeOptions& options);

// Draws, and what keeps each as it is.
using KeptDraws = std::vector<std::pair<std::uint32_t, Obstacle>>;

// "draws 0 (wood), 3 (iron) left HOW: ..." for each obstacle.
std::vector<std::string> notes_on(const Mesh& mesh, const KeptDraws& kept, std::string_view how);

}  // namespace tribench::optimize
