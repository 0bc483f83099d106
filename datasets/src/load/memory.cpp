#include "load/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "animation/rig.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

std::uint64_t swap_bytes() {
  std::ifstream table("/proc/meminfo");
  std::uint64_t kibibytes = 0;
  for (std::string word; table >> word;) {
    if (word == "SwapTotal:") table >> kibibytes;
  }
  return kibibytes << 10;
}

// The least limit of this process's control group and of those above it, in either version of Linux's interface.
std::uint64_t container_bytes() {
  std::uint64_t least = UINT64_MAX;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      std::ifstream limit(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (std::uint64_t bytes = 0; limit >> bytes) least = std::min(least, bytes);
      if (group.empty()) break;
    }
  }
  return least;
}

std::uint64_t allowed_bytes() {
  const auto installed = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  std::uint64_t least = std::min(installed, container_bytes()) + swap_bytes();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0) least = std::min<std::uint64_t>(least, limit.rlim_cur);
  }
  return least;
}

}  // namespace

void check_memory(const std::string& name, const std::string& what, std::uint64_t bytes) {
  // Finding too little out the slow way takes no time either, at this size.
  if (bytes < (64U << 20)) return;
  const std::uint64_t allowed = allowed_bytes();
  if (bytes <= allowed) return;
  throw Error(name, fmt::format("{} need at least {:.1f} GB of memory, and the limit here is {:.1f} GB", what,
                                static_cast<double>(bytes) / 1e9, static_cast<double>(allowed) / 1e9));
}

void check_scene_memory(const std::string& name, std::uint64_t triangles, std::uint64_t vertices, std::uint64_t draws,
                        bool for_drawing) {
  const std::uint64_t mesh = triangles * 3 * sizeof(Index) + vertices * sizeof(Vec3) + draws * sizeof(Draw);
  const std::uint64_t posing = vertices * sizeof(DVec3) + draws * sizeof(Placement);
  // An order and its index buffer; and somewhat less than the 45 bytes per triangle that the rasterizer lays out.
  const std::uint64_t scoring = triangles * (4 * sizeof(Index) + (for_drawing ? 36 : 0));
  check_memory(name, fmt::format("its {} triangles", triangles), mesh + std::max(posing, scoring));
}

}  // namespace tribench
