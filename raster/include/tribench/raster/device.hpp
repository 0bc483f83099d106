// The machine's OpenGL devices, reached through EGL without a window.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// A device that EGL offers.
struct DeviceInfo {
  std::string name;  ///< As device_name gives it, or why it cannot be used.
  bool software = false;
  bool usable = false;
};

/// Every device. Unless one is chosen, the first usable one that is not software is used, or failing that, software.
std::vector<DeviceInfo> list_devices();

/// Chooses a device by its place in that list, for the rest of the process. Throws Error if there is no such device,
/// or if another is already in use.
void choose_device(std::size_t place);

/// The device's renderer and version strings. Throws Error if there is no device, or the build has no OpenGL.
std::string device_name();

/// How often the device runs the vertex shader for one draw call, by its own pipeline statistics. Throws Error.
std::uint64_t device_invocations(std::span<const Index> indices, std::size_t vertex_count);

}  // namespace tribench
