// The command `score`, on good files and on awkward ones.
#include <fmt/format.h>

#include "cases.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

TEST_F(Cases, ScoresAreThoseOfWhatAViewerDraws) {
  TRIBENCH_NEED_CASES();
  for (const auto& [name, twin] : std::map<std::string, std::string>{{"glass-case", "glass-case"},
                                                                     {"hidden-node", "hidden-node"},
                                                                     {"hidden-node-required", "hidden-node"},
                                                                     {"pointer-clip", "pointer-clip"}}) {
    const std::string flags = ".gltf --clip all --frames 3";
    const std::string twin_name = twin + "-twin";
    EXPECT_EQ(score(name + flags).records().at(0).metrics, score(twin_name + flags).records().at(0).metrics) << name;
  }
  for (const auto& [name, triangles] : std::map<std::string, int>{{"khr-meshopt.glb", 96},
                                                                  {"thumbnail.3mf", 4},
                                                                  {"slow-4000.smd.gz", 4000},
                                                                  {"normal-index-zero.obj", 8},
                                                                  {"nan-colour.obj", 8},
                                                                  {"nan-unused-vertex.ply", 8},
                                                                  {"padded-colour.dae", 8},
                                                                  {"count-zero.stl", 8},
                                                                  {"trailing-nul.obj", 8},
                                                                  {"weld-cannot-help.obj", 8}}) {
    const Outcome outcome = score(name);
    EXPECT_EQ(outcome.metric("triangles"), triangles) << name;
    EXPECT_EQ(outcome.err.empty(), name != "normal-index-zero.obj" && name != "count-zero.stl") << name << outcome.err;
  }
}

TEST_F(Cases, OneCrashTakesNoOtherFileDown) {
  const std::string sound = read_file(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/padded.dae");
  // Enough files for each to get a thread.
  for (int i = 0; i < 12; ++i) folder.write(fmt::format("assets/{}.dae", i), sound);
  std::string nested;
  for (const char* tag : {"<node>", "</node>"}) {
    for (int depth = 0; depth < 200'000; ++depth) nested += tag;
  }
  folder.write("assets/deep.dae", std::string(sound).insert(sound.find("<node "), nested));
  const Outcome outcome = score("assets --threads 2");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.records().size(), 12U);
  EXPECT_THAT(outcome.err, HasSubstr("assets/deep.dae: "));
}

TEST_F(Cases, WhatCannotFitIsRefusedBeforeItIsBuilt) {
  const std::string capped = "ulimit -v 4000000; tribench ";
  if (shell(capped + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs more address space";
  // 200,000 instances of 2,000 triangles. Accessors without a buffer view are all zeros.
  folder.write("a.gltf", std::string(2000, ' ') + R"({"asset":{"version":"2.0"},
    "nodes":[{"mesh":0,"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"TRANSLATION":2}}}}],
    "meshes":[{"primitives":[{"attributes":{"POSITION":0},"indices":1}]}],
    "accessors":[{"componentType":5126,"count":3,"type":"VEC3"},{"componentType":5125,"count":6000,"type":"SCALAR"},
                 {"componentType":5126,"count":200000,"type":"VEC3"}]})");
  for (const char* source :
       {"a.gltf --views 0", "grid:20000x10000 --views 0", "grid:10x10 --prepare subdivide:10 --views 0",
        "grid:10000x4000", "grid:13x12 --prepare subdivide:9"}) {
    const Outcome outcome = shell(capped + "score --threads 2 " + source);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("triangles need at least"), HasSubstr("the limit here is")));
  }
}

TEST_F(Cases, RunningOutOfMemoryFailsOnlyThatMesh) {
  const std::string capped = "ulimit -v 1000000; tribench ";
  if (shell(capped + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs more address space";
  // A file of 2 GiB that takes no room on the disk.
  std::filesystem::resize_file(folder.write("huge.obj", two_squares), std::uint64_t{2} << 30);
  const Outcome outcome = shell(capped + "score huge.obj knot:300 --threads 1 --views 0 --format json");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.records().size(), 1U);
  EXPECT_THAT(outcome.err, HasSubstr("huge.obj: out of memory"));
}

TEST_F(Program, TheGateAsksOnlyWhatOptimizeWouldWrite) {
  write_mesh(shuffled_knot(), folder / "plain.glb");
  const std::string gate = " --views 0 --max-over-optimized acmr=5%";
  EXPECT_EQ(run("score plain.glb" + gate).status, 1);
  EXPECT_EQ(run("score plain.glb --renumber" + gate).status, 1);
  ASSERT_EQ(run("optimize plain.glb -o plain.glb --views 0").status, 0);
  EXPECT_EQ(run("score plain.glb" + gate).status, 0);
  TRIBENCH_NEED_DATA(declined, "cases/gate-declined-ngon.gltf");
  const Outcome outcome = run("score " + declined.string() + gate);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("left alone"));
}

TEST_F(Program, ScoresTwoSquaresAsWorkedOutByHand) {
  folder.write("squares.obj", two_squares);
  // The second view sees only back faces, and is left out of the mean.
  folder.write("views.txt", "0 0 1\n0 0 -1\n");
  const auto records = run("score squares.obj --views views.txt -a input -a front-to-back --format json").records();
  ASSERT_EQ(records.size(), 2);
  EXPECT_EQ(records[0].algorithm, "front-to-back");
  EXPECT_EQ(records[0].metrics.at("overdraw"), 1);
  const auto& m = records[1].metrics;
  EXPECT_EQ(m.at("vertex_invocations"), 8);
  EXPECT_EQ(m.at("acmr"), 2);
  EXPECT_EQ(m.at("atvr"), 1);
  EXPECT_EQ(m.at("overdraw"), 2);
  EXPECT_EQ(m.at("overdraw_max"), 2);
  // The radius is √3 / 2, so the side is 512 / √3 = 295.6 pixels, around a corner between four pixels.
  EXPECT_EQ(m.at("pixels_covered"), 296 * 296);
  EXPECT_EQ(m.at("fragments_shaded"), 2 * 296 * 296);
  EXPECT_EQ(records[1].input_sha256, sha256(two_squares));
}

TEST_F(Program, ACrossCheckThatDisagreesFailsTheRecord) {
  folder.write("squares.obj", two_squares);
  folder.write("views.txt", "0 0 1\n");
  const std::string command = "score squares.obj --views views.txt --check embree --format json --resolution ";
  EXPECT_EQ(run(command + "96").metric("cross_check_error"), 0);
  // Here the edges lie 0.0015 pixels past a row of centres, and snap onto it: 56² pixels, where rays find 57².
  const Outcome outcome = run(command + "97");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("differs by 3.60%"));
}

TEST_F(Program, PixelModelsAndCostsFollowTheProfile) {
  folder.write("squares.obj", two_squares);
  folder.write("views.txt", "0 0 1\n");
  const std::string start = "score squares.obj --views views.txt --format json --hardware fifo:16,";
  const Outcome prepass = run(start + "pixels.depth=prepass");
  EXPECT_EQ(prepass.metric("overdraw"), 1);
  EXPECT_EQ(prepass.metric("vertex_invocations"), 16);
  EXPECT_EQ(run(start + "pixels.depth=late -a front-to-back").metric("overdraw"), 2);
  // 148 × 148 quads a square, and the 148 on its diagonal twice.
  const Outcome quads = run(start + "pixels.quads=true");
  EXPECT_EQ(quads.metric("quads_shaded"), 2 * 148 * 149);
  EXPECT_DOUBLE_EQ(quads.metric("helper_lane_share"), 1.0 / 149);
  const Outcome cost = run(start + "cost.invocation=1000,cost.fragment=1,cost.overlapped=false");
  EXPECT_DOUBLE_EQ(cost.metric("modelled_frame_ms"), (8 * 1000 + 2 * 296 * 296) / 1e6);
  EXPECT_EQ(cost.records()[0].labels.at("modelled_bound"), "pixel");
  EXPECT_THAT(run("score knot:5000 --views 12 -a tipsify -a sander --hardware example-cost").out,
              HasSubstr("overtakes tipsify above"));
}

TEST_F(Program, MetricsDependNeitherOnThreadsNorOnTables) {
  const std::string command =
      "score knot:3000 helix:2000 -a all --views 12 --hardware lru:8 --hardware lru:12 --hardware lru:20 --format "
      "baseline ";
  const Outcome plain = run(command + "--threads 1 --table-memory 0");
  ASSERT_EQ(plain.status, 0) << plain.err;
  EXPECT_EQ(run(command + "--threads 2").out, plain.out);
  // One pass over all sizes of LRU gives what each gives alone.
  const std::string aimed = "score knot:3000 --views 0 --format json --hardware lru:12";
  EXPECT_EQ(run(aimed + " --hardware lru:13 --hardware lru:14").metric("acmr"), run(aimed).metric("acmr"));
}

TEST_F(Program, MissesEqualTheStoredFigures) {
  TRIBENCH_NEED_DATA(table, "reference/opengl.tsv");
  for (const auto& row : read_tsv(table)) {
    const auto records = run(fmt::format("score '{}' --views 0 --hardware fifo:16 --hardware lru:16 --format json",
                                         data_file("meshes/" + row.at("file")).string()))
                             .records();
    ASSERT_EQ(records.size(), 2);
    EXPECT_EQ(records[0].metrics.at("vertex_invocations"), std::stod(row.at("fifo16_misses"))) << row.at("file");
    EXPECT_EQ(records[1].metrics.at("vertex_invocations"), std::stod(row.at("lru16_misses"))) << row.at("file");
  }
}

TEST_F(Program, AwkwardFilesGiveWhatIsExpected) {
  TRIBENCH_NEED_DATA(table, "inputs/expected.tsv");
  const auto score = [&](const std::string& file) {
    return run(fmt::format("score '{}' --views 12 --format json", data_file("inputs/" + file).string()));
  };
  const auto squares = score("two-squares.obj").records().at(0).metrics;
  for (const auto& row : read_tsv(table)) {
    SCOPED_TRACE(row.at("file"));
    const Outcome outcome = score(row.at("file"));
    ASSERT_EQ(outcome.status, std::stoi(row.at("exit"))) << outcome.err;
    if (outcome.status != 0) {
      EXPECT_THAT(outcome.err, HasSubstr(row.at("file")));
      continue;
    }
    EXPECT_EQ(outcome.metric("triangles"), std::stod(row.at("triangles")));
    EXPECT_EQ(outcome.metric("vertices"), std::stod(row.at("vertices")));
    if (!row.at("what else must hold").starts_with("the same scores")) continue;
    for (const char* name : {"acmr", "fragments_shaded", "pixels_covered"})
      EXPECT_EQ(outcome.metric(name), squares.at(name)) << name;
  }
}

TEST_F(Program, ScenesAgreeWithOpenGl) {
  for (const std::string name : {"CesiumMilkTruck.glb", "LittlestTokyo.glb"}) {
    TRIBENCH_NEED_DATA(file, "meshes/" + name);
    const std::string command = fmt::format("score '{}' --views random:20 --format json", file.string());
    const Outcome ours = run(command), device = run(command + " --visibility opengl");
    for (const char* metric : {"fragments_shaded", "pixels_covered"}) {
      EXPECT_NEAR(ours.metric(metric) / device.metric(metric), 1, 1e-3) << name << " " << metric;
    }
  }
}

TEST_F(Program, OneBadFileDoesNotStopAFolder) {
  folder.write("assets/good.obj", two_squares);
  folder.write("assets/deep/bad.obj", "v 0 0 0\nf 1 2 3\n");
  const Outcome outcome = run("score \"$PWD/assets\" --views 0 --format json");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("assets/deep/bad.obj: line 2"));
  ASSERT_EQ(outcome.records().size(), 1);
  EXPECT_EQ(outcome.records()[0].dataset, "assets/good.obj");
  EXPECT_THAT(outcome.out, Not(HasSubstr(folder.path().string())));
}

TEST_F(Program, FilesOfOneNameStayApart) {
  const ScratchFolder outside;
  const auto records = run(fmt::format("score {} {} --views 0 --format json", outside.write("a/m.obj", two_squares),
                                       outside.write("b/m.obj", two_squares)))
                           .records();
  ASSERT_EQ(records.size(), 2);
  EXPECT_EQ(records[0].dataset, "a/m.obj");
  EXPECT_EQ(records[1].dataset, "b/m.obj");
}

}  // namespace
}  // namespace tribench::testing
