// What may change in a primitive. Only what is known to be safe may.
#pragma once

#include <set>

#include "gltf/layout.hpp"

namespace tribench::gltf {

/// Whether a viewer blends what has this material, so that it hides nothing.
bool is_blended(const Json& material);

/// Whether the extension is read, or is known to change no triangle and to name no material.
bool is_known_extension(std::string_view name);

class Safety {
 public:
  explicit Safety(Document& document);

  /// All but DrawRules::numbers. That its own material is blended is left to Draw::blended.
  [[nodiscard]] DrawRules rules(const Json& mesh, const Json& primitive) const;

  /// To new numbers for its vertices, as far as the primitive itself tells.
  [[nodiscard]] Obstacle numbering_obstacle(const Json& mesh, const Json& primitive) const;

  /// To writing the meshopt stream that holds these bytes again, if there is one.
  [[nodiscard]] Obstacle stream_obstacle(const Extent& extent) const;

  /// Whether these bytes are in a stream whose codec chooses where each triangle starts.
  [[nodiscard]] bool is_turned(const Extent& extent) const;

  /// Whether a Draco primitive is going to be stored plainly.
  [[nodiscard]] bool is_unpacked(const Json& primitive) const;

  [[nodiscard]] const Layout& layout() const { return layout_; }

 private:
  // Why a new order could change what the primitive means or how it looks, however its indices were stored.
  [[nodiscard]] Obstacle meaning_obstacle(const Json& mesh, const Json& primitive) const;
  [[nodiscard]] Obstacle extension_obstacle(const Json& mesh, const Json& primitive) const;
  [[nodiscard]] Obstacle storage_obstacle(const Json& primitive) const;
  [[nodiscard]] Obstacle own_obstacle(const Json& mesh, const Json& primitive) const;
  [[nodiscard]] Obstacle sides_obstacle(const Json& primitive) const;
  [[nodiscard]] bool may_be_blended(const Json& reference) const;
  [[nodiscard]] bool may_vanish(const Json& primitive) const;
  void find_unturnable();
  void find_indirect_uses();
  void find_contested();

  Document& document_;
  const Json& root_;
  std::set<std::string> linked_meshes_;    // By path.
  std::set<std::string> animated_values_;  // JSON pointers.
  std::set<Extent> contested_;
  Layout layout_;
  std::set<std::size_t> unturnable_;  // Streams, by Extent::buffer, that hold triangles whose corners must stay.
  Obstacle materials_;                // What may refer to any material.
  Obstacle fault_;                    // What kept the file from being understood as a whole.
};

}  // namespace tribench::gltf
