#include "gltf/safety.hpp"

#include <algorithm>
#include <array>

#include "formats/scanner.hpp"
#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

// Of the extensions in Khronos's registry that can stand on a mesh, a primitive, an accessor or a buffer view, those
// that say nothing about a triangle by its place. The others are EXT_mesh_manifold, EXT_mesh_primitive_edge_visibility,
// EXT_mesh_primitive_restart, KHR_gaussian_splatting, MPEG_accessor_timed and MPEG_mesh_linking.
constexpr std::array<std::string_view, 7> order_free_extensions{
    "CESIUM_primitive_outline",  // Names edges by their vertices.
    "EXT_meshopt_compression",
    "KHR_draco_mesh_compression",
    "KHR_materials_variants",
    "KHR_meshopt_compression",
    "KHR_xmp",
    "KHR_xmp_json_ld"};

// Extensions of materials that bring their own shaders or blending, which are not read.
constexpr std::array<std::string_view, 4> blending_extensions{"EXT_blend", "KHR_blend", "KHR_techniques_webgl",
                                                              "NV_materials_mdl"};

// The starts of their names.
constexpr auto known_extensions = std::to_array<std::string_view>({
    // clang-format off
    "KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression", "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing", "KHR_animation_pointer", "KHR_node_visibility", "KHR_node_hoverability",
    "KHR_node_selectability", "KHR_materials_", "ADOBE_materials_", "NV_materials_",
    "KHR_texture_", "EXT_texture_", "MSFT_texture_", "MSFT_packing_",
    "KHR_lights_", "EXT_lights_", "KHR_techniques_", "KHR_xmp",
    "MSFT_lod", "EXT_mesh_manifold", "EXT_mesh_primitive_edge_visibility", "CESIUM_primitive_outline",
    "GODOT_single_root", "CESIUM_RTC",
    // clang-format on
});

// The extensions of materials that make them glass, and the factor that each has if it gives none.
constexpr std::array glass_extensions{std::pair{"KHR_materials_transmission", 0.0},
                                      std::pair{"ADOBE_materials_thin_transparency", 1.0}};

// A file should list its extensions, but what matters is those that it has.
std::set<std::string> extensions_in(const Json& root) {
  std::set<std::string> names;
  for (const Json& name : root["extensionsUsed"].items()) names.emplace(name.text());
  std::vector<Json> owners{root};
  for (const char* list : {"scenes", "nodes", "meshes", "materials", "animations"})
    std::ranges::move(root[list].items(), std::back_inserter(owners));
  for (const auto& entry : all_primitives(root)) owners.push_back(entry.second);
  for (const Json& owner : owners) {
    for (const std::string& name : owner["extensions"].keys()) names.insert(name);
  }
  return names;
}

Obstacle unknown_extension(const Json& owner) {
  for (const std::string& name : owner["extensions"].keys()) {
    if (std::ranges::count(order_free_extensions, name) == 0)
      return {Reason::not_understood,
              fmt::format("its extension {} may depend on the order of its triangles", excerpt(name))};
  }
  return {};
}

// The buffer views that are used whole and directly, not through an accessor.
std::vector<Json> views_of_other_data(const Json& root) {
  std::vector<Json> references;
  for (const Json& image : root["images"].items()) references.push_back(image["bufferView"]);
  for (const Json& accessor : root["accessors"].items()) {
    const Json sparse = accessor["sparse"];
    if (sparse) references.insert(references.end(), {sparse["indices"]["bufferView"], sparse["values"]["bufferView"]});
  }
  std::vector<Json> views;
  for (const Json& reference : references) {
    if (reference && reference.whole() < root["bufferViews"].size()) views.push_back(root["bufferViews"].at(reference));
  }
  return views;
}

// The accessors that a primitive uses for something else than its triangles.
std::vector<Json> other_accessors(const Json& primitive) {
  std::vector<Json> references{primitive["extensions"]["CESIUM_primitive_outline"]["indices"]};
  std::ranges::copy(vertex_accessors(primitive), std::back_inserter(references));
  return references;
}

}  // namespace

bool is_blended(const Json& material) {
  return material["alphaMode"].text() == "BLEND" || std::ranges::any_of(glass_extensions, [&](const auto& glass) {
           const Json extension = material["extensions"][glass.first], factor = extension["transmissionFactor"];
           return extension && (factor ? factor.number() : glass.second) > 0;
         });
}

bool is_known_extension(std::string_view name) {
  return std::ranges::any_of(known_extensions, [&](std::string_view start) { return name.starts_with(start); });
}

Safety::Safety(Document& document) : document_(document), root_(document.root) {
  // What is drawn can still be scored.
  try {
    find_indirect_uses();
    layout_ = Layout(document);
    find_unturnable();
    find_contested();
  } catch (const Error& error) {
    fault_ = {Reason::not_understood,
              fmt::format("the file has a fault, so it is not known what else uses its indices: {}", error.cause())};
  }
}

void Safety::find_indirect_uses() {
  for (const std::string& name : extensions_in(root_)) {
    // These describe features and their metadata.
    if (is_known_extension(name) || name == "EXT_structural_metadata" || name.ends_with("_features")) continue;
    materials_ = {Reason::not_understood, fmt::format("the file's extension {} may refer to materials", excerpt(name))};
  }
  for (const Json& mesh : root_["meshes"].items()) {
    const Json linked = mesh["extensions"]["MPEG_mesh_linking"]["mesh"];
    if (linked) linked_meshes_.insert(fmt::format("meshes[{}]", linked.whole()));
  }
  for (const Json& animation : root_["animations"].items()) {
    for (const Json& channel : animation["channels"].items()) animated_values_.emplace(pointer_of(channel).text());
  }
}

bool Safety::may_be_blended(const Json& reference) const {
  // A viewer can do anything with a material that the file lacks.
  if (reference.whole() >= root_["materials"].size()) return true;
  const Json material = root_["materials"].at(reference);
  const Json extensions = material["extensions"];
  const bool can_clear = std::ranges::any_of(glass_extensions, [&](const auto& glass) {
    const std::string factor =
        fmt::format("/materials/{}/extensions/{}/transmissionFactor", reference.whole(), glass.first);
    return animated_values_.contains(factor) || (extensions[glass.first] && root_["extensions"]["KHR_interactivity"]);
  });
  return is_blended(material) || can_clear || extensions["KHR_materials_common"]["transparent"].flag() ||
         std::ranges::any_of(blending_extensions, [&](auto name) { return static_cast<bool>(extensions[name]); });
}

bool Safety::is_turned(const Extent& extent) const {
  const std::size_t buffers = document_.buffers.size();
  return extent.buffer >= buffers &&
         meshopt_of(root_["bufferViews"].item(extent.buffer - buffers))["mode"].text() == "TRIANGLES";
}

// Compressing a stream of triangles again may turn the corners of all of them, also of those that did not move.
void Safety::find_unturnable() {
  std::map<std::size_t, bool> turnable;  // By accessor.
  for (const auto& [place, primitive] : all_primitives(root_)) {
    if (!primitive["indices"]) continue;
    turnable.try_emplace(primitive["indices"].whole(), true).first->second &=
        mode_of(primitive) == triangles && !extension_obstacle(root_["meshes"].item(place.mesh), primitive);
  }
  const std::vector<Json> accessors = root_["accessors"].items();
  for (std::size_t a = 0; a < accessors.size(); ++a) {
    const std::optional<Extent>& extent = document_.extents()[a];
    if (!extent || !is_turned(*extent)) continue;
    const std::size_t size = meshopt_of(root_["bufferViews"].at(accessors[a]["bufferView"]))["byteStride"].whole();
    const bool aligned = extent->stride == size && extent->begin % (3 * size) == 0 && extent->end % (3 * size) == 0;
    if (!aligned || !turnable[a]) unturnable_.insert(extent->buffer);
  }
}

Obstacle Safety::stream_obstacle(const Extent& extent) const {
  if (extent.buffer < document_.buffers.size()) return {};
  const std::size_t view = extent.buffer - document_.buffers.size();
  const std::size_t fallback = root_["bufferViews"].item(view)["buffer"].below(document_.buffers.size());
  if (root_["buffers"].item(fallback)["uri"] || !document_.buffers[fallback].empty())
    return {Reason::storage, "it is compressed with meshopt, and the file has an uncompressed copy too"};
  if (!layout_.can_resize(view))
    return {Reason::storage, "it is compressed with meshopt, in a buffer whose layout is not understood"};
  if (unturnable_.contains(extent.buffer))
    return {Reason::shared, "it shares a meshopt stream with indices that must stay as they are"};
  return {};
}

bool Safety::is_unpacked(const Json& primitive) const {
  return document_.input.options.decompress && !fault_ && can_decompress(document_, layout_, primitive);
}

Obstacle Safety::storage_obstacle(const Json& primitive) const {
  if (draco_of(primitive)) return is_unpacked(primitive) ? Obstacle() : Obstacle{Reason::draco, compressed_with_draco};
  if (mode_of(primitive) != triangles) return {Reason::storage, "it is a strip or a fan"};
  if (!primitive["indices"]) return {Reason::storage, "it has no indices"};
  const Json accessor = root_["accessors"].at(primitive["indices"]);
  if (accessor["sparse"] || !accessor["bufferView"]) return {Reason::storage, "its indices are sparse"};
  const std::string_view filter = meshopt_of(root_["bufferViews"].at(accessor["bufferView"]))["filter"].text();
  if (!filter.empty() && filter != "NONE") return {Reason::storage, "its indices pass through a meshopt filter"};
  return stream_obstacle(document_.required_extent(accessor));
}

Obstacle Safety::numbering_obstacle(const Json& mesh, const Json& primitive) const {
  if (Obstacle obstacle = extension_obstacle(mesh, primitive)) return obstacle;
  if (primitive["extensions"]["CESIUM_primitive_outline"])
    return {Reason::shared, "CESIUM_primitive_outline names them"};
  if (draco_of(primitive))
    return is_unpacked(primitive) ? Obstacle() : Obstacle{Reason::draco, "they are compressed with Draco"};
  if (!primitive["indices"]) return {Reason::storage, "they have no indices"};
  const Json accessor = root_["accessors"].at(primitive["indices"]);
  if (accessor["sparse"] || !accessor["bufferView"]) return {Reason::storage, "their indices are sparse"};
  return {};
}

bool Safety::may_vanish(const Json& primitive) const {
  std::vector<Json> references{primitive["material"]};
  for (const Json& mapping : primitive["extensions"]["KHR_materials_variants"]["mappings"].items())
    references.push_back(mapping["material"]);
  if (!references[0]) return references.size() > 1;
  const Json own = root_["materials"].at(references[0]);
  // Another material may have holes, or show only one side.
  return own["extensions"]["MSFT_lod"] || std::ranges::any_of(references, [&](const Json& reference) {
           const Json material = root_["materials"].at(reference);
           return material["alphaMode"].text() == "MASK" ||
                  (own["doubleSided"].flag() && !material["doubleSided"].flag());
         });
}

Obstacle Safety::sides_obstacle(const Json& primitive) const {
  if (materials_ || !primitive["material"]) return materials_;
  const Json extensions = primitive["extensions"];
  if (extensions["KHR_materials_variants"] || extensions["CESIUM_primitive_outline"] ||
      root_["materials"].at(primitive["material"])["extensions"]["MSFT_lod"])
    return {Reason::shared, "it has variants, levels of detail or outlines"};
  const std::string start = fmt::format("/materials/{}/", primitive["material"].whole());
  const auto next = animated_values_.lower_bound(start);
  if (next != animated_values_.end() && next->starts_with(start))
    return {Reason::shared, "an animation refers to its material"};
  return {};
}

DrawRules Safety::rules(const Json& mesh, const Json& primitive) const {
  if (const Obstacle obstacle = meaning_obstacle(mesh, primitive)) {
    DrawRules found;
    found.order = found.sides = obstacle;
    found.may_vanish = true;
    return found;
  }
  DrawRules found{.order = storage_obstacle(primitive), .sides = sides_obstacle(primitive)};
  found.may_vanish = may_vanish(primitive);
  if (!primitive["indices"] || draco_of(primitive)) return found;
  const std::optional<Extent> extent = document_.extent(root_["accessors"].at(primitive["indices"]));
  found.turned = extent && is_turned(*extent);
  const bool blended = primitive["material"] && may_be_blended(primitive["material"]);
  if (!found.order && !blended && extent && contested_.contains(*extent))
    found.order = {Reason::shared, "its index bytes are also used in another way"};
  return found;
}

Obstacle Safety::extension_obstacle(const Json& mesh, const Json& primitive) const {
  if (fault_) return fault_;
  std::vector<Json> owners{mesh, primitive};
  if (primitive["indices"]) {
    const Json accessor = owners.emplace_back(root_["accessors"].at(primitive["indices"]));
    if (accessor["bufferView"]) owners.push_back(root_["bufferViews"].at(accessor["bufferView"]));
  }
  for (const Json& owner : owners) {
    if (Obstacle obstacle = unknown_extension(owner)) return obstacle;
  }
  if (linked_meshes_.contains(mesh.path()))
    return {Reason::shared, "another mesh refers to its faces through MPEG_mesh_linking"};
  return {};
}

Obstacle Safety::meaning_obstacle(const Json& mesh, const Json& primitive) const {
  if (Obstacle obstacle = extension_obstacle(mesh, primitive)) return obstacle;
  const auto blends = [&](const Json& reference) {
    if (!reference) return false;
    if (may_be_blended(reference)) return true;
    const std::vector<Json> levels = root_["materials"].at(reference)["extensions"]["MSFT_lod"]["ids"].items();
    return std::ranges::any_of(levels, [&](const Json& level) { return may_be_blended(level); });
  };
  const Json own = primitive["material"];
  if (own && own.whole() < root_["materials"].size() && is_blended(root_["materials"].at(own))) return {};
  if (blends(own))
    return {Reason::see_through, "an extension can make its material blended, and its order then decides the picture"};
  for (const Json& mapping : primitive["extensions"]["KHR_materials_variants"]["mappings"].items()) {
    if (!blends(mapping["material"])) continue;
    return {Reason::see_through,
            "it is blended in a variant of KHR_materials_variants, and its order then decides the picture"};
  }
  return {};
}

Obstacle Safety::own_obstacle(const Json& mesh, const Json& primitive) const {
  const Obstacle obstacle = meaning_obstacle(mesh, primitive);
  return obstacle ? obstacle : storage_obstacle(primitive);
}

// Bytes may be moved only if all that use them are opaque triangle lists, and use exactly the same bytes.
void Safety::find_contested() {
  const std::vector<Json> accessors = root_["accessors"].items();
  // An accessor that no primitive has as its indices may serve an extension.
  std::vector<bool> movable(accessors.size());
  std::vector<bool> fixed(accessors.size());
  for (const Json& mesh : root_["meshes"].items()) {
    for (const Json& primitive : mesh["primitives"].items()) {
      for (const Json& reference : other_accessors(primitive)) {
        if (reference && reference.whole() < fixed.size()) fixed[reference.whole()] = true;
      }
      if (!primitive["indices"]) continue;
      const bool blended = primitive["material"] && may_be_blended(primitive["material"]);
      const std::size_t indices = primitive["indices"].below(accessors.size());
      (!blended && !own_obstacle(mesh, primitive) ? movable : fixed)[indices] = true;
    }
  }
  std::vector<std::pair<Extent, bool>> extents;
  for (std::size_t a = 0; a < accessors.size(); ++a) {
    if (const auto& extent = document_.extents()[a]) extents.emplace_back(*extent, movable[a] && !fixed[a]);
  }
  for (const Json& view : views_of_other_data(root_)) {
    const std::size_t begin = view["byteOffset"].whole_or(0);
    const std::size_t buffer = view["buffer"].whole_or(0);
    if (buffer < document_.buffers.size())
      extents.emplace_back(Extent{document_.first_with_file[buffer], begin, begin + view["byteLength"].whole_or(0)},
                           false);
  }
  std::sort(extents.begin(), extents.end());
  for (std::size_t first = 0, last = 0; first < extents.size(); first = last) {
    const Extent& head = extents[first].first;
    bool clash = false;
    for (std::size_t end = head.end + (head.end == head.begin ? 1 : 0); last < extents.size(); ++last) {
      const Extent& next = extents[last].first;
      if (next.buffer != head.buffer || next.begin >= end) break;
      clash = clash || next != head || !extents[last].second;
      end = std::max(end, next.end);
    }
    for (std::size_t i = first; clash && i < last; ++i) contested_.insert(extents[i].first);
  }
}

}  // namespace tribench::gltf
