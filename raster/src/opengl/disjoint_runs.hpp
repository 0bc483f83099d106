// For the alpha test on a device, which counts a fragment only if it is not discarded. So each masked triangle is drawn
// twice, first to be counted and then to write depth. Triangles that share no pixel can take each step together.
#pragma once

#include <vector>

#include "scene.hpp"

namespace tribench {

// Sorts triangles into runs, in which none overlaps another, and keeps the sequence of those that may overlap. Returns
// where each run ends, in triangles.
std::vector<std::uint32_t> sort_into_disjoint_runs(const Scene& scene, const Camera& local_camera,
                                                   std::span<Index> indices);

}  // namespace tribench
