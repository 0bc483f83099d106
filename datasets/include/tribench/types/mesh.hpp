// A scene as a GPU would be given it, and orders of its triangles.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tribench/types/alpha_mask.hpp"
#include "tribench/types/vec.hpp"

namespace tribench {

/// The number of a vertex.
using Index = std::uint32_t;

/// Consecutive triangles.
struct Range {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
  friend bool operator==(Range, Range) = default;
};

/// Consecutive triangles with one material: one draw call. Algorithms reorder within a draw, never across.
struct Draw {
  std::uint32_t first = 0;  ///< Its first triangle.
  std::uint32_t count = 0;  ///< How many triangles it has.
  std::string material;
  bool double_sided = false;  ///< Back faces are drawn too.
  bool blended = false;       ///< Keeps its order, and writes no depth.
  bool mirrored = false;      ///< Front faces are clockwise, as under a glTF node with a negative determinant.
  /// An earlier draw, itself no instance, that uses the same index buffer. This draw's triangles are that draw's, one
  /// for one and corner for corner, on vertices of its own; both get one order.
  std::optional<std::uint32_t> instance_of;
  std::string name;                   ///< What the file calls its node, mesh or object; may be empty.
  std::uint32_t material_number = 0;  ///< Tells apart different materials that have one name.
  bool masked = false;                ///< Its material has an alpha test. Without a `mask`, it is scored as opaque.
  /// Where its vertex buffer starts among the positions: the vertex that the GPU knows as number 0.
  Index first_vertex = 0;
  std::shared_ptr<const AlphaMask> mask;  ///< Of a masked draw, if its alpha is known.
};

/// An animation, sampled: each frame holds a position for every vertex.
struct Clip {
  std::string name;
  std::vector<std::vector<Vec3>> frames;
};

/// A camera that a file holds, in the file's coordinates.
struct SceneCamera {
  DVec3 eye, back, up;       ///< Unit axes; it looks along −back.
  double field_of_view = 0;  ///< From top to bottom, in degrees; 0 for an orthographic camera.
  double half_height = 0;    ///< Of an orthographic camera's image.
};

/// Indexed triangles in world space.
struct Mesh {
  std::vector<Vec3> positions;  ///< Of an animated mesh, the first frame.
  std::vector<Index> indices;   ///< Three a triangle.
  std::vector<Draw> draws;      ///< In drawing order; together they hold each triangle once.
  std::vector<Clip> clips;      ///< None for a static mesh.
  DVec3 origin;                 ///< Add to a position to get the file's coordinates, which may not fit a float.
  /// For each position, if a draw has a mask. If this is empty, every masked draw is scored as opaque.
  std::vector<MaskVertex> mask_vertices;
  std::vector<SceneCamera> cameras;
  /// Empty unless most of a scene's vertices are in no triangle, and were left out. Then it has the number that each
  /// position would have with all of them in, which decides its block and its address. Each buffer keeps its first.
  std::vector<std::uint64_t> vertex_numbers;

  /// Instances count each time.
  [[nodiscard]] std::uint32_t triangle_count() const { return static_cast<std::uint32_t>(indices.size() / 3); }
};

/// Whether an alpha test may discard fragments of a draw.
inline bool has_holes(const Mesh& mesh, const Draw& draw) {
  return draw.masked && !draw.blended && draw.mask && !draw.mask->solid && !mesh.mask_vertices.empty();
}

/// The same for any draw.
bool has_holes(const Mesh& mesh);

/// A mesh of one opaque, single-sided draw.
Mesh make_mesh(std::vector<Vec3> positions, std::vector<Index> indices);

/// Throws Error unless indices, draws, instances and clips are consistent and positions finite.
void check_mesh(const Mesh& mesh);

/// The frames of all clips, one after another; 1 for a static mesh.
std::size_t frame_count(const Mesh& mesh);

/// The positions in one of those frames.
std::span<const Vec3> frame_positions(const Mesh& mesh, std::size_t frame);

/// How many distinct vertices the indices name.
std::size_t referenced_vertices(std::span<const Index> indices, std::size_t vertex_count);

/// A ball in mesh coordinates.
struct Sphere {
  DVec3 centre;
  double radius = 0;
};

/// Centred on the box around the referenced vertices, and reaching the farthest of them.
Sphere bounding_sphere(std::span<const Vec3> positions, std::span<const Index> indices);

/// The counter-clockwise normal of a triangle, as long as twice its area. Negate it in a mirrored draw.
DVec3 area_normal(std::span<const Vec3> positions, std::span<const Index> indices, std::size_t triangle);

/// The mean of a triangle's corners.
DVec3 centroid(std::span<const Vec3> positions, std::span<const Index> indices, std::size_t triangle);

/// An index buffer, told by where its triangles come from. Entry i is the place in the mesh's indices at which the
/// i-th triangle drawn starts: 3 × triangle + corner. So no order can change a triangle or its winding.
using Order = std::vector<std::uint32_t>;

/// The stored order.
Order identity_order(std::size_t triangles);

/// Gives each instance the order that its original has.
void copy_to_instances(const Mesh& mesh, std::span<std::uint32_t> order);

/// The indices of a draw.
template <typename AnyMesh>
auto indices_of(AnyMesh& mesh, const Draw& draw) {
  return std::span(mesh.indices).subspan(std::size_t{3} * draw.first, std::size_t{3} * draw.count);
}

/// The number by which the GPU knows a vertex of this draw.
inline Index number_in_buffer(const Mesh& mesh, const Draw& draw, Index vertex) {
  if (vertex < draw.first_vertex) return 0;
  const std::vector<std::uint64_t>& numbers = mesh.vertex_numbers;
  return numbers.empty() ? vertex - draw.first_vertex
                         : static_cast<Index>(numbers[vertex] - numbers[draw.first_vertex]);
}

/// For each triangle, the number of its draw.
std::vector<std::uint32_t> draw_of_triangles(const Mesh& mesh);

/// The indices that a GPU would be given.
std::vector<Index> index_buffer(std::span<const Index> indices, std::span<const std::uint32_t> order);

/// The inverse of index_buffer. Throws Error unless `reordered` holds exactly the triangles of `indices`, with their
/// winding. Of equal triangles, the earlier is taken first.
Order order_from_indices(std::span<const Index> indices, std::span<const Index> reordered);

/// Throws Error unless the order holds each triangle once and within its draw, leaves blended draws as they are, and
/// treats instances alike.
void check_order(const Mesh& mesh, std::span<const std::uint32_t> order);

}  // namespace tribench
