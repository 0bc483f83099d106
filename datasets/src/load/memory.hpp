// Refusing at once what would only run out of memory later.
#pragma once

#include <cstdint>
#include <string>

namespace tribench {

/// Throws Error if `what` needs more bytes than the machine, its container or this process's limits allow.
void check_memory(const std::string& name, const std::string& what, std::uint64_t bytes);

/// The same for the least that it takes to pose and to score a scene.
void check_scene_memory(const std::string& name, std::uint64_t triangles, std::uint64_t vertices, std::uint64_t draws,
                        bool for_drawing);

}  // namespace tribench
