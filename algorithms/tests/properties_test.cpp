// What holds for every registered algorithm, and the registry and plans themselves.
#include <gmock/gmock.h>

#include <algorithm>

#include "cuts/graph.hpp"
#include "meshes.hpp"
#include "shared/adjacency.hpp"
#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

using namespace testing;
using ::testing::HasSubstr;

std::vector<std::string> algorithm_names() {
  std::vector<std::string> names;
  for (const Algorithm* algorithm : algorithms()) {
    const bool cuts_graphs = algorithm->name == "openccl" || algorithm->name == "bisection";
    if (!algorithm->needs_arguments() && (cuts::has_metis() || !cuts_graphs)) names.push_back(algorithm->name);
  }
  return names;
}

class EveryAlgorithm : public ::testing::TestWithParam<std::string> {
 protected:
  // make_plan checks that the plan holds the same triangles, with their winding, each within its draw.
  static DrawPlan plan(const Mesh& mesh, const ReuseModel& target = {}) {
    AlgorithmChoice choice = parse_algorithm(GetParam());
    // Less effort, for the methods that can be told so.
    const Arguments quick_settings = {{"views", "random:6:1"}, {"resolution", "32"}, {"passes", "1"}, {"effort", "1"}};
    for (const Parameter& parameter : choice.algorithm->parameters) {
      if (quick_settings.contains(parameter.name)) choice.given[parameter.name] = quick_settings.at(parameter.name);
    }
    return make_plan(choice.label(), mesh, {target});
  }
};

TEST_P(EveryAlgorithm, TakesMeshesWithNothingToSee) {
  const std::vector<Vec3> line = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}};
  for (const Mesh& mesh : {Mesh{}, make_mesh({}, {}), make_mesh(line, {}), make_mesh(line, {0, 1, 2}),
                           make_mesh(line, {1, 1, 1, 1, 1, 1}), make_mesh(std::vector<Vec3>(3), {0, 1, 2, 2, 1, 0})}) {
    EXPECT_EQ(plan(mesh).buffers.front().size(), mesh.triangle_count());
  }
}

TEST_P(EveryAlgorithm, KeepsTheTrianglesOfTangles) {
  Random random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const std::uint32_t triangles = 1 + random.below(60);
    Mesh mesh = tangle(random, triangles, 1 + random.below(40));
    if (trial % 4 == 1) mesh = unwelded(mesh);
    if (trial % 4 == 2) mesh = scene_of(mesh);
    const DrawPlan result = plan(mesh, {static_cast<Policy>(trial % 3), 1 + random.below(40)});
    const Camera camera = make_cameras({load_views("12")}, bounding_sphere(mesh.positions, mesh.indices))[trial % 12];
    const Selection selection = select(result, mesh, 0, camera);
    EXPECT_NO_THROW(order_from_indices(mesh.indices, index_buffer(mesh.indices, selection.order(result))));
    for (const Range call : selection.calls) {
      EXPECT_TRUE(std::any_of(mesh.draws.begin(), mesh.draws.end(), [&](const Draw& draw) {
        return call.first >= draw.first && call.first + call.count <= draw.first + draw.count;
      }));
    }
  }
}

TEST_P(EveryAlgorithm, IsTheSameOnOneThreadAndTwo) {
  const Mesh knot = load_dataset("knot:60x8").mesh;
  const int threads = thread_count();
  for (const Mesh& mesh : {knot, scene_of(knot)}) {
    set_thread_count(1);
    const DrawPlan one = plan(mesh);
    set_thread_count(2);
    const DrawPlan two = plan(mesh);
    EXPECT_EQ(one.buffers, two.buffers);
    EXPECT_EQ(one.clusters, two.clusters);
  }
  set_thread_count(threads);
}

// Quadratic work on these would be 10^10 steps or more: minutes, against the second or less that they take.
TEST_P(EveryAlgorithm, FinishesAHugeFanAndSeparateTriangles) {
  constexpr Index count = 200'000;
  std::vector<Vec3> positions = {{0, 0, 1}};
  std::vector<Index> indices;
  for (Index i = 0; i < count; ++i) {
    const double angle = 6.283185307179586 * i / count;
    positions.push_back(narrow({portable::cos(angle), portable::sin(angle), 0}));
    indices.insert(indices.end(), {0, 1 + i, 1 + (i + 1) % count});
  }
  const Mesh fan = make_mesh(std::move(positions), std::move(indices));
  EXPECT_EQ(plan(fan).buffers.front().size(), count);
  EXPECT_EQ(plan(unwelded(fan)).buffers.front().size(), count);
}

TEST_P(EveryAlgorithm, FinishesThousandsOfDraws) {
  Mesh mesh = load_dataset("grid:60x50").mesh;
  mesh.positions.resize(500'000);
  mesh.draws.clear();
  for (std::uint32_t first = 0; first < mesh.triangle_count(); first += 3) mesh.draws.push_back({first, 3});
  EXPECT_EQ(plan(mesh).buffers.front().size(), mesh.triangle_count());
}

INSTANTIATE_TEST_SUITE_P(Registry, EveryAlgorithm, ::testing::ValuesIn(algorithm_names()), [](const auto& test) {
  std::string name = test.param;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
});

TEST(Draws, AMirroredDrawGetsTheOrderOfItsMirrorImage) {
  const Mesh knot = load_dataset("knot:60x8").mesh;
  Mesh mirrored;
  append(mirrored, knot, {.mirrored = true});
  for (const char* name : {"sander", "sander:sort=potential", "sander:sort=integral", "meshopt-overdraw"}) {
    EXPECT_EQ(make_plan(name, mirrored).buffers, make_plan(name, knot).buffers) << name;
  }
}

TEST(Draws, EachIsOrderedAsIfAlone) {
  const Mesh knot = load_dataset("knot:60x8").mesh;
  const Mesh scene = scene_of(knot);
  const Order alone = make_plan("hoppe-greedy", knot).buffers.front();
  const Order all = make_plan("hoppe-greedy", scene).buffers.front();
  const std::uint32_t first = scene.draws.back().first;
  for (std::uint32_t i = 0; i < alone.size(); ++i) ASSERT_EQ(all[first + i], 3 * first + alone[i]);
}

TEST(Adjacency, PairsEveryEdgeThatHasAPartner) {
  Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    const std::vector<Index> v = tangle(random, 40, 8).indices;
    const std::vector<std::uint32_t> opposite = opposite_corners(v, 8);
    const auto sound = [&](std::uint32_t c) {
      return v[c] != v[next_corner(c)] && v[c] != v[previous_corner(c)] && v[next_corner(c)] != v[previous_corner(c)];
    };
    for (std::uint32_t a = 0; a < v.size(); ++a) {
      for (std::uint32_t b = 0; b < v.size(); ++b) {
        const bool fit = sound(a) && sound(b) && v[a] == v[next_corner(b)] && v[b] == v[next_corner(a)];
        ASSERT_TRUE(opposite[a] != b || (fit && opposite[b] == a));
        ASSERT_FALSE(fit && opposite[a] == absent && opposite[b] == absent);
      }
    }
  }
}

TEST(Registry, ReadsAndChecksArguments) {
  EXPECT_EQ(parse_algorithm("sander:lambda=0.80,k=012").label(), "sander:k=12,lambda=0.8");
  const auto error = [](const char* text) { return error_of([&] { parse_algorithm(text); }); };
  EXPECT_THAT(error("tipsfy"), HasSubstr("mean 'tipsify'"));
  EXPECT_THAT(error("sander:lamda=1"), HasSubstr("mean 'lambda'"));
  EXPECT_THAT(error("sander:sort=dots"), HasSubstr("mean 'dot'"));
  EXPECT_THAT(error("tipsify:k=2"), HasSubstr("tipsify's k must be a whole number from 3"));
  EXPECT_THAT(error_of([] { register_algorithm(*algorithms().front()); }), HasSubstr("already"));
}

TEST(Registry, KComesFromTheHardwareUnlessGiven) {
  const Mesh mesh;
  const ReuseModel nvidia{Policy::fifo, 32, 96, 32, 42};
  EXPECT_EQ(make_job(parse_algorithm("tipsify"), mesh, {nvidia}).integer("k"), 14U);
  const Job given = make_job(parse_algorithm("tipsify:k=9"), mesh, {nvidia, {}});
  EXPECT_EQ(given.integer("k"), 9U);
  EXPECT_EQ(given.targets, std::vector{ReuseModel{.size = 9}});
}

TEST(Plan, TableLooksUpPolarAngleAndAzimuth) {
  const Mesh mesh = load_dataset("grid:1x1").mesh;
  DrawPlan plan{.buffers = std::vector<Order>(8, identity_order(2)),
                .rule = ViewTable{2, 4, {{10, 0, 0}}, {0, 1, 2, 3, 4, 5, 6, 7}}};
  check_plan(plan, mesh);
  EXPECT_EQ(select(plan, mesh, 0, {.back = normalize(DVec3{-1, 1, -1})}).buffer, 0U);
  EXPECT_EQ(select(plan, mesh, 0, {.back = normalize(DVec3{1, -1, 1})}).buffer, 6U);
  EXPECT_EQ(select(plan, mesh, 0, {.projection = Projection::perspective, .eye = {9, 1, 1}}).buffer, 3U);
  plan.buffers.pop_back();
  EXPECT_THAT(error_of([&] { check_plan(plan, mesh); }), HasSubstr("names a buffer"));
}

TEST(Plan, DepthSortsBoundTheOverdrawOfNestedShells) {
  const Mesh mesh = load_dataset("shells:24x12,count=4").mesh;
  const auto score = [&](const char* name) { return overdraw(mesh, make_plan(name, mesh), "12", 64); };
  EXPECT_LT(score("front-to-back"), 1.001);
  EXPECT_LT(score("random"), score("back-to-front") - 0.1);
  // The shells are stored innermost first, which is as bad as can be.
  EXPECT_NEAR(score("back-to-front"), score("input"), 0.001);
}

}  // namespace
}  // namespace tribench
