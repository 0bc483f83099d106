// Which side of a triangle a camera sees, and whether that side is drawn.
#pragma once

#include "tribench/raster/render.hpp"

namespace tribench {

/// Whether a draw loses the triangles that face away.
inline bool culls_backs(const Draw& draw, Cull cull) {
  return cull == Cull::back || (cull == Cull::material && !draw.double_sided);
}

/// A triangle's plane. The rasterizer has the vector form of its test, on corners that are snapped to the screen.
struct FacePlane {
  FacePlane() = default;
  FacePlane(std::span<const Vec3> positions, std::span<const Index> indices, std::size_t triangle, bool mirrored)
      : normal(area_normal(positions, indices, triangle) * (mirrored ? -1 : 1)),
        offset(dot(normal, widen(positions[indices[3 * triangle]]))) {}

  /// Positive if the camera sees the front, negative if it sees the back, and 0 if it sees the edge.
  [[nodiscard]] double side(const Camera& camera) const {
    return camera.projection == Projection::perspective ? dot(normal, camera.eye) - offset : dot(normal, camera.back);
  }

  DVec3 normal;  ///< Out of the front, and as long as twice the area.
  double offset = 0;
};

}  // namespace tribench
