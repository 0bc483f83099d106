// The alpha test: cases worked out by hand on every back end, and each fast path held to the plain one.
#include "depth/alpha_test.hpp"

#include "fast_paths.hpp"
#include "tribench/raster/contest_table.hpp"

namespace tribench::testing {
namespace {

// A masked square of 32 × 32 pixels, drawn before an opaque one behind it. Its u runs from left to right.
struct Card {
  std::vector<std::uint8_t> texels{0, 255, 255, 255};
  AlphaTexture::Sampler sampler{.nearest = true};
  float left = 0, right = 1, left_alpha = 1, right_alpha = 1;
  AlphaMask mask;

  [[nodiscard]] Mesh mesh() const {
    Mesh made = squares({1, 0}, 32);
    auto own = std::make_shared<AlphaMask>(mask);
    if (!texels.empty()) own->texture = std::make_shared<AlphaTexture>(texels.size(), 1, texels, sampler);
    made.draws = {{.count = 2, .masked = true, .mask = own}, {.first = 2, .count = 2}};
    made.mask_vertices = {
        {left, 1, left_alpha}, {right, 1, right_alpha}, {right, 0, right_alpha}, {left, 0, left_alpha}};
    made.mask_vertices.resize(8);
    return made;
  }
};

class AlphaTest : public ::testing::TestWithParam<Visibility> {
 protected:
  // The square behind is shaded through the holes.
  static double columns_of_holes(const Card& card) {
    const PixelCounts counts = from_above(card.mesh(), {.resolution = 64, .visibility = GetParam()});
    EXPECT_EQ(counts.covered, 32 * 32);
    return static_cast<double>(counts.fragments.shaded) / 32 - 32;
  }
};
INSTANTIATE_TEST_SUITE_P(Raster, AlphaTest,
                         ::testing::Values(Visibility::raster, Visibility::embree, Visibility::opengl));

TEST_P(AlphaTest, WrapsAsTheSamplerSays) {
  // The hole is u from 0 to ¼. From −½ to 1½, a quarter is four columns.
  const auto holes = [](Wrap wrap, float left, float right) {
    return columns_of_holes({.sampler = {wrap, Wrap::repeat, true}, .left = left, .right = right});
  };
  EXPECT_EQ(holes(Wrap::repeat, 0, 1), 8);
  EXPECT_EQ(holes(Wrap::repeat, -0.5F, 1.5F), 8);
  EXPECT_EQ(holes(Wrap::clamp, -0.5F, 1.5F), 12);
  EXPECT_EQ(holes(Wrap::repeat, -0.5F, 0.5F), 8);
  EXPECT_EQ(holes(Wrap::mirror, -0.5F, 0.5F), 16);
  EXPECT_EQ(holes(Wrap::mirror, 0.5F, 1.5F), 0);
}

TEST_P(AlphaTest, FiltersAcrossTheBorder) {
  // Alpha rises over the 8 columns on each side of column 4, so it is below ¾ for 6 of them. Clamped, it stays 0 to the
  // left.
  EXPECT_EQ(columns_of_holes({.sampler = {Wrap::repeat}, .mask = {.cutoff = 0.75F}}), 12);
  EXPECT_EQ(columns_of_holes({.sampler = {Wrap::clamp}, .mask = {.cutoff = 0.75F}}), 10);
}

TEST_P(AlphaTest, TransformsTheCoordinates) {
  EXPECT_EQ(columns_of_holes({.mask = {.transform = {0.5, 0, 0, 0, 1, 0}}}), 16);
  EXPECT_EQ(columns_of_holes({.mask = {.transform = {0.5, 0, 0.125, 0, 1, 0}}}), 8);
  // Now v chooses the texel, from 0 to ⅛ of the way down.
  EXPECT_EQ(columns_of_holes({.sampler = {Wrap::clamp, Wrap::clamp, true}, .mask = {.transform = {0, 2, 0, 1, 0, 0}}}),
            4);
}

TEST_P(AlphaTest, MultipliesTheFactorTheVerticesAndTheTexture) {
  EXPECT_EQ(columns_of_holes({.texels = {}, .left_alpha = 0}), 16);
  EXPECT_EQ(columns_of_holes({.texels = {}, .left_alpha = 0, .mask = {.factor = 0.8F}}), 20);
  EXPECT_EQ(columns_of_holes({.texels = {204}, .left_alpha = 0, .mask = {.factor = 0.8F}}), 25);
}

TEST_P(AlphaTest, KeepsWhatIsAtTheCutoff) {
  EXPECT_EQ(columns_of_holes({.texels = {}, .mask = {.factor = 0.5F}}), 0);
  EXPECT_EQ(columns_of_holes({.texels = {}, .mask = {.factor = 0.499F}}), 32);
  EXPECT_EQ(columns_of_holes({.mask = {.cutoff = 1}}), 8);
  EXPECT_EQ(columns_of_holes({.mask = {.cutoff = 0}}), 0);
  EXPECT_EQ(columns_of_holes({.mask = {.cutoff = 1.5F}}), 32);
}

TEST_P(AlphaTest, ADiscardedFragmentIsShadedAndCoversItsPixel) {
  Mesh mesh = Card{}.mesh();
  mesh.indices.resize(6);
  mesh.draws.pop_back();
  const PixelCounts counts = from_above(mesh, {.resolution = 64, .visibility = GetParam()});
  EXPECT_EQ(counts.covered, 32 * 32);
  EXPECT_EQ(counts.fragments.shaded, 32 * 32);
}

TEST(AlphaTestOf, APrePassStillShadesTheHolesInFront) {
  EXPECT_EQ(from_above(Card{}.mesh(), {.resolution = 64}).fragments, (DepthCounts{2048, 1024 + 256, 1024 + 256}));
  const Mesh mesh = Card{}.mesh();
  const ViewImage image =
      Renderer(mesh, 0, {.resolution = 64}).image(pixel_camera(64), identity_order(4), whole_draws(mesh));
  EXPECT_GE(image.triangle[40 * 64 + 10], 2);
  EXPECT_LT(image.triangle[40 * 64 + 20], 2);
}

TEST(AlphaTestOf, TheDeviceAgreesInPerspectiveAndWithSamples) {
  Random random(21);
  const Mesh mesh = load_dataset("knot:600").mesh;
  const Mesh masked =
      with_masks(Mesh{mesh.positions,
                      mesh.indices,
                      {{.count = 300, .double_sided = true}, {.first = 300, .count = mesh.triangle_count() - 300}}},
                 random);
  const auto shaded = [&](Visibility visibility, const Camera& camera, std::uint32_t samples) {
    const Renderer renderer(masked, 0, {.resolution = 160, .visibility = visibility});
    return static_cast<double>(
        renderer.count(camera, renderer.prepare(identity_order(mesh.triangle_count())), whole_draws(masked), {samples})
            .fragments.shaded);
  };
  for (const Camera& camera : assorted_cameras(bounding_sphere(mesh.positions, mesh.indices), random)) {
    for (const std::uint32_t samples : {1, 4}) {
      // The device clips at the border of the image, and shades a pixel twice where two pieces share its samples.
      if (samples > 1 && camera.near < 0.01 * camera.far) continue;
      const double device = shaded(Visibility::opengl, camera, samples);
      EXPECT_NEAR(shaded(Visibility::raster, camera, samples), device, 0.003 * device + 8) << samples;
      EXPECT_NEAR(shaded(Visibility::embree, camera, samples), device, 0.003 * device + 8) << samples;
    }
  }
}

TEST_P(FastPaths, MakeTheAlphaTestAsThePlainOneDoes) {
  Random random(23);
  std::size_t discarded = 0;
  for (int round = 0; round < 4; ++round) {
    const Mesh mesh = with_masks(soup(random, false), random);
    const DrawnScene drawn(mesh, 77, random);
    for (const Camera& camera : assorted_cameras(drawn.scene.bounds, random)) {
      FragmentList found, plain;
      rasterize(drawn.job(camera), found);
      std::vector<Fragment> unmarked = found.all;
      for (Fragment& fragment : unmarked) fragment.layer &= LayerTable::triangle_mask;
      MaskingSink(drawn.scene, drawn.scene.localize(camera), plain).take(unmarked);
      for (std::size_t i = 0; i < unmarked.size(); ++i) {
        ASSERT_EQ(found.all[i].layer, plain.all[i].layer);
        discarded += found.all[i].layer / LayerTable::blended;
      }
    }
  }
  EXPECT_GT(discarded, 1000);
}

TEST_P(FastPaths, CountHolesAsTheScalarDepthTestDoes) {
  Random random(22);
  for (const std::uint32_t resolution : {17, 48, 90}) {
    const Mesh mesh = with_masks(soup(random, resolution != 48), random);
    const Renderer renderer(mesh, 0, {resolution});
    const std::vector<Order> orders{shuffled(mesh, random), shuffled(mesh, random)};
    const RankMatrix matrix(mesh, std::vector<std::span<const std::uint32_t>>(orders.begin(), orders.end()));
    const PreparedOrder order = renderer.prepare(orders[1]);
    for (const Camera& camera : assorted_cameras(renderer.bounds(), random)) {
      std::vector<Range> calls = whole_draws(mesh);
      EXPECT_EQ(renderer.layers(camera).score(ranks(orders[1])), renderer.draw(camera, order, calls));
      random.shuffle(calls);
      PixelCounts plain = renderer.draw(camera, order, calls, true);
      const PixelCounts fast = renderer.count(camera, order, calls, {.quads = true, .visible = false});
      EXPECT_EQ(fast.quads, (DepthCounts{plain.quads.rasterized, plain.quads.shaded}));
      plain.quads = {};
      EXPECT_EQ(renderer.draw(camera, order, calls), plain);
      EXPECT_EQ(renderer.contests(camera, calls).score(matrix)[1], plain);
    }
  }
}

}  // namespace
}  // namespace tribench::testing
