// `beam` and `layered`, against their peers and on cases known by hand.

#include "beam/beam.hpp"
#include "beam/joints.hpp"
#include "meshes.hpp"
#include "support/data.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench::testing {
namespace {

double aimed_acmr(const std::string& algorithm, const Mesh& mesh, const ReuseModel& model) {
  return acmr(mesh, make_plan(algorithm, mesh, {model}), model);
}

double excess_overdraw(const Mesh& mesh, const DrawPlan& plan, const std::string& views = "random:100") {
  return overdraw(mesh, plan, views) - 1;
}

TEST(Beam, LoadsEachVertexOnceWhereThatIsPossible) {
  // Rows of 13 vertices fit a FIFO of 16.
  const Mesh mesh = load_dataset("grid:12x40", {.prepare = {"shuffle:1"}}).mesh;
  EXPECT_DOUBLE_EQ(aimed_acmr("beam", mesh, {}), 13.0 * 41 / mesh.triangle_count());
}

TEST(Beam, BeatsEveryQuickOrderAndEveryPeer) {
  TRIBENCH_NEED_DATA(table, "reference/peers.tsv");
  const Mesh mesh = load_dataset("cow_5804").mesh;
  for (const std::uint32_t k : {12, 16, 24, 32}) {
    const ReuseModel model{.size = k};
    const double ours = aimed_acmr("beam", mesh, model);
    for (const Algorithm* other : algorithms()) {
      if (!other->quick) continue;
      EXPECT_LT(ours, aimed_acmr(other->name, mesh, model)) << other->name << " at " << k;
    }
    for (const auto& row : read_tsv(table)) {
      if (k != 16 || row.at("file") != "cow_5804.obj") continue;
      EXPECT_LT(ours, std::stod(row.at("acmr_fifo16"))) << row.at("program");
    }
  }
}

TEST(Beam, AnOrderKeepsItsWorthOnTwoBatchedTargetsWhateverComesBeforeIt) {
  const Mesh mesh = load_dataset("knot:20000", {.prepare = {"shuffle:1"}}).mesh;
  const Patch patch{mesh.indices, mesh.positions};
  const std::vector targets{load_hardware("nvidia").reuse, load_hardware("amd").reuse};
  const Order searched = beam_order(patch, {}, targets, 2);
  // Shuffled triangles end NVIDIA's batches early, out of step with AMD's.
  for (const std::size_t count : {5, 47, 100, 141, 203, 250}) {
    const Order before = identity_order(count);
    beam::Joiner joiner(patch, targets);
    joiner.append(before);
    joiner.append(searched);
    const Order joined = joiner.take();
    ASSERT_EQ(joined.size(), count + searched.size());
    for (const ReuseModel& target : targets) {
      const auto apart = beam::invocations(patch, before, target) + beam::invocations(patch, searched, target);
      EXPECT_LT(beam::invocations(patch, joined, target), apart + apart / 100) << count << " " << target.size;
    }
  }
}

TEST(Beam, AimsAtTheModelThatItIsGiven) {
  const Mesh mesh = load_dataset("knot:6000").mesh;
  const DrawPlan peer = make_plan("meshopt-cache", mesh);
  for (const char* name : {"nvidia", "amd", "intel", "lru:16", "fifo:8", "meshopt-nvidia", "meshopt-amd"}) {
    const ReuseModel model = load_hardware(name).reuse;
    EXPECT_LT(aimed_acmr("beam:effort=4", mesh, model), 0.95 * acmr(mesh, peer, model)) << name;
  }
}

TEST(Beam, AtItsLowestEffortStillBeatsThePeer) {
  const Mesh mesh = load_dataset("knot:20000", {.prepare = {"simplify:6000", "shuffle:1"}}).mesh;
  const DrawPlan peer = make_plan("meshopt-cache", mesh);
  for (const char* name : {"fifo:12", "fifo:16", "fifo:32", "intel", "nvidia", "amd"}) {
    const ReuseModel model = load_hardware(name).reuse;
    EXPECT_LT(aimed_acmr("beam:effort=0", mesh, model), acmr(mesh, peer, model)) << name;
  }
}

TEST(Beam, AtItsLowestEffortKeepsTheTrianglesOfTangles) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Mesh mesh = tangle(random, 1 + random.below(200), 1 + random.below(60));
    const ReuseModel model{trial % 4 == 0 ? Policy::lru : Policy::fifo, 1 + random.below(200) / (1 + trial % 20)};
    EXPECT_NO_THROW(make_plan("beam:effort=0", mesh, {model})) << trial;
  }
}

TEST(Beam, IsNoWorseThanTipsifyOnABatchedCacheTooLargeToSearch) {
  const Mesh mesh = load_dataset("knot:6000").mesh;
  const ReuseModel model{Policy::fifo, 252, 920, 595, 336};
  EXPECT_LE(aimed_acmr("beam:effort=1", mesh, model), aimed_acmr("tipsify", mesh, model));
}

TEST(Beam, PiecesStayInStepWithTheBatches) {
  // Two layers are searched apart, and the first ends with a batch of 128 triangles or in the middle of one.
  const Mesh mesh = load_dataset("knot:24000").mesh;
  const ReuseModel amd = load_hardware("amd").reuse;
  const auto cut_at = [&](std::size_t first_layer) {
    std::vector<std::uint32_t> layers(mesh.triangle_count(), 1);
    std::fill_n(layers.begin(), first_layer, 0);
    const auto order = [&](const Patch& patch) { return ClusteredOrder{beam_order(patch, layers, {&amd, 1}, 2)}; };
    return acmr(mesh, plan_each_draw(mesh, order), amd);
  };
  EXPECT_NEAR(cut_at(90 * 128 + 77), cut_at(90 * 128), 0.004);
}

TEST(Layered, LeavesAThirdOfThePeersOverdrawWithFewerInvocations) {
  TRIBENCH_NEED_DATA(file, "meshes/cow_5804.obj");
  const Mesh mesh = load_dataset(file).mesh;
  const DrawPlan peer = make_plan("meshopt-overdraw", mesh);
  const DrawPlan plain = make_plan("layered", mesh);
  EXPECT_LT(acmr(mesh, plain, {}), 0.63);
  EXPECT_LT(excess_overdraw(mesh, plain), 0.35 * excess_overdraw(mesh, peer));

  const std::vector<ReuseModel> gpus{load_hardware("nvidia").reuse, load_hardware("amd").reuse,
                                     load_hardware("intel").reuse};
  const DrawPlan for_all = make_plan("layered", mesh, gpus);
  for (const ReuseModel& gpu : gpus) EXPECT_LT(acmr(mesh, for_all, gpu), acmr(mesh, peer, gpu));
}

TEST(Layered, DrawsNestedShellsFromTheOutsideIn) {
  const Mesh mesh = load_dataset("shells:4000", {.prepare = {"shuffle:1"}}).mesh;
  EXPECT_EQ(excess_overdraw(mesh, make_plan("layered:effort=2", mesh)), 0);
}

TEST(Layered, TradesVerticesForPixelsAndLearnsRestrictedViews) {
  const Mesh mesh = load_dataset("knot:6000").mesh;
  const DrawPlan frugal = make_plan("layered:effort=3,pixels=0.1", mesh),
                 lavish = make_plan("layered:effort=3,pixels=20", mesh);
  EXPECT_LT(acmr(mesh, frugal, {}), acmr(mesh, lavish, {}));
  EXPECT_GT(excess_overdraw(mesh, frugal), excess_overdraw(mesh, lavish));

  const ScratchFolder folder;
  const std::string side = folder.write("side.txt", "1 0 0\n1 0.2 0\n1 0 0.2\n");
  EXPECT_LT(excess_overdraw(mesh, make_plan("layered:effort=3,views=" + side, mesh), side),
            excess_overdraw(mesh, lavish, side) / 4);
}

TEST(Layered, LearnsFromEveryFrame) {
  // Two triangles that face +Z: the first is in front in the first frame only.
  Mesh mesh = make_mesh({{0, 0, 1}, {9, 0, 1}, {0, 9, 1}, {0, 0, 0}, {9, 0, 0}, {0, 9, 0}}, {0, 1, 2, 3, 4, 5});
  std::vector<Vec3> later = mesh.positions;
  for (Vec3& p : later) p.z = 1 - p.z;
  EXPECT_EQ(make_plan("layered", mesh).buffers[0][0] / 3, 0);
  mesh.clips = {{"swap", {mesh.positions, later, later}}};
  EXPECT_EQ(make_plan("layered", mesh).buffers[0][0] / 3, 1);
}

}  // namespace
}  // namespace tribench::testing
