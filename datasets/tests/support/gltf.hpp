// Small glTF files, built without the code that is under test.
#pragma once

#include <nlohmann/json.hpp>

#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {

/// A generated mesh with its triangles shuffled, scaled about the origin and then moved.
inline Mesh shuffled_shape(const std::string& generator, Vec3 shift = {}, float scale = 1, int seed = 1) {
  Mesh mesh = load_dataset(generator, {.prepare = {"shuffle:" + std::to_string(seed)}}).mesh;
  for (Vec3& p : mesh.positions) p = p * scale + shift;
  return mesh;
}

struct GltfBuilder {
  using Json = nlohmann::json;
  Json json = Json::parse(R"({"asset":{"version":"2.0"},"scene":0,"scenes":[{"nodes":[]}]})");
  std::string bytes;

  std::size_t add(const char* list, Json entry) {
    json[list].push_back(std::move(entry));
    return json[list].size() - 1;
  }

  template <typename Item>
  std::size_t view(const std::vector<Item>& items, Json entry = Json::object()) {
    bytes.resize((bytes.size() + 3) / 4 * 4);
    entry.update({{"buffer", 0}, {"byteOffset", bytes.size()}, {"byteLength", items.size() * sizeof(Item)}});
    bytes.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item));
    return add("bufferViews", entry);
  }

  /// An accessor with its bounds.
  std::size_t floats(const std::vector<float>& values, std::size_t width) {
    std::vector<float> low(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(width)), high = low;
    for (std::size_t i = 0; i < values.size(); ++i) {
      low[i % width] = std::min(low[i % width], values[i]);
      high[i % width] = std::max(high[i % width], values[i]);
    }
    return add("accessors", {{"bufferView", view(values)},
                             {"componentType", 5126},
                             {"count", values.size() / width},
                             {"type", width == 1 ? "SCALAR" : "VEC" + std::to_string(width)},
                             {"min", low},
                             {"max", high}});
  }

  std::size_t points(const std::vector<Vec3>& all) {
    std::vector<float> values;
    for (const Vec3 p : all) values.insert(values.end(), {p.x, p.y, p.z});
    return floats(values, 3);
  }

  std::size_t indices(const std::vector<Index>& all) {
    return add("accessors",
               {{"bufferView", view(all)}, {"componentType", 5125}, {"count", all.size()}, {"type", "SCALAR"}});
  }

  std::size_t material(const std::string& name, Json entry = {{"doubleSided", true}}) {
    entry["name"] = name;
    return add("materials", entry);
  }

  /// A node of the scene.
  std::size_t node(Json entry) {
    json["scenes"][0]["nodes"].push_back(add("nodes", std::move(entry)));
    return json["nodes"].size() - 1;
  }

  /// A node with a mesh of one primitive. Returns that.
  Json& place(const Mesh& mesh, std::size_t its_material) {
    const Json primitive{{"attributes", {{"POSITION", points(mesh.positions)}}},
                         {"indices", indices(mesh.indices)},
                         {"material", its_material}};
    node({{"mesh", add("meshes", {{"primitives", {primitive}}})}});
    return json["meshes"].back()["primitives"][0];
  }

  void uses(const std::string& extension) { json["extensionsUsed"].push_back(extension); }

  /// Writes a GLB, or if a buffer is named, a .gltf and that buffer.
  std::string write(const std::filesystem::path& file, const std::string& buffer = "") {
    bytes.resize((bytes.size() + 3) / 4 * 4);
    json["buffers"] = {{{"byteLength", bytes.size()}}};
    if (!buffer.empty()) {
      json["buffers"][0]["uri"] = buffer;
      write_file(file.parent_path() / buffer, bytes);
      write_file(file, json.dump(1));
      return file;
    }
    std::string text = json.dump();
    text.resize((text.size() + 3) / 4 * 4, ' ');
    const auto word = [](std::size_t value) { return std::string(reinterpret_cast<const char*>(&value), 4); };
    write_file(file, "glTF" + word(2) + word(28 + text.size() + bytes.size()) + word(text.size()) + "JSON" + text +
                         word(bytes.size()) + std::string("BIN\0", 4) + bytes);
    return file;
  }
};

/// A few knots, spheres and grids that hide one another, some double-sided, one blended and one drawn twice.
inline GltfBuilder random_scene(std::uint64_t seed) {
  Random random(seed);
  GltfBuilder scene;
  const std::array<const char*, 4> shapes{"knot:500", "sphere:300", "grid:12x12", "icosphere:320"};
  for (std::uint32_t left = 2 + random.below(3); left > 0; --left) {
    Mesh mesh = shuffled_shape(shapes[random.below(4)], narrow(random.direction()),
                               0.5F + static_cast<float>(random.real()), static_cast<int>(1 + random.below(99)));
    scene.place(mesh, scene.material("m" + std::to_string(left), {{"doubleSided", random.below(2) == 0}}));
  }
  scene.place(shuffled_shape("icosphere:80"), scene.material("glass", {{"alphaMode", "BLEND"}}));
  scene.node({{"mesh", 0}, {"translation", {0, 2, 0}}});
  return scene;
}

}  // namespace tribench::testing
