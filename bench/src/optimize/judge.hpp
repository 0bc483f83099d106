// Whether a new order is better than the stored one, draw by draw.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench::optimize {

// Puts back the stored order of each draw that `order` does not improve, and returns those draws. A draw is improved
// if its change in invocations, as a share of the mesh's and averaged over the targets, plus its change in shaded
// fragments, as a share of the mesh's, is below zero. Instances count with their original.
std::vector<std::uint32_t> keep_if_no_better(const Mesh& mesh, std::span<const Hardware> aim, const ViewEntry& views,
                                             DrawPlan& plan);

// Puts back the stored order of these draws, none of them an instance, and of their instances.
void restore_draws(const Mesh& mesh, std::span<const std::uint32_t> draws, DrawPlan& plan);

}  // namespace tribench::optimize
