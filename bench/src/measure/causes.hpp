// Why fragments are shaded in vain, and which draws and triangles they belong to.
#pragma once

#include "tribench/bench/suite.hpp"
#include "tribench/reports/explanation.hpp"

namespace tribench::measure {

// A draw's part of the pixel side, over all frames and views.
struct DrawPixels {
  std::uint64_t shaded = 0, wasted = 0;
  std::uint64_t visible = 0, visible_backs = 0, wasted_backs = 0;
  std::uint64_t discarded = 0;  // Shaded, and then thrown away by the alpha test.
};

struct PixelCauses {
  double overdraw = 1;
  Causes causes{};
  std::vector<DrawPixels> draws;
  std::vector<std::uint8_t> seen;  // For each triangle.
  std::vector<double> excess;      // For each frame and view, overdraw − 1.
};

// There must be views, and a back end other than OpenGL.
PixelCauses count_causes(const PlanInUse& use);

// For each pixel of one view of the first frame: 0 if nothing is wasted there, else 1 + its commonest cause.
std::vector<std::uint32_t> cause_image(const PlanInUse& use, const Camera& camera, std::uint32_t resolution);

// For each vertex, the first of its draw that welding would join it to; as indices in the mesh's order.
std::vector<Index> indices_by_position(const Mesh& mesh);

}  // namespace tribench::measure
