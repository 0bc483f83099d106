// Every shape that a file can give its mesh. Not a stable part of the interface.
#pragma once

#include <algorithm>
#include <functional>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// There can be thousands, so each is made when it is asked for.
struct Poses {
  Mesh mesh;                ///< In the stored pose, and without clips.
  std::vector<bool> moves;  ///< For each vertex, whether any other pose has it elsewhere.
  std::size_t count = 0;    ///< Of the other poses.
  /// Sets the vertices that move, and returns where the file's cameras are then. Several threads may call it at once.
  std::function<std::vector<DVec3>(std::size_t pose, std::span<Vec3> positions)> pose;
  std::vector<DVec3> eyes;  ///< Where those cameras are in any pose, in the mesh's coordinates.
};

/// The frames that a mesh has. It must outlive the result.
inline Poses poses_of(const Mesh& mesh) {
  Poses poses{mesh, std::vector<bool>(mesh.positions.size(), !mesh.clips.empty()),
              mesh.clips.empty() ? 0 : frame_count(mesh)};
  poses.mesh.clips.clear();
  poses.pose = [&mesh](std::size_t frame, std::span<Vec3> positions) {
    std::ranges::copy(frame_positions(mesh, frame), positions.begin());
    return std::vector<DVec3>();
  };
  return poses;
}

}  // namespace tribench
