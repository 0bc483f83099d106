// The reuse, fetch and strip models, against hand-derived answers, plain simulations and meshoptimizer.
#include <gmock/gmock.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <deque>
#include <set>

#include "stamps.hpp"
#include "tribench/sim/hardware.hpp"
#include "tribench/sim/strips.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

using ::testing::ElementsAre;
using Indices = std::vector<Index>;

// Indices that wander through the vertices, with many repeats and degenerate triangles.
Indices random_indices(Random& random, std::uint32_t triangles, std::uint32_t vertices) {
  Indices indices(3 * triangles);
  const std::uint32_t spread = 1 + random.below(vertices);
  for (std::uint32_t i = 0; i < indices.size(); ++i) indices[i] = (i / 5 + random.below(spread)) % vertices;
  return indices;
}

// The model as its header words it, with a list for a cache.
std::uint64_t simulate_plainly(const Indices& indices, const ReuseModel& model) {
  struct Batch {
    std::deque<Index> cache;
    Indices asked;
    std::uint32_t invocations = 0;
  };
  const auto draw = [&](Batch batch, std::size_t first) {
    for (const Index v : std::span(indices).subspan(first, 3)) {
      const auto slot = std::find(batch.cache.begin(), batch.cache.end(), v);
      const auto back = std::find(batch.asked.rbegin(), batch.asked.rend(), v) - batch.asked.rbegin() + 1;
      const bool hit = slot != batch.cache.end() && (model.look_back == 0 || back <= model.look_back);
      batch.asked.push_back(v);
      batch.invocations += hit ? 0 : 1;
      if (hit && model.policy == Policy::fifo) continue;
      if (model.policy == Policy::lru && slot != batch.cache.end()) batch.cache.erase(slot);
      batch.cache.push_back(v);
      if (batch.cache.size() > model.size) batch.cache.pop_front();
    }
    return batch;
  };
  Batch batch;
  std::uint64_t closed = 0;
  for (std::size_t first = 0; first < indices.size(); first += 3) {
    Batch next = draw(batch, first);
    if ((model.batch_indices != 0 && next.asked.size() > model.batch_indices) ||
        (model.batch_invocations != 0 && next.invocations > model.batch_invocations)) {
      closed += batch.invocations;
      next = draw({}, first);
    }
    batch = next;
  }
  return closed + batch.invocations;
}

// The fewest misses over every choice of what to evict.
std::uint64_t fewest_misses(std::span<const Index> indices, std::set<Index> cache, std::size_t size) {
  if (indices.empty()) return 0;
  if (cache.contains(indices[0])) return fewest_misses(indices.subspan(1), cache, size);
  cache.insert(indices[0]);
  if (cache.size() <= size) return 1 + fewest_misses(indices.subspan(1), cache, size);
  std::uint64_t best = indices.size();
  for (const Index victim : cache) {
    std::set<Index> rest = cache;
    rest.erase(victim);
    if (victim != indices[0]) best = std::min(best, 1 + fewest_misses(indices.subspan(1), rest, size));
  }
  return best;
}

VertexCounts draw_whole(const Indices& indices, std::size_t vertices, const std::string& hardware) {
  const Range call{0, static_cast<std::uint32_t>(indices.size() / 3)};
  return count_vertex_work(indices, vertices, {&call, 1}, load_hardware(hardware));
}

// Kapoulkine's grid of 100 × 100 quads in vertical stripes: invocations per vertex.
double striped_grid(Index width, const std::string& hardware) {
  Indices indices;
  for (Index left = 0; left < 100; left += width) {
    for (Index row = 0; row < 100; ++row) {
      for (Index a = 101 * row + left; a < 101 * row + std::min(left + width, 100U); ++a) {
        indices.insert(indices.end(), {a, a + 1, a + 101, a + 101, a + 1, a + 102});
      }
    }
  }
  return static_cast<double>(draw_whole(indices, 101 * 101, hardware).invocations) / (101 * 101);
}

TEST(Reuse, HoppesFigure7) {
  // The first triangle only fills the cache with 1, 2 and 3, as the figure starts.
  const Indices indices = {1, 2, 3, 1, 4, 2, 2, 4, 5, 2, 5, 3, 3, 5, 6, 4, 7, 5, 5, 7, 8, 5, 8, 6, 6, 8, 9};
  EXPECT_THAT(misses_by_triangle(indices, 10, {Policy::fifo, 4}), ElementsAre(3, 1, 1, 0, 1, 1, 1, 0, 1));
  EXPECT_THAT(misses_by_triangle(indices, 10, {Policy::lru, 4}), ElementsAre(3, 1, 1, 1, 1, 2, 1, 1, 1));
}

TEST(Reuse, HoppesFootnoteMissesTwiceAsOftenInTheLargerFifo) {
  const auto misses = [](std::uint32_t size, int repeats) {
    Indices indices = {6, 1, 7, 2, 4, 6};
    for (int i = 0; i < 7 * repeats; ++i) indices.push_back(1 + i % 7);
    return count_invocations(indices, 8, {Policy::fifo, size});
  };
  // The paper's sentence holds "in the limit", so the start is subtracted.
  EXPECT_EQ(misses(5, 630) - misses(5, 30), 2 * (misses(4, 630) - misses(4, 30)));
}

TEST(Reuse, EqualsAPlainSimulation) {
  Random random(1);
  for (int trial = 0; trial < 600; ++trial) {
    const std::uint32_t vertices = 1 + random.below(60);
    const Indices indices = random_indices(random, random.below(80), vertices);
    const auto limit = [&](std::uint32_t bound) { return random.below(2) != 0 ? 3 + random.below(bound) : 0; };
    const ReuseModel model{trial % 2 != 0 ? Policy::lru : Policy::fifo, 1 + random.below(20), limit(90), limit(30),
                           limit(40)};
    ASSERT_EQ(count_invocations(indices, vertices, model), simulate_plainly(indices, model)) << trial;
  }
}

TEST(Reuse, BatchesThatNeverFillTheCacheEqualAPlainSimulation) {
  Random random(7);
  for (int trial = 0; trial < 300; ++trial) {
    const std::uint32_t vertices = 1 + random.below(60), limit = 3 + random.below(30);
    const Indices indices = random_indices(random, random.below(80), vertices);
    ReuseModel model{trial % 2 != 0 ? Policy::lru : Policy::fifo, limit + random.below(2), 3 + random.below(90), limit,
                     random.below(trial % 3 == 0 ? 4 : 40)};
    if (trial % 5 == 0) std::swap(model.batch_indices, model.batch_invocations);
    const std::uint64_t expected = simulate_plainly(indices, model);
    ASSERT_EQ(count_invocations(indices, vertices, model), expected) << trial;
    std::uint64_t sum = 0;
    for (const std::uint8_t misses : misses_by_triangle(indices, vertices, model)) sum += misses;
    ASSERT_EQ(sum, expected) << trial;
  }
}

TEST(Reuse, EqualsMeshoptimizer) {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const std::uint32_t vertices = 1 + random.below(150);
    const Indices indices = random_indices(random, random.below(600), vertices);
    const auto theirs = [&](unsigned cache, unsigned warp, unsigned group) {
      return meshopt_analyzeVertexCache(indices.data(), indices.size(), vertices, cache, warp, group)
          .vertices_transformed;
    };
    const std::uint32_t k = 3 + random.below(64);
    ASSERT_EQ(count_invocations(indices, vertices, {.size = k}), theirs(k, 0, 0));
    ASSERT_EQ(draw_whole(indices, vertices, "meshopt-nvidia").invocations, theirs(32, 32, 32));
    ASSERT_EQ(draw_whole(indices, vertices, "meshopt-amd").invocations, theirs(14, 64, 128));
  }
}

TEST(Reuse, BeladyIsTheBestOfAllEvictions) {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const Indices indices = random_indices(random, 5, 6);
    const std::uint32_t size = 1 + random.below(3);
    ASSERT_EQ(count_invocations(indices, 6, {Policy::belady, size}), fewest_misses(indices, {}, size));
  }
  const Indices indices = random_indices(random, 3000, 90);
  EXPECT_EQ(count_invocations(indices, 90, {Policy::belady, 90}), referenced_vertices(indices, 90));
  EXPECT_LT(count_invocations(indices, 90, {Policy::belady, 8}), count_invocations(indices, 90, {Policy::lru, 8}));
}

TEST(Reuse, MissCurveEqualsOneSimulationForEachSize) {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    const Indices indices = random_indices(random, random.below(300), 50);
    const std::vector<std::uint64_t> curve = lru_miss_curve(indices, 50, 40);
    ASSERT_EQ(curve.size(), 41U);
    for (std::uint32_t k = 0; k <= 40; ++k) ASSERT_EQ(curve[k], count_invocations(indices, 50, {Policy::lru, k}));
  }
}

TEST(Reuse, StampsStayInThePastWhenTheirClockWraps) {
  Stamps stamps;
  const std::uint32_t first = stamps.begin(1, 3'000'000'000);
  stamps.data()[0] = first + 2'999'999'999;
  const std::uint32_t second = stamps.begin(1, 3'000'000'000);
  EXPECT_LT(stamps.data()[0], second);
}

TEST(Presets, GridFigures) {
  const std::vector<double> nvidia = {1.662, 1.608, 1.532, 1.601, 1.587, 1.638, 1.767, 2.250, 2.282};
  for (Index width = 2; width <= 10; ++width) EXPECT_NEAR(striped_grid(width, "nvidia"), nvidia[width - 2], 0.0005);
  EXPECT_NEAR(striped_grid(6, "amd"), 1.273, 0.0005);
}

TEST(VertexWork, EachCallStartsEmptyAndAPrepassDoublesAll) {
  const Indices indices = {0, 1, 2, 2, 1, 3, 2, 3, 4};
  const std::vector<Range> calls = {{0, 2}, {2, 1}};
  EXPECT_EQ(count_vertex_work(indices, 5, calls, {}).invocations, 7U);
  const VertexCounts twice =
      count_vertex_work(indices, 5, calls, load_hardware("fifo:16,pixels.depth=prepass,fetch.vertex_bytes=32"));
  EXPECT_EQ(twice.invocations, 14U);
  EXPECT_EQ(twice.triangles, 6U);
  EXPECT_EQ(twice.draw_calls, 4U);
  EXPECT_EQ(twice.bytes_fetched, 2U * 3 * 64);
}

TEST(Fetch, EqualsMeshoptimizer) {
  Random random(5);
  for (int trial = 0; trial < 60; ++trial) {
    const std::uint32_t vertices = 1 + random.below(20000);
    const std::uint32_t stride = 1 + random.below(256);
    const Indices indices = random_indices(random, 3000, vertices);
    ASSERT_EQ(draw_whole(indices, vertices, "meshopt-fetch:fetch.vertex_bytes=" + std::to_string(stride)).bytes_fetched,
              meshopt_analyzeVertexFetch(indices.data(), indices.size(), vertices, stride).bytes_fetched);
  }
}

TEST(Fetch, AssociativityAndReuseByHand) {
  // One vertex a line, and two lines: 0 and 2 collide unless the cache is associative or the reuse stage holds them.
  const Indices indices = {0, 2, 0, 2, 0, 2};
  const std::string lines = ",fetch.vertex_bytes=64,fetch.capacity_bytes=128,fetch.ways=";
  EXPECT_EQ(draw_whole(indices, 3, "fifo:1" + lines + "1").bytes_fetched, 6U * 64);
  EXPECT_EQ(draw_whole(indices, 3, "fifo:1" + lines + "2").bytes_fetched, 2U * 64);
  EXPECT_EQ(draw_whole(indices, 3, "fifo:2" + lines + "1").bytes_fetched, 2U * 64);
  // Line 1 evicts line 2, the less recently used.
  EXPECT_EQ(draw_whole({0, 2, 0, 1, 0, 2}, 3, "fifo:1" + lines + "0").bytes_fetched, 4U * 64);
}

TEST(Fetch, RenumberingFollowsFirstUse) {
  Indices indices = {7, 3, 7, 0, 3, 5};
  renumber_by_first_use(indices, 8);
  EXPECT_THAT(indices, ElementsAre(0, 1, 0, 2, 1, 3));
}

TEST(Strips, IndicesByHand) {
  const auto counts = [](const Indices& indices) {
    const StripCounts result = count_strips(indices);
    return std::vector{result.strips, result.indices};
  };
  EXPECT_THAT(counts({}), ElementsAre(0, 0));
  EXPECT_THAT(counts({0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5}), ElementsAre(1, 6));
  EXPECT_THAT(counts({0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5}), ElementsAre(1, 7));  // A fan repeats its turn.
  EXPECT_THAT(counts({0, 1, 2, 2, 1, 3, 3, 1, 4}), ElementsAre(1, 6));           // Sent as 0 1 2 1 3 4.
  EXPECT_THAT(counts({0, 1, 2, 3, 4, 5}), ElementsAre(2, 7));
  EXPECT_THAT(counts({0, 1, 2, 1, 2, 3}), ElementsAre(2, 7));  // Wound against each other.
}

TEST(Strips, Table1AndEquation1) {
  const Bandwidth bytes = strip_bandwidth(0.625, 1.5);
  EXPECT_EQ(bytes.independent_triangles, 96);
  EXPECT_EQ(bytes.triangle_strips, 48);
  EXPECT_EQ(bytes.indexed_triangles, 102);
  EXPECT_EQ(bytes.indexed_strips, 51);
  EXPECT_EQ(bytes.cached_strips, 23);
}

}  // namespace
}  // namespace tribench
