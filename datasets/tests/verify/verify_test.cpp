// The check can fail: each writer's output is spoilt in several ways, between staging and verifying.
#include "support/gltf.hpp"
#include "support/meshes.hpp"
#include "tribench/datasets/staging.hpp"

namespace tribench::testing {
namespace {

using Json = GltfBuilder::Json;

class Verify : public ::testing::Test {
 protected:
  using Spoil = std::function<void(std::string& model, std::string& companion)>;

  // What the check says once the model, or its first companion, has been spoilt.
  std::string verdict(const std::string& source, const Spoil& spoil, const FileEdits& edits = {},
                      const LoadOptions& options = {}) {
    const Dataset dataset = load_dataset(source, options);
    const Staged staged =
        stage_edited(dataset, scrambled(dataset), {}, edits, {folder / ("out/" + dataset.file.filename().string())});
    EXPECT_EQ(error_of([&] { verify(staged); }), "no error");
    const std::filesystem::path model = staged.files.model ? staged.files.model->temporary() : "";
    const std::filesystem::path other =
        staged.files.companions.empty() ? model : staged.files.companions[0].temporary();
    std::string bytes = read_file(model), other_bytes = read_file(other);
    spoil(bytes, other_bytes);
    write_file(other, other_bytes);
    write_file(model, bytes);
    return error_of([&] { verify(staged); });
  }

  static Spoil swap_text(const std::string& from, const std::string& to) {
    return [=](std::string& model, std::string&) { model = replaced(model, from, to); };
  }

  static Spoil edit_json(const std::string& pointer, const Json& value) {
    return [=](std::string& model, std::string&) {
      Json json = Json::parse(model);
      json[Json::json_pointer(pointer)] = value;
      model = json.dump();
    };
  }

  // Swaps two runs of bytes at the start of a view.
  static Spoil swap_bytes(std::size_t view, std::ptrdiff_t size) {
    return [=](std::string& model, std::string& buffer) {
      const auto first = buffer.begin() + Json::parse(model)["bufferViews"][view]["byteOffset"].get<std::ptrdiff_t>();
      std::swap_ranges(first, first + size, first + size);
    };
  }

  ScratchFolder folder;
};

TEST_F(Verify, FindsWhatAWriterOfGltfGetsWrong) {
  GltfBuilder scene;
  scene.place(shuffled_shape("knot:200"), scene.material("wood"));
  scene.place(shuffled_shape("icosphere:20"), scene.material("glass", {{"alphaMode", "BLEND"}, {"doubleSided", true}}));
  add_odd_storage(scene, 1);
  const std::size_t column = scene.json["bufferViews"].size() - 1;
  scene.json["images"] = {{{"uri", "a.png"}}};
  folder.write("a.png", "wood");
  const std::string source = scene.write(folder / "a.gltf", "a.bin");
  const std::vector<std::pair<Spoil, const char*>> faults{
      {swap_bytes(1, 4), "meshes[0].primitives[0] has other triangles"},
      {swap_bytes(0, 12), "meshes[0].primitives[0] has other triangles"},
      {swap_bytes(0, 4), "has other vertices"},
      {swap_bytes(3, 12), "meshes[1].primitives[0] had to keep"},
      {swap_bytes(6, 2), "meshes[2].primitives[0] has other"},
      {swap_bytes(column, 8), "has other bytes"},
      {edit_json("/accessors/1/count", 30), "has other triangles"},
      {edit_json("/accessors/1/byteOffset", 2), "not aligned"},
      {edit_json("/accessors/0/max/0", 99), "wrong bounds"},
      {edit_json("/buffers/0/byteLength", 8), "runs past its buffer"},
      {edit_json("/buffers/0/uri", "lost.bin"), "cannot be read"},
      {edit_json("/images/0/uri", "a.bin"), "does not lead to"},
      {edit_json("/materials/1/doubleSided", false), "/materials/1/doubleSided has changed"},
      {edit_json("/meshes/0/primitives/0/material", 1), "material"},
      {edit_json("/nodes/0/extras", 1), "/nodes/0/extras has changed"},
      {edit_json("/meshes/1/primitives/1", scene.json["meshes"][1]["primitives"][0]), "more primitives"}};
  for (const FileEdits& edits : {FileEdits{}, FileEdits{true, {{0, 50}, {}, {}, {}}}}) {
    for (const auto& [spoil, found] : faults) {
      const std::string message = verdict(source, spoil, edits);
      EXPECT_THAT(message, HasSubstr(edits.renumber ? "failed its check" : found)) << found;
    }
  }
  EXPECT_THAT(verdict(source, edit_json("/materials/0/doubleSided", false)), HasSubstr("has changed"));
  EXPECT_THAT(verdict(source, swap_bytes(0, 12), {.renumber = true}), HasSubstr("other triangles"));
}

TEST_F(Verify, FindsWhatTheCodecsGetWrong) {
  for (const char* name : {"wave-codec-0.glb", "draco.glb"}) {
    for (const std::size_t from_end : {100, 300, 700}) {
      const auto spoil = [&](std::string& model, std::string&) {
        for (std::size_t i = 0; i < 8; ++i) model[model.size() - from_end + i] ^= 0x15;
      };
      EXPECT_THAT(verdict(sample(name), spoil, {}, {.decompress = true}), HasSubstr("failed its check"))
          << name << from_end;
    }
  }
}

TEST_F(Verify, FindsWhatTheWritersOfTextGetWrong) {
  folder.write("a.mtl", "newmtl glass\nd 0.5\nmap_Kd a.png\n");
  folder.write("a.png", "wood");
  const std::string points = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n";
  const std::string obj = folder.write("a.obj",
                                       "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvt 0 0\nvt 1 1\ng lid\ns "
                                       "1\nf 1/1 2/1 3/1\ns 2\nf 3 2 4\nl 1 4\n"
                                       "usemtl glass\nf 1 2 4\nf 1 4 3\n");
  const std::string ply = folder.write(
      "a.ply",
      "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement face 2\n"
      "property list uchar int vertex_indices\nproperty list uchar int texcoord\nproperty int label\nend_header\n" +
          points + "3 0 1 2 3 51 52 53 71\n3 2 1 3 3 61 62 63 72\n");
  const std::string off = folder.write("a.off", "OFF\n4 2 0\n" + points + "3 0 1 2 71\n3 2 1 3 72\n# end\n");
  for (const auto& [source, from, to] :
       std::vector<std::array<std::string, 3>>{{obj, "2/1", "2/2"},
                                               {obj, "s 1", "s 2"},
                                               {obj, "g lid", "g cup"},
                                               {obj, "vt 1 1", "vt 1 0"},
                                               {obj, "l 1 4", "l 1 3"},
                                               {obj, "v 1 1 0", "v 1 1 1"},
                                               {obj, "f 1 2 4\nf 1 4 3", "f 1 4 3\nf 1 2 4"},
                                               {obj, "f 1 2 4", "f 1 4 2"},
                                               {obj, "a.mtl", "b.mtl"},
                                               {ply, "52", "53"},
                                               {ply, "71", "72"},
                                               {ply, "label", "other"},
                                               {ply, "1 1 0\n", "1 1 1\n"},
                                               {off, "71", "72"},
                                               {off, "# end", ""},
                                               {off, "1 1 0\n", "1 1 1\n"}}) {
    EXPECT_THAT(verdict(source, swap_text(from, to)), HasSubstr("failed its check")) << source << " " << from;
  }
  EXPECT_THAT(verdict(obj, [](std::string&, std::string& image) { image = "iron"; }), HasSubstr("does not lead to"));
}

}  // namespace
}  // namespace tribench::testing
