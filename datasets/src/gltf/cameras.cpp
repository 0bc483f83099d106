// glTF's cameras.
#include <cmath>
#include <numbers>

#include "gltf/scene.hpp"

namespace tribench::gltf {

std::optional<SceneCamera> read_camera(const Json& root, const Json& node, const Affine& world) {
  // A node's scale does not change what its camera sees.
  SceneCamera camera{world.t, normalize(world.z)};
  camera.up = normalize(world.y - camera.back * dot(world.y, camera.back));
  try {
    const Json entry = root["cameras"].at(node["camera"]);
    if (entry["type"].text() == "orthographic") {
      camera.half_height = std::abs(entry["orthographic"]["ymag"].number());
    } else {
      camera.field_of_view = entry["perspective"]["yfov"].number() * 180 / std::numbers::pi;
    }
  } catch (const Error&) {
    return {};
  }
  const bool has_lens = (camera.half_height > 1e-30 && camera.half_height < 1e30) ||
                        (camera.field_of_view >= 0.01 && camera.field_of_view <= 179);
  const bool has_place = length(cross(camera.back, camera.up)) > 0.5 && length(camera.eye) < 1e30;
  return has_lens && has_place ? std::optional(camera) : std::nullopt;
}

}  // namespace tribench::gltf
