// Fragments found by Embree: a second way to them that shares no arithmetic with the rasterizer.
#pragma once

#include "scene.hpp"

namespace tribench {

inline constexpr std::uint32_t not_drawn = UINT32_MAX;

// `rank` tells when each triangle is drawn. If it is empty, all are, and each pixel's fragments come together, from
// front to back.
void cast_rays(const Scene& scene, const Camera& local_camera, std::span<const std::uint32_t> rank, FragmentSink& sink,
               SamplePoint sample = {});

}  // namespace tribench
