// Each thread's Embree device.
#pragma once

#include <memory>

#include "embree/api.hpp"

namespace tribench {

RTCDevice own_device();

// Throws if this thread's device has failed. `job` completes "Embree could not".
void check_embree(const char* job);

using EmbreeScene = std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)>;

}  // namespace tribench
