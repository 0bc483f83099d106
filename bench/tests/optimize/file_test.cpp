// After `optimize`, each face of a generated file still has all that applied to it. The files are read back by the few
// lines here, and not by our readers.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "optimize/file.hpp"
#include "program.hpp"
#include "suite/entries.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

constexpr std::uint32_t side = 9;  // Vertices along a grid.
constexpr int trials = 150;

using Corners = std::array<std::uint32_t, 3>;
using Facts = std::multiset<std::string>;

std::vector<Corners> shuffled_grid(Random& random) {
  std::vector<Corners> faces;
  for (std::uint32_t v = 0; v < side * (side - 1); ++v) {
    if (v % side != side - 1) faces.insert(faces.end(), {{v, v + 1, v + side}, {v + side, v + 1, v + side + 1}});
  }
  random.shuffle(std::span(faces));
  return faces;
}

std::string grid_points(std::string_view prefix) {
  std::string text;
  for (std::uint32_t v = 0; v < side * side; ++v) text += fmt::format("{}{} {} 0\n", prefix, v % side, v / side);
  return text;
}

// The same text whichever corner comes first.
std::string in_one_turn(std::vector<std::string> corners) {
  std::rotate(corners.begin(), std::ranges::min_element(corners), corners.end());
  return fmt::format("{}", fmt::join(corners, " "));
}

std::string one_of(Random& random, const std::vector<std::string>& choices) {
  return choices[random.below(static_cast<std::uint32_t>(choices.size()))];
}

class Faces : public ::testing::Test {
 protected:
  void optimize(const std::string& name) const {
    optimize::optimize_file({folder / name,
                             folder / ("out/" + name),
                             {},
                             {{"tipsify", {load_hardware("fifo:16")}, suite::view_entry({{"views", "0"}})}}});
  }

  // A test that left every file alone would find nothing out.
  void check(const std::string& name, const std::function<std::string(Random&)>& make,
             const std::function<Facts(const std::string&)>& facts_of) const {
    int changed = 0;
    for (int trial = 0; trial < trials; ++trial) {
      Random random(trial);
      const std::string before = make(random);
      folder.write(name, before);
      optimize(name);
      const std::string after = read_file(folder / ("out/" + name));
      ASSERT_EQ(facts_of(after), facts_of(before)) << "seed " << trial;
      changed += after != before ? 1 : 0;
    }
    EXPECT_GT(changed, trials / 3);
  }

  ScratchFolder folder;
};

std::string random_obj(Random& random) {
  std::string text = "mtllib a.mtl\n" + grid_points("v ") + grid_points("vt ");
  for (const Corners& face : shuffled_grid(random)) {
    while (random.below(14) == 0) {
      text += one_of(random, {"g a",         "g b",        "g a b",  "g",           "o cup",        "o lid",
                              "s 1",         "s 2",        "s off",  "usemtl wood", "usemtl glass", "usemtl hair",
                              "usemap oak",  "usemap off", "mg 1 2", "lod 5",       "bevel on",     "c_interp on",
                              "d_interp on", "l 1 2",      "p 3",    "# a remark"}) +
              "\n";
    }
    text += fmt::format("f {}/{} {}/{} {}/{}\n", face[0] + 1, random.below(2) + 1, face[1] + 1, 1, face[2] + 1, 3);
  }
  return random.below(6) == 0 ? text + fmt::format("t hole 1/0/0 {}\n", random.below(128)) : text;
}

// Each element with its state and the number of its group's run. A blended face has its place too.
Facts obj_facts(const std::string& text) {
  Facts facts;
  std::map<std::string, std::string> state{{"s", "s off"}};
  std::vector<std::string> faces;
  int run = 0;
  for (const std::string& line : split(text, '\n')) {
    const std::vector<std::string> words = split(line, ' ');
    if (words.empty()) continue;
    const std::string& keyword = words[0];
    if (keyword == "t") facts.insert("hole " + faces.at(std::stoul(words[3])));
    if (keyword == "f") faces.push_back(in_one_turn({words.begin() + 1, words.end()}));
    if (keyword == "f" || keyword == "l" || keyword == "p") {
      const bool blended = keyword == "f" && (state["usemtl"] == "usemtl glass" || state["usemtl"] == "usemtl hair");
      std::erase_if(state, [](const auto& entry) { return entry.second.empty(); });
      facts.insert(
          fmt::format("{} {} {} {}", keyword == "f" ? faces.back() : line, run, state, blended ? faces.size() : 0));
    } else if (keyword == "v" || keyword == "vt" || keyword == "#") {
      facts.insert(line);
    } else {
      state[keyword] = line;
      run += keyword == "g" || keyword == "o" ? 1 : 0;
    }
  }
  return facts;
}

// After its faces comes one more element, which names a face if it is not an edge between vertices.
std::string random_ply(Random& random) {
  const std::string extra =
      one_of(random, {"edge 1\nproperty int vertex1", "edge 1\nproperty int vertex1", "material 1\nproperty int red",
                      "material 1\nproperty int red", "patch 1\nproperty int first", "edge 1\nproperty int face1"});
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex 81\nproperty float x\nproperty float y\nproperty float z\n"
      "element face 128\nproperty int label\nproperty list uchar int vertex_indices\nproperty list uchar float {}\n"
      "element {}\nend_header\n{}",
      one_of(random, {"texcoord", "texcoord", "texcoord", "rgb"}), extra, grid_points(""));
  for (const Corners& face : shuffled_grid(random)) {
    text += fmt::format("{} 3 {} 3 {} {} {}\n", random.below(9), fmt::join(face, " "), random.below(99),
                        random.below(99), random.below(99));
  }
  return text + fmt::format("{}\n", random.below(81));
}

Facts ply_facts(const std::string& text) {
  const auto has = [&](const char* word) { return text.find(word) != std::string::npos; };
  Facts facts;
  std::vector<std::string> faces;
  for (const std::string& line : split(text, '\n')) {
    const std::vector<std::string> w = split(line, ' ');
    if (w.size() != 9) {
      facts.insert(line);
      if (w.size() == 1 && !faces.empty() && (has("patch") || has("face1")))
        facts.insert("names " + faces.at(std::stoul(line)));
      continue;
    }
    faces.push_back(has("rgb") ? in_one_turn({w[2], w[3], w[4]}) + fmt::format(" is {} {} {}", w[6], w[7], w[8])
                               : in_one_turn({w[2] + "/" + w[6], w[3] + "/" + w[7], w[4] + "/" + w[8]}));
    facts.insert(w[0] + ": " + faces.back());
  }
  return facts;
}

// Four meshes on three lists of indices. They are drawn, in another scene, a level of detail, and hidden.
struct GltfCase {
  std::string json, buffer;
  std::array<bool, 3> used{}, tied{};  // For each list: whether a mesh has it, and whether its order means something.
};

GltfCase random_gltf(Random& random) {
  GltfCase made;
  for (int list = 0; list < 3; ++list) {
    for (const Corners& face : shuffled_grid(random)) made.buffer.append(face.begin(), face.end());
  }
  for (std::uint32_t v = 0; v < side * side; ++v)
    made.buffer += {static_cast<char>(v % side), static_cast<char>(v / side), 0, 0};
  const std::vector<std::string> free{R"("extras":1)", R"("material":0)", R"("extensions":{"KHR_xmp_json_ld":{}})",
                                      R"("extensions":{"KHR_materials_variants":{"mappings":[{"material":0}]}})"};
  const std::vector<std::string> tying{R"("material":1)", R"("material":2)", R"("extensions":{"FB_ngon_encoding":{}})",
                                       fmt::format(R"("extensions":{{"ACME_{}":{{}}}})", random.next()),
                                       R"("extensions":{"KHR_materials_variants":{"mappings":[{"material":2}]}})"};
  std::vector<std::string> meshes;
  for (int m = 0; m < 4; ++m) {
    const std::uint32_t list = random.below(3);
    const bool on_mesh = random.below(8) == 0, on_primitive = random.below(5) == 0;
    made.used[list] = true;
    made.tied[list] = made.tied[list] || on_mesh || on_primitive;
    meshes.push_back(fmt::format(R"({{{}"primitives":[{{"attributes":{{"POSITION":3}},"indices":{},{}}}]}})",
                                 on_mesh ? R"("extensions":{"EXT_mesh_manifold":{}},)" : "", list,
                                 one_of(random, on_primitive ? tying : free)));
  }
  made.json = R"({"asset":{"version":"2.0"},"scenes":[{"nodes":[0,3]},{"nodes":[1]}],
    "nodes":[{"mesh":0,"extensions":{"MSFT_lod":{"ids":[2]}}},{"mesh":1},{"mesh":2},
             {"mesh":3,"extensions":{"KHR_node_visibility":{"visible":false}}}],
    "materials":[{"alphaMode":"MASK"},{"alphaMode":"BLEND"},
                 {"extensions":{"KHR_materials_transmission":{"transmissionFactor":1}}}],
    "buffers":[{"uri":"a.bin","byteLength":1476}],
    "bufferViews":[{"buffer":0,"byteLength":1152},{"buffer":0,"byteOffset":1152,"byteLength":324,"byteStride":4}],
    "accessors":[)";
  for (int list = 0; list < 3; ++list)
    made.json += fmt::format(R"({{"bufferView":0,"byteOffset":{},"componentType":5121,"count":384,"type":"SCALAR"}},)",
                             384 * list);
  made.json += fmt::format(R"({{"bufferView":1,"componentType":5121,"count":81,"type":"VEC3"}}],"meshes":[{}]}})",
                           fmt::join(meshes, ","));
  return made;
}

Facts triangles_in(std::string_view bytes) {
  Facts facts;
  for (std::size_t i = 0; i < bytes.size(); i += 3)
    facts.insert(in_one_turn({std::to_string(bytes[i]), std::to_string(bytes[i + 1]), std::to_string(bytes[i + 2])}));
  return facts;
}

TEST_F(Faces, OfAnObjKeepTheirGroupsAndState) {
  folder.write("a.mtl", "newmtl wood\nnewmtl glass\nd 0.5\nnewmtl hair\nmap_d hair.png\n");
  check("a.obj", random_obj, obj_facts);
}

TEST_F(Faces, OfAPlyKeepTheirPropertiesAndWhatNamesThem) { check("a.ply", random_ply, ply_facts); }

TEST_F(Faces, OfAGltfMoveExactlyWhereNothingDependsOnTheirPlace) {
  for (int trial = 0; trial < trials; ++trial) {
    SCOPED_TRACE(trial);
    Random random(trial);
    const GltfCase made = random_gltf(random);
    std::filesystem::remove_all(folder / "out");
    folder.write("a.gltf", made.json);
    folder.write("a.bin", made.buffer);
    optimize("a.gltf");
    const std::string after = read_file(folder / "out/a.bin");
    ASSERT_EQ(read_file(folder / "out/a.gltf"), made.json);
    ASSERT_EQ(after.substr(1152), made.buffer.substr(1152));
    for (std::size_t list = 0; list < 3; ++list) {
      const std::string was = made.buffer.substr(384 * list, 384), is = after.substr(384 * list, 384);
      ASSERT_EQ(is != was, made.used[list] && !made.tied[list]) << made.json;
      ASSERT_EQ(triangles_in(is), triangles_in(was));
    }
  }
}

}  // namespace
}  // namespace tribench::testing
