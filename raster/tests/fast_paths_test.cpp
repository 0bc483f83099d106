// Each vector path, held to a plain one on seeded scenes and on every instruction set.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "depth_sink.hpp"
#include "layer_builder.hpp"
#include "rasterizer.hpp"
#include "scenes.hpp"
#include "tribench/raster/contest_table.hpp"
#include "tribench/raster/device_views.hpp"

namespace tribench::testing {
namespace {

class FastPaths : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
INSTANTIATE_TEST_SUITE_P(Raster, FastPaths, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

struct FragmentList final : FragmentSink {
  void take(std::span<const Fragment> more) override { all.insert(all.end(), more.begin(), more.end()); }
  std::vector<Fragment> all;
};

// A mesh in some order, with its draws in some sequence.
struct DrawnScene {
  DrawnScene(const Mesh& mesh, std::uint32_t resolution, Random& random, Cull cull = Cull::material)
      : scene(mesh, 0, {resolution, cull}),
        order(shuffled(mesh, random)),
        stream(scene, order),
        calls(whole_draws(mesh)) {
    random.shuffle(calls);
  }
  [[nodiscard]] RasterJob job(const Camera& camera) const {
    return {scene, stream, order, calls, Screen(scene.localize(camera), scene.options.resolution)};
  }

  Scene scene;
  Order order;
  TriangleStream stream;
  std::vector<Range> calls;
};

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

TEST_P(FastPaths, CountBlendingAndQuadsAsTheScalarDepthTestDoes) {
  Random random(12);
  for (const std::uint32_t resolution : {1, 16, 33, 48, 75}) {
    const Mesh mesh = soup(random, resolution != 33);
    const DrawnScene drawn(mesh, resolution, random);
    for (const Camera& camera : assorted_cameras(drawn.scene.bounds, random)) {
      DepthSink plain(resolution, true);
      rasterize(drawn.job(camera), plain);
      PixelCounts expected = plain.counts();
      ASSERT_EQ(count_fragments(drawn.job(camera), true), expected) << resolution;
      expected.quads = {};
      ASSERT_EQ(count_fragments(drawn.job(camera), false), expected) << resolution;
    }
  }
}

TEST_P(FastPaths, ScoreManyOrdersAsEachIsDrawn) {
  Random random(13);
  for (const std::size_t count : {1, 5, 17, 70}) {
    const Mesh mesh = soup(random, count != 5);
    const Renderer renderer(mesh, 0, {.resolution = count < 10 ? 70U : 24U});
    std::vector<Order> orders(count);
    for (Order& order : orders) order = shuffled(mesh, random);
    const RankMatrix ranks(mesh, std::vector<std::span<const std::uint32_t>>(orders.begin(), orders.end()));
    const std::vector<Camera> cameras = assorted_cameras(renderer.bounds(), random);
    for (const Camera& camera : std::span(cameras).first(count < 10 ? 4 : 1)) {
      std::vector<Range> calls = whole_draws(mesh);
      random.shuffle(calls);
      const std::vector<PixelCounts> counts = renderer.contests(camera, calls).score(ranks);
      ASSERT_EQ(counts.size(), count);
      for (std::size_t i = 0; i < count; ++i) ASSERT_EQ(counts[i], renderer.draw(camera, orders[i], calls)) << i;
    }
  }
}

// More triangles than 16 bits can rank, and more overdrawn fragments than they can count.
TEST_P(FastPaths, ScoreLargeDrawsAndLargeSums) {
  for (const std::size_t unseen : {0, 70'000}) {
    Mesh mesh = squares({0, 1, 2, 3}, 200);
    mesh.indices.insert(mesh.indices.begin() + 12, 3 * unseen, 0);
    mesh.draws[0].count = mesh.triangle_count();
    const Renderer renderer(mesh, 0, {.resolution = 256});
    const Order stored = identity_order(mesh.triangle_count()), reversed(stored.rbegin(), stored.rend());
    const std::vector<std::span<const std::uint32_t>> orders{stored, reversed};
    const auto counts = renderer.contests(pixel_camera(256), whole_draws(mesh)).score(RankMatrix(mesh, orders));
    EXPECT_EQ(counts[0].fragments.shaded, 4 * 200 * 200);
    EXPECT_EQ(counts[1].fragments.shaded, 200 * 200);
  }
}

TEST_P(FastPaths, SortEachPixelAsAPlainSortDoes) {
  Random random(15);
  // Lists of every length up to 40, and one too long for a network; depths of both signs, and many ties.
  std::vector<Fragment> fragments;
  std::map<std::vector<std::uint32_t>, std::uint32_t> expected;
  for (std::uint32_t pixel = 0; pixel < 70 * 70; pixel += 1 + random.below(24)) {
    std::vector<std::pair<float, std::uint32_t>> list(pixel == 0 ? 600 : 2 + random.below(39));
    for (std::uint32_t i = 0; i < list.size(); ++i) {
      list[i] = {static_cast<float>(random.below(9)) * (random.below(2) == 0 ? -0.25F : 0.25F),
                 i | (random.below(8) == 0 ? LayerTable::blended : 0)};
      fragments.push_back({pixel, list[i].first, list[i].second});
    }
    std::ranges::sort(list);
    std::vector<std::uint32_t> layers(list.size());
    for (std::size_t i = 0; i < list.size(); ++i) {
      layers[i] = list[i].second | (i > 0 && list[i].first == list[i - 1].first ? LayerTable::tied : 0);
    }
    ++expected[layers];
  }
  random.shuffle(fragments);
  for (const std::size_t most : {most_held_fragments, std::size_t{2000}}) {
    std::map<std::vector<std::uint32_t>, std::uint32_t> found;
    build_layers(
        70, [&](FragmentSink& sink) { sink.take(fragments); }, most)
        .for_each_stack([&](auto layers, std::uint32_t pixels) {
          found[{layers.begin(), layers.end()}] += pixels;
        });
    EXPECT_EQ(found, expected);
  }
}

TEST(Raster, QueuedViewsCountAsSingleOnesDo) {
  Random random(16);
  const Mesh mesh = soup(random, true);
  const RenderOptions options{.resolution = 50, .visibility = Visibility::opengl};
  const Renderer renderer(mesh, 0, options);
  const Order order = shuffled(mesh, random);
  const std::vector<Camera> cameras = assorted_cameras(renderer.bounds(), random);
  const std::vector<PixelCounts> queued = draw_views_on_device(mesh, order, cameras, options);
  ASSERT_EQ(queued.size(), cameras.size());
  EXPECT_GT(queued[0].covered, 0);
  for (std::size_t i = 0; i < cameras.size(); ++i)
    EXPECT_EQ(queued[i], renderer.draw(cameras[i], order, whole_draws(mesh)));
}

}  // namespace
}  // namespace tribench::testing
