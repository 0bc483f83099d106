// Whether a frame's plans are scored sooner from tables or by drawing each of them. Both give the same counts.
#pragma once

#include <span>

#include "tribench/raster/render.hpp"

namespace tribench::measure {

// Up to this size, each thread may work on a copy of its own of a mesh.
inline constexpr std::size_t most_triangles_for_a_thread = 2'000'000;

struct FrameLoad {
  std::size_t triangles, views, plans;
  std::size_t orders;   // The plans' stored ones.
  std::size_t sorters;  // Plans that make an order for each view.
};

// `sample` is what the rasterizer found in some of the views.
bool tables_are_quicker(const FrameLoad& load, std::span<const PixelCounts> sample);

}  // namespace tribench::measure
