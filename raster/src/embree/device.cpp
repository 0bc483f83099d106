#include "embree/device.hpp"

#include <fmt/format.h>

#include "tribench/types/error.hpp"

namespace tribench {

// Views are spread over OpenMP's threads, and a device builds one tree at a time.
RTCDevice own_device() {
  thread_local const std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device(rtcNewDevice("threads=1"),
                                                                                      rtcReleaseDevice);
  if (!device) throw Error(fmt::format("Embree did not start (error {})", +rtcGetDeviceError(nullptr)));
  if (rtcGetDeviceProperty(device.get(), RTC_DEVICE_PROPERTY_FILTER_FUNCTION_SUPPORTED) == 0) {
    throw Error("this build of Embree has no filter functions; use --visibility raster");
  }
  return device.get();
}

// Embree reports no failure by itself, and swallows what a filter throws: it only keeps a code.
void check_embree(const char* job) {
  const RTCError problem = rtcGetDeviceError(own_device());
  if (problem == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
  if (problem != RTC_ERROR_NONE) throw Error(fmt::format("Embree could not {} (error {})", job, +problem));
}

}  // namespace tribench
