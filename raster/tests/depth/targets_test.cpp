// The vector depth test, held to the plain one.
#include "depth/tracing.hpp"
#include "fast_paths.hpp"

namespace tribench::testing {
namespace {

TEST_P(FastPaths, CountBlendingAndQuadsAsTheScalarDepthTestDoes) {
  Random random(12);
  for (const std::uint32_t resolution : {1, 16, 33, 48, 75}) {
    const Mesh mesh = soup(random, resolution != 33);
    const DrawnScene drawn(mesh, resolution, random);
    for (const Camera& camera : assorted_cameras(drawn.scene.bounds, random)) {
      const auto produce = [&](SamplePoint, FragmentSink& sink) { rasterize(drawn.job(camera), sink); };
      PixelCounts expected = count_traced(trace_fragments(drawn.scene, {1, true}, produce), resolution, true);
      ASSERT_EQ(count_fragments(drawn.job(camera), {.quads = true}), expected) << resolution;
      expected.quads = {};
      ASSERT_EQ(count_fragments(drawn.job(camera), {}), expected) << resolution;
    }
  }
}

TEST_P(FastPaths, CountSamplesAsTheScalarDepthTestDoes) {
  Random random(18);
  for (const std::uint32_t samples : {2, 4, 8}) {
    const Mesh mesh = samples == 2 ? soup(random, true) : with_masks(soup(random, samples == 4), random);
    const std::uint32_t resolution = 21 + random.below(40);
    const Renderer renderer(mesh, 0, {resolution});
    const PreparedOrder order = renderer.prepare(shuffled(mesh, random));
    for (const Camera& camera : assorted_cameras(renderer.bounds(), random)) {
      std::vector<Range> calls = whole_draws(mesh);
      random.shuffle(calls);
      const PixelCounts plain = count_traced(renderer.trace(camera, order, calls, {samples, true}), resolution, true);
      EXPECT_EQ(renderer.count(camera, order, calls, {samples}), (PixelCounts{plain.covered, plain.fragments}));
      PixelCounts expected = plain;
      expected.fragments.visible = expected.quads.visible = 0;
      EXPECT_EQ(renderer.count(camera, order, calls, {samples, true, false}), expected);
      expected.quads = {};
      EXPECT_EQ(renderer.count(camera, order, calls, {samples, false, false}), expected);
    }
  }
}

TEST(Raster, CountsQuads) {
  // A 4 × 4 square on four quads: each triangle fills one quad and shares the two on the diagonal.
  const PixelCounts one = from_above(squares({0}, 4), {.resolution = 64}, true);
  EXPECT_EQ(one.quads, (DepthCounts{6, 6, 6}));
  EXPECT_EQ(from_above(squares({0, 1}, 4), {.resolution = 64}, true).quads, (DepthCounts{12, 12, 6}));
  EXPECT_EQ(from_above(squares({1, 0}, 4), {.resolution = 64}, true).quads, (DepthCounts{12, 6, 6}));
  // One triangle over the four pixels around a corner of quads needs four quads: 12 of 16 lanes are helpers.
  const Mesh straddling = make_mesh({{1, 1, 0}, {5.2F, 1, 0}, {1, 3.9F, 0}}, {0, 1, 2});
  const PixelCounts counts = from_above(straddling, {.resolution = 64}, true);
  EXPECT_EQ(counts.fragments.shaded, 3 + 2 + 1);
  EXPECT_EQ(counts.quads.shaded, 4);
}

}  // namespace
}  // namespace tribench::testing
