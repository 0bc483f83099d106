// The methods that Sander, Nehab and Barczak 2007 measure Tipsify against. bench/tests holds them to that paper's
// curves.
#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "cuts/graph.hpp"
#include "meshes.hpp"
#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

using namespace testing;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<std::uint32_t> faces_of(const std::string& algorithm, const std::vector<Index>& indices) {
  std::vector<std::uint32_t> faces =
      make_plan(algorithm, make_mesh(std::vector<Vec3>(std::ranges::max(indices) + 1), indices)).buffers.front();
  for (std::uint32_t& face : faces) face /= 3;
  return faces;
}

// Face 0, with faces 1, 2 and 3 beyond its first, second and third edge.
const std::vector<Index> ringed_triangle{0, 1, 2, 1, 0, 3, 2, 1, 4, 0, 2, 5};

// By hand: face 3 tops the stack of faces with one neighbour. It turns about vertex 2 into face 0, which saves the step
// to face 1 and turns on into face 2.
TEST(D3dx, StartsAtTheLoneliestFaceTurnsFirstAndComesBackToTheSavedStep) {
  EXPECT_THAT(faces_of("d3dx", ringed_triangle), ElementsAre(3, 0, 2, 1));
}

TEST(D3dx, FacesThatShareEveryEdgeAreNotLinked) {
  // Unlinked, all three have no neighbour and leave their stack last first. Linked, face 1 would come first.
  EXPECT_THAT(faces_of("d3dx", {0, 1, 2, 3, 4, 5, 2, 1, 0}), ElementsAre(2, 1, 0));
}

TEST(D3dx, IgnoresTheHardwareAndRefusesARestartAboveItsCache) {
  const Mesh mesh = load_dataset("knot:60x8").mesh;
  EXPECT_EQ(make_plan("d3dx", mesh, {{.size = 32}}).buffers, make_plan("d3dx", mesh).buffers);
  EXPECT_NE(make_plan("d3dx:k=32", mesh).buffers, make_plan("d3dx", mesh).buffers);
  EXPECT_THAT(error_of([&] { make_plan("d3dx:k=6", mesh); }), HasSubstr("restart, 7, must not be above its k, 6"));
}

// A tetrahedron's focus is vertex 0. Loading vertex 3 for face 1 completes faces 2 and 3, which go before it.
TEST(KCache, DrawsTheFacesThatALoadCompletesAtOnce) {
  EXPECT_THAT(faces_of("k-cache", {0, 1, 2, 0, 2, 3, 0, 3, 1, 1, 3, 2}), ElementsAre(0, 2, 3, 1));
}

TEST(Cuts, RunOrElseSayThatTheBuildHasNoMetis) {
  if (cuts::has_metis()) {
    EXPECT_EQ(faces_of("openccl", ringed_triangle).size(), 4U);
  } else {
    EXPECT_THAT(error_of([] { faces_of("openccl", ringed_triangle); }), HasSubstr("openccl needs METIS"));
  }
}

class WithMetis : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!cuts::has_metis()) GTEST_SKIP() << "this build has no METIS";
  }
};

TEST_F(WithMetis, TwoCliquesAreCutAtTheirBridge) {
  std::vector<std::pair<cuts::Node, cuts::Node>> edges{{0, 1}};
  for (cuts::Node a = 0; a < 20; ++a) {
    for (cuts::Node b = a % 2; b < 20; b += 2) edges.emplace_back(a, b);
  }
  const cuts::Graph graph(20, edges);
  std::vector<cuts::Node> nodes(20);
  std::iota(nodes.begin(), nodes.end(), 0U);
  ASSERT_EQ(cuts::Bisector(graph, 1).bisect(nodes), 10U);
  for (std::size_t i = 0; i < 10; ++i) EXPECT_EQ(nodes[i] % 2, nodes[0] % 2);
}

// The faces of a strip form a path, whose best layout is the path itself.
TEST_F(WithMetis, OpencclLaysAShuffledStripOutAsAStrip) {
  const Mesh strip = load_dataset("grid:2x1", {.prepare = {"shuffle:3"}}).mesh;
  const cuts::Graph graph = cuts::face_graph({strip.indices, strip.positions});
  const std::vector<std::uint32_t> faces = faces_of("openccl", strip.indices);
  for (std::size_t i = 1; i < faces.size(); ++i)
    EXPECT_EQ(std::ranges::count(graph.neighbours(faces[i]), faces[i - 1]), 1);
}

TEST_F(WithMetis, AShuffledMeshIsRecoveredForEveryCacheSize) {
  const Mesh mesh = load_dataset("icosphere:5000", {.prepare = {"shuffle:1"}}).mesh;
  for (const char* name : {"openccl", "bisection"}) {
    const DrawPlan plan = make_plan(name, mesh);
    EXPECT_LT(acmr(mesh, plan, {.size = 16}), 0.8) << name;
    EXPECT_LT(acmr(mesh, plan, {.size = 64}), 0.63) << name;
  }
}

// METIS has one random generator for the whole process.
TEST_F(WithMetis, OrdersThatAreMadeAtOnceEqualThoseMadeAlone) {
  const Mesh mesh = load_dataset("knot:100x12").mesh;
  const auto order = [&](std::size_t seed) {
    return make_plan("bisection:seed=" + std::to_string(seed), mesh).buffers[0];
  };
  const int threads = thread_count();
  set_thread_count(2);
  std::vector<Order> together(6);
  parallel_for(together.size(), [&](std::size_t seed) { together[seed] = order(seed); });
  set_thread_count(threads);
  for (std::size_t seed = 0; seed < together.size(); ++seed) EXPECT_EQ(together[seed], order(seed));
  EXPECT_NE(together[2], together[3]);
}

}  // namespace
}  // namespace tribench
