// Reorders a glTF by patching its index bytes. The JSON is never serialised again, so nothing in it can be lost.
#include <algorithm>

#include "formats/bytes.hpp"
#include "formats/companions.hpp"
#include "gltf/scene.hpp"

namespace tribench {
namespace gltf {
namespace {

// The buffers that change, by number.
std::map<std::size_t, std::string> patch_buffers(Document& document, const DrawOrders& orders) {
  std::vector<Scene> scenes = read_scenes(document, false);
  if (orders.size() > scenes[0].primitives.size()) scenes = read_scenes(document, true);
  std::vector<Json> originals;  // For each draw its primitive; nothing for an instance.
  for (const Scene& scene : scenes) {
    for (std::size_t d = 0; d < scene.primitives.size(); ++d)
      originals.push_back(scene.dataset.mesh.draws[d].instance_of ? Json() : scene.primitives[d]);
  }
  std::map<std::size_t, std::string> patched;
  for (std::size_t d = 0; d < orders.size(); ++d) {
    if (orders[d].empty() || !originals.at(d)) continue;
    const Json reference = originals[d]["indices"];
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

}  // namespace gltf

Rewritten rewrite_gltf(const Input& input, const DrawOrders& orders, const std::filesystem::path& output) {
  using namespace gltf;
  Document document(input);
  const std::map<std::size_t, std::string> patched = patch_buffers(document, orders);
  Rewritten result{.bytes = input.bytes};
  if (patched.contains(0) && !document.root["buffers"].items()[0]["uri"]) {
    result.bytes.replace(document.binary.begin, patched.at(0).size(), patched.at(0));
  }
  Companions companions(input, output, result);
  const std::string_view old_text = document.text.in(input.bytes);
  std::vector<Reference> changed;
  for (const UriPlace& at : scan_uris(old_text)) {
    const bool has_buffer = at.buffer && *at.buffer < document.buffers.size();
    const auto change = has_buffer ? patched.find(document.first_with_file[*at.buffer]) : patched.end();
    const std::string_view quoted = at.place.in(old_text);
    if (change == patched.end() && is_data_uri(quoted.substr(1))) continue;
    const std::string uri = new_uri(Json::parse(input.name, quoted).text(),
                                    change == patched.end() ? nullptr : &change->second, companions);
    if (!uri.empty()) changed.push_back({'"' + uri + '"', at.place});
  }
  if (changed.empty()) return result;
  const std::string text = with_references(old_text, changed);
  result.bytes =
      document.text.begin == 0 ? text : make_glb(text, std::string_view(result.bytes).substr(document.text.end));
  return result;
}

}  // namespace tribench
