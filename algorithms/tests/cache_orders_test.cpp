// The orders for the vertex cache, against the authors' programs and plain simulations.
#include <gmock/gmock.h>

#include <algorithm>

#include "hoppe/sequence.hpp"
#include "meshes.hpp"
#include "shared/adjacency.hpp"
#include "shared/trial_cache.hpp"
#include "support/data.hpp"
#include "tipsify.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/sim/hardware.hpp"
#include "tribench/sim/strips.hpp"

namespace tribench {
namespace {

using namespace testing;

double bloat(const Mesh& mesh, const DrawPlan& plan) {
  const StripCounts counts = count_strips(index_buffer(mesh.indices, plan.buffers.front()));
  return static_cast<double>(counts.indices) / mesh.triangle_count();
}

TEST(Peers, OrdersMatchTheAuthorsPrograms) {
  TRIBENCH_NEED_DATA(table, "reference/peers.tsv");
  const std::map<std::string, std::pair<std::string, double>> ours = {
      {"Tootle Tipsify", {"tipsify", 0.001}},
      {"Tootle fast, lambda 0.75 (Sander 2007)", {"sander:lambda=0.75", 0.03}},
      {"MeshReorder meshify5 (Hoppe 1999 greedy)", {"hoppe-greedy", 0.01}},
      {"meshoptimizer 1.2 vertex cache", {"meshopt-cache", 0.001}}};
  int compared = 0;
  for (const auto& row : read_tsv(table)) {
    if (!ours.contains(row.at("program"))) continue;
    const auto& [name, tolerance] = ours.at(row.at("program"));
    TRIBENCH_NEED_DATA(file, "meshes/" + row.at("file"));
    const Mesh mesh = load_dataset(file).mesh;
    const DrawPlan plan = make_plan(name, mesh);
    EXPECT_NEAR(acmr(mesh, plan), std::stod(row.at("acmr_fifo16")), tolerance) << name << " on " << file;
    if (name.starts_with("sander")) {
      EXPECT_LT(overdraw(mesh, plan) - 1, 1.15 * (std::stod(row.at("overdraw")) - 1)) << file;
    }
    ++compared;
  }
  EXPECT_EQ(compared, 20);
}

TEST(Peers, WithItsCutsAndItsSortSanderGivesTootlesFigures) {
  TRIBENCH_NEED_DATA(table, "reference/peers.tsv");
  int compared = 0;
  for (const auto& row : read_tsv(table)) {
    if (!row.at("program").starts_with("Tootle fast")) continue;
    if (row.at("file") != "cow_5804.obj" && row.at("file") != "bunny_69451.ply") continue;
    TRIBENCH_NEED_DATA(file, "meshes/" + row.at("file"));
    const Mesh mesh = load_dataset(file).mesh;
    const DrawPlan plan = make_plan("sander:lambda=0.75,cuts=tootle,sort=tootle", mesh);
    EXPECT_NEAR(acmr(mesh, plan), std::stod(row.at("acmr_fifo16")), 0.0006) << file;
    EXPECT_NEAR(overdraw(mesh, plan), std::stod(row.at("overdraw")), 0.0001) << file;
    ++compared;
  }
  EXPECT_EQ(compared, 2);
}

TEST(Tipsify, NearlyShadesEachVertexOnceOnIntel) {
  const Mesh grid = load_dataset("grid:100x100").mesh;
  const ReuseModel intel = load_hardware("intel").reuse;
  EXPECT_LE(acmr(grid, make_plan("tipsify", grid, {intel}), intel) * 20000 / (101 * 101), 1.02);
}

TEST(Sander, LambdaRunsFromHardBoundariesToSingleTriangles) {
  const Mesh mesh = load_dataset("knot:100x12").mesh;
  const auto starts = [&](double lambda) {
    return linear_clusters(mesh.indices, mesh.positions.size(), 16, lambda).starts;
  };
  EXPECT_EQ(starts(0.49), tipsify(mesh.indices, mesh.positions.size(), 16).starts);
  EXPECT_GT(starts(1).size(), starts(0.75).size());
  EXPECT_EQ(starts(3).size(), mesh.triangle_count());
}

TEST(Sander, BothSortsDrawOuterShellsFirst) {
  const Mesh mesh = load_dataset("shells:32x16,count=3").mesh;
  for (const char* name : {"sander:lambda=1", "sander:lambda=1,sort=potential"}) {
    const DrawPlan plan = make_plan(name, mesh);
    EXPECT_LT(overdraw(mesh, plan, "12", 64), 1.02) << name;
    const Order& order = plan.buffers.front();
    EXPECT_TRUE(std::is_sorted(order.begin(), order.end(),
                               [&](auto a, auto b) { return plan.clusters[a / 3] < plan.clusters[b / 3]; }));
  }
}

TEST(TrialCache, CountsAsTheModelDoesWhateverIsTriedAndTakenBack) {
  Random random(1);
  for (const Policy policy : {Policy::fifo, Policy::lru}) {
    const std::vector<Index> indices = tangle(random, 500, 20).indices;
    TrialCache cache(20, policy, 8);
    std::uint64_t misses = 0;
    for (const Index vertex : indices) {
      const TrialCache::Mark mark = cache.mark();
      for (std::uint32_t i = random.below(20); i > 0; --i) cache.request(random.below(20));
      cache.roll_back(mark);
      misses += cache.request(vertex);
    }
    EXPECT_EQ(misses, count_invocations(indices, 20, {policy, 8}));
  }
}

TEST(Hoppe, BunnyOfTable2) {
  TRIBENCH_NEED_DATA(file, "meshes/bunny_69473.m");
  const Mesh mesh = load_dataset(file).mesh;
  const DrawPlan greedy = make_plan("hoppe-greedy", mesh);
  EXPECT_NEAR(acmr(mesh, greedy), 0.64, 0.01);
  EXPECT_NEAR(strip_bandwidth(acmr(mesh, greedy), bloat(mesh, greedy)).cached_strips, 23.4, 0.4);
  EXPECT_LE(acmr(mesh, make_plan("hoppe-optimize:passes=2", mesh)), 0.625);
  const DrawPlan strips = make_plan("strips", mesh);
  EXPECT_LT(bloat(mesh, strips), 1.3);
  EXPECT_GT(acmr(mesh, strips), 0.9);
}

TEST(Hoppe, GreedyAimsAtTheHardwaresPolicy) {
  const Mesh mesh = load_dataset("icosphere:5000").mesh;
  const ReuseModel lru{Policy::lru, 16};
  const DrawPlan for_lru = make_plan("hoppe-greedy", mesh, {lru});
  const DrawPlan for_fifo = make_plan("hoppe-greedy", mesh);
  EXPECT_LT(acmr(mesh, for_lru, lru), acmr(mesh, for_fifo, lru));
  EXPECT_LT(acmr(mesh, for_fifo), acmr(mesh, for_lru));
}

std::int64_t full_cost(const Mesh& mesh, const Order& order, std::uint32_t k) {
  const std::vector<Index> indices = index_buffer(mesh.indices, order);
  const auto misses = [&](std::uint32_t size) {
    return static_cast<std::int64_t>(count_invocations(indices, mesh.positions.size(), {.size = size}));
  };
  const std::vector<std::uint32_t> opposite = opposite_corners(mesh.indices, mesh.positions.size());
  std::int64_t strips = 1;
  for (std::size_t i = 1; i < order.size(); ++i) strips += opposite[order[i]] / 3 != order[i - 1] / 3 ? 1 : 0;
  return 32000 * misses(k) + 6000 * strips + 3 * misses(k - 1) + 2 * misses(k + 1);
}

TEST(Hoppe, IncrementalCostEqualsAFullSimulation) {
  Random random(2);
  int priced = 0;
  for (const Mesh& mesh : {load_dataset("knot:50x9").mesh, load_dataset("grid:3x2").mesh, tangle(random, 300, 40)}) {
    for (const std::uint32_t k : {3U, 8U, 16U}) {
      FaceSequence sequence(mesh.indices, mesh.positions.size(), make_plan("hoppe-greedy", mesh).buffers.front(), k);
      std::int64_t cost = full_cost(mesh, sequence.order(), k);
      for (int trial = 0; trial < 500; ++trial) {
        const std::uint32_t x = random.below(sequence.size());
        const std::uint32_t y = (x + random.below(trial % 2 == 0 ? 8 : sequence.size())) % sequence.size();
        const Perturbation change{static_cast<Perturbation::Kind>(trial % 3), x, y};
        const std::optional<std::int64_t> price = sequence.price(change, std::int64_t{1} << 60);
        if (!price) continue;
        sequence.apply(change);
        cost += *price;
        ASSERT_EQ(cost, full_cost(mesh, sequence.order(), k)) << "k " << k << ", trial " << trial;
        ASSERT_EQ(sequence.place_of(sequence.face_at(y)), y);
        ++priced;
      }
    }
  }
  EXPECT_GT(priced, 3000);
}

TEST(Oblivious, OrdersRecoverAShuffledMeshForAnyCache) {
  Mesh mesh = load_dataset("icosphere:5000").mesh;
  mesh.indices = index_buffer(mesh.indices, make_plan("random", mesh).buffers.front());
  EXPECT_GT(acmr(mesh, make_plan("input", mesh)), 2.9);
  for (const std::uint32_t k : {16U, 32U}) {
    EXPECT_LT(acmr(mesh, make_plan("forsyth", mesh), {.size = k}), 0.75);
    EXPECT_LT(acmr(mesh, make_plan("hilbert", mesh), {.size = k}), 1.0);
  }
}

TEST(Hilbert, StepsBetweenNeighbouringCells) {
  // One point in each cell of a cube, and two that make the cube the bounding sphere's box.
  std::vector<Vec3> points;
  for (int i = 0; i < 512; ++i) {
    const Vec3 p = narrow({i % 8 - 3.5, (i >> 3) % 8 - 3.5, (i >> 6) - 3.5});
    if (length(p) < 4) points.push_back(p);
  }
  std::vector<Index> indices;
  for (Index i = 0; i < points.size(); ++i) indices.insert(indices.end(), {i, i, i});
  const auto count = static_cast<Index>(points.size());
  points.insert(points.end(), {{4, 0, 0}, {-4, 0, 0}});
  indices.insert(indices.end(), {count, count + 1, count});
  Order order = make_plan("hilbert", make_mesh(points, indices)).buffers.front();
  std::erase(order, 3 * count);
  // The curve leaves the ball now and then; from a cell whose six neighbours are all inside it cannot.
  int steps = 0;
  for (std::size_t i = 0; i + 1 < order.size(); ++i) {
    if (length(points[order[i] / 3]) >= 3) continue;
    EXPECT_EQ(length(points[order[i] / 3] - points[order[i + 1] / 3]), 1);
    ++steps;
  }
  EXPECT_GT(steps, 100);
}

}  // namespace
}  // namespace tribench
