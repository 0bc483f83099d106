// What a glTF draws, and what may be reordered in it.
#include "formats/bytes.hpp"
#include "support/meshes.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;
using ::testing::Each;
using ::testing::Not;

TEST(GltfSafety, AnUnknownExtensionIsNamedWhereverItStands) {
  for (const std::string owner : {R"("meshes": [)"
                                  "\n  {",
                                  R"("meshes": [)"
                                  "\n"
                                  R"(  {"primitives": [{)",
                                  R"("byteOffset": 48, )",
                                  R"("bufferViews": [)"
                                  "\n  {"}) {
    const auto with = [&](const std::string& name) {
      const std::string text = extended_with(R"(, "extensions": {"KHR_materials_variants")", R"(, "extras": {"a")");
      return first_obstacle("a.gltf",
                            replaced(text, owner, fmt::format(R"({}"extensions": {{"{}": {{}}}}, )", owner, name)));
    };
    EXPECT_THAT(with("ACME_face_tags"), HasSubstr("ACME_face_tags")) << owner;
    EXPECT_EQ(with("KHR_xmp_json_ld"), "") << owner;
  }
  EXPECT_THAT(first_obstacle("a.gltf",
                             extended_with(R"("name": "far")", R"("extensions": {"MPEG_mesh_linking": {"mesh": 0}})")),
              HasSubstr("MPEG_mesh_linking"));
}

TEST(GltfSafety, WhatCanBeBlendedInAnyWayIsLeftAlone) {
  EXPECT_EQ(first_obstacle("a.gltf", read_file(sample("extensions.gltf"))), "");
  const std::string paint = R"("name": "paint", "extensions": {)";
  const std::string no_variants = extended_with("KHR_materials_variants\": {", "KHR_xmp\": {");
  for (const std::string& text :
       {extended_with("MASK", "BLEND"), extended_with(paint, paint + R"("KHR_techniques_webgl": {}, )"),
        replaced(replaced(no_variants, "MASK", "BLEND"), paint, paint + R"("MSFT_lod": {"ids": [1]}, )"),
        extended_with("/nodes/0/weights/1", "/materials/0/extensions/KHR_materials_transmission/transmissionFactor")}) {
    const Dataset dataset = load_text("a.gltf", text);
    EXPECT_THAT(dataset.unwritable[0], HasSubstr("blended"));
    EXPECT_FALSE(dataset.mesh.draws[0].blended);
  }
  EXPECT_TRUE(load_text("a.gltf", extended_with("Factor\": 0", "Factor\": 0.1")).mesh.draws[0].blended);
}

TEST(GltfSafety, IndicesThatServeSomethingElseAreLeftAlone) {
  for (const std::string& text :
       {extended_with(R"("byteOffset": 112)", R"("byteOffset": 48)"),
        extended_with(R"("indices": 4)", R"("indices": 1, "extensions": {"ACME_a": {}})"),
        extended_with(R"({"POSITION": 0}, "indices": 4)", R"({"POSITION": 0, "_ID": 1}, "indices": 4)"),
        extended_with(R"("scene": 0)", R"("images": [{"bufferView": 0}], "scene": 0)")}) {
    EXPECT_THAT(first_obstacle("a.gltf", text), HasSubstr("also used"));
  }
  EXPECT_THAT(first_obstacle("a.gltf", extended_with(R"("byteOffset": 112)", R"("byteOffset": 999)")),
              HasSubstr("accessors[7] runs past"));
}

TEST(GltfScenes, HiddenNodesAreDrawnOnlyWhileAClipShowsThem) {
  const Dataset still = load_dataset(sample("extensions.gltf"));
  EXPECT_EQ(still.mesh.triangle_count(), 2U);
  EXPECT_THAT(still.notes, Contains(HasSubstr("KHR_node_visibility")));
  const Mesh mesh = load_dataset(sample("extensions.gltf"), {.clips = {"show"}, .frames = 4}).mesh;
  ASSERT_EQ(mesh.triangle_count(), 4U);
  EXPECT_EQ(area_normal(frame_positions(mesh, 1), mesh.indices, 2).z, 0);
  EXPECT_EQ(area_normal(frame_positions(mesh, 2), mesh.indices, 2).z, 1);
  EXPECT_THAT(refusal("a.gltf", extended_with("[0, 1]", "[1]")), HasSubstr("hides every mesh"));
}

TEST(GltfScenes, PointersMoveNodesAndWeights) {
  const auto halfway = [](const std::string& text, const std::string& clip) {
    return frame_positions(load_text("a.gltf", text, {.clips = {clip}, .frames = 2}).mesh, 1)[1].x;
  };
  const std::string text = read_file(sample("extensions.gltf"));
  EXPECT_EQ(halfway(text, "move"), 5);
  // The morph target doubles each position.
  EXPECT_EQ(halfway(text, "show"), 1.5);
  EXPECT_EQ(halfway(replaced(text, "/nodes/0/weights/1", "/meshes/0/weights"), "show"), 1.5);
  EXPECT_EQ(halfway(replaced(text, "/nodes/0/translation", "/materials/0/emissiveFactor"), "move"), 1);
  EXPECT_THAT(refusal("a.gltf", replaced(text, "/nodes/0/t", "/nodes/9/t"), {.clips = {"all"}}),
              HasSubstr("pointer names"));
}

TEST(GltfScenes, EveryMeshIsInOnePartAndGetsItsOrder) {
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(sample("extensions.gltf"), {.flip = true});
  std::vector<UndrawnPart> parts = load_undrawn(dataset);
  std::vector<std::string> names;
  for (UndrawnPart& part : parts) {
    names.push_back(part.name);
    part.order = scrambled(part.dataset, names.size());
  }
  ASSERT_THAT(names, ElementsAre("scenes[1] (night)", "meshes[1]", "meshes[2] (far)"));
  write_reordered(dataset, scrambled(dataset), parts, folder / "a.gltf");
  const std::vector<UndrawnPart> back = load_undrawn(load_dataset(folder / "a.gltf", {.flip = true}));
  for (std::size_t p = 0; p < parts.size(); ++p)
    EXPECT_EQ(back.at(p).dataset.mesh.indices, index_buffer(parts[p].dataset.mesh.indices, parts[p].order));

  const auto parts_with = [&](std::string_view from, std::string_view to) {
    return load_undrawn(load_dataset(folder.write("b.gltf", extended_with(from, to))));
  };
  EXPECT_EQ(parts_with(R"("indices": 3)", R"("indices": 1)").size(), 2U);
  EXPECT_THAT(parts_with(R"({"POSITION": 0}, "indices": 4)", R"({"POSITION": 6}, "indices": 4)").back().error,
              HasSubstr("past its 2 vertices"));
}

// gltfpack 1.3 packed one surface of ours with each version; the second uses all three kinds of delta.
TEST(GltfScenes, BothVersionsOfTheVertexCodecGiveOneMesh) {
  const Mesh old = load_dataset(sample("wave-codec-0.glb")).mesh;
  const Mesh mesh = load_dataset(sample("wave-codec-1.glb")).mesh;
  EXPECT_EQ(mesh.positions.size(), 289U);
  EXPECT_TRUE(mesh.positions == old.positions && mesh.indices == old.indices);
  std::string bytes = read_file(sample("wave-codec-1.glb"));
  bytes.at(bytes.find("BIN\0\xA1"s) + 4) = '\xAF';
  EXPECT_THAT(refusal("a.glb", bytes), AllOf(HasSubstr("version 15"), HasSubstr("too old"), HasSubstr("gltfpack")));
}

}  // namespace
}  // namespace tribench::testing
