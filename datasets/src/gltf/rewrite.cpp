// Reorders a glTF by patching its index bytes. The JSON is never serialised again, so nothing in it can be lost.
#include <algorithm>
#include <set>

#include "formats/bytes.hpp"
#include "formats/companions.hpp"
#include "gltf/scene.hpp"

namespace tribench {
namespace gltf {
namespace {

std::string own_obstacle(Document& document, const Json& primitive) {
  if (draco_of(primitive)) return "it is compressed with Draco";
  if (mode_of(primitive) != triangles) return "it is a strip or a fan";
  if (!primitive["indices"]) return "it has no indices";
  for (const char* name : {"FB_ngon_encoding", "EXT_mesh_manifold"}) {
    if (primitive["extensions"][name]) return fmt::format("{} depends on its order", name);
  }
  const Json accessor = document.root["accessors"].at(primitive["indices"]);
  if (accessor["sparse"] || !accessor["bufferView"]) return "its indices are sparse";
  if (!document.extent(accessor)) return "it is compressed with meshopt";
  return {};
}

// Bytes may be moved only if all that use them are opaque triangle lists, and use exactly the same bytes.
std::set<Extent> contested_extents(Document& document) {
  const std::vector<Json> accessors = document.root["accessors"].items();
  enum class Use : std::uint8_t { other, movable, fixed };
  std::vector<Use> uses(accessors.size(), Use::other);
  for (const Json& mesh : document.root["meshes"].items()) {
    for (const Json& primitive : mesh["primitives"].items()) {
      if (!primitive["indices"]) continue;
      Use& use = uses[primitive["indices"].below(uses.size())];
      const bool movable = own_obstacle(document, primitive).empty() && !is_blended(document.root, primitive);
      use = movable && use != Use::fixed ? Use::movable : Use::fixed;
    }
  }
  std::vector<std::pair<Extent, Use>> extents;
  for (std::size_t a = 0; a < accessors.size(); ++a) {
    if (const auto extent = document.extent(accessors[a])) extents.emplace_back(*extent, uses[a]);
  }
  std::sort(extents.begin(), extents.end());
  std::set<Extent> contested;
  for (std::size_t first = 0, last = 0; first < extents.size(); first = last) {
    const Extent& head = extents[first].first;
    bool clash = false;
    for (std::size_t end = head.end + (head.end == head.begin ? 1 : 0); last < extents.size(); ++last) {
      const Extent& next = extents[last].first;
      if (next.buffer != head.buffer || next.begin >= end) break;
      clash = clash || next != head || extents[last].second == Use::fixed;
      end = std::max(end, next.end);
    }
    for (std::size_t i = first; clash && i < last; ++i) contested.insert(extents[i].first);
  }
  return contested;
}

// The buffers that change, by number.
std::map<std::size_t, std::string> patch_buffers(Document& document, const Scene& scene, const DrawOrders& orders) {
  std::map<std::size_t, std::string> patched;
  for (std::size_t d = 0; d < orders.size(); ++d) {
    if (orders[d].empty() || scene.dataset.mesh.draws[d].instance_of) continue;
    const Json reference = scene.primitives[d]["indices"];
    const Json accessor = document.root["accessors"].at(reference);
    const Extent extent = document.extent(accessor).value();
    const std::size_t size = component_of(accessor["componentType"]).size;
    const std::vector<Index> indices = index_buffer(document.indices(reference), orders[d]);
    std::string& bytes = patched.try_emplace(extent.buffer, document.buffers[extent.buffer]).first->second;
    for (std::size_t i = 0; i < indices.size(); ++i)
      std::memcpy(&bytes[extent.begin + i * extent.stride], &indices[i], size);
  }
  return patched;
}

// What a URI must become; empty if it can stay.
std::string new_uri(std::string_view uri, const std::string* patched, Companions& companions) {
  if (is_data_uri(uri)) {
    if (patched == nullptr) return {};
    const bool known = uri.starts_with("data:application/gltf-buffer;");
    return fmt::format("data:application/{};base64,{}", known ? "gltf-buffer" : "octet-stream", to_base64(*patched));
  }
  if (uri.empty() || is_remote_uri(uri)) return {};
  const std::string name = uri_to_path(uri);
  const std::string moved = patched != nullptr ? companions.replace(name, *patched) : companions.carry(name);
  return moved == name ? "" : path_to_uri(moved);
}

}  // namespace

std::vector<std::string> find_unwritable(Document& document, std::span<const Json> primitives) {
  const std::set<Extent> contested = contested_extents(document);
  std::vector<std::string> reasons;
  for (const Json& primitive : primitives) {
    std::string& reason = reasons.emplace_back(own_obstacle(document, primitive));
    if (reason.empty() && !is_blended(document.root, primitive) &&
        contested.contains(document.extent(document.root["accessors"].at(primitive["indices"])).value())) {
      reason = "its index bytes are also used in another way";
    }
  }
  return reasons;
}

}  // namespace gltf

Rewritten rewrite_gltf(const Input& input, const DrawOrders& orders, const std::filesystem::path& output) {
  using namespace gltf;
  Document document(input);
  const std::map<std::size_t, std::string> patched = patch_buffers(document, read_scene(document), orders);
  Rewritten result{.bytes = input.bytes};
  if (patched.contains(0) && !document.root["buffers"].items()[0]["uri"]) {
    result.bytes.replace(document.binary.begin, patched.at(0).size(), patched.at(0));
  }
  Companions companions(input, output, result);
  const std::map<std::string_view, std::vector<Json>> sections{{"buffers", document.root["buffers"].items()},
                                                               {"images", document.root["images"].items()}};
  const std::string_view old_text = document.text.in(input.bytes);
  std::string text;
  std::size_t copied = 0;
  for (const UriPlace& at : scan_uris(old_text)) {
    if (!sections.contains(at.section) || at.index >= sections.at(at.section).size()) continue;
    const auto change = at.section == "buffers" ? patched.find(document.first_with_file[at.index]) : patched.end();
    const std::string uri = new_uri(sections.at(at.section)[at.index]["uri"].text(),
                                    change == patched.end() ? nullptr : &change->second, companions);
    if (uri.empty()) continue;
    text += fmt::format("{}\"{}\"", Place{copied, at.place.begin}.in(old_text), uri);
    copied = at.place.end;
  }
  if (copied == 0) return result;
  text += old_text.substr(copied);
  result.bytes =
      document.text.begin == 0 ? text : make_glb(text, std::string_view(result.bytes).substr(document.text.end));
  return result;
}

}  // namespace tribench
