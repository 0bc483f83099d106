// The causes of waste.
#include <numeric>

#include "explain/explain.hpp"
#include "stacks.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

Explanation explained(const Mesh& mesh, const ViewEntry& views, const std::string& hardware = "fifo:16") {
  const Dataset dataset{.mesh = mesh};
  return explain::find_causes({DatasetEntry{}, dataset, load_hardware(hardware), views}).explanation;
}

Causes causes_of(const std::vector<Square>& squares, const std::string& hardware = "fifo:16",
                 DrawOrder order = DrawOrder::stored) {
  return explained(stack_of(squares), view_from_above(order), hardware).causes;
}

double difference_to_opengl(const Mesh& mesh, ViewEntry views) {
  const double ours = metrics_of(mesh, views).at("fragments_shaded");
  views.render.visibility = Visibility::opengl;
  return std::abs(ours / metrics_of(mesh, views).at("fragments_shaded") - 1);
}

// Where two faces overlap in one plane, rounding decides which is in front. This moves each triangle a little.
Mesh without_ties(Mesh mesh) {
  const double step = 1e-3 * bounding_sphere(mesh.positions, mesh.indices).radius;
  Random random(1);
  std::vector<Vec3> positions;
  DVec3 shift;
  for (Index& index : mesh.indices) {
    if (positions.size() % 3 == 0) shift = random.direction() * step;
    positions.push_back(narrow(widen(mesh.positions[index]) + shift));
    index = static_cast<Index>(positions.size() - 1);
  }
  mesh.positions = std::move(positions);
  for (Draw& draw : mesh.draws) draw.instance_of.reset();
  return mesh;
}

class ProductionScene : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Every, ProductionScene, ::testing::ValuesIn(production_scenes),
                         [](const auto& scene) { return scene.param.substr(0, scene.param.find_first_of("./")); });

// Each is blended, back faces, between draws, within draws.
TEST(Causes, EachAlone) {
  EXPECT_EQ(causes_of({{1}, {0}}), Causes{});
  EXPECT_EQ(causes_of({{0}, {1, glass}}), (Causes{1, 0, 0, 0}));
  EXPECT_EQ(causes_of({{0, two_sided, false, true}, {1, {}, true}}), (Causes{0, 1, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1}}), (Causes{0, 0, 1, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {}, true}}), (Causes{0, 0, 0, 1}));
}

TEST(Causes, TheFirstThatAppliesCounts) {
  // A back face under another draw; a blended back face; a face that its own draw hides first, and another in the end.
  EXPECT_EQ(causes_of({{0, two_sided, false, true}, {1}}), (Causes{0, 1, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {.double_sided = true, .blended = true}, false, true}}), (Causes{1, 0, 0, 0}));
  EXPECT_EQ(causes_of({{0}, {1, {}, true}, {2}}), (Causes{0, 0, 2, 0}));
  // A back face that is seen is needed, and so is one of the blended layers that are all that a pixel has.
  EXPECT_EQ(causes_of({{0, two_sided, false, true}}), Causes{});
  EXPECT_EQ(causes_of({{0, glass}, {1, glass}, {2, glass}}), (Causes{2, 0, 0, 0}));
}

TEST(Causes, FollowTheHardwareAndTheSequenceOfDraws) {
  const std::vector<Square> all{{0, two_sided, false, true}, {1}, {2}, {3, {}, true}, {4, glass}};
  EXPECT_EQ(causes_of(all), (Causes{1, 1, 1, 1}));
  EXPECT_EQ(causes_of(all, "fifo:16", DrawOrder::nearest_first), (Causes{1, 0, 0, 1}));
  EXPECT_EQ(causes_of(all, "fifo:16,pixels.depth=late", DrawOrder::nearest_first), (Causes{1, 1, 1, 1}));
  EXPECT_EQ(causes_of(all, "tile-deferred"), (Causes{1, 0, 0, 0}));
  EXPECT_THAT(explained(stack_of(all), view_from_above(), "tile-deferred").notes, Contains(HasSubstr("gains nothing")));
}

TEST(Causes, OfVertexWork) {
  // A square of two triangles that share no vertex, and the first again, after a cache of 3 has lost it.
  const Mesh mesh =
      make_mesh({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {0, 1, 2, 3, 4, 5, 0, 1, 2});
  const Explanation e = explained(mesh, view_from_above(), "fifo:3");
  EXPECT_EQ(e.needed_invocations, 4);
  EXPECT_EQ(e.split_invocations, 2);
  EXPECT_EQ(e.repeated_invocations, 3);
  EXPECT_EQ(e.draws.at(0).triangles_never_seen, 1U);
}

TEST_P(ProductionScene, AddsUpAndAgreesWithOpenGlInEachDrawOrder) {
  TRIBENCH_NEED_DATA(file, "meshes/" + GetParam());
  const Mesh mesh = load_dataset(file).mesh;
  for (const DrawOrder order : {DrawOrder::stored, DrawOrder::nearest_first, DrawOrder::material}) {
    ViewEntry views{.set = {.views = load_views("random:4"), .draw_order = order}, .render = {.resolution = 384}};
    const auto scored = metrics_of(mesh, views);
    const Explanation e = explained(mesh, views);
    EXPECT_NEAR(std::accumulate(e.causes.begin(), e.causes.end(), 1.0), scored.at("overdraw"), 1e-12);
    double triangles = 0, invocations = 0, fragments = 0;
    for (const DrawCost& draw : e.draws) {
      triangles += static_cast<double>(draw.triangles);
      invocations += draw.vertex_invocations;
      fragments += static_cast<double>(draw.fragments_shaded);
    }
    EXPECT_EQ(triangles, scored.at("triangles"));
    EXPECT_EQ(invocations, scored.at("vertex_invocations"));
    EXPECT_EQ(fragments, scored.at("fragments_shaded"));
    if (difference_to_opengl(mesh, views) > 1e-3) {
      EXPECT_LT(difference_to_opengl(without_ties(mesh), views), 2e-4) << static_cast<int>(order);
    }
  }
}

}  // namespace
}  // namespace tribench::testing
