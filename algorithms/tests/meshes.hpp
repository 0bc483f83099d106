// Small meshes and measures that the algorithms' tests share.
#pragma once

#include <numeric>

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {

/// Random triangles on few vertices: degenerate, duplicated, non-manifold, coincident and crossing each other.
inline Mesh tangle(Random& random, std::uint32_t triangles, std::uint32_t vertices) {
  std::vector<Vec3> positions(vertices);
  for (Vec3& position : positions) position = narrow(random.direction());
  std::vector<Index> indices(3 * triangles);
  for (Index& index : indices) index = random.below(vertices);
  return make_mesh(std::move(positions), std::move(indices));
}

/// Adds a mesh to a scene as one draw, moved by `offset`, and mirrored in x if the draw says so.
inline void append(Mesh& scene, const Mesh& part, Draw draw, Vec3 offset = {}) {
  draw.first = scene.triangle_count();
  draw.count = part.triangle_count();
  for (const Index index : part.indices) scene.indices.push_back(index + static_cast<Index>(scene.positions.size()));
  for (const Vec3 p : part.positions) scene.positions.push_back(Vec3{draw.mirrored ? -p.x : p.x, p.y, p.z} + offset);
  scene.draws.push_back(draw);
}

/// Every kind of draw, each a copy of `part`.
inline Mesh scene_of(const Mesh& part) {
  Mesh scene;
  append(scene, part, {});
  append(scene, {}, {});
  append(scene, part, {.blended = true}, {0, 1, 0});
  append(scene, part, {.mirrored = true, .instance_of = 0}, {1, 0, 0});
  append(scene, part, {.double_sided = true}, {0, 0, 1});
  append(scene, part, {.mirrored = true}, {1, 1, 0});
  return scene;
}

/// The same triangles, sharing no vertex.
inline Mesh unwelded(const Mesh& mesh) {
  std::vector<Vec3> positions;
  std::vector<Index> indices;
  for (const Index index : mesh.indices) {
    indices.push_back(static_cast<Index>(positions.size()));
    positions.push_back(mesh.positions[index]);
  }
  return make_mesh(std::move(positions), std::move(indices));
}

inline double acmr(const Mesh& mesh, const DrawPlan& plan, const ReuseModel& model = {}) {
  const std::vector<Index> indices = index_buffer(mesh.indices, plan.buffers.front());
  return static_cast<double>(count_invocations(indices, mesh.positions.size(), model)) / mesh.triangle_count();
}

/// The overdraw of a plan's first frame, in each view.
inline std::vector<double> overdraw_by_view(const Mesh& mesh, const DrawPlan& plan, const std::string& views = "162",
                                            std::uint32_t resolution = 512) {
  const Renderer renderer(mesh, 0, {.resolution = resolution});
  const std::vector<Camera> cameras = make_cameras({load_views(views)}, renderer.bounds());
  std::vector<double> all;
  for (const Camera& camera : cameras) {
    const Selection selection = select(plan, mesh, 0, camera);
    const PixelCounts counts = renderer.draw(camera, selection.order(plan), selection.calls);
    all.push_back(static_cast<double>(counts.fragments.shaded) / static_cast<double>(counts.covered));
  }
  return all;
}

inline double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Its mean.
inline double overdraw(const Mesh& mesh, const DrawPlan& plan, const std::string& views = "162",
                       std::uint32_t resolution = 512) {
  return mean(overdraw_by_view(mesh, plan, views, resolution));
}

}  // namespace tribench::testing
