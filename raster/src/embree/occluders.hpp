// Triangles that stop a ray on its way from a back face to a viewer.
#pragma once

#include <array>

#include "embree/device.hpp"
#include "tribench/types/mesh.hpp"

namespace tribench {

class Occluders {
 public:
  // Counter-clockwise triangles. The first list stops every ray, and the second only where a viewer sees a front.
  using Lists = std::array<std::vector<Index>, 2>;

  // The lists must outlive it, and so must the positions, which need one more entry than there are vertices.
  Occluders(const Lists& lists, std::span<const Vec3> positions, bool moving);

  // Call this when the positions have changed.
  void refit();

  [[nodiscard]] bool stop(DVec3 origin, DVec3 direction, double distance) const;

 private:
  EmbreeScene tree_;
  std::vector<RTCGeometry> parts_;
};

}  // namespace tribench
