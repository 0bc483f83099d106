// Awkward files and bad usage, through the program: none may damage a file or take a run down.
#include <fmt/format.h>

#include "program.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;

class Awkward : public Program {
 protected:
  // Brings the shared cases here; false if there are none.
  bool copy_cases() const {
    const std::filesystem::path cases = data_file("cases");
    return !cases.empty() && shell("cp '" + cases.string() + "'/* . && chmod u+w *").status == 0;
  }
  [[nodiscard]] Outcome optimize(const std::string& name) const {
    Outcome outcome = run(fmt::format("optimize {0} -o out/{0} -a tipsify --views 0", name));
    EXPECT_EQ(outcome.status, 0) << name << outcome.err;
    return outcome;
  }
  [[nodiscard]] bool copied(const std::string& name) const {
    return read_file(folder / name) == read_file(folder / ("out/" + name));
  }
  [[nodiscard]] Outcome score(const std::string& what) const {
    return run("score " + what + " --views 12 --format json");
  }
};

#define TRIBENCH_NEED_CASES() \
  if (!copy_cases()) GTEST_SKIP() << "cases is not below TRIBENCH_DATA"

TEST_F(Awkward, UnsafeFilesAreLeftAloneWithTheReason) {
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

TEST_F(Awkward, NothingIsLeftOut) {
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

TEST_F(Awkward, AssimpSeesTheSameMeshesBeforeAndAfter) {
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

TEST_F(Awkward, ScoresAreThoseOfWhatAViewerDraws) {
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

TEST_F(Awkward, MaskedMaterialsGetANoteWithTheirShare) {
  // The same square twice, so that each has half of the fragments.
  std::string text = read_file(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/extensions.gltf");
  text.replace(text.find("false"), 5, "true");
  text.replace(text.find(R"("indices": 2)"), 0, R"("material": 1, )");
  folder.write("a.gltf", text);
  EXPECT_THAT(score("a.gltf").records().at(0).notes,
              ::testing::Contains(::testing::ContainsRegex("masked materials make about (49|50|51)% ")));
  EXPECT_THAT(score("knot:300").records().at(0).notes, ::testing::IsEmpty());
}

TEST_F(Awkward, OneCrashTakesNoOtherFileDown) {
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

TEST_F(Awkward, WhatCannotFitIsRefusedBeforeItIsBuilt) {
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

TEST_F(Awkward, RunningOutOfMemoryFailsOnlyThatMesh) {
  const std::string capped = "ulimit -v 1000000; tribench ";
  if (shell(capped + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs more address space";
  // A file of 2 GiB that takes no room on the disk.
  std::filesystem::resize_file(folder.write("huge.obj", two_squares), std::uint64_t{2} << 30);
  const Outcome outcome = shell(capped + "score huge.obj knot:300 --threads 1 --views 0 --format json");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.records().size(), 1U);
  EXPECT_THAT(outcome.err, HasSubstr("huge.obj: out of memory"));
}

TEST_F(Awkward, BadUsageIsAlwaysStatusTwo) {
  std::string key;
  for (int part = 0; part < 40'000; ++part) key += "a.";
  folder.write("deep.toml", key + "a = 1\n");
  folder.write("empty.toml", "");
  folder.write("text.toml", "schema = \"one\"\n");
  folder.write("text.json", R"({"schema": "1", "results": []})");
  for (const auto& [command, message] : std::map<std::string, std::string>{
           {"score knot:300 --hardware deep.toml", "deep.toml: line 1: the TOML is nested deeper than the limit"},
           {"run deep.toml -o out", "deep.toml: line 1: the TOML is nested deeper than the limit"},
           {"score knot:300 --hardware empty.toml", "the file is empty"},
           {"run text.toml -o out", "schema must be a number"},
           {"compare text.json text.json", "schema must be a number"},
           {"score knot:300 -a layered:views=0", "at least one view"},
           {"score knot:300 -a plan:file=lost.json", "lost.json: cannot read it"},
           {"score knot:300 -a plan:file=text.json", "not a plan"},
           {"score knot:300 --visibility opengl --hardware fifo:16,pixels.quads=true", "OpenGL"}}) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

// Both services run these lines with `set -e`, and stop at the first that fails.
TEST_F(Awkward, TheRecipesReportABadFileAndThenFail) {
  std::vector<std::string> recipes;
  for (const std::string& line : split(read_file(TRIBENCH_SOURCE_DIR "/docs/gates.md"), '\n')) {
    if (line == "```yaml") recipes.emplace_back("set -e -o pipefail\nexport GITHUB_STEP_SUMMARY=summary.md\n");
    const std::string_view step = trim(line);
    if (step.starts_with("- run: tribench") || step.starts_with("- tribench"))
      recipes.back().append(step.substr(step.find("tribench"))).append("\n");
  }
  ASSERT_EQ(recipes.size(), 2U);
  folder.write("assets/good.obj", two_squares);
  ASSERT_EQ(run("score assets/ --format baseline > baseline.json").status, 0);
  for (const std::string& recipe : recipes) EXPECT_EQ(shell(recipe).status, 0) << recipe;
  folder.write("assets/bad.obj", "f 1 2 3\n");
  for (const std::string& recipe : recipes) EXPECT_EQ(shell(recipe).status, 1) << recipe;
  EXPECT_THAT(read_file(folder / "summary.md"), HasSubstr("bad.obj"));
  EXPECT_THAT(read_file(folder / "tribench.xml"), AllOf(HasSubstr("bad.obj"), HasSubstr("good.obj")));
  // With no results at all, there is nothing to compare.
  std::filesystem::remove_all(folder / "assets");
  for (const std::string& recipe : recipes) EXPECT_NE(shell(recipe).status, 0) << recipe;
}

}  // namespace
}  // namespace tribench::testing
