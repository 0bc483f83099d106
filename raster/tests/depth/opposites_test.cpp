// Opposite views, drawn together.
#include "fast_paths.hpp"

namespace tribench::testing {
namespace {

// Returns how many views were drawn together.
std::size_t expect_as_alone(const Mesh& mesh, const RenderOptions& options, std::span<const Camera> cameras,
                            Random& random) {
  const Renderer renderer(mesh, 0, options);
  const PreparedOrder order = renderer.prepare(shuffled(mesh, random));
  std::vector<Range> calls = whole_draws(mesh);
  random.shuffle(calls);
  const auto together = renderer.count_opposites(cameras, order, calls);
  std::size_t drawn = 0;
  for (std::size_t view = 0; view < cameras.size(); ++view) {
    const PixelCounts alone = renderer.count(cameras[view], order, calls, {.visible = false});
    EXPECT_EQ(together[view].value_or(alone), alone) << "view " << view << " of " << options.resolution << " pixels";
    drawn += together[view] ? 1 : 0;
  }
  return drawn;
}

TEST_P(FastPaths, OppositeViewsCountTogetherWhatEachDoesAlone) {
  Random random(27);
  for (int round = 0; round < 8; ++round) {
    const Mesh mesh = soup(random, round % 2 == 0);
    const std::vector<Camera> cameras = make_cameras({load_views("42")}, bounding_sphere(mesh.positions, mesh.indices));
    const RenderOptions options{30 + random.below(200), round % 4 < 2 ? Cull::none : Cull::material};
    EXPECT_EQ(expect_as_alone(mesh, options, cameras, random), 42);
  }
}

// All corners are on a grid of half pixels, so that borders run through pixel centres and depths tie.
TEST_P(FastPaths, OppositeViewsKeepTheirOwnFillRules) {
  Random random(28);
  for (const Cull cull : {Cull::none, Cull::back}) {
    // Two unseen triangles put the bounding sphere's centre at the origin and its radius at 32, so nothing rounds.
    std::vector<Vec3> positions{{-32, 0, 0}, {32, 0, 0}, {0, -32, 0}, {0, 32, 0}, {0, 0, -32}, {0, 0, 32}};
    std::vector<Index> indices{0, 1, 1, 2, 3, 3, 4, 5, 5};
    const auto halves = [&](std::uint32_t count) { return 0.5F * static_cast<float>(random.below(count)); };
    for (int t = 0; t < 600; ++t) {
      const Vec3 corner{halves(40) - 18, halves(40) - 18, halves(40) - 18};
      const std::uint32_t size = t % 2 == 0 ? 8 : 24;
      for (int c = 0; c < 3; ++c) {
        indices.push_back(static_cast<Index>(positions.size()));
        positions.push_back(corner + Vec3{halves(size), halves(size), halves(size)});
      }
    }
    const Mesh mesh = make_mesh(positions, indices);
    const std::vector<View> views{{{0, 0, 1}}, {{1, 0, 0}}, {{0, 0, -1}}, {{-1, 0, 0}}};
    EXPECT_EQ(expect_as_alone(mesh, {64, cull}, make_cameras({views}, {{}, 32}), random), 4);
  }
}

TEST(Raster, ViewsThatAreNoMirrorImagesAreLeftOut) {
  Random random(29);
  const Mesh mesh = soup(random, false);
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  std::vector<Camera> cameras = make_cameras({load_views("12")}, bounds);
  EXPECT_EQ(expect_as_alone(with_masks(mesh, random), {64}, cameras, random), 0);
  EXPECT_EQ(expect_as_alone(mesh, {64}, make_cameras({load_views("12"), Projection::perspective}, bounds), random), 0);
  cameras[0].eye = cameras[0].eye + cameras[0].right * 0.01;
  EXPECT_EQ(expect_as_alone(mesh, {64}, cameras, random), 10);
}

}  // namespace
}  // namespace tribench::testing
