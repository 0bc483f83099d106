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

// Bytes move by multiples of 8, which keeps aligned whatever they hold. So do the buffer's end and what follows it.
void Editor::splice(const Layout& layout, std::size_t buffer) {
  std::vector<std::size_t> views;
  for (std::size_t view = 0; view < layout.stored.size(); ++view) {
    if (layout.stored[view].buffer == buffer) views.push_back(view);
  }
  std::ranges::stable_sort(views, [&](std::size_t a, std::size_t b) { return layout.stored[a] < layout.stored[b]; });
  std::string& old = storage({.buffer = buffer});
  const std::size_t old_length = document_.root["buffers"].item(buffer)["byteLength"].whole();
  std::string bytes;
  std::size_t copied = 0;
  const auto pad_like = [&](std::size_t offset) { bytes.append((offset - bytes.size()) % 8, '\0'); };
  // What lies between views is kept, unless it is padding or another model's.
  const auto pass_gap = [&](std::size_t end) {
    const std::string_view gap = Place{copied, end}.in(old);
    const bool unused = compacted_.contains(buffer) || gap.find_first_not_of('\0') == std::string_view::npos;
    if (!layout.understood || !unused) bytes += gap;
    copied = end;
  };
  for (const std::size_t view : views) {
    const Extent& extent = layout.stored[view];
    const auto replacement = replaced_.find(view);
    if (extent.end > old.size())
      throw Error(document_.input.name, fmt::format("bufferViews[{}] runs past its buffer", view));
    if (extent.begin >= copied) {
      pass_gap(extent.begin);
      // Draco's data may start at any byte, and the indices that take its place may not.
      pad_like(replacement != replaced_.end() ? extent.begin / 4 * 4 : extent.begin);
    }
    const std::size_t begin = bytes.size() - (copied - extent.begin);
    if (begin != extent.begin) stored_place(view).set("byteOffset", begin);
    if (replacement != replaced_.end()) stored_place(view).set("byteLength", replacement->second.size());
    bytes += replacement != replaced_.end() ? replacement->second : Place{copied, std::max(copied, extent.end)}.in(old);
    copied = std::max(copied, extent.end);
  }
  pass_gap(std::max(copied, old_length));
  for (const NewView& view : added_) {
    if (view.buffer != buffer) continue;
    bytes.resize((bytes.size() + 3) / 4 * 4);
    JsonText& entry = json["bufferViews"].at(view.number);
    entry.set("buffer", buffer);
    entry.set("byteOffset", bytes.size());
    entry.set("byteLength", view.bytes.size());
    bytes += view.bytes;
  }
  if (old_length % 4 == 0) pad_like(old_length);
  json["buffers"].at(buffer).set("byteLength", bytes.size());
  old = std::move(bytes);
}

void Editor::commit() {
  const std::size_t buffers = document_.buffers.size();
  for (auto stream = storages_.lower_bound(buffers); stream != storages_.end(); stream = storages_.erase(stream)) {
    const std::size_t view = stream->first - buffers;
    replaced_[view] = compress(meshopt_of(document_.root["bufferViews"].item(view)), stream->second);
  }
  if (!replaced_.empty() || !added_.empty() || !compacted_.empty()) {
    const Layout layout(document_);
    std::set<std::size_t> resized = layout.understood ? compacted_ : std::set<std::size_t>();
    for (const auto& entry : replaced_) resized.insert(layout.stored[entry.first].buffer);
    for (const NewView& view : added_) resized.insert(view.buffer);
    for (const std::size_t buffer : resized) splice(layout, buffer);
  }
  document_.adopt(json.text(), std::move(storages_));
}

}  // namespace tribench::gltf
