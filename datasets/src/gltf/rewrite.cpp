// Writes a glTF back by patching its bytes. The JSON is never serialised again, so nothing in it can be lost.
#include <algorithm>

#include "formats/bytes.hpp"
#include "formats/companions.hpp"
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

// Of the buffers that are files of their own.
std::uint64_t bytes_beside(const Document& document) {
  std::uint64_t sum = 0;
  for (std::size_t b = 0; b < document.buffers.size(); ++b) {
    const Json uri = document.root["buffers"].item(b)["uri"];
    if (uri && !is_data_uri(uri.text()) && document.first_with_file[b] == b) sum += document.buffers[b].size();
  }
  return sum;
}

// The JSON with the URIs that the output needs. Data that changed is written into it.
std::string with_new_uris(const Document& document, bool only_reordered, Companions& companions) {
  JsonText json{std::string(document.json_text())};
  std::map<std::string, const std::string*> patched;
  for (std::size_t b = 0; b < document.buffers.size(); ++b) {
    const auto edited = document.edited_buffers().find(document.first_with_file[b]);
    const std::string uri(document.root["buffers"].item(b)["uri"].text());
    if (edited == document.edited_buffers().end() || uri.empty()) continue;
    patched[uri] = &edited->second;
    if (!is_data_uri(uri)) continue;
    const char* type = uri.starts_with("data:application/gltf-buffer;") ? "gltf-buffer" : "octet-stream";
    json["buffers"].at(b).set("uri",
                              fmt::format(R"("data:application/{};base64,{}")", type, to_base64(edited->second)));
  }
  json.change_uris([&](const std::string& uri) -> std::optional<std::string> {
    if (uri.empty() || is_remote_uri(uri)) return {};
    const std::string name = uri_to_path(uri);
    const std::string moved =
        patched.contains(uri) ? companions.replace(name, *patched[uri], only_reordered) : companions.carry(name);
    return moved == name ? std::nullopt : std::optional(path_to_uri(moved));
  });
  return json.text();
}

}  // namespace

}  // namespace gltf

Rewritten rewrite_gltf(const Input& input, const DrawOrders& orders, const std::filesystem::path& output) {
  return edit_gltf(input, orders, {}, output);
}

Rewritten edit_gltf(const Input& input, const DrawOrders& orders, const FileEdits& edits,
                    const std::filesystem::path& output) {
  using namespace gltf;
  Document document(input);
  Rewritten result{.buffer_bytes_before = bytes_beside(document)};
  result.notes = apply_changes(document, orders, edits);
  result.buffer_bytes_after = bytes_beside(document);
  Companions companions(input, output, result);
  const std::string_view old_text = document.text.in(input.bytes);
  std::string text = with_new_uris(document, !edits.renumber && document.json_text() == old_text, companions);
  if (document.text.begin == 0) {
    result.bytes = std::move(text);
  } else if (text == old_text && later_chunks(document).size() == input.bytes.size() - document.text.end) {
    // Keeps even an odd header as it is.
    result.bytes = input.bytes.substr(0, document.text.end) + later_chunks(document);
  } else {
    text.erase(text.rfind('}') + 1);
    result.bytes = make_glb(std::move(text), later_chunks(document));
  }
  return result;
}

}  // namespace tribench
