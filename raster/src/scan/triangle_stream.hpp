// An order's triangles as nine arrays of coordinates. Transforming each corner anew costs far less than gathering
// transformed vertices by index.
#pragma once

#include <vector>

#include "scene.hpp"

namespace tribench {

class TriangleStream {
 public:
  // The widest vector that may be loaded at any triangle.
  static constexpr std::size_t lanes = 16;
  // So far past any triangle, coordinates may be prefetched.
  static constexpr std::size_t ahead = 8 * lanes;

  TriangleStream() = default;
  TriangleStream(const Scene& scene, std::span<const std::uint32_t> order);

  // Front faces are clockwise on a screen whose y points down. Each triangle starts at its least_corner.
  [[nodiscard]] const float* coordinates(int corner, int axis) const { return &values_[(3 * corner + axis) * stride_]; }

  [[nodiscard]] Vec3 position(std::size_t place, int corner) const {
    return {coordinates(corner, 0)[place], coordinates(corner, 1)[place], coordinates(corner, 2)[place]};
  }

 private:
  std::size_t stride_ = 0;
  std::vector<float> values_;
};

}  // namespace tribench
