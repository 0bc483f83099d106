#include "opengl/egl.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <optional>

#include "tribench/raster/device.hpp"
#include "tribench/types/error.hpp"

namespace tribench {

#ifdef TRIBENCH_HAVE_OPENGL

namespace {

struct Candidate {
  GlContext gl;
  DeviceInfo info;
};

Candidate try_display(EGLDisplay display) {
  if (display == EGL_NO_DISPLAY || eglInitialize(display, nullptr, nullptr) != EGL_TRUE)
    return {.info = {"EGL cannot open it"}};
  const EGLint wanted[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_NONE};
  eglBindAPI(EGL_OPENGL_API);
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, wanted);
  if (context == EGL_NO_CONTEXT || eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context) != EGL_TRUE) {
    return {.info = {"it does not offer OpenGL 3.3 without a window"}};
  }
  const auto text = [](GLenum name) { return reinterpret_cast<const char*>(glGetString(name)); };
  const std::string name = fmt::format("{}, OpenGL {}", text(GL_RENDERER), text(GL_VERSION));
  eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  // Mesa falls back to software on a GPU that it has no driver for, so only the renderer's name tells.
  const bool software = std::ranges::any_of(std::initializer_list<const char*>{"llvmpipe", "softpipe", "SwiftShader"},
                                            [&](const char* word) { return name.find(word) != std::string::npos; });
  return {{display, context, name}, {name, software, true}};
}

const std::vector<Candidate>& candidates() {
  static const std::vector<Candidate> all = [] {
    std::vector<Candidate> found;
    if (!load_egl()) return found;
    const auto query_devices = reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(eglGetProcAddress("eglQueryDevicesEXT"));
    std::vector<EGLDeviceEXT> devices(64);
    EGLint count = 0;
    if (query_devices != nullptr) query_devices(static_cast<EGLint>(devices.size()), devices.data(), &count);
    devices.resize(count);
    found.reserve(devices.size() + 1);
    for (EGLDeviceEXT device : devices)
      found.push_back(try_display(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, nullptr)));
    if (std::ranges::any_of(found, [](const Candidate& c) { return c.info.usable; })) return found;
    const Candidate last =
        try_display(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr));
    if (last.info.usable) found.push_back(last);
    return found;
  }();
  return all;
}

std::mutex choice_mutex;
std::optional<std::size_t> chosen_place;

}  // namespace

std::vector<DeviceInfo> list_devices() {
  std::vector<DeviceInfo> devices;
  for (const Candidate& candidate : candidates()) devices.push_back(candidate.info);
  return devices;
}

void choose_device(std::size_t place) {
  const std::lock_guard lock(choice_mutex);
  if (place >= candidates().size())
    throw Error(
        fmt::format("there is no device {}; `--device list` shows the {} that there are", place, candidates().size()));
  const DeviceInfo& info = candidates()[place].info;
  if (!info.usable) throw Error(fmt::format("device {} cannot be used: {}", place, info.name));
  if (chosen_place.value_or(place) != place) throw Error("another OpenGL device is already in use");
  chosen_place = place;
}

GlContext device_context() {
  const std::lock_guard lock(choice_mutex);
  const auto& all = candidates();
  const auto best =
      std::ranges::min_element(all, {}, [](const Candidate& c) { return std::pair(!c.info.usable, c.info.software); });
  if (best == all.end() || !best->info.usable) {
    throw Error(
        "there is no OpenGL device behind EGL; Debian's libegl1, libegl-mesa0 and libgl1-mesa-dri give a software one");
  }
  if (!chosen_place) chosen_place = best - all.begin();
  return all[*chosen_place].gl;
}

std::string device_name() { return device_context().name; }

#else

std::vector<DeviceInfo> list_devices() { return {}; }

void choose_device(std::size_t /*place*/) { device_name(); }

std::string device_name() {
  throw Error(
      "this build has no OpenGL back end; install EGL (Debian: libegl-dev and libopengl-dev; conda-forge: libegl-devel "
      "and libopengl-devel) and build again");
}

#endif

}  // namespace tribench
