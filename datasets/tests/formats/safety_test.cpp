// What may be reordered in OBJ and PLY, and the files that go along.
#include "formats/bytes.hpp"
#include "support/meshes.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;
using ::testing::Each;
using ::testing::Not;

const std::string square_points = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n";
const std::string square_faces = "f 1 2 3\nf 3 2 4\n";

std::string square_ply(const std::string& header, const std::string& face_values = "", const std::string& tail = "") {
  return fmt::format(
      "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement face 2\n"
      "property list uchar int vertex_indices\n{0}end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 2{1}\n3 2 1 3{1}\n{2}",
      header, face_values, tail);
}

std::vector<std::string> scramble(const std::string& source, const std::string& output) {
  const Dataset dataset = load_dataset(source);
  return write_reordered(dataset, scrambled(dataset), output);
}

TEST(ObjSafety, NoFaceCrossesAStatementThatAppliesToIt) {
  for (const std::string statement : {"g b", "g", "o", "usemap wood", "mg 1 0.5", "lod 3", "bevel on", "c_interp on"}) {
    const ScratchFolder folder;
    std::string head = square_points + square_faces;
    head.append(statement).append("\n");
    const Dataset dataset = load_dataset(folder.write("a.obj", head + "f 1 2 4\nf 1 4 3\n"));
    ASSERT_EQ(dataset.mesh.draws.size(), 1U);
    EXPECT_EQ(cut_at_fences(dataset).draws.at(1).first, 2U);
    EXPECT_THAT(write_reordered(dataset, {9, 0, 6, 3}, folder / "a.obj"), Contains(HasSubstr("kept together")));
    EXPECT_EQ(read_file(folder / "a.obj"), head + "f 1 4 3\nf 1 2 4\n");
  }
  EXPECT_THAT(load_text("a.obj", square_points + "usemtl a\nf 1 2 3\ns 1\nl 1 2\nusemtl a\nf 3 2 4\n").fences,
              IsEmpty());
  EXPECT_THAT(first_obstacle("a.obj", square_points + square_faces + "t hole 1/0/0 1\n"), HasSubstr("'t' on line 7"));
}

TEST(ObjSafety, MaterialsThatMayShowWhatIsBehindAreLeftAlone) {
  const ScratchFolder folder;
  const auto with = [&](const std::string& names, const std::string& material) {
    folder.write("my lib.mtl", "newmtl m\n" + material);
    folder.write("b.mtl", "");
    return load_dataset(folder.write("a.obj", "mtllib " + names + "\nusemtl m\n" + square_points + square_faces));
  };
  for (const char* material :
       {"map_d a.png", "MAP_TR a.png", "d -halo .5", "d 5e-1", "Tr 0,5", "Tf 0.1 0.1 0.1\nillum 7"})
    EXPECT_TRUE(with("my lib.mtl", material).mesh.draws[0].blended) << material;
  for (const char* names : {"\"my lib.mtl\"", "b.mtl my lib.mtl", "\"b.mtl\"\t\"MY LIB.mtl\""})
    EXPECT_TRUE(with(names, "d 0.5").mesh.draws[0].blended) << names;
  const Dataset maya = with("my lib.mtl", "illum 4\nTf 1.00 1.00 1.00\nd 0x");
  EXPECT_TRUE(!maya.mesh.draws[0].blended && maya.unwritable[0].empty() && maya.notes.empty());
  EXPECT_THAT(with("my lib.mtl", "Tf 0.5 0.5 0.5").unwritable[0], HasSubstr("may be blended"));
  EXPECT_THAT(with("b.mtl lost one.mtl", "").notes, ElementsAre(HasSubstr("'lost one.mtl' was not found")));
}

TEST(PlySafety, WhatMayReferToFacesIsLeftAlone) {
  EXPECT_THAT(first_obstacle("a.ply", square_ply("element patch 1\nproperty int a\n", "", "1\n")),
              HasSubstr("'patch'"));
  EXPECT_THAT(first_obstacle("a.ply", square_ply("element edge 1\nproperty int face1\n", "", "1\n")),
              HasSubstr("'face1'"));
  EXPECT_THAT(first_obstacle("a.ply", square_ply("property int neighbor\n", " 1")), HasSubstr("'neighbor'"));
  EXPECT_THAT(first_obstacle("a.ply", square_ply("property list uchar float rgb\n", " 3 1 0 0")), HasSubstr("'rgb'"));
  EXPECT_THAT(first_obstacle("a.ply", square_ply("", "", "0 1\n")), HasSubstr("not understood"));
  EXPECT_THAT(first_obstacle("a.off", read_file(sample("house.off")) + "0 1\n"), HasSubstr("not understood"));
  EXPECT_EQ(first_obstacle("a.ply", square_ply("property int surface\nelement patch 0\nproperty int a\n", " 1")), "");
}

TEST(Companions, EveryImageOfALibraryGoesAlong) {
  const ScratchFolder folder;
  const std::vector<std::string> files{"lib/curve.rfl", "lib/my skin.png", "lib/mask 2.png",
                                       "maps/bump.png", "lib/sky.png",     "shade.obj"};
  for (const std::string& file : files) folder.write("in/" + file, file);
  folder.write("in/lib/a.mtl", read_file(sample("materials.mtl")));
  scramble(folder.write("in/a.obj", "mtllib lib\\a.mtl\nshadow_obj shade.obj\n" + square_points + square_faces),
           folder / "out/a.obj");
  for (const std::string& file : files) EXPECT_EQ(read_file(folder / ("out/" + file)), file);
  EXPECT_EQ(read_file(folder / "out/lib/a.mtl"), read_file(sample("materials.mtl")));
}

TEST(Companions, ATakenNameGivesWayAndAFileFromOutsideIsPointedTo) {
  const ScratchFolder folder;
  for (const char* file : {"in/a.png", "out/deep/a.png", "out/deep/a.mtl", "b.png"}) folder.write(file, file);
  folder.write("in/a.mtl", "newmtl m\r\nmap_Kd a.png\r\nbump ../b.png -bm 2\r\nmap_Ks lost.png\r\n");
  EXPECT_THAT(
      scramble(folder.write("in/a.obj", "mtllib a.mtl\n" + square_points + square_faces), folder / "out/deep/a.obj"),
      AllOf(Contains(HasSubstr("lost.png was not found")), Contains(HasSubstr("b.png was not copied"))));
  const std::string copy = "a-" + sha256("in/a.png").substr(0, 12) + ".png";
  const std::string library = split(read_file(folder / "out/deep/a.obj"), '\n')[0].substr(7);
  EXPECT_EQ(read_file(folder / ("out/deep/" + library)),
            "newmtl m\r\nmap_Kd " + copy + "\r\nbump ../../b.png -bm 2\r\nmap_Ks lost.png\r\n");
  EXPECT_EQ(read_file(folder / ("out/deep/" + copy)), "in/a.png");
  scramble(folder.write("in/a.ply", square_ply("comment TextureFile a.png\n")), folder / "out/deep/a.ply");
  EXPECT_THAT(read_file(folder / "out/deep/a.ply"), HasSubstr("TextureFile " + copy));
  EXPECT_EQ(read_file(folder / "out/deep/a.png") + read_file(folder / "out/deep/a.mtl"),
            "out/deep/a.pngout/deep/a.mtl");
}

TEST(Companions, ALibraryIsFoundAsImportersFindIt) {
  const ScratchFolder folder;
  folder.write("my lib.mtl", "newmtl glass\nd 0.5\n");
  for (const std::string name : {"my\\ lib.mtl", "D:\\art\\my lib.mtl", "/home/art/my lib.mtl"}) {
    const std::string source =
        folder.write("a.obj", fmt::format("mtllib {}\n{}usemtl glass\n{}", name, square_points, square_faces));
    scramble(source, folder / "out/a.obj");
    EXPECT_TRUE(load_dataset(folder / "out/a.obj").mesh.draws[0].blended) << name;
  }
}

TEST(Companions, TheFilesOfAnyGltfExtensionGoAlong) {
  const ScratchFolder folder;
  for (const char* file : {"lamp.ies", "a b.json", "private"}) folder.write("in/"s + file, file);
  const std::string more = R"("extras": {"uri": "private"}, "extensions": {"A": {"schemaUri": "a%20b.json"}, "EXT_l)";
  scramble(folder.write("in/a.gltf", extended_with(R"("extensions": {"EXT_l)", more)), folder / "out/a.gltf");
  EXPECT_EQ(read_file(folder / "out/lamp.ies") + read_file(folder / "out/a b.json"), "lamp.iesa b.json");
  EXPECT_FALSE(std::filesystem::exists(folder / "out/private"));
}

TEST(UnusedData, CannotBeWrong) {
  for (const std::string bad : {"nan", "-nan(ind)", "inf", "1e99", "1.#QNAN"}) {
    const std::string point = fmt::format("{0} 0 {0}\n", bad);
    const std::string ply =
        replaced(square_ply("property float quality\nproperty int b\n", " " + bad + " 1"), "vertex 4", "vertex 5");
    for (const auto& [name, text] : std::map<std::string, std::string>{
             {"a.obj",
              fmt::format("{}v {}{}", replaced(square_points, "1 1 0\n", "1 1 0 " + point), point, square_faces)},
             {"a.ply", replaced(ply, "1 1 0\n", "1 1 0\n" + point)},
             {"a.off", "OFF\n5 2 0\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n" + point + "3 0 1 2\n3 2 1 3\n"},
             {"a.m", "Vertex 1 0 0 0\nVertex 2 2 0 0\nVertex 3 0 1 0\nVertex 4 " + point + "Face 1 1 2 3\n"}}) {
      EXPECT_EQ(area_of(load_text(name, text).mesh), 1) << name << " " << bad;
    }
  }
  const ScratchFolder folder;
  const Mesh mesh = make_mesh({{0, 0, 0}, {2, 0, 0}, {0, 1, 0}, {0.5F, 7, 0}}, {0, 1, 2});
  const std::array<float, 2> values{0.5F, std::nanf("")};
  const std::string_view half = bytes_of(values).substr(0, 4);
  for (const char* name : {"b.ply", "b.glb"}) {
    write_mesh(mesh, folder / name);
    EXPECT_EQ(area_of(load_text(name, replaced(read_file(folder / name), half, bytes_of(values).substr(4))).mesh), 1);
    write_mesh(make_mesh(mesh.positions, {0, 1, 3}), folder / name);
    EXPECT_THAT(refusal(name, replaced(read_file(folder / name), half, bytes_of(values).substr(4))),
                HasSubstr("finite"));
  }
}

TEST(CarelessWriters, AreUnderstood) {
  const Dataset zero = load_text("a.obj", square_points + "vn 0 0 1\nf 1/0/0 2//0 3\nf 3 2 4\n");
  EXPECT_EQ(vertices_of(zero.mesh), 4U);
  EXPECT_THAT(zero.warnings, ElementsAre(HasSubstr("line 6: a vt or vn index of 0")));
  const Dataset uncounted = load_text("a.stl", read_file(sample("binary-house.stl")).replace(80, 4, 4, '\0'));
  EXPECT_EQ(area_of(uncounted.mesh), 3);
  EXPECT_THAT(uncounted.warnings, ElementsAre(HasSubstr("length")));
  const ScratchFolder folder;
  for (const std::string name : {"house.obj", "house.ply", "house.off", "house.m", "house.stl", "scene.gltf"}) {
    const std::string padded = folder.write(name, std::string(trim(read_file(sample(name)))) + "\0\0\n\0"s);
    const Dataset dataset = load_dataset(padded);
    EXPECT_THAT(dataset.warnings, Each(Not(HasSubstr("skipped")))) << name;
    EXPECT_EQ(dataset.mesh.indices, load_dataset(sample(name)).mesh.indices) << name;
    if (!dataset.unwritable[0].empty()) continue;
    scramble(padded, padded);
    EXPECT_EQ(load_dataset(padded).mesh.indices, index_buffer(dataset.mesh.indices, scrambled(dataset))) << name;
  }
}

}  // namespace
}  // namespace tribench::testing
