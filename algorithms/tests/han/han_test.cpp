// Han and Sander 2016.
#include <gmock/gmock.h>

#include "han/nodes.hpp"
#include "meshes.hpp"
#include "support/data.hpp"
#include "tipsify.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

using namespace testing;

han::Patches cut(const Mesh& mesh, std::uint32_t k, double lambda) {
  return {mesh, [&](const Patch& patch) { return linear_clusters(patch.indices, patch.vertex_count(), k, lambda); }};
}

const std::string light = "han:views=42,resolution=64";

Mesh character() { return load_dataset("character:3000", {.clips = {"run", "box"}, .frames = 4}).mesh; }

// By plain depth testing, through the table, from views that nothing learns from.
double animated_overdraw(const Mesh& mesh, const std::string& algorithm) {
  const DrawPlan plan = make_plan(algorithm, mesh);
  const ViewSet views{load_views("random:40"), Projection::perspective};
  double sum = 0;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, {.resolution = 96});
    for (const Camera& camera : make_cameras(views, renderer.bounds())) {
      const Selection selection = select(plan, mesh, frame, camera);
      const PixelCounts counts = renderer.draw(camera, selection.order(plan), selection.calls);
      sum += static_cast<double>(counts.fragments.shaded) / static_cast<double>(counts.covered);
    }
  }
  return sum / static_cast<double>(frame_count(mesh) * views.views.size());
}

TEST(Han, LayersByPatchScoreAsDepthTestingDoes) {
  Random random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const Mesh mesh = scene_of(tangle(random, 60, 6 + random.below(30)));
    const han::Patches patches = cut(mesh, 8, 0.5 + 2.5 * random.real());
    const Renderer renderer(mesh, 0, {.resolution = 48});
    const Camera camera = make_cameras({load_views("42")}, renderer.bounds())[trial];
    std::vector<double> keys(patches.size());
    for (std::size_t p = 0; p < keys.size(); ++p) {
      keys[p] = patches.original(p) == p ? random.real() : keys[patches.original(p)];
    }
    const Order order = patches.sorted_by(keys);
    check_order(mesh, order);
    EXPECT_EQ(patches.merge(renderer.layers(camera)).score(patches.place_ranks(order)),
              renderer.draw(camera, order, whole_draws(mesh)));
  }
}

TEST(Han, TheMemoryBudgetChangesNoCount) {
  const Mesh mesh = character();
  const han::Patches patches = cut(mesh, 16, 0.85);
  const std::vector<std::uint32_t> rank = patches.place_ranks(patches.sorted_by(std::vector<double>(patches.size())));
  const auto counts = [&](std::size_t budget) {
    const han::Training training{mesh, patches, {load_views("12"), Projection::perspective}, {64}, budget};
    han::Nodes nodes(training, 2, 3);
    std::vector<PixelCounts> result(nodes.size());
    for (int round = 0; round < 2; ++round) {
      nodes.for_each([&](std::size_t node, const LayerTable& table) { result[node] = table.score(rank); });
    }
    return result;
  };
  EXPECT_EQ(counts(4000), counts(SIZE_MAX));
}

// Two sheets, which change places in the second frame. Whichever is nearer must be drawn first.
TEST(Han, TwoBuffersSortTwoSheetsFromEitherSide) {
  Mesh mesh = make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}, {0, 1, 2, 3, 4, 5});
  mesh.draws[0].double_sided = true;
  std::vector<Vec3> swapped = mesh.positions;
  for (Vec3& position : swapped) position.z = 1 - position.z;
  mesh.clips = {{"swap", {mesh.positions, swapped}}};
  const ScratchFolder folder;
  const DrawPlan plan = make_plan("han:buffers=4,lambda=3,views=" + folder.write("views", "0 0 1\n0 0 -1\n"), mesh);
  const auto first_drawn = [&](std::size_t frame, double z) {
    return select(plan, mesh, frame, {.back = normalize(DVec3{0.2, 0.3, z})}).order(plan).front() / 3;
  };
  EXPECT_THAT((std::vector{first_drawn(0, 1), first_drawn(0, -1), first_drawn(1, 1), first_drawn(1, -1)}),
              ::testing::ElementsAre(1, 0, 0, 1));
}

TEST(Han, NodesThatAPatchFacesAwayFromAreLeftOut) {
  const Mesh mesh = make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {0, 1, 2});
  const han::Patches patches = cut(mesh, 16, 3);
  for (const Cull cull : {Cull::back, Cull::none}) {
    const ViewSet views{{{{0, 0, 1}}, {{0, 0.6, 0.8}}, {{0, 0, -1}}}, Projection::perspective};
    const han::Training training{mesh, patches, views, {16, cull}};
    const han::Nodes nodes(training, 0, 1);
    han::DistanceSums sums{{0}, {0}};
    for (std::size_t node = 0; node < 3; ++node) nodes.add_distances(node, 1, sums);
    EXPECT_EQ(sums.nodes[0], cull == Cull::back ? 2 : 3);
  }
}

// Each triangle of a closed mesh faces only some of a cluster's eyes. Its mean distance from those alone is not
// comparable with another's, so the paper's rule sorts single triangles worse than the plain mean does.
TEST(Han, CountingBackFacesSortsSingleTrianglesBetter) {
  const Mesh mesh = character();
  EXPECT_LT(animated_overdraw(mesh, light + ",lambda=3,back_faces=counted"),
            animated_overdraw(mesh, light + ",lambda=3"));
}

TEST(Han, BeatsItsBaselinesAndGainsFromMoreBuffers) {
  const Mesh mesh = character();
  const double five = animated_overdraw(mesh, light);
  const double two = animated_overdraw(mesh, light + ",buffers=2");
  const double per_frame = animated_overdraw(mesh, "sander-per-frame");
  EXPECT_LT(five, two);
  EXPECT_LT(two, animated_overdraw(mesh, light + ",buffers=1"));
  EXPECT_LT(five, animated_overdraw(mesh, light + ",iterations=0"));
  EXPECT_LT(five, per_frame);
  EXPECT_LT(per_frame, animated_overdraw(mesh, "tipsify"));
}

TEST(Han, FollowingTheCodeSetsDefaultsThatCanBeOverridden) {
  const Mesh mesh = character();
  const auto buffers = [&](const std::string& name) { return make_plan(name, mesh).buffers; };
  EXPECT_EQ(buffers(light + ",follow=code"),
            buffers(light + ",cuts=tootle,back_faces=counted,start=spread,keep=better,iterations=10"));
  EXPECT_NE(buffers(light + ",follow=code"), buffers(light));
  EXPECT_EQ(buffers("sander-per-frame:follow=code"), buffers("sander-per-frame:cuts=tootle,sort=integral"));
  EXPECT_EQ(buffers("sander-per-frame:follow=code,cuts=paper"), buffers("sander-per-frame:sort=integral"));
}

// After one round, each buffer is judged on the views that chose its forerunner.
TEST(Han, KeepsOnlyAnOrderThatShadesLessOnItsOwnViews) {
  Random random(3);
  std::map<std::string, int> worse;
  for (int trial = 0; trial < 12; ++trial) {
    const Mesh mesh = tangle(random, 40, 30);
    const Renderer renderer(mesh, 0, {.resolution = 32});
    const std::string name = "han:buffers=6,lambda=3,views=12,resolution=32,iterations=";
    const std::vector<Order> first = make_plan(name + "0", mesh).buffers;
    for (const char* keep : {"any", "better"}) {
      const std::vector<Order> next = make_plan(name + "1,keep=" + keep, mesh).buffers;
      std::vector<double> rise(first.size());
      for (const Camera& camera : make_cameras({load_views("12"), Projection::perspective}, renderer.bounds())) {
        const auto shaded = [&](const Order& order) {
          return static_cast<double>(renderer.draw(camera, order, whole_draws(mesh)).fragments.shaded);
        };
        const auto b = static_cast<std::size_t>(std::ranges::min_element(first, {}, shaded) - first.begin());
        rise[b] += shaded(next[b]) - shaded(first[b]);
      }
      worse[keep] += std::ranges::max(rise) > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(worse["any"], 0);
  EXPECT_EQ(worse["better"], 0);
}

TEST(Han, EachClipHasItsOwnBuffersUnlessJoint) {
  Mesh mesh = character();
  const DrawPlan apart = make_plan(light + ",buffers=3", mesh);
  EXPECT_EQ(make_plan(light + ",buffers=3,joint=true", mesh).buffers.size(), 3U);
  const std::vector<std::uint32_t>& table = std::get<ViewTable>(apart.rule).buffer;
  for (std::size_t i = 0; i < table.size(); ++i) ASSERT_EQ(table[i] / 3, 2 * i / table.size());
  mesh.clips.erase(mesh.clips.begin());
  mesh.positions = mesh.clips[0].frames[0];
  EXPECT_EQ(make_plan(light + ",buffers=3", mesh).buffers, std::vector(apart.buffers.begin() + 3, apart.buffers.end()));
}

TEST(Han, AnAnimationIsTheSameOnOneThreadAndTwo) {
  const Mesh mesh = character();
  const int threads = thread_count();
  set_thread_count(1);
  const DrawPlan one = make_plan(light + ",joint=true", mesh);
  set_thread_count(2);
  const DrawPlan two = make_plan(light + ",joint=true", mesh);
  set_thread_count(threads);
  EXPECT_EQ(one.buffers, two.buffers);
  EXPECT_EQ(std::get<ViewTable>(one.rule).buffer, std::get<ViewTable>(two.rule).buffer);
}

TEST(Han, TheBaselineIsSanderOnEachFrame) {
  const Mesh mesh = character();
  const DrawPlan plan = make_plan("sander-per-frame", mesh);
  const Mesh posed = make_mesh(mesh.clips[1].frames[2], mesh.indices);
  EXPECT_EQ(select(plan, mesh, 6, {.back = {1, 0, 0}}).order(plan), make_plan("sander:lambda=0.85", posed).buffers[0]);
}

}  // namespace
}  // namespace tribench
