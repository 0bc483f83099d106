// The command `optimize`, as a user runs it.
#include <fmt/format.h>

#include "cases.hpp"
#include "stacks.hpp"
#include "support/gltf.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/reports/document.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

class Optimize : public Program {
 protected:
  static constexpr const char* packed = TRIBENCH_SOURCE_DIR "/datasets/tests/samples/wave-codec-0.glb";
  static constexpr const char* quickly =
      " -a layered:effort=1,views=random:40,resolution=96 --views 12 --resolution 128";
};

#define TRIBENCH_NEED_CASES() \
  if (!copy_cases()) GTEST_SKIP() << "cases is not below TRIBENCH_DATA"

TEST_F(Cases, UnsafeFilesAreLeftAloneWithTheReason) {
  TRIBENCH_NEED_CASES();
  for (const auto& [name, reason] :
       std::map<std::string, std::string>{{"manifold.gltf", "EXT_mesh_manifold"},
                                          {"manifold-from-library.glb", "EXT_mesh_manifold"},
                                          {"edge-visibility.gltf", "EXT_mesh_primitive_edge_visibility"},
                                          {"polygon.gltf", "EXT_mesh_polygon"},
                                          {"micromap.gltf", "NV_displacement_micromap"},
                                          {"artec-texture.ply", "multi_texture"},
                                          {"blended-variant.gltf", "blended"},
                                          {"map-d.obj", "blended"},
                                          {"mtl-quoted.obj", "blended"}}) {
    EXPECT_THAT(optimize(name).err, AllOf(HasSubstr("left alone"), HasSubstr(reason)));
    EXPECT_TRUE(copied(name)) << name;
  }
  EXPECT_TRUE(copied("clear pane.mtl") && copied("micromap.bary"));
}

TEST_F(Cases, NothingIsLeftOut) {
  TRIBENCH_NEED_CASES();
  for (const auto& [name, other] : std::map<std::string, std::string>{
           {"mtl-images.obj", "mask.png"}, {"texturefile.ply", "skin.png"}, {"extension-uri.gltf", "lamp.ies"}}) {
    std::filesystem::remove_all(folder / "out");
    EXPECT_THAT(optimize(name).err, HasSubstr("also wrote out/" + other));
    EXPECT_TRUE(copied(other) && !copied(name)) << name;
  }
  EXPECT_THAT(optimize("lod.gltf").err, HasSubstr("meshes[1] was reordered too"));
  EXPECT_THAT(optimize("two-scenes.gltf").err,
              AllOf(HasSubstr("scenes[1] was reordered too"), HasSubstr("its 2 scenes")));
}

TEST_F(Cases, AssimpSeesTheSameMeshesBeforeAndAfter) {
  TRIBENCH_NEED_CASES();
  if (shell("command -v assimp").status != 0) GTEST_SKIP() << "assimp is not installed";
  for (const std::string name : {"groups.obj", "obj-state.obj", "map-d.obj", "mtl-images.obj", "mtl-quoted.obj"}) {
    const auto meshes = [&](const std::string& file) {
      return shell("assimp info " + file + " -r | grep -E '^(Nodes|Meshes|Faces| +[0-9]+ \\()'").out;
    };
    const Outcome outcome =
        run(fmt::format("optimize {0} -o out/{0} --views 12 --hardware fifo:16 --format json", name));
    EXPECT_THAT(meshes(name), HasSubstr("Faces:"));
    EXPECT_EQ(meshes("out/" + name), meshes(name));
    // What is printed is what was written.
    EXPECT_EQ(outcome.records().back().metrics, score("out/" + name).records().at(0).metrics) << name;
  }
  EXPECT_LT(score("out/groups.obj").metric("acmr"), 1);
}

TEST_F(Program, OptimizeWithWeldPrintsWhatTheFileThenScores) {
  const Mesh knot = shuffled_knot();
  Mesh soup = make_mesh({}, knot.indices);
  for (Index& index : soup.indices) {
    soup.positions.push_back(knot.positions[index]);
    index = static_cast<Index>(soup.positions.size() - 1);
  }
  write_mesh(soup, folder / "soup.obj");
  const std::string settings = " --views 0 --hardware fifo:16 --format json";
  const Outcome outcome = run("optimize soup.obj -o out.obj --weld -a tipsify" + settings);
  EXPECT_EQ(outcome.records().at(1).metrics.at("acmr"), 3);
  EXPECT_EQ(run("score out.obj" + settings).metric("acmr"), 3);
  EXPECT_THAT(outcome.err,
              HasSubstr(fmt::format("become {:.3f}", run("score out.obj --weld" + settings).metric("acmr"))));
}

TEST_F(Program, ExportedMeshletsScoreAsTheyDid) {
  const std::string scene = " icosphere:3000 --hardware meshlets-64 --views 12 --resolution 64 ";
  ASSERT_EQ(run("optimize" + scene + "-a beam -o knot.json").status, 0);
  EXPECT_THAT(read_file(folder / "knot.json"), HasSubstr("\"meshlets\": [0,"));
  const Outcome made = run("score" + scene + "-a beam --format json"),
                loaded = run("score" + scene + "-a plan:file=knot.json --format json");
  for (const char* metric : {"meshlets", "vertex_invocations", "submitted_ratio"})
    EXPECT_EQ(loaded.metric(metric), made.metric(metric)) << metric;
}

TEST_F(Program, OptimizePrintsWhatScoreThenGives) {
  for (const std::string name : {"mesh.obj", "mesh.ply", "mesh.off", "mesh.glb"}) {
    write_mesh(load_dataset("knot:3000", {.prepare = {"shuffle:1"}}).mesh, folder / name);
    const std::string settings = " --views 12 --hardware fifo:16 --format json";
    const Outcome outcome = run(fmt::format("optimize {0} -o {0} -a sander{1}", name, settings));
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const auto printed = outcome.records();
    EXPECT_LT(printed.at(1).metrics.at("acmr"), printed.at(0).metrics.at("acmr") / 2);
    EXPECT_EQ(run(fmt::format("score {}{}", name, settings)).records().at(0).metrics, printed[1].metrics) << name;

    const std::string good = read_file(folder / name);
    EXPECT_THAT(run(fmt::format("optimize {0} -o {0} -a random{1}", name, settings)).err, HasSubstr("no better"));
    EXPECT_EQ(read_file(folder / name), good);
  }
}

TEST_F(Program, OptimizeWeighsPixelsToo) {
  // The squares cost the same vertices in any order, so only overdraw can decide.
  folder.write("squares.obj", two_squares);
  folder.write("views.txt", "0 0 1\n");
  ASSERT_EQ(run("optimize squares.obj -o out.obj -a sander --views views.txt").status, 0);
  EXPECT_EQ(run("score out.obj --views views.txt --format json").metric("overdraw"), 1);
}

TEST_F(Program, OptimizeLeavesBlendedDrawsAndSaysWhy) {
  TRIBENCH_NEED_DATA(file, "inputs/blended.gltf");
  EXPECT_THAT(run(fmt::format("optimize '{}' -o out.gltf -a sander --views 12", file.string())).err,
              HasSubstr("blended"));
  EXPECT_EQ(load_dataset(folder / "out.gltf").mesh.indices, load_dataset(file).mesh.indices);
}

TEST_F(Program, AFailedWriteLeavesTheOldFileWhole) {
  write_mesh(load_dataset("knot:3000", {.prepare = {"shuffle:1"}}).mesh, folder / "mesh.obj");
  const std::string before = read_file(folder / "mesh.obj");
  const Outcome outcome = shell("ulimit -f 8; tribench optimize mesh.obj -o mesh.obj -a tipsify --views 0");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(read_file(folder / "mesh.obj"), before);
  EXPECT_EQ(shell("ls -A").out, "mesh.obj\n");
}

TEST_F(Optimize, AFolderGoesOnPastABadFileAndASecondRunChangesNothing) {
  folder.write("in/packed/wave.glb", read_file(packed));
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

TEST_F(Optimize, PrintsWhatTheCodecGivesBack) {
  const Dataset wave = load_dataset(packed);
  Order shuffle = identity_order(wave.mesh.triangle_count());
  Random(1).shuffle(shuffle);
  write_reordered(wave, shuffle, folder / "a.glb");
  const Outcome made = run(fmt::format("optimize a.glb -o b.glb --hardware nvidia --format json{}", quickly));
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_THAT(made.err, ::testing::ContainsRegex("size [0-9]+ to [0-9]+ bytes"));
  const auto scored = run("score b.glb --hardware nvidia --views 12 --resolution 128 --format json").records();
  EXPECT_EQ(made.records().at(1).metrics, scored.at(0).metrics);
  EXPECT_LT(scored[0].metrics.at("acmr"), made.metric("acmr"));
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
  GltfBuilder scene;
  scene.place(shuffled_shape("knot:2000"), scene.material("closed"));
  scene.place(shuffled_shape("grid:8x8", {2, 0, 0}), 0);
  const Mesh before = load_dataset(scene.write(folder / "a.glb")).mesh;
  const Outcome outcome = run("optimize a.glb -o a.glb -a input --single-sided --views 12 --resolution 64");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("became single-sided"), HasSubstr("its backs can be seen")));
  const Mesh after = load_dataset(folder / "a.glb").mesh;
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
  EXPECT_LT(metrics_of(after, views).at("overdraw"), 0.9 * metrics_of(before, views).at("overdraw"));
}

TEST_F(Optimize, SaysWhatDracoCostsAndRefusesEditsForAPlan) {
  TRIBENCH_NEED_DATA(file, "meshes/LittlestTokyo.glb");
  const Outcome outcome = run(fmt::format("optimize '{}' -o a.glb --views 0", file.string()));
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("Draco's order needs 1."), HasSubstr("--decompress")));
  EXPECT_TRUE(read_file(folder / "a.glb") == read_file(file));
  EXPECT_EQ(run("optimize knot:300 -o a.json --renumber").status, 2);
}

TEST_F(Optimize, TheOrderForStripsIsTheSmallestToDownload) {
  const auto records =
      run("score knot:10000 -a meshopt-strip -a meshopt-cache --compress --views 0 --format json").records();
  ASSERT_EQ(records.at(1).algorithm, "meshopt-strip");
  EXPECT_LT(records[1].metrics.at("compressed_bits"), records[0].metrics.at("compressed_bits"));
  EXPECT_FALSE(run("score knot:300 --views 0 --format json").records().at(0).metrics.contains("compressed_bits"));
}

}  // namespace
}  // namespace tribench::testing
