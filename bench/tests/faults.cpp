// Preloaded into the program, this makes one of its steps on the disk go wrong. TRIBENCH_FAULT is `kill`, `full` or
// `garble`, and TRIBENCH_FAULT_STEP counts the steps from 1. Once the disk is full, it stays full.
#include <dlfcn.h>
#include <sys/types.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <string>

namespace {

std::atomic<long> steps = 0;

bool is_due(const std::string& kind, long step) {
  const char *fault = std::getenv("TRIBENCH_FAULT"), *first = std::getenv("TRIBENCH_FAULT_STEP");
  return fault != nullptr && first != nullptr && kind == fault && step >= std::strtol(first, nullptr, 10);
}

template <typename Result, typename... Arguments>
Result take_step(const char* name, bool needs_room, Arguments... arguments) {
  const long step = ++steps;
  if (is_due("kill", step)) std::raise(SIGKILL);
  if (needs_room && is_due("full", step)) {
    errno = ENOSPC;
    return -1;
  }
  return reinterpret_cast<Result (*)(Arguments...)>(::dlsym(RTLD_NEXT, name))(arguments...);
}

}  // namespace

extern "C" {

ssize_t write(int file, const void* bytes, size_t size) {
  std::string copy(static_cast<const char*>(bytes), size);
  if (size > 0 && is_due("garble", steps + 1)) copy[size / 2] ^= 1;
  return take_step<ssize_t>("write", true, file, static_cast<const void*>(copy.data()), size);
}
int fsync(int file) { return take_step<int>("fsync", true, file); }
int rename(const char* from, const char* to) noexcept { return take_step<int>("rename", true, from, to); }
int remove(const char* path) noexcept { return take_step<int>("remove", false, path); }
}
