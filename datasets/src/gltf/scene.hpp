// A glTF document's scenes as draws.
#pragma once

#include "animation/rig.hpp"
#include "gltf/layout.hpp"

namespace tribench::gltf {

struct Scene {
  Dataset dataset;
  std::vector<Json> primitives;  ///< For each draw.
  std::string name, error;       ///< As in UndrawnPart.
};

/// The default scene, posed. With `undrawn`, the rest of the file follows it: the other scenes, and then each mesh that
/// none of them shows. Each has only the index buffers that are in none before it.
std::vector<Scene> read_scenes(Document& document, bool undrawn);

/// The nodes, the skins and the clips that the input's options ask for.
Rig read_rig(Document& document);

/// The clips of these names.
std::vector<Animation> read_clips(Document& document, const std::vector<std::string>& wanted);

/// For each node with a camera: its eye, and the corners of its near plane, from which it sees too.
NodePoints camera_corners(const Json& root);

/// The transforms of EXT_mesh_gpu_instancing; one identity without it.
std::vector<Affine> instance_offsets(Document& document, const Json& node);

/// The camera of a node with this transform; nothing if it is not sound, which is no reason to refuse the triangles.
std::optional<SceneCamera> read_camera(const Json& root, const Json& node, const Affine& world);

enum Mode : std::uint64_t { triangles = 4, strip = 5, fan = 6 };
inline std::uint64_t mode_of(const Json& primitive) {
  return primitive["mode"] ? primitive["mode"].below(7) : triangles;
}
/// Every primitive of a file, drawn or not.
std::vector<std::pair<PrimitivePlace, Json>> all_primitives(const Json& root);
inline Json primitive_at(const Json& root, PrimitivePlace place) {
  return root["meshes"].item(place.mesh)["primitives"].item(place.primitive);
}
/// The references to a primitive's attributes, and to those of its morph targets.
std::vector<Json> vertex_accessors(const Json& primitive);
/// Whether a Draco primitive can be stored plainly.
bool can_decompress(const Document& document, const Layout& layout, const Json& primitive);

inline Json pointer_of(const Json& channel) {
  return channel["target"]["extensions"]["KHR_animation_pointer"]["pointer"];
}
inline Json draco_of(const Json& primitive) { return primitive["extensions"]["KHR_draco_mesh_compression"]; }

}  // namespace tribench::gltf
