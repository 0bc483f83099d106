// Our optimizer of vertex reuse, for `beam` and `layered`.
#pragma once

#include "beam/weights.hpp"
#include "shared/patch.hpp"
#include "tribench/algorithms/algorithm.hpp"

namespace tribench {

/// `effort`.
Parameter effort_parameter();

/// Orders a draw for all targets at once. `layers`, if not empty, gives each triangle's layer: lower ones come first.
/// The search keeps 2^effort states; at 0 it is greedy.
Order beam_order(const Patch& patch, std::span<const std::uint32_t> layers, std::span<const ReuseModel> targets,
                 std::uint32_t effort, const beam::WeightTable& weights = beam::fitted_weights);

}  // namespace tribench
