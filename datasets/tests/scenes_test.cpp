// glTF and Assimp's formats, animation, and files written back.
#include <algorithm>
#include <cmath>

#include "formats/formats.hpp"
#include "gltf/document.hpp"
#include "support/meshes.hpp"

// For LeakSanitizer: Assimp's reader of LightWave scenes leaks when a part is missing.
extern "C" const char* __lsan_default_suppressions() { return "leak:libassimp.so\n"; }

namespace tribench::testing {
namespace {

std::string scene_with(std::string_view from, std::string_view to) {
  return replaced(read_file(sample("scene.gltf")), from, to);
}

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

Vec3 corner(const Mesh& mesh, std::size_t frame, std::size_t index) {
  return frame_positions(mesh, frame)[mesh.indices[index]];
}
double apart(Vec3 a, DVec3 b) { return length(widen(a) - b); }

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

TEST(Assimp, ReadsNoOtherFileAndSaysSo) {
  const ScratchFolder scratch;
  const std::string part = scratch.write("part.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  const std::string scene = scratch.write("scene.lws", fmt::format("LWSC\n3\n\nLoadObjectLayer 1 {}\n", part));
  EXPECT_THAT(error_of([&] { load_dataset(scene); }), ::testing::HasSubstr("refers to 'part.obj'"));
}

TEST(Assimp, CopiesHaveTheSameTrianglesAndPoses) {
  TRIBENCH_NEED_DATA(folder, "meshes");
  if (std::system("command -v assimp >/dev/null") != 0) GTEST_SKIP() << "assimp is not installed";
  const ScratchFolder scratch;
  const auto copy_of = [&](const std::string& name, const std::string& extension, const LoadOptions& options) {
    const std::string copy = scratch / ("copy" + extension);
    EXPECT_EQ(std::system(fmt::format("assimp export '{}' '{}' >/dev/null", (folder / name).string(), copy).c_str()),
              0);
    return load_dataset(copy, options).mesh;
  };
  for (const std::string name : {"cow_5804.obj", "CesiumMilkTruck.glb"}) {
    const Mesh original = load_dataset(folder / name).mesh;
    for (const std::string extension : {".fbx", ".dae", ".stl"}) {
      const Mesh mesh = copy_of(name, extension, {});
      EXPECT_EQ(mesh.triangle_count(), original.triangle_count()) << name << extension;
      EXPECT_NEAR(area_of(mesh), area_of(original), 1e-3) << name << extension;
    }
  }
  const LoadOptions survey{.clips = {"Survey"}, .frames = 7};
  const Mesh fox = load_dataset("Fox", survey).mesh;
  copy_of("Fox/Fox.gltf", ".fbx", {});
  const std::string fbx = scratch / "copy.fbx";
  if (read_file(fbx).find("(Assimp) 5.4") != std::string::npos) {
    // That version's exporter loses the keys' times, and Assimp itself then finds no clip.
    EXPECT_THAT(error_of([&] { load_dataset(fbx, survey); }), ::testing::HasSubstr("there are none"));
    return;
  }
  const Mesh copy = load_dataset(fbx, survey).mesh;
  ASSERT_EQ(copy.indices.size(), fox.indices.size());
  for (std::size_t c = 0; c < fox.indices.size(); ++c)
    ASSERT_LT(apart(corner(copy, 1, c), widen(corner(fox, 1, c))), 0.01);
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
  EXPECT_THAT(read_file(folder / "taken/b.gltf"), HasSubstr("\"../in/maps/a.png\""));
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
