// The scenes and clips of a glTF.
#include <cmath>

#include "formats/formats.hpp"
#include "gltf/document.hpp"
#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

TEST(Gltf, FollowsTheSpecification) {
  const Dataset dataset = load_dataset(sample("scene.gltf"));
  const Mesh& mesh = dataset.mesh;
  std::vector<std::string> draws;
  for (const Draw& draw : mesh.draws) {
    draws.push_back(fmt::format("{}{}{}{}{}", draw.material, draw.double_sided ? " both" : "",
                                draw.blended ? " blended" : "", draw.mirrored ? " mirrored" : "",
                                draw.instance_of ? fmt::format(" as {}", *draw.instance_of) : ""));
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) {
      EXPECT_EQ(area_normal(mesh.positions, mesh.indices, t).z, draw.mirrored ? -1 : 1);
    }
  }
  EXPECT_THAT(draws, ElementsAre("leaf both", "leaf both mirrored as 0", "", "", "", " as 4", "glass blended",
                                 "glass blended mirrored as 6"));
  EXPECT_EQ(apart(corner(mesh, 0, 8), {-1, 1, 2}), 0);
  EXPECT_EQ(apart(corner(mesh, 0, 32), {6, 1, -1}), 0);
  EXPECT_THAT(dataset.unwritable, ElementsAre("", "", HasSubstr("strip"), HasSubstr("fan"), "", "", "", ""));
  EXPECT_EQ(load_dataset(sample("scene.glb")).mesh.indices, mesh.indices);
  const Dataset packed = load_dataset(sample("packed-scene.glb"));
  EXPECT_NEAR(area_of(packed.mesh), 8, 0.01);
  EXPECT_THAT(packed.unwritable, ::testing::Each(""));
}

TEST(Draws, HaveTheNamesThatAnArtistGaveThem) {
  const auto names = [](const Dataset& dataset) {
    std::vector<std::string> all;
    for (const Draw& draw : dataset.mesh.draws) all.push_back(fmt::format("{} {}", draw.name, draw.material_number));
    return all;
  };
  std::string text = scene_with(R"({"mesh": 0, "translation")", R"({"name": "tree", "mesh": 0, "translation")");
  text = replaced(text, R"({"primitives": [{"attributes": {"POSITION": 5})",
                  R"({"name": "rock", "primitives": [{"attributes": {"POSITION": 5})");
  EXPECT_THAT(names(load_text("a.gltf", replaced(text, "leaf", "glass"))),
              ElementsAre("tree 2", "tree 2", " 0", " 0", " 0", "rock 0", "tree 1", "tree 1"));
  EXPECT_THAT(names(load_text("a.obj",
                              "v 0 0 0\nv 1 0 0\nv 0 1 0\ng arm\nf 1 2 3\no cup\nusemtl a\nf 1 2 3\n"
                              "usemtl b\nf 1 2 3\nusemtl a\nf 1 2 3\n")),
              ElementsAre("arm 0", "cup 1", "cup 2", "cup 1"));
}

TEST(Gltf, PlacesGpuInstances) {
  const std::string text =
      scene_with(R"({"mesh": 1})",
                 R"({"mesh": 1, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 12}}}})");
  const Mesh mesh = load_text("a.gltf", text).mesh;
  EXPECT_EQ(mesh.triangle_count(), 20U);
  EXPECT_EQ(apart(corner(mesh, 0, 24), widen(corner(mesh, 0, 12)) + DVec3{8, 0, 0}), 0);
}

TEST(Gltf, NamesEachFault) {
  const auto fault = [](std::string_view from, std::string_view to) { return refusal("a.gltf", scene_with(from, to)); };
  EXPECT_THAT(fault(R"({"mesh": 1})", R"({"mesh": 9})"), HasSubstr("nodes[2].mesh is 9, but there are 4 meshes"));
  EXPECT_THAT(fault(R"("count": 6)", R"("count": 1000000000)"), HasSubstr("accessors[1] runs past"));
  EXPECT_THAT(fault(R"("count": 4)", R"("count": 3)"), HasSubstr("index 3, past its 3 vertices"));
  EXPECT_THAT(fault(R"("name": "bone")", R"("children": [4])"), HasSubstr("cycle"));
  EXPECT_THAT(fault("data:application", "http://127.0.0.1:1/"), HasSubstr("not fetched"));
  EXPECT_THAT(fault("KHR_mesh_quantization", "ACME_voxels"), HasSubstr("ACME_voxels"));
  EXPECT_THAT(fault(R"("scene": 0)", R"("scene" 0)"), HasSubstr("line 6"));
  EXPECT_THAT(refusal("a.gltf", std::string(100'000, '[')), HasSubstr("nested deeper"));
  EXPECT_THAT(refusal("a.glb", read_file(sample("scene.glb")).substr(0, 500)), HasSubstr("shorter"));
}

TEST(Animation, InterpolatesAsDerivedByHand) {
  // The corner (1, 1, 0) follows the bone alone, and is the one that the morph target lifts by 4.
  const auto quarter_way = [](const std::string& clip) {
    return corner(load_dataset(sample("scene.gltf"), {.clips = {clip}, .frames = 4}).mesh, 1, 26);
  };
  const double angle = std::atan(1.0) * 1.5;
  EXPECT_LT(apart(quarter_way("turn"), DVec3{std::cos(angle), std::sin(angle), 0} * std::sqrt(2.0)), 1e-6);
  EXPECT_EQ(apart(quarter_way("jump"), {1, 1, 0}), 0);
  EXPECT_EQ(apart(quarter_way("swoop"), {1 + 8 * 0.15625, 1 + 8 * 0.140625, 0}), 0);
  EXPECT_EQ(apart(quarter_way("bulge"), {1, 1, 1}), 0);
  EXPECT_EQ(frame_count(load_dataset(sample("scene.gltf"), {.clips = {"jump", "all"}}).mesh), 120U);
  EXPECT_THAT(refusal_of(sample("scene.gltf"), {.clips = {"jumb"}}), HasSubstr("Known: turn, jump, swoop, bulge"));
  EXPECT_THAT(refusal_of("grid:1x1", {.clips = {"walk"}}), HasSubstr("there are none"));
}

// Values from three.js r187, three sevenths into each clip.
TEST(Animation, AgreesWithThreeJs) {
  TRIBENCH_NEED_DATA(folder, "meshes");
  const auto posed = [&](const char* file, const char* clip, std::size_t index) {
    return corner(load_dataset(folder / file, {.clips = {clip}, .frames = 7}).mesh, 3, index);
  };
  EXPECT_LT(apart(posed("CesiumMan.glb", "all", 100), {-0.038581, 1.369121, -0.086927}), 1e-5);
  EXPECT_LT(apart(posed("CesiumMan.glb", "all", 9000), {0.000141, 1.158002, -0.002903}), 1e-5);
  EXPECT_LT(apart(posed("Fox/Fox.gltf", "Run", 1500), {-6.496878, 3.546884, 26.955329}), 1e-4);
  EXPECT_LT(apart(posed("RobotExpressive.glb", "Yes", 100), {-0.665150, 1.372540, 0.116034}), 1e-5);
  EXPECT_LT(apart(posed("RobotExpressive.glb", "Yes", 9000), {1.179114, 0.886298, 1.183989}), 1e-5);
}

TEST(Animation, ReadsNumberedSequences) {
  const ScratchFolder folder;
  for (const int n : {10, 9, 11})
    folder.write(fmt::format("walk_{}.obj", n), fmt::format("v 0 0 0\nv {} 0 0\nv 0 1 0\nf 1 2 3\n", n));
  for (const char* pattern : {"walk_%03d.obj", "walk_#.obj"}) {
    const Mesh mesh = load_dataset(folder / pattern).mesh;
    ASSERT_EQ(frame_count(mesh), 3U);
    for (std::size_t f = 0; f < 3; ++f) EXPECT_EQ(corner(mesh, f, 1).x, 9 + f);
  }
  folder.write("walk_12.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 3 2\n");
  EXPECT_THAT(refusal_of(folder / "walk_%d.obj"), HasSubstr("walk_12.obj: its faces"));
}

}  // namespace
}  // namespace tribench::testing
