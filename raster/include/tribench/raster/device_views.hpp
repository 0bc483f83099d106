// Many views on the OpenGL device at once.
#pragma once

#include <span>
#include <vector>

#include "tribench/raster/render.hpp"

namespace tribench {

/// What Renderer::draw gives under Visibility::opengl for each camera, with every draw of the first frame. All views
/// are queued before any count is read, so the device never waits. Throws Error if there is none.
std::vector<PixelCounts> draw_views_on_device(const Mesh& mesh, std::span<const std::uint32_t> order,
                                              std::span<const Camera> cameras, const RenderOptions& options = {});

}  // namespace tribench
