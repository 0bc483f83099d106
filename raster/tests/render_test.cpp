// Answers known by hand, on every back end.
#include "scenes.hpp"

namespace tribench::testing {
namespace {

class EveryBackEnd : public ::testing::TestWithParam<Visibility> {
 protected:
  static PixelCounts draw(const Mesh& mesh, Cull cull = Cull::material) {
    return from_above(mesh, {.resolution = 64, .cull = cull, .visibility = GetParam()});
  }
};
INSTANTIATE_TEST_SUITE_P(Raster, EveryBackEnd,
                         ::testing::Values(Visibility::raster, Visibility::embree, Visibility::opengl));

TEST_P(EveryBackEnd, ShadesBothSquaresOnlyWhenTheFarOneIsFirst) {
  const PixelCounts far_first = draw(squares({0, 1}, 20));
  EXPECT_EQ(far_first.covered, 400);
  EXPECT_EQ(far_first.fragments.shaded, 800);
  EXPECT_EQ(draw(squares({1, 0}, 20)).fragments.shaded, 400);
}

TEST_P(EveryBackEnd, AFragmentAtEqualDepthFails) {
  EXPECT_EQ(draw(squares({1, 1}, 20)).fragments.shaded, 400);
  EXPECT_EQ(draw(squares({1, 1}, 4)).fragments.shaded, 16);
}

TEST_P(EveryBackEnd, ClipsAtTheNearAndFarPlanes) {
  // The camera's planes are at z = 99 and z = −100, and each cuts a quarter off a slanted square.
  for (const auto& heights : {std::pair{96.0F, 100.0F}, std::pair{-101.0F, -97.0F}}) {
    Mesh mesh = squares({heights.first}, 20);
    mesh.positions[1].z = mesh.positions[2].z = heights.second;
    EXPECT_EQ(draw(mesh).covered, 300) << heights.first;
  }
}

TEST_P(EveryBackEnd, CullsByMaterialAndMirroring) {
  Mesh mesh = squares({0}, 20);
  mesh.draws[0].mirrored = true;
  EXPECT_EQ(draw(mesh).covered, 0);
  EXPECT_EQ(draw(mesh, Cull::none).covered, 400);
  mesh.draws[0].double_sided = true;
  EXPECT_EQ(draw(mesh).covered, 400);
  EXPECT_EQ(draw(mesh, Cull::back).covered, 0);
}

TEST_P(EveryBackEnd, BlendedDrawsAreTestedButHideNothing) {
  Mesh mesh = squares({1, 3, 2, 0}, 20);
  mesh.draws = {{.first = 0, .count = 2}, {.first = 2, .count = 6, .blended = true}};
  EXPECT_EQ(draw(mesh).fragments.shaded, 3 * 400);
  mesh.draws[0].blended = true;
  EXPECT_EQ(draw(mesh).fragments.shaded, 4 * 400);
  EXPECT_EQ(draw(mesh).covered, 400);
}

TEST(Raster, AConvexMeshHasNoOverdrawInAnyOrder) {
  const Mesh mesh = load_dataset("icosphere:1280").mesh;
  const Renderer renderer(mesh, 0, {.resolution = 200});
  Random random(1);
  for (const Projection projection : {Projection::orthographic, Projection::perspective}) {
    for (const Camera& camera : make_cameras({load_views("42"), projection}, renderer.bounds())) {
      const PixelCounts counts = renderer.draw(camera, shuffled(mesh, random), whole_draws(mesh));
      EXPECT_EQ(counts.fragments.shaded, counts.covered);
      // Both cameras fit the sphere to the image exactly.
      EXPECT_NEAR(counts.covered, 3.14159 * 100 * 100, 250);
    }
  }
}

}  // namespace
}  // namespace tribench::testing
