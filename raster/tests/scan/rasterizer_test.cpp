// Which pixels a triangle covers, and at what depths.
#include <array>
#include <map>
#include "fast_paths.hpp"

namespace tribench::testing {
namespace {

INSTANTIATE_TEST_SUITE_P(Raster, FastPaths, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST_P(FastPaths, CoverWhatTheScalarScanDoes) {
  Random random(11);
  std::size_t small = 0, large = 0;
  for (int round = 0; round < 6; ++round) {
    const Mesh mesh = soup(random, false);
    const DrawnScene drawn(mesh, 30 + random.below(120), random, round % 2 == 0 ? Cull::none : Cull::material);
    Camera camera = make_cameras({{View{random.direction()}}}, drawn.scene.bounds)[0];
    if (round >= 3) camera.half_width /= 3;  // The image's border then cuts triangles.
    const RasterJob job = drawn.job(camera);
    FragmentList found;
    rasterize(job, found);
    std::map<std::uint32_t, std::vector<Fragment>> by_triangle;
    for (const Fragment& fragment : found.all) by_triangle[fragment.layer].push_back(fragment);
    for (std::uint32_t place = 0; place < drawn.order.size(); ++place) {
      std::array<ScreenPoint, 3> p{};
      for (int c = 0; c < 3; ++c) p[c] = job.screen.project(drawn.stream.position(place, c));
      std::vector<Span> spans;
      scan_triangle(p, drawn.scene.two_sided(drawn.scene.draw_at(place)), job.screen, spans);
      // Small triangles take their depths from floats, and large ones from doubles.
      const bool is_large = std::max(std::abs(p[0].x - p[1].x), std::abs(p[0].y - p[2].y)) >= 9 * subpixels;
      const std::vector<Fragment>& own = by_triangle[drawn.order[place] / 3];
      std::size_t next = 0;
      for (const Span& span : spans) {
        for (std::uint32_t i = 0; i < span.count; ++i, ++next) {
          ASSERT_LT(next, own.size());
          ASSERT_EQ(own[next].pixel, span.first + i);
          ASSERT_NEAR(own[next].depth, span.depth + span.slope * static_cast<float>(i), is_large ? 0 : 1e-4);
        }
      }
      ASSERT_EQ(next, own.size());
      (is_large ? large : small) += next;
    }
  }
  EXPECT_GT(small, 1000);
  EXPECT_GT(large, 1000);
}

// Every edge and vertex lies on pixel centres, through both the vector path and the scalar one.
TEST(Raster, ASharedEdgeIsCoveredOnceAndTopLeftEdgesOwnTheirPixels) {
  for (const int side : {1, 3, 8, 9, 20}) {
    std::vector<Vec3> positions;
    std::vector<Index> indices;
    for (int i = 0; i < 9; ++i) {
      const int column = i % 3, row = i / 3;
      positions.push_back({10.5F + column * side, 10.5F + row * side, 0});
    }
    for (const Index a : {0, 1, 3, 4}) indices.insert(indices.end(), {a, a + 1, a + 3, a + 3, a + 1, a + 4});
    // Two unseen triangles put the bounding sphere's centre at (32, 32, 0) and its radius at 32, so nothing rounds.
    positions.insert(positions.end(), {{0, 32, 0}, {64, 32, 0}, {32, 0, 0}, {32, 64, 0}});
    indices.insert(indices.end(), {9, 10, 10, 11, 12, 12});
    const Mesh mesh = make_mesh(positions, indices);
    const PixelCounts counts = from_above(mesh, {.resolution = 64});
    EXPECT_EQ(counts.fragments.rasterized, 4 * side * side);
    EXPECT_EQ(counts.covered, 4 * side * side);
    const ViewImage image =
        Renderer(mesh, 0, {.resolution = 64}).image(pixel_camera(64), identity_order(10), whole_draws(mesh));
    const int top = 53 - 2 * side;
    EXPECT_EQ(image.shaded[top * 64 + 10], 1) << "the top left corner, side " << side;
    EXPECT_EQ(image.shaded[top * 64 + 10 + 2 * side], 0) << "the right edge, side " << side;
    EXPECT_EQ(image.shaded[53 * 64 + 10], 0) << "the bottom edge, side " << side;
  }
}

TEST(Raster, TheStartingCornerChangesNoDepth) {
  Random random(4);
  const Mesh once = soup(random, false);
  // Each triangle again from another corner: were any depth nearer, the copy would be shaded.
  std::vector<Index> indices = once.indices;
  for (std::size_t i = 0; i < once.indices.size(); ++i) indices.push_back(once.indices[i - i % 3 + (i + 1) % 3]);
  const Mesh single = make_mesh(once.positions, once.indices), twice = make_mesh(once.positions, indices);
  const Renderer first(single, 0, {.cull = Cull::none}), second(twice, 0, {.cull = Cull::none});
  for (const Camera& camera : assorted_cameras(first.bounds(), random)) {
    EXPECT_EQ(first.draw(camera, identity_order(single.triangle_count()), whole_draws(single)).fragments.shaded,
              second.draw(camera, identity_order(twice.triangle_count()), whole_draws(twice)).fragments.shaded);
  }
}

TEST(Raster, EveryInstructionSetGivesTheSameBits) {
  std::vector<std::vector<std::uint64_t>> results;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Random random(5);
    std::vector<std::uint64_t>& seen = results.emplace_back();
    for (int round = 0; round < 6; ++round) {
      const Mesh mesh = round == 0 ? load_dataset("knot:20000").mesh : soup(random, round == 1);
      const Renderer renderer(mesh, 0, {.resolution = 301});
      const Order order = shuffled(mesh, random);
      for (const Camera& camera : assorted_cameras(renderer.bounds(), random)) {
        const PixelCounts counts = renderer.draw(camera, order, whole_draws(mesh));
        seen.insert(seen.end(), {counts.covered, counts.fragments.shaded, counts.fragments.rasterized,
                                 renderer.layers(camera).score(ranks(order)).fragments.shaded});
      }
    }
    EXPECT_EQ(seen, results[0]) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_GT(results.size(), 1);
}

}  // namespace
}  // namespace tribench::testing
