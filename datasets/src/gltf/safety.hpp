// Whether a primitive's triangles may be reordered. Only what is known to be safe may.
#pragma once

#include <set>

#include "gltf/layout.hpp"

namespace tribench::gltf {

/// Whether a viewer blends what has this material, so that it hides nothing.
bool is_blended(const Json& material);

class Safety {
 public:
  explicit Safety(Document& document);

  /// Why a new order could change what the primitive means or how it looks, however its indices were stored; empty if
  /// it could not. That its own material is blended is left to Draw::blended.
  [[nodiscard]] std::string meaning_obstacle(const Json& mesh, const Json& primitive) const;

  /// That, or else why its index bytes cannot be patched where they are.
  [[nodiscard]] std::string obstacle(const Json& mesh, const Json& primitive) const;

  /// What else a writer needs to know of it.
  [[nodiscard]] DrawStorage storage(const Json& mesh, const Json& primitive) const;

  /// Why its vertices must keep their numbers, as far as the primitive itself tells; empty if they need not.
  [[nodiscard]] std::string numbering_obstacle(const Json& mesh, const Json& primitive) const;

  /// Why the meshopt stream that holds these bytes cannot be written again; empty if it can, or if there is none.
  [[nodiscard]] std::string stream_obstacle(const Extent& extent) const;

 private:
  [[nodiscard]] std::string extension_obstacle(const Json& mesh, const Json& primitive) const;
  [[nodiscard]] std::string storage_obstacle(const Json& primitive) const;
  [[nodiscard]] bool is_turned(const Extent& extent) const;
  void find_unturnable();
  [[nodiscard]] bool may_be_blended(const Json& reference) const;
  [[nodiscard]] std::string own_obstacle(const Json& mesh, const Json& primitive) const;
  void find_indirect_uses();
  void find_contested();

  Document& document_;
  const Json& root_;
  std::set<std::string> linked_meshes_;    // By path.
  std::set<std::string> animated_values_;  // JSON pointers.
  std::set<Extent> contested_;
  Layout layout_;
  std::set<std::size_t> unturnable_;  // Streams, by Extent::buffer, that hold triangles whose corners must stay.
  std::string fault_;                 // What kept the file from being understood as a whole.
};

}  // namespace tribench::gltf
