// Writes a glTF back by patching its bytes. The JSON is never serialised again, so nothing in it can be lost.
#include <algorithm>

#include "formats/bytes.hpp"
#include "gltf/editor.hpp"
#include "gltf/edits.hpp"
#include "gltf/scene.hpp"

namespace tribench {
namespace gltf {
namespace {

// The primitive of each draw in the file's order, and whether the draw is an instance.
std::vector<std::pair<PrimitivePlace, bool>> places_of_draws(Document& document, std::size_t draws) {
  std::vector<Scene> scenes = read_scenes(document, false);
  if (draws > scenes[0].primitives.size()) scenes = read_scenes(document, true);
  std::map<std::string, PrimitivePlace> by_path;
  for (const auto& [place, primitive] : all_primitives(document.root)) by_path[primitive.path()] = place;
  std::vector<std::pair<PrimitivePlace, bool>> places;
  for (const Scene& scene : scenes) {
    for (std::size_t d = 0; d < scene.primitives.size(); ++d)
      places.emplace_back(by_path.at(scene.primitives[d].path()), scene.dataset.mesh.draws[d].instance_of.has_value());
  }
  return places;
}

// Returns notes for the user.
std::vector<std::string> apply_changes(Document& document, const DrawOrders& orders, const FileEdits& edits) {
  const auto places = places_of_draws(document, orders.size());
  std::vector<std::string> notes;
  if (const std::size_t unpacked = document.input.options.decompress ? decompress_draco(document) : 0; unpacked > 0)
    notes.push_back(fmt::format("Draco was decompressed in {} primitive{}", unpacked, unpacked > 1 ? "s" : ""));
  Editor editor(document);
  for (std::size_t d = 0; d < orders.size(); ++d) {
    if (orders[d].empty() || places.at(d).second) continue;
    const Json reference = primitive_at(document.root, places[d].first)["indices"];
    // Indices that make no whole triangle stay where they are.
    std::vector<Index> indices = document.indices(reference);
    indices.resize(3 * orders[d].size());
    editor.write_indices(document.root["accessors"].at(reference), index_buffer(indices, orders[d]));
  }
  editor.commit();
  std::map<PrimitivePlace, Range> ranges;
  for (std::size_t d = 0; d < edits.single_sided.size(); ++d) {
    if (edits.single_sided[d].count > 0) ranges[places.at(d).first] = edits.single_sided[d];
  }
  make_single_sided(document, ranges);
  if (edits.renumber) std::ranges::move(renumber_vertices(document), std::back_inserter(notes));
  return notes;
}

// A GLB's chunks after its JSON.
std::string later_chunks(const Document& document) {
  const std::string_view bytes = document.input.bytes;
  const auto edited = document.edited_buffers().find(0);
  if (edited == document.edited_buffers().end() || document.root["buffers"].item(0)["uri"])
    return std::string(bytes.substr(document.text.end));
  // A reader takes at most 3 bytes of padding.
  const std::size_t used = document.root["buffers"].item(0)["byteLength"].whole();
  const bool resized = edited->second.size() != document.binary.end - document.binary.begin;
  std::string data = edited->second;
  if (resized) data.resize((used + 3) / 4 * 4);
  std::string chunks;
  append_value(chunks, static_cast<std::uint32_t>(data.size()));
  return chunks.append("BIN\0", 4).append(data).append(bytes.substr(document.binary.end));
}

// A model gets its own copy of a buffer that it shared, and has no use for the other models' parts.
void drop_what_others_use(Document& document, const Changes& changes) {
  Editor editor(document);
  bool any = false;
  for (const auto& edited : document.edited_buffers()) {
    const std::string_view uri = document.root["buffers"].item(edited.first)["uri"].text();
    if (uri.empty() || is_data_uri(uri) || !changes.is_shared || !changes.is_shared(uri_to_path(uri))) continue;
    editor.keep_only_views(edited.first);
    any = true;
  }
  if (any) editor.commit();
}

}  // namespace
}  // namespace gltf

Rewritten rewrite_gltf(const Input& input, const Changes& changes) {
  using namespace gltf;
  Document document(input);
  const std::vector<std::string_view> before = document.buffers;
  Rewritten result{.notes = apply_changes(document, changes.orders, changes.edits)};
  drop_what_others_use(document, changes);
  JsonText json{std::string(document.json_text())};
  for (std::size_t b = 0; b < before.size(); ++b) {
    const std::string_view uri = document.root["buffers"].item(b)["uri"].text(), bytes = document.buffers[b];
    if (uri.empty() || bytes == before[b]) continue;
    if (is_data_uri(uri)) {
      const char* type = uri.starts_with("data:application/gltf-buffer;") ? "gltf-buffer" : "octet-stream";
      json["buffers"].at(b).set("uri", fmt::format(R"("data:application/{};base64,{}")", type, to_base64(bytes)));
    } else {
      result.buffers[uri_to_path(uri)] = bytes;
    }
  }
  result.bytes = repacked(input, json.text(), later_chunks(document));
  return result;
}

}  // namespace tribench
