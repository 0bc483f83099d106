// The rasterizer and Embree against OpenGL: stored figures, and the machine's own device.
#include <algorithm>
#include <array>

#include "scenes.hpp"
#include "tribench/raster/device.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::testing {
namespace {

struct Totals {
  double shaded = 0, covered = 0;
};

Totals draw_all(const Mesh& mesh, const std::vector<Camera>& cameras, Visibility visibility) {
  const Renderer renderer(mesh, 0, {.visibility = visibility});
  const PreparedOrder order = renderer.prepare(identity_order(mesh.triangle_count()));
  std::vector<PixelCounts> views(cameras.size());
  parallel_for(views.size(), [&](std::size_t v) { views[v] = renderer.draw(cameras[v], order, whole_draws(mesh)); });
  Totals totals;
  for (const PixelCounts& view : views) {
    totals.shaded += static_cast<double>(view.fragments.shaded);
    totals.covered += static_cast<double>(view.covered);
  }
  return totals;
}

// llvmpipe rounds depth differently when a triangle starts at another corner, so it shades some fragments of a face
// that is stored twice, turned, where we see a tie. This turns all copies alike, and tells whether there were any.
bool align_copies(Mesh& mesh) {
  std::map<std::array<Index, 3>, std::array<Index, 3>> first_copies;
  bool any = false;
  for (auto at = mesh.indices.begin(); at != mesh.indices.end(); at += 3) {
    const std::array<Index, 3> stored{at[0], at[1], at[2]};
    std::array<Index, 3> least = stored;
    std::rotate(least.begin(), std::min_element(least.begin(), least.end()), least.end());
    const auto& first = first_copies.try_emplace(least, stored).first->second;
    any |= first != stored;
    std::ranges::copy(first, at);
  }
  return any;
}

void expect_stored_figures(Visibility visibility, double tolerance) {
  TRIBENCH_NEED_DATA(table, "reference/opengl.tsv");
  const auto rows = read_tsv(table);
  ASSERT_FALSE(rows.empty());
  const bool has_device = std::ranges::any_of(list_devices(), &DeviceInfo::usable);
  std::string unexplained;
  for (const auto& row : rows) {
    TRIBENCH_NEED_DATA(file, "meshes/" + row.at("file"));
    Mesh mesh = load_dataset(file).mesh;
    const auto cameras = make_cameras({load_views("162")}, bounding_sphere(mesh.positions, mesh.indices));
    const Totals ours = draw_all(mesh, cameras, visibility);
    const double stored = std::stod(row.at("fragments_shaded"));
    const bool differs = std::abs(ours.shaded / stored - 1) > tolerance;
    if (differs && !has_device) {
      EXPECT_TRUE(align_copies(mesh)) << file << ": " << ours.shaded << " fragments, not " << stored;
      unexplained += " " + row.at("file");
    } else if (differs) {
      // Turned copies must then explain the whole difference.
      EXPECT_NEAR(draw_all(mesh, cameras, Visibility::opengl).shaded / stored, 1, tolerance) << file;
      EXPECT_TRUE(align_copies(mesh)) << file << ": " << ours.shaded << " fragments, not " << stored;
      EXPECT_NEAR(ours.shaded / draw_all(mesh, cameras, Visibility::opengl).shaded, 1, tolerance) << file;
    }
    EXPECT_NEAR(ours.covered / std::stod(row.at("pixels_covered")), 1, tolerance) << file;
  }
  if (!unexplained.empty() && !::testing::Test::HasFailure())
    GTEST_SKIP() << "the other meshes agree, and only a device can check" << unexplained;
}

TEST(Reference, TheRasterizerGivesTheStoredOpenGlFigures) { expect_stored_figures(Visibility::raster, 1e-4); }
TEST(Reference, EmbreeGivesTheStoredOpenGlFigures) { expect_stored_figures(Visibility::embree, 5e-4); }

void expect_agreement(const Mesh& mesh, const std::vector<Camera>& cameras, double tolerance) {
  const Totals device = draw_all(mesh, cameras, Visibility::opengl);
  ASSERT_GT(device.shaded, device.covered);
  for (const Visibility visibility : {Visibility::raster, Visibility::embree}) {
    const Totals ours = draw_all(mesh, cameras, visibility);
    const double allowed = visibility == Visibility::raster ? tolerance : 5 * tolerance;
    EXPECT_NEAR(ours.shaded / device.shaded, 1, allowed) << static_cast<int>(visibility);
    EXPECT_NEAR(ours.covered / device.covered, 1, allowed) << static_cast<int>(visibility);
  }
}

TEST(Reference, PerspectiveViewsAgreeWithTheDevice) {
  const Mesh mesh = load_dataset("knot:5000").mesh;
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  expect_agreement(mesh, make_cameras({load_views("12"), Projection::perspective, 1.3}, bounds), 1e-4);
}

TEST(Reference, ViewsFromInsideAgreeWithTheDevice) {
  Mesh mesh = load_dataset("knot:600").mesh;
  mesh.draws[0].double_sided = true;
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  Random random(6);
  std::vector<View> views;
  for (int i = 0; i < 16; ++i) {
    // Close to the surface, so that triangles cross the near plane and the guard band.
    const DVec3 on_surface = centroid(mesh.positions, mesh.indices, random.below(mesh.triangle_count()));
    const DVec3 eye = on_surface + random.direction() * (0.02 * bounds.radius);
    views.push_back({random.direction(), eye, 100});
  }
  expect_agreement(mesh, make_cameras({views}, bounds), 1e-4);
}

}  // namespace
}  // namespace tribench::testing
