#include "opengl/loader.hpp"

#ifdef TRIBENCH_HAVE_OPENGL

#include <dlfcn.h>
#include <fmt/format.h>

#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// Never closed, as drivers do not survive that.
void* egl_library() {
  static void* const library = dlopen("libEGL.so.1", RTLD_LAZY);
  return library;
}

}  // namespace

bool load_egl() { return egl_library() != nullptr; }

void* find_gl_function(const char* name) {
  void* function = load_egl() ? dlsym(egl_library(), name) : nullptr;
  // OpenGL's own functions come through EGL.
  if (function == nullptr && load_egl()) {
    const auto ask = reinterpret_cast<PFNEGLGETPROCADDRESSPROC>(dlsym(egl_library(), "eglGetProcAddress"));
    if (ask != nullptr) function = reinterpret_cast<void*>(ask(name));
  }
  if (function == nullptr) throw Error(fmt::format("this machine's EGL has no {}", name));
  return function;
}

}  // namespace tribench

#endif
