// The readers of the plain formats.
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <numbers>
#include <optional>
#include <thread>

#include "formats/formats.hpp"
#include "support/meshes.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;

const std::string triangle_obj = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string wide(text.size() * width, '\0');
  for (std::size_t i = 0; i < text.size(); ++i) wide[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return wide;
}

// One triangle in each text format, with the given first coordinates and last index (counted from 0).
std::map<std::string, std::string> one_triangle(const std::string& x0, const std::string& x1, int last = 2) {
  const auto points = [&](std::string_view a, std::string_view b, std::string_view c) {
    return fmt::format("{2}{0} 0 0\n{3}{1} 0 0\n{4}{0} 1 0\n", x0, x1, a, b, c);
  };
  const std::string ply =
      "ply\nformat ascii 1.0\nelement vertex 3\nproperty double x\nproperty double y\nproperty double z\n"
      "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
  return {{"a.OBJ", fmt::format("{}f 1 2 {}\n", points("v ", "v ", "v "), last + 1)},
          {"a.ply", fmt::format("{}{}3 0 1 {}\n", ply, points("", "", ""), last)},
          {"a.off", fmt::format("OFF3 1 0\n{}3 0 1 {}\n", points("", "", ""), last)},
          {"a.m", fmt::format("{}Face 1 1 2 {}\n", points("Vertex 1 ", "Vertex 2 ", "Vertex 3 "), last + 1)},
          {"a.stl", "solid\nfacet normal nan nan nan\nouter loop\n" + points("vertex ", "vertex ", "vertex ") +
                        "endloop\nendfacet\nendsolid\n"}};
}

TEST(Inputs, GiveWhatIsExpectedOfThem) {
  TRIBENCH_NEED_DATA(table, "inputs/expected.tsv");
  const std::map<std::string, std::string> messages{
      {"index-too-large.obj", "line 13: index 9 is past the 8 vertices"},
      {"index-zero.obj", "line 9: index 0 is not valid: OBJ counts from 1"},
      {"not-a-number.obj", "line 7"},
      {"points-only.obj", "no faces"},
      {"lfs-pointer.glb", "git lfs pull"},
      {"cut-short.ply", "ends within its faces"},
      {"claims-two-billion.ply", "limit"}};
  for (auto& row : read_tsv(table)) {
    SCOPED_TRACE(row["file"]);
    const std::string file = table.parent_path() / row["file"];
    if (row["exit"] != "0") {
      EXPECT_THAT(refusal_of(file), AllOf(HasSubstr(file), HasSubstr(messages.at(row["file"]))));
      continue;
    }
    const Mesh mesh = load_dataset(file).mesh;
    EXPECT_EQ(std::to_string(mesh.triangle_count()), row["triangles"]);
    EXPECT_EQ(std::to_string(vertices_of(mesh)), row["vertices"]);
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      EXPECT_GE(area_normal(mesh.positions, mesh.indices, t).z * (mesh.draws[0].mirrored ? -1 : 1), 0);
    }
  }
}

TEST(TextFormats, ReadTheSameHoweverTheyWereSaved) {
  for (const std::string name : {"house.obj", "house.ply", "house.off", "house.m", "house.stl", "scene.gltf"}) {
    const std::string text = read_file(sample(name));
    const Mesh plain = load_dataset(sample(name)).mesh;
    std::vector<std::string> forms{"\xEF\xBB\xBF" + text,
                                   replaced(text, "\n", "\r\n"),
                                   replaced(text, "\n", "\r"),
                                   replaced(text, "\n", " \t\n\n  "),
                                   replaced(text, " ", " \t"),
                                   text.substr(0, text.size() - 1),
                                   "\xFF\xFE" + widened(text, 2, false),
                                   "\xFE\xFF" + widened(text, 2, true),
                                   widened(text, 2, false),
                                   widened(text, 4, true),
                                   gzip(text),
                                   gzip(text.substr(0, 30)) + gzip(text.substr(30))};
    if (name != "scene.gltf") {
      forms.push_back(replaced(text, " ", "\xC2\xA0"));
      for (char& c : forms.emplace_back(text)) c = static_cast<char>(std::toupper(c));
    }
    for (std::size_t f = 0; f < forms.size(); ++f) {
      SCOPED_TRACE(fmt::format("{}, form {}", name, f));
      const Mesh mesh = load_text("Modèle n° 1/" + name, forms[f]).mesh;
      EXPECT_EQ(mesh.indices, plain.indices);
      EXPECT_TRUE(mesh.positions == plain.positions);
    }
  }
}

TEST(TextFormats, KeepDetailFarFromTheOriginAndReadDecimalCommas) {
  for (const auto& [name, text] : one_triangle("45000000,5", "+4.500000075e7")) {
    const Dataset dataset = load_text(name, text);
    EXPECT_EQ(area_of(dataset.mesh), 0.125) << name;
    EXPECT_EQ(dataset.mesh.origin.x + dataset.mesh.positions[0].x, 45000000.5) << name;
    EXPECT_THAT(dataset.warnings, ElementsAre(HasSubstr("decimal commas"))) << name;
  }
}

TEST(TextFormats, NameTheLineOfEachFault) {
  for (const std::string bad : {"nan", "inf", "1e99", "1.5.2", "1,2,3", "1.#QNAN", "abc"}) {
    for (const auto& [name, text] : one_triangle("0", bad)) {
      const auto line = 1 + std::ranges::count(text.substr(0, text.find(bad + " 0 0")), '\n');
      EXPECT_THAT(refusal(name, text), HasSubstr(fmt::format("{}: line {}: ", name, line))) << bad;
    }
  }
  for (const auto& [name, text] : one_triangle("0", "1", 7)) {
    if (name != "a.stl") {
      EXPECT_THAT(refusal(name, text), AllOf(HasSubstr("line "), HasSubstr("the 3 vertices")));
    }
    EXPECT_THAT(refusal(name, "version https://git-lfs.github.com/spec/v1\n"), HasSubstr("Git LFS pointer"));
    EXPECT_THAT(refusal(name, "\n<!DOCTYPE html>"), HasSubstr("web page"));
    EXPECT_THAT(refusal(name, ""), HasSubstr("empty"));
    EXPECT_THAT(refusal(name, gzip(text).substr(0, 20)), HasSubstr("cut short"));
  }
}

TEST(TextFormats, OnlyObjContinuesALineAfterABackslash) {
  EXPECT_THAT(load_text("a.obj", triangle_obj + "f 1 \\\n 2\\ \r\n3\n").mesh.indices, ElementsAre(0, 1, 2));
  for (const char* other : {"l 1 2 \\\n 3\n", "l 1\\\nf 3 2 1\n", "curv 0 1 \\\n 1 \\\n 2\n"})
    EXPECT_THAT(load_text("a.obj", triangle_obj + other + "f 1 2 3\n").mesh.indices, ElementsAre(0, 1, 2)) << other;
  EXPECT_THAT(refusal("a.obj", triangle_obj + "# c:\\\n1 2 3\n"), HasSubstr("starts with a number"));
  EXPECT_THAT(refusal("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\\\n"), HasSubstr("line 6: an index"));
}

TEST(Formats, AllocateNothingOnAHeadersWord) {
  const std::string ply = read_file(sample("binary-house.ply"));
  EXPECT_THAT(refusal("a.ply", replaced(ply, "vertex 5", "vertex 1400000000")), HasSubstr("ends within its vertices"));
  EXPECT_THAT(refusal("a.ply", replaced(ply, "face 2", "face 2000000000")), HasSubstr("limit"));
  EXPECT_THAT(refusal("a.ply", ply.substr(0, ply.size() - 12)), HasSubstr("ends within its faces, after 1 of 2"));
  EXPECT_THAT(refusal("a.off", "OFF\n1400000000 1 0\n0 0 0\n"), HasSubstr("ends within its vertices, after 1 of"));
  EXPECT_THAT(refusal("a.stl", read_file(sample("binary-house.stl")).replace(80, 4, "\xFF\xFF\xFF\xFF")),
              HasSubstr("after 3 of"));
  const std::string member = gzip(std::string(1 << 20, ' '));
  std::string bomb;
  for (int i = 0; i < 300; ++i) bomb += member;
  EXPECT_THAT(refusal("a.obj.gz", bomb), HasSubstr("200 times its size"));
  EXPECT_THAT(error_of([] { gunzip("a.gz", gzip(std::string(1 << 20, 'x')), 1000); }), HasSubstr("limit"));
}

TEST(Formats, AgreeOnOneMesh) {
  for (const std::string name :
       {"house.ply", "binary-house.ply", "house.off", "house.m", "house.stl", "binary-house.stl"}) {
    const Mesh mesh = load_dataset(sample(name)).mesh;
    EXPECT_EQ(vertices_of(mesh), 5U) << name;
    EXPECT_EQ(area_of(mesh), 3) << name;
  }
  EXPECT_THAT(load_dataset(sample("binary-house.stl")).notes, Contains(HasSubstr("welded")));
}

TEST(Obj, AVertexIsADistinctTriple) {
  const std::string text =
      triangle_obj + "vt 0 0\nvn 0 0 1\nf 1 2 3\nf 1/1 2// 3/\nf 1/1/1 2 3\nf 1//1 2 3\nf -3/-1 2 3\n";
  EXPECT_THAT(load_text("a.obj", text).mesh.indices, ElementsAre(0, 1, 2, 4, 1, 2, 5, 1, 2, 3, 1, 2, 4, 1, 2));
  EXPECT_EQ(vertices_of(load_text("a.obj", text, {.weld = true}).mesh), 3U);
  EXPECT_THAT(refusal("a.obj", text + "f 1/2 2 3"), HasSubstr("past the 1 texture coordinates"));
  EXPECT_THAT(refusal("a.obj", text + "f -4 2 3"), HasSubstr("reaches back"));
  EXPECT_THAT(refusal("a.obj", "v,0,0,0\n" + text), HasSubstr("line 1"));
}

TEST(Obj, TranslucentMaterialsAreDrawnLast) {
  const ScratchFolder folder;
  folder.write("My Lib.mtl", "newmtl glass\nd 0.5\nnewmtl wall\nd 1\nTr 0\n");
  const std::string text = "mtllib my lib.mtl\n" + triangle_obj + "usemtl glass\nf 1 2 3\nusemtl wall\nf 2 3 1\n";
  const Mesh mesh = load_dataset(folder.write("a.obj", text)).mesh;
  EXPECT_THAT(mesh.indices, ElementsAre(1, 2, 0, 0, 1, 2));
  EXPECT_TRUE(mesh.draws[1].blended && !mesh.draws[0].blended);
}

TEST(HanSander, FramesAreOneClipInTheFilesOwnCoordinates) {
  const ScratchFolder folder;
  const std::string faces = folder.write("face.txt", "0\n1\n2\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("no frame1v.txt"));
  for (int f = 1; f <= 12; ++f)
    folder.write(fmt::format("frame{}v.txt", f), fmt::format("9000\r\n0\r\n{}\r\n9001\n0\n0\n9000\n1\n0\n", f));
  const Mesh mesh = load_dataset(faces).mesh;
  ASSERT_EQ(frame_count(mesh), 12U);
  EXPECT_TRUE(mesh.origin == DVec3{} && frame_positions(mesh, 9)[0] == (Vec3{9000, 0, 10}));
  EXPECT_EQ(frame_positions(load_dataset(faces, {.frames = 3}).mesh, 2)[0].z, 9);
  folder.write("face.txt", "0\n1\n3\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("face.txt: line 3: index 3 is past the 3 vertices"));
  folder.write("frame2v.txt", "0\n0\n0\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("frame2v.txt: it has 1 positions"));
}

}  // namespace
}  // namespace tribench::testing
