// Small glTF files, built without the code that is under test.
#pragma once

#include <nlohmann/json.hpp>
#include <set>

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

/// Adds a sphere whose positions and colours are interleaved, whose morph target is sparse, and whose vertices serve
/// two primitives; and a column of 64-bit numbers that no accessor reads.
inline void add_odd_storage(GltfBuilder& scene, std::uint64_t seed) {
  using Json = GltfBuilder::Json;
  const Mesh mesh = shuffled_shape("icosphere:180", {0, -3, 0}, 1, static_cast<int>(seed + 1));
  std::vector<Vec3> both;
  for (const Vec3 p : mesh.positions) both.insert(both.end(), {p, {static_cast<float>(both.size()) / 256, 0, 1}});
  const std::size_t positions = scene.points(mesh.positions), view = scene.view(both, {{"byteStride", 24}});
  scene.json["accessors"][positions]["bufferView"] = view;
  const Json vectors{{"componentType", 5126}, {"count", mesh.positions.size()}, {"type", "VEC3"}};
  Json colours = vectors, target = vectors;
  colours.update({{"bufferView", view}, {"byteOffset", 12}});
  target.update({{"min", {0, 0, 0}}, {"max", {0.125, 0.25, 0}}});
  target["sparse"] = {
      {"count", 2},
      {"indices", {{"bufferView", scene.view(std::vector<std::uint16_t>{3, 40})}, {"componentType", 5123}}},
      {"values", {{"bufferView", scene.view(std::vector<Vec3>{{0.125F, 0, 0}, {0, 0.25F, 0}})}}}};
  Json primitive{{"attributes", {{"POSITION", positions}, {"COLOR_0", scene.add("accessors", colours)}}},
                 {"targets", {{{"POSITION", scene.add("accessors", target)}}}},
                 {"material", scene.material("odd")}};
  Json primitives;
  for (const std::ptrdiff_t first : {0, 270}) {
    primitive["indices"] = scene.indices({mesh.indices.begin() + first, mesh.indices.begin() + first + 270});
    primitives.push_back(primitive);
  }
  scene.node({{"mesh", scene.add("meshes", {{"primitives", primitives}})}});
  scene.bytes.resize((scene.bytes.size() + 7) / 8 * 8);
  scene.view(std::vector<double>{1.5, 2.5}, {{"name", "column"}});
}

/// What a glTF of such accessors draws, as each mesh's triangles by their values, with the bytes of its images. It is
/// read by these few lines, and not by our readers.
inline std::multiset<std::string> facts_of_gltf(const std::filesystem::path& file) {
  using Json = GltfBuilder::Json;
  Json json = Json::parse(read_file(file));
  const auto beside = [&](const Json& owner) {
    return read_file(file.parent_path() / owner["uri"].get<std::string>());
  };
  const std::string bytes = beside(json["buffers"][0]);
  const auto element = [&](const Json& owner, std::size_t i, std::size_t size) {
    const Json& view = json["bufferViews"][owner["bufferView"].get<std::size_t>()];
    return bytes.substr(view.value("byteOffset", 0) + owner.value("byteOffset", 0) + i * view.value("byteStride", size),
                        size);
  };
  const auto whole = [](std::string text) {
    return *reinterpret_cast<const std::uint32_t*>(text.append(4, '\0').data());
  };
  const auto vector_at = [&](const Json& reference, std::size_t v) {
    const Json& accessor = json["accessors"][reference.get<std::size_t>()];
    for (std::size_t i = 0; accessor.contains("sparse") && i < accessor["sparse"]["count"]; ++i) {
      if (whole(element(accessor["sparse"]["indices"], i, 2)) == v) return element(accessor["sparse"]["values"], i, 12);
    }
    return accessor.contains("bufferView") ? element(accessor, v, 12) : "";
  };
  std::multiset<std::string> facts;
  for (const Json& image : json["images"]) facts.insert(beside(image));
  for (std::size_t m = 0; m < json["meshes"].size(); ++m) {
    for (Json& primitive : json["meshes"][m]["primitives"]) {
      const Json& indices = json["accessors"][primitive["indices"].get<std::size_t>()];
      const Json& material = json["materials"][primitive["material"].get<std::size_t>()];
      for (std::size_t t = 0; 3 * t < indices["count"]; ++t) {
        std::array<std::string, 3> corners;
        for (std::size_t c = 0; c < 3; ++c) {
          const std::size_t v = whole(element(indices, 3 * t + c, 4));
          for (const Json& reference : primitive["attributes"]) corners[c] += vector_at(reference, v);
          for (const Json& target : primitive["targets"]) corners[c] += vector_at(target["POSITION"], v);
        }
        std::rotate(corners.begin(), std::ranges::min_element(corners), corners.end());
        facts.insert(std::to_string(m) + material["name"].get<std::string>() + corners[0] + corners[1] + corners[2] +
                     (material.contains("alphaMode") ? std::to_string(t) : ""));
      }
    }
  }
  return facts;
}

}  // namespace tribench::testing
