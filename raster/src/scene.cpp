#include "scene.hpp"

#include <fmt/format.h>

#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

double unit_of(const Sphere& bounds) { return bounds.radius > 0 ? bounds.radius : 1; }

}  // namespace

Scene::Scene(const Mesh& source, std::size_t frame, const RenderOptions& render_options)
    : mesh(source), options(render_options) {
  if (options.resolution < 1 || options.resolution > limits::resolution) {
    throw Error(fmt::format("the resolution must be from 1 to {}, not {}", limits::resolution, options.resolution));
  }
  const std::span<const Vec3> world = frame_positions(mesh, frame);
  bounds = bounding_sphere(world, mesh.indices);
  positions.reserve(world.size());
  for (const Vec3 p : world) {
    const DVec3 local = (widen(p) - bounds.centre) / unit_of(bounds);
    // Only a vertex that no triangle names can be outside the ball, and it might not fit a float.
    positions.push_back(dot(local, local) < 4 ? narrow(local) : Vec3{});
  }
  any_blended = std::ranges::any_of(mesh.draws, &Draw::blended);
  for (const Draw& draw : mesh.draws) {
    if (!has_holes(mesh, draw)) continue;
    masks.resize(mesh.triangle_count());
    std::fill_n(masks.begin() + draw.first, draw.count, draw.mask.get());
  }
}

Camera Scene::localize(Camera camera) const {
  const double unit = unit_of(bounds);
  camera.eye = (camera.eye - bounds.centre) / unit;
  camera.near /= unit;
  camera.far /= unit;
  if (camera.projection == Projection::orthographic) camera.half_width /= unit;
  return camera;
}

}  // namespace tribench
