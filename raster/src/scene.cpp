#include "scene.hpp"

#include <fmt/format.h>

#include <bit>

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

std::span<const SamplePoint> sample_points(std::uint32_t samples) {
  // Those of n samples start at place n − 1.
  static constexpr SamplePoint all[] = {{8, 8},  {12, 12}, {4, 4}, {6, 2},  {14, 6}, {2, 10},  {10, 14}, {9, 5},
                                        {7, 11}, {13, 9},  {5, 3}, {3, 13}, {1, 7},  {11, 15}, {15, 1}};
  if (!std::has_single_bit(samples) || samples > 8) throw Error("a pixel has 1, 2, 4 or 8 samples");
  return std::span(all).subspan(samples - 1, samples);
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
