// A glTF mesh's primitives, before any node places them.
#pragma once

#include <set>

#include "animation/rig.hpp"
#include "formats/draco.hpp"
#include "gltf/masks.hpp"
#include "gltf/safety.hpp"

namespace tribench::gltf {

struct Primitive {
  Json entry;
  std::uint32_t shape = 0;
  std::vector<Index> indices;
  Draw draw;
  std::string index_buffer;  ///< Equal for primitives that must get one order.
  DrawRules rules;
};

/// Reads each mesh once, and adds its vertices to `shapes` and what a user should know to `notes`.
class PrimitiveReader {
 public:
  PrimitiveReader(Document& document, const Safety& safety, std::vector<Shape>& shapes, std::set<std::string>& notes)
      : document_(document), root_(document.root), safety_(safety), shapes_(shapes), notes_(notes), masks_(document) {}

  /// Call this first, with every mesh that will be asked for. Their Draco data is decoded together.
  void read(std::span<const Json> meshes);
  /// Gives each mesh shapes of its own, with only the vertices that it uses.
  void drop_unused_vertices();
  /// Those that have triangles.
  [[nodiscard]] const std::vector<Primitive>& of(const Json& mesh) const { return meshes_.at(mesh.path()); }
  [[nodiscard]] std::vector<std::string> warnings() const { return masks_.warnings(); }

 private:
  std::vector<double> attribute(const Json& primitive, const DracoMesh& draco, const std::string& name,
                                std::size_t width, std::optional<std::size_t> count);
  Shape read_shape(const Json& primitive, const DracoMesh& draco, std::vector<bool>& unsound);
  std::uint32_t shape_of(const Json& primitive, const DracoMesh& draco);
  void read_indices(Primitive& primitive, DracoMesh& draco);
  void read_mask(Primitive& primitive, const DracoMesh& draco);
  Primitive read_primitive(const Json& mesh, const Json& entry, DracoMesh draco);

  Document& document_;
  const Json& root_;
  const Safety& safety_;
  std::vector<Shape>& shapes_;
  std::set<std::string>& notes_;
  MaskReader masks_;
  std::map<std::string, std::vector<Primitive>> meshes_;
  std::map<std::string, std::uint32_t> shape_numbers_;
  std::vector<std::vector<bool>> unsound_;  // For each shape, the vertices with a value that is not finite.
};

}  // namespace tribench::gltf
