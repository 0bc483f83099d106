// Fragments counted by the machine's OpenGL device.
#pragma once

#include <memory>

#include "scene.hpp"

namespace tribench {

// A frame's vertices and an order's indices, on the device.
struct DeviceOrder;

std::shared_ptr<const DeviceOrder> upload_order(const Scene& scene, std::span<const std::uint32_t> order);

// Counts shaded fragments and covered pixels; under Visibility::opengl the other counts are not measured, and are 0.
PixelCounts draw_on_device(const Scene& scene, const DeviceOrder& order, const Camera& local_camera,
                           std::span<const Range> calls, std::uint32_t samples = 1);

}  // namespace tribench
