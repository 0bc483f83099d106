#include "gltf/primitives.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "gltf/scene.hpp"

namespace tribench::gltf {
namespace {

std::vector<Index> unroll(const std::vector<Index>& given, std::uint64_t mode) {
  std::vector<Index> list;
  for (std::size_t i = 0; i + 2 < given.size(); ++i) {
    if (mode == strip) list.insert(list.end(), {given[i], given[i + 1 + i % 2], given[i + 2 - i % 2]});
    if (mode == fan) list.insert(list.end(), {given[i + 1], given[i + 2], given[0]});
  }
  return list;
}

// Marks the vertices that have a value which is not finite.
std::vector<double> marking(std::vector<double> values, std::size_t width, std::vector<bool>& unsound) {
  unsound.resize(values.size() / width);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) unsound[i / width] = true;
  }
  return values;
}

bool has_triangles(const Json& primitive) {
  return mode_of(primitive) >= triangles && primitive["attributes"]["POSITION"];
}

}  // namespace

std::vector<std::pair<PrimitivePlace, Json>> all_primitives(const Json& root) {
  std::vector<std::pair<PrimitivePlace, Json>> all;
  for (std::size_t m = 0; m < root["meshes"].size(); ++m) {
    const std::vector<Json> primitives = root["meshes"].item(m)["primitives"].items();
    for (std::size_t p = 0; p < primitives.size(); ++p) all.emplace_back(PrimitivePlace{m, p}, primitives[p]);
  }
  return all;
}

std::vector<Json> vertex_accessors(const Json& primitive) {
  std::vector<Json> owners = primitive["targets"].items(), references;
  owners.insert(owners.begin(), primitive["attributes"]);
  for (const Json& owner : owners) {
    for (const std::string& name : owner.keys()) references.push_back(owner[name]);
  }
  return references;
}

bool can_decompress(const Document& document, const Layout& layout, const Json& primitive) {
  const Json view = draco_of(primitive)["bufferView"];
  return has_triangles(primitive) && !meshopt_of(document.root["bufferViews"].at(view)) &&
         layout.can_resize(view.whole());
}

std::vector<double> PrimitiveReader::attribute(const Json& primitive, const DracoMesh& draco, const std::string& name,
                                               std::size_t width, std::optional<std::size_t> count) {
  const Json reference = primitive["attributes"][name];
  const Json id = draco_of(primitive)["attributes"][name];
  if (!id) return document_.any_values(reference, width, count);
  const std::span<const double> found = draco.values(id.whole());
  if (found.size() != width * count.value_or(draco.vertices)) id.fail("does not match the Draco data");
  std::vector<double> values(found.begin(), found.end());
  normalize_values(root_["accessors"].at(reference), values);
  return values;
}

Shape PrimitiveReader::read_shape(const Json& primitive, const DracoMesh& draco, std::vector<bool>& unsound) {
  Shape shape{.points = as_points(marking(attribute(primitive, draco, "POSITION", 3, {}), 3, unsound))};
  const std::size_t count = shape.points.size();
  for (const Json& target : primitive["targets"].items()) {
    shape.targets.emplace_back();
    if (target["POSITION"])
      shape.targets.back() = as_points(marking(document_.any_values(target["POSITION"], 3, count), 3, unsound));
  }
  for (int set = 0; primitive["attributes"][fmt::format("JOINTS_{}", set)]; ++set) {
    const auto four = [&](const char* name) {
      return marking(attribute(primitive, draco, fmt::format("{}_{}", name, set), 4, count), 4, unsound);
    };
    const std::vector<double> joints = four("JOINTS");
    const std::vector<double> weights = four("WEIGHTS");
    for (std::size_t i = 0; i < joints.size(); ++i) {
      if (weights[i] == 0 || unsound[i / 4]) continue;
      if (joints[i] < 0 || joints[i] > 1e9) primitive.fail(fmt::format("names joint {}", joints[i]));
      shape.influences.push_back({static_cast<Index>(i / 4), static_cast<std::uint32_t>(joints[i]), weights[i]});
    }
  }
  return shape;
}

// Primitives with the same attributes share their vertices.
std::uint32_t PrimitiveReader::shape_of(const Json& primitive, const DracoMesh& draco) {
  std::string key = draco_of(primitive) ? primitive.path() : "";
  const auto add = [&](const Json& reference) { key += reference ? fmt::format(" {}", reference.whole()) : " -"; };
  for (const char* name : {"POSITION", "NORMAL", "TANGENT", "TEXCOORD_0", "TEXCOORD_1", "COLOR_0", "JOINTS_0",
                           "WEIGHTS_0", "JOINTS_1", "WEIGHTS_1"}) {
    add(primitive["attributes"][name]);
  }
  for (const Json& target : primitive["targets"].items()) add(target["POSITION"]);
  const auto [entry, is_new] = shape_numbers_.emplace(key, shapes_.size());
  if (is_new) shapes_.push_back(read_shape(primitive, draco, unsound_.emplace_back()));
  return entry->second;
}

void PrimitiveReader::read_indices(Primitive& primitive, DracoMesh& draco) {
  const Json& entry = primitive.entry;
  std::vector<Index>& indices = primitive.indices;
  const std::size_t vertices = shapes_[primitive.shape].points.size();
  const std::uint64_t mode = draco_of(entry) ? triangles : mode_of(entry);
  primitive.index_buffer = entry.path();
  if (draco_of(entry)) {
    indices = std::move(draco.indices);
    notes_.insert("Draco: the order and the numbering are the decoder's, not the original mesh's");
  } else if (entry["indices"]) {
    indices = document_.indices(entry["indices"]);
    const Json accessor = root_["accessors"].at(entry["indices"]);
    const std::optional<Extent> e = accessor["sparse"] ? std::nullopt : document_.extent(accessor);
    primitive.index_buffer =
        fmt::format("{} {} {} {}", mode, primitive.draw.blended, indices.size(),
                    e ? fmt::format("{} {} {} {}", e->buffer, e->begin, e->end, e->stride) : accessor.path());
  } else {
    indices.resize(vertices);
    std::iota(indices.begin(), indices.end(), 0);
  }
  for (const Index index : indices) {
    if (index >= vertices) entry.fail(fmt::format("has index {}, past its {} vertices", index, vertices));
    if (unsound_[primitive.shape][index])
      entry.fail(fmt::format("uses vertex {}, which holds a value that is not a finite number", index));
  }
  if (mode != triangles) {
    indices = unroll(indices, mode);
    notes_.insert("triangle strips and fans were unrolled into lists");
  }
  if (indices.size() % 3 != 0) notes_.insert("indices that make no whole triangle were left out");
  indices.resize(indices.size() / 3 * 3);
  primitive.draw.count = static_cast<std::uint32_t>(indices.size() / 3);
}

void PrimitiveReader::read_mask(Primitive& primitive, const DracoMesh& draco) {
  const std::size_t count = shapes_[primitive.shape].points.size();
  auto [mask, vertices] =
      masks_.read(primitive.entry, primitive.draw.material, count, [&](const std::string& name, std::size_t width) {
        return attribute(primitive.entry, draco, name, width, count);
      });
  primitive.draw.mask = std::move(mask);
  if (vertices.empty()) return;
  // Two masks may read different coordinates of one vertex buffer. The second then gets a copy of it.
  if (const Shape& shape = shapes_[primitive.shape]; !shape.mask_vertices.empty() && shape.mask_vertices != vertices) {
    shapes_.push_back(Shape(shape));
    unsound_.push_back(std::vector(unsound_[primitive.shape]));
    primitive.shape = static_cast<std::uint32_t>(shapes_.size() - 1);
  }
  shapes_[primitive.shape].mask_vertices = std::move(vertices);
}

Primitive PrimitiveReader::read_primitive(const Json& mesh, const Json& entry, DracoMesh draco) {
  Primitive primitive{.entry = entry, .shape = shape_of(entry, draco)};
  if (entry["material"]) {
    const Json material = root_["materials"].at(entry["material"]);
    Draw& draw = primitive.draw;
    draw.material = material["name"] ? material["name"].text() : material.path();
    draw.material_number = static_cast<std::uint32_t>(entry["material"].whole() + 1);
    draw.double_sided = material["doubleSided"].flag();
    draw.blended = is_blended(material);
    draw.masked = !draw.blended && material["alphaMode"].text() == "MASK";
    if (draw.masked && document_.reads_masks) read_mask(primitive, draco);
  }
  read_indices(primitive, draco);
  primitive.rules = safety_.rules(mesh, entry);
  return primitive;
}

void PrimitiveReader::drop_unused_vertices() {
  std::vector<Shape> parts;
  for (Shape& shape : shapes_) std::ranges::stable_sort(shape.influences, {}, &Influence::vertex);
  for (auto& entry : meshes_) {
    std::map<std::uint32_t, std::vector<Primitive*>> users;
    for (Primitive& primitive : entry.second) users[primitive.shape].push_back(&primitive);
    for (const auto& [shape, primitives] : users) {
      std::vector<Index> used{0};
      for (const Primitive* primitive : primitives)
        used.insert(used.end(), primitive->indices.begin(), primitive->indices.end());
      std::ranges::sort(used);
      used.erase(std::unique(used.begin(), used.end()), used.end());
      for (Primitive* primitive : primitives) {
        primitive->shape = static_cast<std::uint32_t>(parts.size());
        for (Index& index : primitive->indices)
          index = static_cast<Index>(std::ranges::lower_bound(used, index) - used.begin());
      }
      parts.push_back(part_of(shapes_[shape], std::move(used)));
    }
  }
  shapes_ = std::move(parts);
}

void PrimitiveReader::read(std::span<const Json> meshes) {
  std::vector<std::pair<Json, Json>> entries;
  std::vector<DracoData> packed;
  for (const Json& mesh : meshes) {
    if (!meshes_.try_emplace(mesh.path()).second) continue;
    for (const Json& entry : mesh["primitives"].items()) {
      if (!has_triangles(entry)) {
        notes_.insert("points, lines and primitives without positions were left out");
        continue;
      }
      entries.emplace_back(mesh, entry);
      if (const Json draco = draco_of(entry))
        packed.push_back({document_.input.name + ": " + entry.path(), document_.view(draco["bufferView"])});
    }
  }
  std::vector<DracoMesh> decoded = decode_draco(document_.input.name, packed);
  std::size_t next = 0;
  for (const auto& [mesh, entry] : entries) {
    Primitive primitive = read_primitive(mesh, entry, draco_of(entry) ? std::move(decoded.at(next++)) : DracoMesh{});
    if (primitive.draw.count > 0) meshes_[mesh.path()].push_back(std::move(primitive));
  }
}

}  // namespace tribench::gltf
