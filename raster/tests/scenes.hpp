// Small scenes and cameras for the tests of the pixel side.
#pragma once

#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {

// Looks down −Z, with one unit a pixel and the origin at the image's lower left corner.
inline Camera pixel_camera(std::uint32_t resolution) {
  const double half = resolution / 2.0;
  return {Projection::orthographic, {half, half, 100}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, half, 1, 200};
}

inline PixelCounts from_above(const Mesh& mesh, const RenderOptions& options, bool quads = false) {
  return Renderer(mesh, 0, options)
      .draw(pixel_camera(options.resolution), identity_order(mesh.triangle_count()), whole_draws(mesh), quads);
}

// Squares that face +Z, one at each height, with a corner at (8, 8).
inline Mesh squares(const std::vector<float>& heights, float side) {
  std::vector<Vec3> positions;
  std::vector<Index> indices;
  for (const float z : heights) {
    const auto a = static_cast<Index>(positions.size());
    positions.insert(positions.end(), {{8, 8, z}, {8 + side, 8, z}, {8 + side, 8 + side, z}, {8, 8 + side, z}});
    indices.insert(indices.end(), {a, a + 1, a + 2, a, a + 2, a + 3});
  }
  return make_mesh(positions, indices);
}

// Triangles of all sizes that cross one another, some of them coincident, in draws of every kind.
inline Mesh soup(Random& random, bool with_blended) {
  Mesh mesh;
  for (Index t = 0; t < 400; ++t) {
    if (t > 0 && random.below(5) == 0) {
      const std::size_t copied = 3 * random.below(t), turn = random.below(3);
      for (std::size_t c = 0; c < 3; ++c) mesh.indices.push_back(mesh.indices[copied + (c + turn) % 3]);
      continue;
    }
    const DVec3 centre = random.direction() * 0.5;
    const double size = 1.0 / (1U << random.below(6));
    for (int c = 0; c < 3; ++c) {
      mesh.indices.push_back(static_cast<Index>(mesh.positions.size()));
      mesh.positions.push_back(narrow(centre + random.direction() * size));
    }
  }
  mesh.draws = {{.first = 0, .count = 150},
                {.first = 150, .count = 50, .blended = with_blended},
                {.first = 200, .count = 0},
                {.first = 200, .count = 99, .double_sided = true},
                {.first = 299, .count = 101, .mirrored = true}};
  return mesh;
}

// Gives every draw that is not blended a mask of its own kind, but for the last.
inline Mesh with_masks(Mesh mesh, Random& random) {
  const auto real = [&](double low, double high) { return static_cast<float>(low + (high - low) * random.real()); };
  for (std::size_t v = 0; v < mesh.positions.size(); ++v)
    mesh.mask_vertices.push_back({real(-1, 2), real(-1, 2), real(0.6, 1)});
  for (Draw& draw : std::span(mesh.draws).first(mesh.draws.size() - 1)) {
    std::vector<std::uint8_t> alpha(15);
    for (std::uint8_t& texel : alpha) texel = random.below(256);
    const AlphaTexture::Sampler sampler{static_cast<Wrap>(random.below(3)), static_cast<Wrap>(random.below(3)),
                                        random.below(3) == 0};
    AlphaMask mask{std::make_shared<AlphaTexture>(5, 3, alpha, sampler),
                   real(0.8, 1),
                   0.4F,
                   {1, real(-1, 1), 0.25, 0, -1, real(0, 1)}};
    if (random.below(5) == 0) mask = {.cutoff = 0.8F};
    draw.masked = !draw.blended;
    draw.mask = std::make_shared<AlphaMask>(mask);
  }
  return mesh;
}

inline Order shuffled(const Mesh& mesh, Random& random) {
  Order order = identity_order(mesh.triangle_count());
  for (const Draw& draw : mesh.draws) {
    if (!draw.blended) random.shuffle(std::span(order).subspan(draw.first, draw.count));
  }
  return order;
}

// Orthographic, perspective, and two inside the scene, of which one has so narrow a view that it needs the guard band.
inline std::vector<Camera> assorted_cameras(const Sphere& bounds, Random& random) {
  std::vector<View> views{{random.direction()}};
  for (const double field : {80.0, 0.5}) {
    const DVec3 eye = bounds.centre + random.direction() * (0.3 * bounds.radius);
    views.push_back({random.direction(), eye, field});
  }
  std::vector<Camera> cameras = make_cameras({views}, bounds);
  cameras.push_back(make_cameras({views, Projection::perspective, 1.5}, bounds)[0]);
  return cameras;
}

}  // namespace tribench::testing
