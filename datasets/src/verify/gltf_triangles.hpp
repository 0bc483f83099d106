// What a glTF primitive draws, by the values of its vertices.
#pragma once

#include <memory>

#include "formats/draco.hpp"
#include "gltf/document.hpp"
#include "verify/digest.hpp"

namespace tribench::check {

struct VertexValues {
  std::vector<Digest> exact;  ///< For each vertex.
  /// The attributes that come out of Draco, and how far each value may be from its like.
  std::vector<float> rounded, tolerances;
  Digest all = 0;  ///< Of the vertices in any order, used or not.
};

struct Drawn {
  std::shared_ptr<const VertexValues> vertices;
  std::vector<Index> indices;
};

class DrawnReader {
 public:
  explicit DrawnReader(gltf::Document& document) : document_(document) {}

  /// The attributes in `rounded` need not be exact. `draco` has the decoded data of a primitive that is compressed.
  Drawn read(const gltf::Json& primitive, const std::set<std::string>& rounded, const DracoMesh* draco);

  /// How many accessors of those read so far have wrong bounds, or an index that restarts a strip.
  std::size_t faults = 0;

 private:
  VertexValues read_vertices(const gltf::Json& primitive, const std::set<std::string>& rounded, const DracoMesh* draco);
  void check_bounds(const gltf::Json& reference, std::span<const double> values);

  gltf::Document& document_;
  std::map<std::string, std::shared_ptr<const VertexValues>> vertices_;  // By their accessors.
  std::set<std::size_t> checked_;
};

/// Whether both have the same triangles with the same winding, in any order.
bool same_triangles(const Drawn& a, const Drawn& b);

/// Whether both have the same vertices in the same sequence. If `turned`, each triangle may start at another corner.
bool same_sequence(const Drawn& a, const Drawn& b, bool turned);

}  // namespace tribench::check
