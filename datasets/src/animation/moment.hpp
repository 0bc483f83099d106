// A rig at one moment of a clip.
#pragma once

#include "animation/rig.hpp"

namespace tribench {

inline constexpr double frames_a_second = 30;

struct Moment {
  std::vector<Node> nodes;
  std::vector<Affine> world;

  [[nodiscard]] bool hides(std::uint32_t node) const { return nodes[node].pose[Path::visibility][0] == 0; }
};

/// `order` is parents_first.
Moment moment_of(const Rig& rig, std::span<const std::uint32_t> order, const Animation& clip, double time);

/// Adds the placement's vertices to `out`.
void append_posed(const Rig& rig, const Moment& moment, const Placement& placement, std::vector<DVec3>& out);

double duration_of(const Animation& clip);

}  // namespace tribench
