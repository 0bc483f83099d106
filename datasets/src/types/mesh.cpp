#include "tribench/types/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tribench/types/contracts.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

void check_positions(std::span<const Vec3> positions) {
  for (std::size_t v = 0; v < positions.size(); ++v) {
    if (!std::isfinite(positions[v].x) || !std::isfinite(positions[v].y) || !std::isfinite(positions[v].z)) {
      throw Error(fmt::format("the position of vertex {} is not a finite number", v));
    }
  }
}

void check_draws(const Mesh& mesh) {
  std::uint64_t next = 0;
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    if (draw.first != next) throw Error(fmt::format("draw {} does not start where the one before it ends", d));
    next += draw.count;
    if (!draw.instance_of) continue;
    const std::uint32_t original = *draw.instance_of;
    if (original >= d || mesh.draws[original].instance_of || mesh.draws[original].count != draw.count ||
        mesh.draws[original].blended != draw.blended) {
      throw Error(fmt::format("draw {} cannot be an instance of draw {}", d, original));
    }
  }
  if (next != mesh.triangle_count()) throw Error("the draws do not hold every triangle");
}

}  // namespace

bool has_holes(const Mesh& mesh) {
  return std::ranges::any_of(mesh.draws, [&](const Draw& draw) { return has_holes(mesh, draw); });
}

Mesh make_mesh(std::vector<Vec3> positions, std::vector<Index> indices) {
  Mesh mesh{.positions = std::move(positions), .indices = std::move(indices)};
  mesh.draws.push_back({.count = mesh.triangle_count()});
  return mesh;
}

void check_mesh(const Mesh& mesh) {
  if (mesh.indices.size() % 3 != 0) throw Error("the number of indices is not a multiple of 3");
  if (mesh.indices.size() / 3 > limits::triangles) {
    throw Error(fmt::format("the mesh has more than the limit of {} triangles", limits::triangles));
  }
  for (const Index index : mesh.indices) {
    if (index >= mesh.positions.size()) {
      throw Error(fmt::format("index {} is past the {} vertices", index, mesh.positions.size()));
    }
  }
  check_draws(mesh);
  check_positions(mesh.positions);
  if (!mesh.mask_vertices.empty() && mesh.mask_vertices.size() != mesh.positions.size())
    throw Error("the mesh has another number of mask_vertices than of positions");
  for (const Clip& clip : mesh.clips) {
    if (clip.frames.empty()) throw Error(fmt::format("clip '{}' has no frames", clip.name));
    for (const auto& frame : clip.frames) {
      if (frame.size() != mesh.positions.size()) {
        throw Error(fmt::format("a frame of clip '{}' has another number of vertices than the mesh", clip.name));
      }
      check_positions(frame);
    }
  }
}

std::size_t frame_count(const Mesh& mesh) {
  std::size_t count = 0;
  for (const Clip& clip : mesh.clips) count += clip.frames.size();
  return std::max<std::size_t>(count, 1);
}

std::span<const Vec3> frame_positions(const Mesh& mesh, std::size_t frame) {
  assert(frame < frame_count(mesh));
  for (const Clip& clip : mesh.clips) {
    if (frame < clip.frames.size()) return clip.frames[frame];
    frame -= clip.frames.size();
  }
  return mesh.positions;
}

std::vector<std::uint32_t> draw_of_triangles(const Mesh& mesh) {
  std::vector<std::uint32_t> draws(mesh.triangle_count());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d)
    std::fill_n(draws.begin() + mesh.draws[d].first, mesh.draws[d].count, d);
  return draws;
}

std::size_t referenced_vertices(std::span<const Index> indices, std::size_t vertex_count) {
  assert(all_below(indices, vertex_count));
  std::vector<std::uint8_t> used(vertex_count);
  for (const Index index : indices) used[index] = 1;
  return static_cast<std::size_t>(std::count(used.begin(), used.end(), 1));
}

Sphere bounding_sphere(std::span<const Vec3> positions, std::span<const Index> indices) {
  assert(all_below(indices, positions.size()));
  if (indices.empty()) return {};
  std::vector<std::uint8_t> used(positions.size());
  for (const Index index : indices) used[index] = 1;
  Vec3 low = positions[indices[0]];
  Vec3 high = low;
  for (std::size_t v = 0; v < positions.size(); ++v) {
    if (used[v] == 0) continue;
    const Vec3 p = positions[v];
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  const DVec3 centre = (widen(low) + widen(high)) / 2;
  double farthest = 0;
  for (std::size_t v = 0; v < positions.size(); ++v) {
    const DVec3 offset = widen(positions[v]) - centre;
    if (used[v] != 0) farthest = std::max(farthest, dot(offset, offset));
  }
  return {centre, std::sqrt(farthest)};
}

DVec3 area_normal(std::span<const Vec3> positions, std::span<const Index> indices, std::size_t triangle) {
  const Index* corner = &indices[3 * triangle];
  const DVec3 a = widen(positions[corner[0]]);
  return cross(widen(positions[corner[1]]) - a, widen(positions[corner[2]]) - a);
}

DVec3 centroid(std::span<const Vec3> positions, std::span<const Index> indices, std::size_t triangle) {
  const Index* corner = &indices[3 * triangle];
  return (widen(positions[corner[0]]) + widen(positions[corner[1]]) + widen(positions[corner[2]])) / 3;
}

}  // namespace tribench
