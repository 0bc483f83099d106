#include "gltf/editor.hpp"

#include <algorithm>
#include <cstring>
#include <set>

#include "gltf/meshopt.hpp"

namespace tribench::gltf {

Editor::Editor(Document& document) : json(std::string(document.json_text())), document_(document) {}

std::string& Editor::storage(const Extent& extent) {
  const auto [entry, is_new] = storages_.try_emplace(extent.buffer);
  const std::size_t buffers = document_.buffers.size();
  if (is_new) {
    entry->second = extent.buffer < buffers ? std::string(document_.buffers[extent.buffer])
                                            : document_.filtered_view(extent.buffer - buffers);
  }
  return entry->second;
}

void Editor::write_indices(const Json& accessor, std::span<const Index> indices) {
  const Extent extent = document_.required_extent(accessor);
  const std::size_t size = component_of(accessor["componentType"]).size;
  std::string& bytes = storage(extent);
  for (std::size_t i = 0; i < indices.size(); ++i)
    std::memcpy(&bytes[extent.begin + i * extent.stride], &indices[i], size);
}

void Editor::replace_view(std::size_t view, std::string bytes) { replaced_[view] = std::move(bytes); }

std::size_t Editor::add_view(std::size_t buffer, std::string bytes, JsonText entry) {
  return added_.emplace_back(NewView{json["bufferViews"].append(std::move(entry)), buffer, std::move(bytes)}).number;
}

JsonText& Editor::stored_place(std::size_t view) {
  const Json extensions = document_.root["bufferViews"].item(view)["extensions"];
  JsonText& entry = json["bufferViews"].at(view);
  for (const char* name : {"EXT_meshopt_compression", "KHR_meshopt_compression"}) {
    if (extensions[name]) return entry["extensions"][name];
  }
  return entry;
}

// Everything moves by a multiple of 4, which keeps it aligned.
void Editor::splice(const Layout& layout, std::size_t buffer) {
  std::vector<std::size_t> views;
  for (std::size_t view = 0; view < layout.stored.size(); ++view) {
    if (layout.stored[view].buffer == buffer) views.push_back(view);
  }
  std::ranges::stable_sort(views, [&](std::size_t a, std::size_t b) { return layout.stored[a] < layout.stored[b]; });
  std::string& old = storage({.buffer = buffer});
  std::string bytes;
  std::size_t copied = 0, used = document_.root["buffers"].item(buffer)["byteLength"].whole();
  for (const std::size_t view : views) {
    const Extent& extent = layout.stored[view];
    // Loaders read views that lie past a byteLength which is too small, so those must not be cut off.
    used = std::max(used, std::min(extent.end, old.size()));
    const std::size_t begin = bytes.size() + (extent.begin - copied);
    if (begin != extent.begin) stored_place(view).set("byteOffset", begin);
    const auto replacement = replaced_.find(view);
    if (replacement == replaced_.end()) continue;
    stored_place(view).set("byteLength", replacement->second.size());
    bytes.append(old, copied, extent.begin - copied).append(replacement->second);
    copied = extent.end;
    bytes.append((copied - bytes.size()) % 4, '\0');
  }
  std::size_t length = used + bytes.size() - copied;
  bytes.append(old, copied);
  for (const NewView& view : added_) {
    if (view.buffer != buffer) continue;
    bytes.resize((bytes.size() + 3) / 4 * 4);
    JsonText& entry = json["bufferViews"].at(view.number);
    entry.set("buffer", buffer);
    entry.set("byteOffset", bytes.size());
    entry.set("byteLength", view.bytes.size());
    length = bytes.append(view.bytes).size();
  }
  json["buffers"].at(buffer).set("byteLength", length);
  old = std::move(bytes);
}

void Editor::commit() {
  const std::size_t buffers = document_.buffers.size();
  for (auto stream = storages_.lower_bound(buffers); stream != storages_.end(); stream = storages_.erase(stream)) {
    const std::size_t view = stream->first - buffers;
    replaced_[view] = compress(meshopt_of(document_.root["bufferViews"].item(view)), stream->second);
  }
  if (!replaced_.empty() || !added_.empty()) {
    const Layout layout(document_);
    std::set<std::size_t> resized;
    for (const auto& entry : replaced_) resized.insert(layout.stored[entry.first].buffer);
    for (const NewView& view : added_) resized.insert(view.buffer);
    for (const std::size_t buffer : resized) splice(layout, buffer);
  }
  document_.adopt(json.text(), std::move(storages_));
}

}  // namespace tribench::gltf
