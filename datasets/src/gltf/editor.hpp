// One round of changes to a glTF in memory. The document stays as it was until they are committed.
#pragma once

#include "gltf/json_text.hpp"
#include "gltf/layout.hpp"

namespace tribench::gltf {

class Editor {
 public:
  explicit Editor(Document& document);

  /// The bytes that an Extent counts in: a buffer, or what a meshopt stream holds before its filter is undone.
  std::string& storage(const Extent& extent);
  void write_indices(const Json& accessor, std::span<const Index> indices);
  /// Gives an uncompressed view other bytes. Layout::can_resize must hold.
  void replace_view(std::size_t view, std::string bytes);
  /// Stores bytes at the end of a buffer, in a view that is `entry` with its place filled in. Returns its number.
  std::size_t add_view(std::size_t buffer, std::string bytes, JsonText entry);
  /// Leaves in a buffer only the bytes of its views, where its layout is understood.
  void keep_only_views(std::size_t buffer) { compacted_.insert(buffer); }
  /// The editable form of a primitive.
  JsonText& primitive(PrimitivePlace place) { return json["meshes"].at(place.mesh)["primitives"].at(place.primitive); }

  /// Compresses what was compressed, lays the buffers out again, and makes the document read the result.
  void commit();

  JsonText json;

 private:
  struct NewView {
    std::size_t number, buffer;
    std::string bytes;
  };
  JsonText& stored_place(std::size_t view);
  void splice(const Layout& layout, std::size_t buffer);

  Document& document_;
  std::map<std::size_t, std::string> storages_, replaced_;  // By Extent::buffer, and by view.
  std::vector<NewView> added_;
  std::set<std::size_t> compacted_;
};

}  // namespace tribench::gltf
