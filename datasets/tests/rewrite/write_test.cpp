// Files written back in a new order.
#include "formats/formats.hpp"
#include "gltf/document.hpp"
#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

// The sample with its buffer in a file.
std::string split_scene(const ScratchFolder& folder) {
  const std::string text = read_file(sample("scene.gltf"));
  const std::size_t begin = text.find("data:");
  const std::string uri = text.substr(begin, text.find('"', begin) - begin);
  folder.write("in/my data.bin", from_base64(uri.substr(uri.find(',') + 1)).value());
  folder.write("in/maps/a.png", "never decoded");
  return folder.write("in/scene.gltf", replaced(replaced(text, uri, "my%20data.bin"), R"("scene":)",
                                                R"("images": [{"uri": "maps/a.png"}], "scene":)"));
}

void expect_round_trip(const std::string& source, const std::string& output, const LoadOptions& options = {}) {
  SCOPED_TRACE(source + " to " + output);
  const Dataset dataset = load_dataset(source, options);
  const Order order = scrambled(dataset);
  ASSERT_NE(order, identity_order(order.size()));
  write_reordered(dataset, order, output);
  const Mesh back = load_dataset(output, options).mesh;
  EXPECT_TRUE(back.indices == index_buffer(dataset.mesh.indices, order));
  EXPECT_TRUE(back.positions == dataset.mesh.positions);
  ASSERT_EQ(back.draws.size(), dataset.mesh.draws.size());
  for (std::size_t d = 0; d < back.draws.size(); ++d) EXPECT_EQ(back.draws[d].material, dataset.mesh.draws[d].material);
}

TEST(Rewriting, GivesBackExactlyTheOrderWritten) {
  const ScratchFolder folder;
  for (const std::string name :
       {"house.obj", "house.ply", "binary-house.ply", "house.off", "scene.gltf", "scene.glb"}) {
    expect_round_trip(sample(name), folder / name);
    expect_round_trip(folder / name, folder / name, {.weld = true, .flip = true});
    expect_round_trip(folder / name, folder / (name + ".gz"), {.clips = {"all"}, .frames = 2});
    EXPECT_TRUE(is_gzip(read_file(folder / (name + ".gz"))));
    const Dataset dataset = load_dataset(sample(name));
    write_reordered(dataset, identity_order(dataset.mesh.triangle_count()), folder / name);
    EXPECT_EQ(read_file(folder / name), read_file(sample(name)));
  }
}

TEST(Rewriting, WorksOnRealFiles) {
  TRIBENCH_NEED_DATA(meshes, "meshes");
  const ScratchFolder folder;
  for (const std::string name :
       {"spot_5856.obj", "dragon_47794.ply.gz", "CesiumMilkTruck.glb", "quaternius_soldier.gltf"}) {
    expect_round_trip(meshes / name, folder / name);
  }
  EXPECT_THAT(load_dataset("Fox").unwritable, ElementsAre("it has no indices"));
}

TEST(Rewriting, KeepsWhatBelongsToFacesAndCorners) {
  const ScratchFolder folder;
  const auto rewritten = [&](const std::string& name, const Order& order) {
    EXPECT_THAT(write_reordered(load_dataset(sample(name)), order, folder / name), Contains(HasSubstr("triangulated")));
    return read_file(folder / name);
  };
  EXPECT_THAT(rewritten("house.ply", {7, 3, 0}),
              AllOf(HasSubstr("element face 3\n"),
                    HasSubstr("50\n9 3 2 3 4 6 2.1 2.6 3.1 3.6 4.1 4.6\n7 3 0 2 4 6 0.0 0.5 2.0 2.5 4.0 4.5\n"
                              "7 3 0 1 2 6 0.0 0.5 1.0 1.5 2.0 2.5\n0 3\n")));
  EXPECT_THAT(rewritten("house.off", {7, 3, 0}),
              HasSubstr("3 2 3 4 0 0 255\n3 0 2 4 255 0 0\n# the gable\n3 0 1 2 255 0 0\n"));
  EXPECT_THAT(rewritten("house.obj", {7, 3, 0, 9, 12, 15, 18, 21}),
              AllOf(HasSubstr("g wall\ns 1\nf 1/1/1 3/3/1 5/3/1\nf 1/1/1 2/2/1 3/3/1\ng gable\ns off\n"
                              "f 3//1 4//1 5//1 # the top\n"),
                    HasSubstr("l 1 4\nusemtl wood\nf 1/1 2/2 4/3\n"), HasSubstr("v 2 0 2 0.5 0.5 0.5\n")));
}

TEST(Rewriting, AMovedBackslashSwallowsNoFace) {
  const ScratchFolder folder;
  const std::string body = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 2 7\n3 2 1 3 8\\";
  const std::string ply =
      "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
      "element face 2\nproperty list uchar int vertex_indices\nproperty int tag\nend_header\n";
  const std::string obj = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n";
  for (const std::string& file : {folder.write("a.ply", ply + body), folder.write("a.off", "OFF\n4 2 0\n" + body),
                                  folder.write("s.obj", obj + "s \\ # c\nf 1 2 3\ns 1\nf 3 2 4\n")}) {
    write_reordered(load_dataset(file), {3, 0}, file);
    EXPECT_THAT(load_dataset(file).mesh.indices, ElementsAre(2, 1, 3, 0, 1, 2)) << file;
  }
}

TEST(Rewriting, LeavesATextPlyWithAZeroByteAlone) {
  const ScratchFolder folder;
  const auto reason = [&](char tag) {
    const std::string ply =
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
        "element face 2\nproperty list uchar int vertex_indices\nproperty int tag\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 "
        "0 1 2 ";
    return load_dataset(folder.write("a.ply", ply + tag + "\n3 2 1 0 7\n")).rules[0].order.reason;
  };
  EXPECT_EQ(reason('6'), Reason::none);
  EXPECT_EQ(reason('\0'), Reason::not_understood);
}

TEST(Rewriting, ChangesOnlyIndexBytes) {
  const ScratchFolder folder;
  expect_round_trip(sample("scene.glb"), folder / "out.glb");
  const std::string before = read_file(sample("scene.glb"));
  std::string after = read_file(folder / "out.glb");
  // The 16-bit and 32-bit indices follow 48 bytes of positions and 8 of the blended primitive's indices.
  const std::size_t indices = before.find("BIN") + 4 + 56;
  EXPECT_EQ(after.replace(indices, 36, before, indices, 36), before);
}

TEST(Rewriting, LeavesContestedIndicesAlone) {
  for (const std::string& text : {scene_with(R"("indices": 1, "material": 0)", R"("indices": 2, "material": 0)"),
                                  scene_with(R"("mode": 0)", R"("mode": 1, "indices": 2)"),
                                  scene_with(R"("bufferView": 4, "componentType": 5121)",
                                             R"("bufferView": 2, "byteOffset": 4, "componentType": 5121)")}) {
    const ScratchFolder folder;
    const Dataset dataset = load_dataset(folder.write("a.gltf", text));
    EXPECT_THAT(dataset.unwritable[0], HasSubstr("also used"));
    Order order = identity_order(16);
    order[0] = 1;
    order[2] = 7;
    EXPECT_THAT(error_of([&] { write_reordered(dataset, order, folder / "b.gltf"); }),
                HasSubstr("draw 0 cannot be reordered"));
    expect_round_trip(folder / "a.gltf", folder / "b.gltf");
  }
}

TEST(Rewriting, BringsBuffersAndImagesAlongAndOverwritesNone) {
  const ScratchFolder folder;
  const std::string source = split_scene(folder);
  const std::string hash = source_sha256(source);
  folder.write("in/other.bin", "precious");
  folder.write("taken/maps/a.png", "precious");
  for (const char* output : {"out/scene.gltf", "in/other.gltf", "in/my data.gltf", "taken/b.gltf"})
    expect_round_trip(source, folder / output);
  EXPECT_EQ(source_sha256(source), hash);
  EXPECT_EQ(read_file(folder / "out/scene.gltf"), read_file(source));
  EXPECT_EQ(read_file(folder / "out/maps/a.png"), "never decoded");
  EXPECT_EQ(read_file(folder / "in/other.bin") + read_file(folder / "taken/maps/a.png"), "preciousprecious");
  EXPECT_THAT(read_file(folder / "taken/b.gltf"),
              HasSubstr("\"maps/a-" + sha256("never decoded").substr(0, 12) + ".png\""));
  const Dataset stale = load_dataset(source);
  expect_round_trip(source, source);
  EXPECT_THAT(error_of([&] { write_reordered(stale, scrambled(stale), source); }), HasSubstr("has changed"));
  const Dataset fresh = load_dataset(source);
  EXPECT_THAT(error_of([&] { write_reordered(fresh, scrambled(fresh), folder / "a.obj"); }),
              HasSubstr("not converted"));
}

TEST(Writing, KeepsEveryBitOfAMesh) {
  const ScratchFolder folder;
  const Mesh mesh = load_dataset("knot:500").mesh;
  for (const char* name : {"a.obj", "a.ply", "a.off", "a.glb", "a.obj.gz"}) {
    write_mesh(mesh, folder / name);
    const Mesh back = load_dataset(folder / name).mesh;
    EXPECT_TRUE(back.positions == mesh.positions && back.indices == mesh.indices) << name;
  }
}

}  // namespace
}  // namespace tribench::testing
