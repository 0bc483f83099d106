// The plain types, and the formats that list faces.
#include <atomic>
#include <cmath>
#include <numbers>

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

TEST(Text, IsDecodedFromEveryEncoding) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBF"
                        "a\r\nb\rc\n"),
            "a\nb\nc\n");
  EXPECT_EQ(decode_text("caf\xE9"), "café");
  EXPECT_EQ(decode_text("café 日本 😀"), "café 日本 😀");
  EXPECT_EQ(decode_text("\xFF\xFE\xE9\x00\x3D\xD8\x00\xDE"s), "é😀");
  EXPECT_EQ(decode_text("\xFE\xFF\xD8\x3D\x00\x41"s), "\uFFFDA");
  EXPECT_EQ(decode_text("\0\0\xFE\xFF\0\x01\xF6\0"s), "😀");
  EXPECT_EQ(decode_text(""), "");
}

TEST(Text, NumbersAndAssignmentsAreStrict) {
  EXPECT_EQ(parse_integer("-3", "k", -5, 5), -3);
  EXPECT_THAT(error_of([] { parse_integer("3x", "k", 0, 5); }), HasSubstr("k must be a whole number from 0 to 5"));
  EXPECT_THAT(error_of([] { parse_real("nan", "x", 0, 1); }), HasSubstr("not 'nan'"));
  EXPECT_TRUE(parse_flag("Yes", "flag"));
  EXPECT_THAT(parse_assignments("a=1, b = 2"), ElementsAre(std::pair("a"s, "1"s), std::pair("b"s, "2"s)));
  EXPECT_THAT(error_of([] { parse_assignments("a=1,a=2"); }), HasSubstr("twice"));
}

TEST(Portable, AgreesWithTheStandardLibraryAndWithSplitMix) {
  EXPECT_EQ(Random(0).next(), 0xe220a8397b1dcdafU);
  Random random(1);
  for (int i = 0; i < 1000; ++i) {
    const double x = 20 * random.real() - 10;
    const double y = 2 * random.real() - 1;
    EXPECT_NEAR(portable::sin(x), std::sin(x), 1e-14);
    EXPECT_NEAR(portable::cos(x), std::cos(x), 1e-14);
    EXPECT_NEAR(portable::atan2(y, x), std::atan2(y, x), 1e-14);
    EXPECT_NEAR(portable::acos(y), std::acos(y), 1e-14);
    EXPECT_NEAR(portable::exp(x) / std::exp(x), 1, 1e-14);
  }
}

TEST(Parallel, VisitsEachIndexAndRethrowsTheFirstFailure) {
  std::atomic<std::size_t> sum = 0;
  parallel_for(100, [&](std::size_t i) { sum += i; });
  EXPECT_EQ(sum, 4950U);
  const auto fail = [](std::size_t i) {
    if (i >= 7) throw Error(std::to_string(i));
  };
  EXPECT_EQ(error_of([&] { parallel_for(100, fail); }), "7");
}

TEST(Files, AreReplacedThroughLinksWithTheirPermissions) {
  namespace fs = std::filesystem;
  const ScratchFolder folder;
  const std::string file = folder.write("deep/file", "old");
  fs::permissions(file, fs::perms::owner_all);
  fs::create_symlink(file, folder / "link");
  write_file(folder / "link", "new");
  EXPECT_EQ(read_file(file), "new");
  EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_all);
  EXPECT_THAT(error_of([&] { write_file(file + "/below", ""); }), HasSubstr("cannot"));
}

TEST(Orders, SurviveTheTripThroughIndicesAndAreChecked) {
  const Dataset dataset = load_dataset(sample("scene.glb"));
  const Mesh& mesh = dataset.mesh;
  Order order = scrambled(dataset);
  check_order(mesh, order);
  const std::vector<Index> buffer = index_buffer(mesh.indices, order);
  EXPECT_EQ(index_buffer(mesh.indices, order_from_indices(mesh.indices, buffer)), buffer);
  std::swap(order[0], order[1]);
  EXPECT_THAT(error_of([&] { check_order(mesh, order); }), HasSubstr("unlike its other instances"));
  EXPECT_THAT(error_of([] {
                order_from_indices(std::vector<Index>{0, 1, 2}, std::vector<Index>{0, 2, 1});
              }),
              HasSubstr("flipped"));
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

TEST(Polygons, AreCoveredOnceWhateverTheirShape) {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const std::uint32_t corners = 4 + random.below(30);
    std::vector<DVec3> star(corners);
    std::string text;
    std::string face = "f";
    for (std::uint32_t c = 0; c < corners; ++c) {
      const double angle = (trial % 2 == 0 ? 2 : -2) * std::numbers::pi * c / corners;
      star[c] = DVec3{portable::cos(angle), 0, portable::sin(angle)} * (0.1 + random.real());
      text += fmt::format("v {} 0 {}\n", star[c].x, star[c].z);
      face += fmt::format(" {}", c + 1);
    }
    double area = 0;
    for (std::uint32_t c = 0; c < corners; ++c) area += length(cross(star[c], star[(c + 1) % corners])) / 2;
    const std::string source = text + face;
    const Mesh mesh = format_named("star.obj")->read({"star.obj", source}).mesh;
    EXPECT_EQ(mesh.triangle_count(), corners - 2);
    EXPECT_NEAR(area_of(mesh), area, 1e-5) << source;
  }
  // A square with a hole, joined to its outline by a doubled edge.
  const std::string frame =
      "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\nv 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\nf 1 2 3 4 1 5 6 7 8 5\n";
  EXPECT_EQ(area_of(load_text("a.obj", frame).mesh), 8);
}

TEST(Polygons, ASpiralWithEarsOnlyAtItsEndsIsCoveredOnce) {
  constexpr int steps = 600;
  const auto corner = [](int c) {
    const int step = c < steps ? c : 2 * steps - 1 - c;
    return DVec3{portable::cos(step / 5.0), portable::sin(step / 5.0), 0} * (step / 50.0 + (c < steps ? 1.3 : 1));
  };
  std::string text;
  std::string face = "f";
  double area = 0;
  for (int c = 0; c < 2 * steps; ++c) {
    area += cross(corner(c), corner((c + 1) % (2 * steps))).z / 2;
    text += fmt::format("v {} {} 0\n", corner(c).x, corner(c).y);
    face += fmt::format(" {}", c + 1);
  }
  EXPECT_NEAR(area_of(load_text("a.obj", text + face).mesh), area, 1e-2);
}

TEST(Folders, ListMeshesAndNothingElse) {
  const ScratchFolder folder;
  for (const char* name : {"b/x.PLY.gz", "a.obj", "a.mtl", "._a.obj", ".git/c.obj", "script.m", "d.fbx"})
    folder.write(name, "x = 1");
  folder.write("e.m", read_file(sample("house.m")));
  EXPECT_THAT(expand_source(folder.path()),
              ElementsAre(folder / "a.obj", folder / "b/x.PLY.gz", folder / "d.fbx", folder / "e.m"));
  EXPECT_THAT(expand_source("grid:2x2"), ElementsAre("grid:2x2"));
  EXPECT_THAT(error_of([] { expand_source(ScratchFolder().path()); }), HasSubstr("no mesh file"));
}

}  // namespace
}  // namespace tribench::testing
