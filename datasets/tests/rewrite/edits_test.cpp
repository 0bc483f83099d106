// Files written back with more than their order changed: compressed again, renumbered, decompressed or single-sided.
#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "formats/numbering.hpp"
#include "gltf/document.hpp"
#include "gltf/json_text.hpp"
#include "support/data.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

const std::filesystem::path own_samples = TRIBENCH_SOURCE_DIR "/datasets/tests/samples";

// Each triangle's corners in a frame, from its least on, in drawing order.
std::vector<std::array<float, 9>> drawn_corners(const Mesh& mesh, const Order& order, std::size_t frame = 0) {
  std::vector<std::array<float, 9>> triangles;
  for (const std::uint32_t start : order) {
    std::array<std::array<float, 9>, 3> turns{};
    for (std::size_t i = 0; i < 9; ++i) {
      const Vec3 p = frame_positions(mesh, frame)[mesh.indices[start / 3 * 3 + (i / 3 + i % 3) % 3]];
      std::ranges::copy(std::array{p.x, p.y, p.z}, &turns[i / 3][3 * (i % 3)]);
    }
    triangles.push_back(std::ranges::min(turns));
  }
  return triangles;
}

Order shuffled_where_free(const Dataset& dataset) {
  Random random(4);
  Order order = identity_order(dataset.mesh.triangle_count());
  for (std::size_t d = 0; d < dataset.mesh.draws.size(); ++d) {
    const Draw& draw = dataset.mesh.draws[d];
    if (!draw.blended && dataset.unwritable[d].empty())
      random.shuffle(std::span(order).subspan(draw.first, draw.count));
  }
  copy_to_instances(dataset.mesh, order);
  keep_within_fences(dataset, order);
  return order;
}

// Writes a shuffle, expects every frame to show it, and returns what was written.
Dataset expect_shuffle_written(const Dataset& dataset, const FileEdits& edits, const std::string& output) {
  const Order order = shuffled_where_free(dataset);
  EXPECT_NE(order, identity_order(order.size())) << dataset.file;
  write_edited(dataset, order, {}, edits, output);
  Dataset written = load_dataset(output, dataset.options);
  EXPECT_EQ(frame_count(written.mesh), frame_count(dataset.mesh));
  for (std::size_t frame = 0; frame < frame_count(dataset.mesh); ++frame) {
    EXPECT_TRUE(drawn_corners(written.mesh, identity_order(order.size()), frame) ==
                drawn_corners(dataset.mesh, order, frame))
        << dataset.file << " frame " << frame;
  }
  return written;
}

bool is_numbered_by_first_use(const Mesh& mesh, const Draw& draw) {
  FirstUse numbering(mesh.positions.size());
  numbering.use(indices_of(mesh, draw));
  return std::ranges::is_sorted(numbering.sources);
}

// Found by the fuzzer.
TEST(Editing, AnIndexThatMakesNoTriangleIsLeftWhereItIs) {
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(own_samples / "stray-index.gltf");
  EXPECT_THAT(expect_shuffle_written(dataset, {}, folder / "a.gltf").notes,
              ::testing::Contains(::testing::HasSubstr("no whole triangle")));
}

// Found by the fuzzer.
TEST(Editing, ABufferThatUnderstatesItsLengthIsNotCutShort) {
  const ScratchFolder folder;
  std::string bytes = read_file(own_samples / "wave-codec-1.glb");
  const std::string key = R"("buffers":[{"byteLength":)";
  bytes.replace(bytes.find(key) + key.size(), 4, "1286");
  expect_shuffle_written(load_dataset(folder.write("short.glb", bytes)), {}, folder / "a.glb");
}

TEST(Editing, MeshoptStreamsAreCompressedAgain) {
  const ScratchFolder folder;
  for (const char* name : {"packed-scene.glb", "wave-codec-0.glb", "wave-codec-1.glb"}) {
    const Dataset dataset = load_dataset(own_samples / name, {.clips = {"all"}, .frames = 3});
    for (const bool renumber : {false, true})
      EXPECT_TRUE(expect_shuffle_written(dataset, {renumber}, folder / name).storage.at(0).turned) << name;
  }
}

TEST(Editing, TheCodecsTurningOfCornersIsForeseen) {
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(own_samples / "wave-codec-0.glb");
  Order order = shuffled_where_free(dataset);
  write_reordered(dataset, order, folder / "a.glb");
  const Order unturned = order;
  turn_as_stored(dataset, order);
  EXPECT_NE(order, unturned);
  EXPECT_EQ(load_dataset(folder / "a.glb").mesh.indices, index_buffer(dataset.mesh.indices, order));
}

TEST(Editing, RenumberingKeepsEveryCornerInEveryFormat) {
  const ScratchFolder folder;
  for (const char* name : {"a.obj", "a.ply", "a.off", "a.glb"}) {
    write_mesh(load_dataset("knot:300").mesh, folder / name);
    const Mesh mesh = expect_shuffle_written(load_dataset(folder / name), {.renumber = true}, folder / name).mesh;
    EXPECT_TRUE(is_numbered_by_first_use(mesh, mesh.draws[0])) << name;
  }
  // These have skins, morph targets, instances, groups and further properties.
  for (const std::string name : {"scene.gltf", "scene.glb", "house.obj", "house.off"})
    expect_shuffle_written(load_dataset(own_samples / name, {.clips = {"all"}, .frames = 3}), {.renumber = true},
                           folder / name);
}

TEST(Editing, RenumberingPassesOverAPrimitiveWithoutAttributes) {
  const ScratchFolder folder;
  const std::string file = folder.write("a.gltf", replaced(read_file(own_samples / "extensions.gltf"),
                                                           R"({"attributes": {"POSITION": 0}, "indices": 4})", "{}"));
  expect_shuffle_written(load_dataset(file), {.renumber = true}, folder / "b.gltf");
}

TEST(Editing, RenumberingMovesWhatBelongsToAVertexAndLeavesWhatMayNameOne) {
  const ScratchFolder folder;
  const auto renumbered = [&](const std::string& name, const std::string& text) {
    write_edited(load_dataset(folder.write(name, text)), identity_order(1), {}, {.renumber = true}, folder / name);
    return read_file(folder / name);
  };
  const std::string points = "v 0 0 0 1 0 0\nv 1 0 0\nv 0 1 0 0 0 1\n";
  EXPECT_EQ(renumbered("a.obj", points + "vt 0 0\nf -1/1 1/1 2/1\nl 1 3\n"),
            "v 0 1 0 0 0 1\nv 0 0 0 1 0 0\nv 1 0 0\nvt 0 0\nf 1/1 2/1 3/1\nl 2 1\n");
  for (const char* other : {"#MRGB ff000000\n", "curv 0 1 1 2\n"})
    EXPECT_EQ(renumbered("b.obj", points + other + "f 3 1 2\n"), points + other + "f 3 1 2\n");
  EXPECT_EQ(renumbered("d.obj", "v 1.#INF 0 0\nv 0 0 0# a\nv 1 0 0.\nv 0 1 0 # b\nf 3 4 2\n"),
            "v 1 0 0.\nv 0 1 0 # b\nv 0 0 0# a\nv 1.#INF 0 0\nf 1 2 3\n");
  EXPECT_EQ(renumbered("e.obj", "g \\\nv\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 3 1 2\n"),
            "g \\\nv\nv 0 1 0\nv 0 0 0\nv 1 0 0\nf 1 2 3\n");
  const std::string continued = points + "vt 0 0\nf 3/1 1/1 2/\\\n1\n";
  EXPECT_EQ(renumbered("c.obj", continued), continued);
  const std::string header =
      "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar "
      "red\n"
      "element face 1\nproperty list uchar int vertex_indices\n";
  const std::string body = "end_header\n0 0 0 10\n1 0 0 11\n0 1 0 12\n3 2 0 1\n";
  EXPECT_EQ(renumbered("a.ply", header + body), header + "end_header\n0 1 0 12\n0 0 0 10\n1 0 0 11\n3 0 1 2\n");
  const std::string with_edge =
      header + "element edge 1\nproperty int vertex1\nproperty int vertex2\n" + body + "0 1\n";
  EXPECT_EQ(renumbered("b.ply", with_edge), with_edge);
}

TEST(Editing, RealScenesPoseAsBefore) {
  const ScratchFolder folder;
  for (const std::string name : {"RobotExpressive.glb", "neko_stop/scene.gltf", "LittlestTokyo.glb"}) {
    TRIBENCH_NEED_DATA(file, "meshes/" + name);
    const Dataset dataset = load_dataset(file, {.clips = {"all"}, .frames = 2, .decompress = true});
    const std::string output = folder / name;
    const Mesh mesh = expect_shuffle_written(dataset, {.renumber = true}, output).mesh;
    EXPECT_TRUE(is_numbered_by_first_use(mesh, mesh.draws[0])) << name;
    EXPECT_EQ(read_file(output).find("KHR_draco"), std::string::npos);
  }
}

// Khronos's validator cannot look into Draco's data, and demands this of plain data.
TEST(Editing, DecompressedTangentsAndWeightsAreWholeAgain) {
  TRIBENCH_NEED_DATA(file, "meshes/LittlestTokyo.glb");
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(file, {.decompress = true});
  write_edited(dataset, identity_order(dataset.mesh.triangle_count()), {}, {}, folder / "a.glb");
  const Input input{"a.glb", read_file(folder / "a.glb")};
  gltf::Document document(input);
  const auto values = [&](std::size_t mesh, const char* name) {
    return document.values(document.root["meshes"].items().at(mesh)["primitives"].items().at(0)["attributes"][name], 4);
  };
  const std::vector<double> tangents = values(17, "TANGENT"), weights = values(3, "WEIGHTS_0"),
                            joints = values(3, "JOINTS_0");
  ASSERT_FALSE(tangents.empty() || weights.empty());
  for (std::size_t i = 0; i < tangents.size(); i += 4)
    ASSERT_NEAR(length(DVec3{tangents[i], tangents[i + 1], tangents[i + 2]}), 1, 1e-6);
  for (std::size_t i = 0; i < weights.size(); i += 4)
    ASSERT_NEAR(weights[i] + weights[i + 1] + weights[i + 2] + weights[i + 3], 1, 2e-7);
  for (std::size_t i = 0; i < weights.size(); ++i) ASSERT_TRUE(weights[i] > 0 || joints[i] == 0);
}

// draco.glb has two spheres whose data starts at odd bytes, with white vertices and eight weights each, at few bits.
TEST(Editing, DecompressedDataObeysTheFormat) {
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(own_samples / "draco.glb", {.decompress = true});
  expect_shuffle_written(dataset, {}, folder / "a.glb");
  const Input input{"a.glb", read_file(folder / "a.glb")};
  gltf::Document document(input);
  for (const gltf::Json& view : document.root["bufferViews"].items())
    EXPECT_EQ(view["byteOffset"].whole_or(0) % (view["name"] ? 8 : 4), 0U) << view.path();
  const gltf::Json attributes = document.root["meshes"].item(0)["primitives"].item(0)["attributes"];
  const std::vector<double> first = document.values(attributes["WEIGHTS_0"], 4),
                            second = document.values(attributes["WEIGHTS_1"], 4);
  for (std::size_t i = 0; i < first.size(); i += 4)
    ASSERT_NEAR(std::accumulate(&first[i], &first[i] + 4, std::accumulate(&second[i], &second[i] + 4, 0.0)), 1, 1e-6);
  EXPECT_EQ(std::ranges::max(document.values(attributes["COLOR_0"], 3)), 1);
}

TEST(Editing, ABufferThatChangesItsLayoutIsNotOverwritten) {
  TRIBENCH_NEED_DATA(source, "meshes/japanese_temple");
  const ScratchFolder folder;
  for (const char* name : {"scene.gltf", "scene.bin"}) folder.write(name, read_file(source / name));
  expect_shuffle_written(load_dataset(folder / "scene.gltf"), {}, folder / "scene.gltf");
  EXPECT_TRUE(read_file(folder / "scene.bin") == read_file(source / "scene.bin"));
}

TEST(Editing, SidesChangeOnlyWhereTheyAreAskedTo) {
  TRIBENCH_NEED_DATA(file, "meshes/kaykit_knight.glb");
  const ScratchFolder folder;
  const Dataset dataset = load_dataset(file);
  const std::vector<Draw>& draws = dataset.mesh.draws;
  FileEdits edits{.single_sided = std::vector<Range>(draws.size())};
  const std::size_t last = draws.size() - 1;
  edits.single_sided[last - 1] = {0, draws[last - 1].count};
  edits.single_sided[last] = {10, draws[last].count - 10};
  const std::vector<Draw> written = expect_shuffle_written(dataset, edits, folder / "a.glb").mesh.draws;
  ASSERT_EQ(written.size(), draws.size() + 1);
  for (std::size_t d = 0; d < written.size(); ++d)
    EXPECT_EQ(written[d].double_sided, d != last - 1 && d != last + 1) << d;
  EXPECT_EQ(written[last].count, 10U);
  edits.single_sided[last] = {10, 5};
  EXPECT_THAT(error_of([&] { write_edited(dataset, shuffled_where_free(dataset), {}, edits, folder / "b.glb"); }),
              ::testing::HasSubstr("nothing was written"));
}

}  // namespace
}  // namespace tribench::testing
