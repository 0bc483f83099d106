// Many orders at once, held to drawing each.
#include "tribench/raster/contest_table.hpp"
#include "fast_paths.hpp"

namespace tribench::testing {
namespace {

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

}  // namespace
}  // namespace tribench::testing
