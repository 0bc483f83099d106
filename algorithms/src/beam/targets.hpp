// Reuse models as the search sees them: each cached vertex has a life that runs down.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "tribench/sim/reuse.hpp"
#include "weights.hpp"

namespace tribench::beam {

inline constexpr std::size_t most_targets = 4;
inline constexpr std::uint32_t unlimited = 0xffffffff;

// What a vertex's life is counted in.
enum class Clock {
  misses,    // FIFO.
  vertices,  // LRU: other vertices used since.
  indices,   // A look-back distance.
};

struct Target {
  Clock clock;
  std::uint8_t life;  // Of a vertex that has just been loaded.
  std::uint32_t batch_triangles, batch_invocations;
  Weights weights;
};

// How far the current batch has got.
struct Phase {
  std::uint32_t triangles = 0, invocations = 0;
};
using Phases = std::array<Phase, most_targets>;

struct Aim {
  std::vector<Target> targets;
  std::uint32_t window;  // Vertices with work left that a state must be able to hold.
};

Aim make_aim(std::span<const ReuseModel> models, bool greedy, const WeightTable& weights = fitted_weights);

}  // namespace tribench::beam
