// Meshlets: how an order is cut into them, and which of them can be dropped for facing away.
#pragma once

#include "tribench/sim/hardware.hpp"

namespace tribench {

/// Consecutive triangles of an index buffer, and how many distinct vertices they name.
struct Meshlet {
  Range triangles;
  std::uint32_t vertices = 0;
};

/// Cuts each call in sequence: a triangle that would pass a limit starts a new meshlet, as does each one that `starts`,
/// which is sorted, names.
std::vector<Meshlet> cut_meshlets(std::span<const Index> indices, std::size_t vertex_count,
                                  std::span<const Range> calls, const MeshletModel& model,
                                  std::span<const std::uint32_t> starts = {});

/// A cone around the normals of some triangles, with an apex behind all their planes.
class NormalCone {
 public:
  /// One that never faces away.
  NormalCone() = default;
  /// Front faces are counter-clockwise, or if `mirrored`, clockwise.
  NormalCone(std::span<const Vec3> positions, std::span<const Index> indices, bool mirrored);

  /// If this is true, no triangle's front is turned toward that direction.
  [[nodiscard]] bool faces_away_from_direction(DVec3 unit) const { return -dot(unit, axis_) > sine_; }
  /// If this is true, no triangle's front can be seen from that point.
  [[nodiscard]] bool faces_away_from_point(DVec3 eye) const {
    return faces_away_from_direction(normalize(eye - apex_));
  }

 private:
  DVec3 axis_, apex_;
  double sine_ = 2;  // Of the widest angle between the axis and a normal.
};

}  // namespace tribench
