// What the reader makes of masked materials and of cameras.
#include <gmock/gmock.h>
#include <png.h>
#include <webp/encode.h>

#include "support/gltf.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::vector<std::uint8_t> leaf_texels{9, 9, 9, 0, 9, 9, 9, 100, 9, 9, 9, 200, 9, 9, 9, 255};

std::string leaf_png(std::vector<std::uint8_t> rgba = leaf_texels) {
  png_image image{.version = PNG_IMAGE_VERSION, .width = 2, .height = 2, .format = PNG_FORMAT_RGBA};
  std::string bytes(200, 0);
  png_alloc_size_t size = bytes.size();
  png_image_write_to_memory(&image, bytes.data(), &size, 0, rgba.data(), 0, nullptr);
  return bytes.substr(0, size);
}

std::string leaf_webp() {
  std::uint8_t* data = nullptr;
  const std::size_t size = WebPEncodeLosslessRGBA(leaf_texels.data(), 2, 2, 8, &data);
  std::string bytes(data, data + size);
  WebPFree(data);
  return bytes;
}

class Masks : public ::testing::Test {
 protected:
  Masks() {
    scene.material("leaf", R"({"alphaMode":"MASK","pbrMetallicRoughness":{"baseColorTexture":{"index":0}}})"_json);
    auto& primitive = scene.place(make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}}, {0, 1, 2, 2, 3, 0}), 0);
    primitive["attributes"]["TEXCOORD_0"] = scene.floats({0, 0, 1, 0, 0, 1, 2, 0}, 2);
    scene.json.update(R"({"textures":[{"source":0}],"images":[{"uri":"leaf.png"}]})"_json);
    folder.write("leaf.png", leaf_png());
  }

  Dataset load(const LoadOptions& options = {}) { return load_dataset(scene.write(folder / "leaf.glb"), options); }
  std::vector<std::uint8_t> texels() {
    const Dataset dataset = load();
    EXPECT_THAT(dataset.warnings, ::testing::Each(::testing::Not(HasSubstr("masked"))));
    return has_holes(dataset.mesh) ? dataset.mesh.draws[0].mask->texture->texels() : std::vector<std::uint8_t>();
  }
  nlohmann::json& material() { return scene.json["materials"][0]; }
  nlohmann::json& attributes() { return scene.json["meshes"][0]["primitives"][0]["attributes"]; }

  ScratchFolder folder;
  GltfBuilder scene;
};

TEST_F(Masks, AreReadFromFilesBuffersAndDataUris) {
  for (const std::string& bytes : {leaf_png(), leaf_webp()}) {
    folder.write("a leaf", bytes);
    for (const nlohmann::json& image :
         std::vector<nlohmann::json>{{{"uri", "a%20leaf"}},
                                     {{"uri", "data:;base64," + to_base64(bytes)}},
                                     {{"bufferView", scene.view(std::vector(bytes.begin(), bytes.end()))}}}) {
      scene.json["images"][0] = image;
      EXPECT_THAT(texels(), ElementsAre(0, 100, 200, 255)) << image;
    }
  }
  scene.json["textures"][0] = R"({"extensions":{"EXT_texture_webp":{"source":0}}})"_json;
  material() =
      R"({"alphaMode":"MASK","extensions":{"KHR_materials_pbrSpecularGlossiness":{"diffuseTexture":{"index":0}}}})"_json;
  EXPECT_THAT(texels(), ElementsAre(0, 100, 200, 255));
}

TEST_F(Masks, FollowTheSamplerTheTransformAndTheVertexColour) {
  attributes()["TEXCOORD_1"] = scene.floats({1, 2, 3, 4, 5, 6, 7, 8}, 2);
  attributes()["COLOR_0"] = scene.floats({1, 1, 1, 0.25, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, 4);
  scene.json.update(
      R"({"textures":[{"source":0,"sampler":0}],"samplers":[{"wrapS":33071,"wrapT":33648,"magFilter":9728}]})"_json);
  material() = R"({"alphaMode":"MASK","alphaCutoff":0.125,"pbrMetallicRoughness":{"baseColorFactor":[1,1,1,0.75],
      "baseColorTexture":{"index":0,"extensions":{"KHR_texture_transform":
      {"texCoord":1,"offset":[10,20],"scale":[3,5],"rotation":1.5707963267948966}}}}})"_json;
  const Mesh mesh = load().mesh;
  ASSERT_TRUE(has_holes(mesh));
  const AlphaMask& mask = *mesh.draws[0].mask;
  EXPECT_EQ(std::pair(mask.factor, mask.cutoff), std::pair(0.75F, 0.125F));
  const auto [wrap_u, wrap_v, nearest] = mask.texture->sampler();
  EXPECT_EQ(std::tuple(wrap_u, wrap_v, nearest), std::tuple(Wrap::clamp, Wrap::mirror, true));
  EXPECT_EQ(mesh.mask_vertices[0], (MaskVertex{1, 2, 0.25F}));
  // (1, 2) is scaled to (3, 10). A quarter turn takes u to −v, and v to u.
  EXPECT_THAT(texture_point(mask, mesh.mask_vertices[0]),
              ElementsAre(::testing::DoubleNear(20, 1e-9), ::testing::DoubleNear(17, 1e-9)));
}

TEST_F(Masks, WithoutHolesAreSolid) {
  for (const std::string& bytes : {std::string("\xff\xd8\xff\xe0"), leaf_png(std::vector<std::uint8_t>(16, 128))}) {
    folder.write("leaf.png", bytes);
    EXPECT_TRUE(texels().empty());
    EXPECT_TRUE(load().mesh.draws[0].mask->solid);
    EXPECT_EQ(load().sha256, load({.opaque_masks = true}).sha256);
  }
}

TEST_F(Masks, AnImageThatCannotBeReadLeavesTheDrawOpaqueAndSaysSo) {
  // A header alone, of 20,000 × 20,000 texels.
  const std::string huge = from_base64("iVBORw0KGgoAAAANSUhEUgAATiAAAE4gCAYAAADjcEY5AAAAAElEQVQ=").value_or("");
  for (const auto& [bytes, cause] :
       std::vector<std::pair<std::string, std::string>>{{leaf_png().substr(0, 60), "damaged PNG"},
                                                        {leaf_webp().substr(0, 30), "damaged"},
                                                        {"\xabKTX 20", "KTX2"},
                                                        {"", "not PNG"},
                                                        {huge, "20000 × 20000"}}) {
    folder.write("leaf.png", bytes);
    const Dataset dataset = load();
    EXPECT_FALSE(has_holes(dataset.mesh));
    EXPECT_THAT(dataset.warnings, ::testing::Contains(::testing::AllOf(HasSubstr("'leaf' is scored as opaque"),
                                                                       HasSubstr("leaf.png"), HasSubstr(cause))));
  }
  std::filesystem::remove(folder / "leaf.png");
  EXPECT_THAT(load().warnings, ::testing::Contains(HasSubstr("leaf.png")));
  EXPECT_THAT(load({.opaque_masks = true}).warnings, ::testing::Each(::testing::Not(HasSubstr("leaf.png"))));
}

TEST_F(Masks, AnImageThatCountsIsPartOfTheHash) {
  const std::string before = load().sha256, opaque = load({.opaque_masks = true}).sha256;
  folder.write("leaf.png", leaf_webp());
  EXPECT_NE(load().sha256, before);
  EXPECT_EQ(source_sha256(folder / "leaf.glb"), load().sha256);
  EXPECT_EQ(load({.opaque_masks = true}).sha256, opaque);
}

TEST_F(Masks, FollowTheirVerticesThroughWeldingAndSubdivision) {
  const Mesh welded = load({.weld = true}).mesh;
  EXPECT_EQ(welded.mask_vertices[welded.indices[4]].u, 2);
  const Mesh finer = load({.prepare = {"subdivide:1"}}).mesh;
  EXPECT_EQ(finer.mask_vertices[finer.indices[1]].u, 0.5F);
}

TEST_F(Masks, TwoThatShareVerticesKeepTheirOwnCoordinates) {
  attributes()["TEXCOORD_1"] = scene.floats({7, 7, 7, 7, 7, 7, 7, 7}, 2);
  auto second = scene.json["meshes"][0]["primitives"][0];
  second["material"] = scene.material(
      "other", R"({"alphaMode":"MASK","pbrMetallicRoughness":{"baseColorTexture":{"index":0,"texCoord":1}}})"_json);
  scene.json["meshes"][0]["primitives"].push_back(second);
  const Mesh mesh = load().mesh;
  EXPECT_EQ(std::pair(mesh.mask_vertices[mesh.indices[1]].u, mesh.mask_vertices[mesh.indices[7]].u),
            std::pair(1.0F, 7.0F));
}

TEST_F(Masks, CamerasArePlacedByTheirNodes) {
  scene.json["cameras"] = R"([{"type":"perspective","perspective":{"yfov":1.5707963267948966}},
      {"type":"orthographic","orthographic":{"ymag":3}},{"type":"perspective"}])"_json;
  const std::size_t child = scene.add("nodes", R"({"camera":0,"translation":[0,0,1]})"_json);
  scene.node({{"children", {child}}, {"scale", {2, 2, 2}}, {"rotation", {0, 1, 0, 0}}});
  scene.node({{"camera", 1}});
  scene.node({{"camera", 2}});
  const std::vector<SceneCamera> cameras = load().mesh.cameras;
  ASSERT_EQ(cameras.size(), 2);
  EXPECT_EQ(std::tuple(cameras[0].eye, cameras[0].back, cameras[0].up),
            std::tuple(DVec3{0, 0, -2}, DVec3{0, 0, -1}, DVec3{0, 1, 0}));
  EXPECT_NEAR(cameras[0].field_of_view, 90, 1e-12);
  EXPECT_EQ(cameras[1].half_height, 3);
}

}  // namespace
}  // namespace tribench::testing
