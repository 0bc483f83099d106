// What `optimize` promises beyond a safe file: it never loses, settles, takes folders, and removes needless sides.
#include <fmt/format.h>

#include "stacks.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;

class Optimize : public Program {
 protected:
  static constexpr const char* quickly =
      " -a layered:effort=1,views=random:40,resolution=96 --views 12 --resolution 128";
};

TEST_F(Optimize, AFolderGoesOnPastABadFileAndASecondRunChangesNothing) {
  TRIBENCH_NEED_DATA(packed, "meshes/neko_stop");
  for (const char* name : {"scene.gltf", "scene.bin"})
    folder.write(std::string("in/neko/") + name, read_file(packed / name));
  for (const char* name : {"in/a.obj", "in/deep/b.ply", "in/c.glb"})
    write_mesh(load_dataset("knot:1500", {.prepare = {"shuffle:1"}}).mesh, folder / name);
  folder.write("in/bad.obj", "v 0 0 0\nf 1 2 3\n");
  folder.write("in/d.stl", read_file(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/house.stl"));
  const Outcome first = run(fmt::format("optimize in -o in/out{}", quickly));
  EXPECT_EQ(first.status, 2);
  EXPECT_THAT(first.err, AllOf(HasSubstr("bad.obj"), HasSubstr("d.stl: skipped")));
  EXPECT_THAT(first.out,
              ::testing::ContainsRegex("\nOptimized 4 of 5 files: invocations -[0-9.]+%, fragments -[^\n]*\n$"));
  EXPECT_THAT(run(fmt::format("optimize in -o in/out{}", quickly)).out, HasSubstr("4 of 5"));
  const Outcome second = shell(
      fmt::format("cp -r in/out before && tribench optimize in/out -o in/out{} && diff -r before in/out", quickly));
  EXPECT_EQ(second.status, 0) << second.out << second.err;
  EXPECT_THAT(second.out, HasSubstr("invocations +0.0%, fragments +0.0%"));
}

TEST_F(Optimize, AFileThatTheBudgetHoldsBackSettlesAtOnceToo) {
  TRIBENCH_NEED_DATA(file, "meshes/kaykit_knight.glb");
  const Outcome outcome = shell(fmt::format(
      "tribench optimize '{}' -o a.glb && tribench optimize a.glb -o b.glb && cmp a.glb b.glb", file.string()));
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
}

TEST_F(Optimize, PrintsWhatTheCodecGivesBack) {
  TRIBENCH_NEED_DATA(file, "meshes/neko_stop/scene.gltf");
  const Outcome made =
      run(fmt::format("optimize '{}' -o out/a.gltf --hardware nvidia --format json{}", file.string(), quickly));
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_THAT(made.err, ::testing::ContainsRegex("size [0-9]+ to [0-9]+ bytes"));
  const auto scored = run("score out/a.gltf --hardware nvidia --views 12 --resolution 128 --format json").records();
  EXPECT_EQ(made.records().at(1).metrics, scored.at(0).metrics);
  EXPECT_LT(scored[0].metrics.at("overdraw"), made.metric("overdraw"));
}

TEST_F(Optimize, NeedsNoMoreInvocationsThanMeshoptimizer) {
  TRIBENCH_NEED_DATA(file, "meshes/kaykit_mage.glb");
  const Dataset dataset = load_dataset(file);
  for (const bool on_mali : {false, true}) {
    OptimizeOptions options{.algorithm = "layered:effort=2,views=random:60", .renumber = on_mali};
    if (on_mali) options.aim = {load_hardware("mali")};
    const Scorer scorer(dataset.mesh, {});
    const auto ours = scorer.score(optimize_dataset(dataset, options).plan, options.aim, on_mali);
    const auto theirs =
        scorer.score(make_plan(on_mali ? "meshopt-cache" : "meshopt-overdraw", dataset.mesh), options.aim, on_mali);
    for (std::size_t h = 0; h < ours.size(); ++h)
      EXPECT_LE(ours[h].metrics.at("acmr"), (on_mali ? 1 : 1.03) * theirs[h].metrics.at("acmr")) << options.aim[h].name;
  }
}

TEST_F(Optimize, OfTwoFacesThatLieOnEachOtherTheFirstStaysFirst) {
  const Mesh fronts = load_dataset("knot:600").mesh;
  std::vector<Vec3> positions = fronts.positions;
  positions.insert(positions.end(), fronts.positions.begin(), fronts.positions.end());
  std::vector<Index> indices = fronts.indices;
  for (std::size_t i = indices.size(); i-- > 0;) indices.push_back(fronts.indices[i] + fronts.positions.size());
  Order shuffle = identity_order(indices.size() / 3);
  Random(1).shuffle(shuffle);
  Dataset dataset{.mesh = make_mesh(positions, index_buffer(indices, shuffle))};
  dataset.mesh.draws[0].double_sided = true;
  const auto fronts_first = [](const Order& order) {
    std::vector<bool> seen(order.size()), first(order.size() / 2);
    for (const std::uint32_t start : order) {
      if (start / 3 < first.size()) first[start / 3] = !seen[order.size() - 1 - start / 3];
      seen[start / 3] = true;
    }
    return first;
  };
  for (const char* algorithm : {"layered:effort=1,views=12", "tipsify"}) {
    Order order = optimize_dataset(dataset, {.algorithm = algorithm}).plan.buffers[0];
    EXPECT_NE(order, identity_order(order.size())) << algorithm;
    for (std::uint32_t& start : order) start = shuffle[start / 3];
    EXPECT_EQ(fronts_first(order), fronts_first(shuffle)) << algorithm;
  }
}

TEST_F(Optimize, BeamFollowsTheRimOfAShuffledFan) {
  std::vector<Vec3> positions{{0, 0, 0}};
  std::vector<Index> indices;
  for (Index t = 1; t <= 70'000; ++t) {
    positions.push_back({static_cast<float>(t), 1, 0});
    if (t > 1) indices.insert(indices.end(), {0, t - 1, t});
  }
  Order shuffle = identity_order(indices.size() / 3);
  Random(1).shuffle(shuffle);
  // The rim takes one invocation per triangle, and a FIFO of 16 loses the hub after every 16.
  EXPECT_LT(metrics_of(make_mesh(positions, index_buffer(indices, shuffle)), {}, "fifo:16", "beam:effort=1").at("acmr"),
            1.08);
}

TEST_F(Optimize, SingleSidesKeepThePictureAndSaveFragments) {
  TRIBENCH_NEED_DATA(file, "meshes/kaykit_knight.glb");
  const Outcome outcome = run(
      fmt::format("optimize '{}' -o a.glb -a input --single-sided --clip Idle --frames 2 --views 12 --resolution 64",
                  file.string()));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("became single-sided"), HasSubstr("did not learn from")));
  const Mesh before = load_dataset(file, {.clips = {"Idle"}, .frames = 1}).mesh;
  const Mesh after = load_dataset(folder / "a.glb", {.clips = {"Idle"}, .frames = 1}).mesh;
  const ViewEntry views{.set = {load_views("random:8:77")}, .render = {.resolution = 256}};
  double covered = 0, changed = 0;
  for (const Camera& camera : make_cameras(views.set, bounding_sphere(before.positions, before.indices))) {
    const auto shown = [&](const Mesh& mesh) {
      return Renderer(mesh, 0, views.render)
          .image(camera, identity_order(mesh.triangle_count()), whole_draws(mesh))
          .triangle;
    };
    const auto a = shown(before), b = shown(after);
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a[i] == ViewImage::background) continue;
      ++covered;
      changed += b[i] == ViewImage::background || length(centroid(before.positions, before.indices, a[i]) -
                                                         centroid(after.positions, after.indices, b[i])) > 1e-6
                     ? 1
                     : 0;
    }
  }
  EXPECT_LT(changed / covered, 5e-4);
  EXPECT_LT(metrics_of(after, views).at("overdraw"), 0.8 * metrics_of(before, views).at("overdraw"));
}

TEST_F(Optimize, SaysWhatDracoCostsAndRefusesEditsForAPlan) {
  TRIBENCH_NEED_DATA(file, "meshes/LittlestTokyo.glb");
  const Outcome outcome = run(fmt::format("optimize '{}' -o a.glb --views 0", file.string()));
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("Draco's order needs 1."), HasSubstr("--decompress")));
  EXPECT_TRUE(read_file(folder / "a.glb") == read_file(file));
  EXPECT_EQ(run("optimize knot:300 -o a.json --renumber").status, 2);
}

TEST_F(Optimize, TheOrderForStripsIsTheSmallestToDownload) {
  TRIBENCH_NEED_DATA(file, "meshes/fandisk_12946.obj");
  const auto records =
      run(fmt::format("score '{}' -a meshopt-strip -a meshopt-cache --compress --views 0 --format json", file.string()))
          .records();
  ASSERT_EQ(records.at(1).algorithm, "meshopt-strip");
  EXPECT_LT(records[1].metrics.at("compressed_bits"), 0.9 * records[0].metrics.at("compressed_bits"));
  EXPECT_FALSE(run("score knot:300 --views 0 --format json").records().at(0).metrics.contains("compressed_bits"));
}

}  // namespace
}  // namespace tribench::testing
