// From EGL's devices to an OpenGL context.
#pragma once

#ifdef TRIBENCH_HAVE_OPENGL

#include <string>

#include "opengl/loader.hpp"

namespace tribench {

// It lives to the end of the process, as drivers do not survive being closed during exit.
struct GlContext {
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLContext context = EGL_NO_CONTEXT;
  std::string name;
};

// On the device that was chosen, or else the default one. Throws Error.
GlContext device_context();

}  // namespace tribench

#endif
