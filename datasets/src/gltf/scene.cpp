// glTF 2.0: meshes and their primitives, placed by the scene's nodes.
#include "gltf/scene.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "formats/draco.hpp"

namespace tribench {
namespace gltf {
namespace {

// Extensions that are read, or that cannot change which triangles are drawn where.
constexpr std::array<std::string_view, 12> harmless_extensions{"KHR_draco_mesh_compression",
                                                               "EXT_meshopt_compression",
                                                               "KHR_meshopt_compression",
                                                               "KHR_mesh_quantization",
                                                               "EXT_mesh_gpu_instancing",
                                                               "KHR_materials_",
                                                               "KHR_texture_",
                                                               "EXT_texture_",
                                                               "MSFT_texture_",
                                                               "KHR_lights_",
                                                               "EXT_lights_",
                                                               "KHR_techniques_"};

struct Primitive {
  Json entry;
  std::uint32_t shape = 0;
  std::vector<Index> indices;
  Draw draw;
  std::string index_buffer;  // Equal for primitives that must get one order.
};

struct MeshUse {
  Json mesh;
  std::uint32_t node = 0;
  std::optional<std::uint32_t> skin;
  std::vector<Affine> offsets{Affine{}};
  std::string name;
};

// A name changes no triangle, so one of the wrong type is no error.
std::string name_of(const Json& owner) {
  try {
    return std::string(owner["name"].text());
  } catch (const Error&) {
    return {};
  }
}

void count_draws(std::uint64_t& total, const MeshUse& use) {
  total += use.offsets.size();
  if (total > limits::draws) use.mesh.fail(fmt::format("takes the scene past the limit of {} draws", limits::draws));
}

std::vector<Index> unroll(const std::vector<Index>& given, std::uint64_t mode) {
  std::vector<Index> list;
  for (std::size_t i = 0; i + 2 < given.size(); ++i) {
    if (mode == strip) list.insert(list.end(), {given[i], given[i + 1 + i % 2], given[i + 2 - i % 2]});
    if (mode == fan) list.insert(list.end(), {given[i + 1], given[i + 2], given[0]});
  }
  return list;
}

class SceneReader {
 public:
  explicit SceneReader(Document& document) : document_(document), root_(document.root), rig_(read_rig(document)) {}

  Scene read() {
    const std::vector<MeshUse> uses = find_uses();
    // Instances can multiply a small file, so the whole is counted before any is copied.
    std::uint64_t triangle_total = 0;
    std::uint64_t vertex_total = 0;
    std::uint64_t draw_total = 0;
    for (const MeshUse& use : uses) {
      std::set<std::uint32_t> shapes;
      for (const Primitive& primitive : primitives_of(use.mesh)) {
        count_draws(draw_total, use);
        triangle_total += use.offsets.size() * primitive.draw.count;
        if (shapes.insert(primitive.shape).second)
          vertex_total += use.offsets.size() * rig_.shapes[primitive.shape].points.size();
        check_size(document_.input.name, triangle_total, vertex_total);
        check_joints(primitive, use);
      }
    }
    for (const MeshUse& use : uses) {
      for (const Affine& offset : use.offsets) place(use, offset);
    }
    Dataset& dataset = scene_.dataset;
    pose_mesh(document_.input.name, rig_, draw_placements_, document_.input.options.frames, dataset.mesh);
    dataset.unwritable = find_unwritable(document_, scene_.primitives);
    dataset.notes.assign(notes_.begin(), notes_.end());
    return std::move(scene_);
  }

 private:
  std::vector<MeshUse> find_uses() {
    std::vector<MeshUse> uses;
    const std::vector<Json> nodes = root_["nodes"].items();
    if (nodes.empty()) {
      rig_.nodes.emplace_back();
      for (const Json& mesh : root_["meshes"].items()) uses.push_back({.mesh = mesh, .name = name_of(mesh)});
      return uses;
    }
    std::vector<std::uint32_t> stack;
    const auto push = [&](const Json& list) {
      const std::vector<Json> items = list.items();
      for (auto it = items.rbegin(); it != items.rend(); ++it)
        stack.push_back(static_cast<std::uint32_t>(it->below(nodes.size())));
    };
    const Json scenes = root_["scenes"];
    if (scenes.size() > 0) push((root_["scene"] ? scenes.at(root_["scene"]) : scenes.items()[0])["nodes"]);
    if (scenes.size() > 1) notes_.insert(fmt::format("only the default of its {} scenes is drawn", scenes.size()));
    for (auto n = static_cast<std::uint32_t>(nodes.size()); scenes.size() == 0 && n-- > 0;) {
      if (!rig_.nodes[n].parent) stack.push_back(n);
    }
    std::uint64_t instances = 0;
    std::vector<bool> seen(nodes.size());
    while (!stack.empty()) {
      const std::uint32_t n = stack.back();
      stack.pop_back();
      if (seen[n]) continue;
      seen[n] = true;
      push(nodes[n]["children"]);
      if (!nodes[n]["mesh"]) continue;
      MeshUse use{root_["meshes"].at(nodes[n]["mesh"]), n, {}, instance_offsets(document_, nodes[n])};
      if (nodes[n]["skin"]) use.skin = nodes[n]["skin"].below(rig_.skins.size());
      use.name = name_of(nodes[n]).empty() ? name_of(use.mesh) : name_of(nodes[n]);
      // gltfpack moves each mesh to a nameless child of its node.
      for (auto above = rig_.nodes[n].parent; above && use.name.empty(); above = rig_.nodes[*above].parent)
        use.name = name_of(nodes[*above]);
      count_draws(instances, use);
      uses.push_back(std::move(use));
    }
    return uses;
  }

  std::vector<double> attribute(const Json& primitive, const DracoMesh& draco, const std::string& name,
                                std::size_t width, std::optional<std::size_t> count) {
    const Json reference = primitive["attributes"][name];
    const Json id = draco_of(primitive)["attributes"][name];
    if (!id) return document_.values(reference, width, count);
    const auto found = draco.attributes.find(id.whole());
    if (found == draco.attributes.end() || found->second.size() != width * count.value_or(draco.vertices)) {
      id.fail("does not match the Draco data");
    }
    std::vector<double> values = found->second;
    normalize_values(root_["accessors"].at(reference), values);
    return values;
  }

  Shape read_shape(const Json& primitive, const DracoMesh& draco) {
    Shape shape{.points = as_points(attribute(primitive, draco, "POSITION", 3, {}))};
    const std::size_t count = shape.points.size();
    for (const Json& target : primitive["targets"].items()) {
      shape.targets.emplace_back();
      if (target["POSITION"]) shape.targets.back() = as_points(document_.values(target["POSITION"], 3, count));
    }
    for (int set = 0; primitive["attributes"][fmt::format("JOINTS_{}", set)]; ++set) {
      const std::vector<double> joints = attribute(primitive, draco, fmt::format("JOINTS_{}", set), 4, count);
      const std::vector<double> weights = attribute(primitive, draco, fmt::format("WEIGHTS_{}", set), 4, count);
      for (std::size_t i = 0; i < joints.size(); ++i) {
        if (weights[i] == 0) continue;
        if (joints[i] < 0 || joints[i] > 1e9) primitive.fail(fmt::format("names joint {}", joints[i]));
        shape.influences.push_back({static_cast<Index>(i / 4), static_cast<std::uint32_t>(joints[i]), weights[i]});
      }
    }
    return shape;
  }

  // Primitives with the same attributes share their vertices.
  std::uint32_t shape_of(const Json& primitive, const DracoMesh& draco) {
    std::string key = draco_of(primitive) ? primitive.path() : "";
    const auto add = [&](const Json& reference) { key += reference ? fmt::format(" {}", reference.whole()) : " -"; };
    for (const char* name : {"POSITION", "NORMAL", "TANGENT", "TEXCOORD_0", "TEXCOORD_1", "COLOR_0", "JOINTS_0",
                             "WEIGHTS_0", "JOINTS_1", "WEIGHTS_1"}) {
      add(primitive["attributes"][name]);
    }
    for (const Json& target : primitive["targets"].items()) add(target["POSITION"]);
    const auto [entry, is_new] = shapes_.emplace(key, rig_.shapes.size());
    if (is_new) rig_.shapes.push_back(read_shape(primitive, draco));
    return entry->second;
  }

  void read_indices(Primitive& primitive, DracoMesh& draco) {
    const Json& entry = primitive.entry;
    std::vector<Index>& indices = primitive.indices;
    const std::size_t vertices = rig_.shapes[primitive.shape].points.size();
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
    }
    if (mode != triangles) {
      indices = unroll(indices, mode);
      notes_.insert("triangle strips and fans were unrolled into lists");
    }
    if (indices.size() % 3 != 0) notes_.insert("indices that make no whole triangle were left out");
    indices.resize(indices.size() / 3 * 3);
    primitive.draw.count = static_cast<std::uint32_t>(indices.size() / 3);
  }

  const std::vector<Primitive>& primitives_of(const Json& mesh) {
    const auto [known, is_new] = meshes_.try_emplace(mesh.path());
    if (!is_new) return known->second;
    for (const Json& entry : mesh["primitives"].items()) {
      if (mode_of(entry) < triangles || !entry["attributes"]["POSITION"]) {
        notes_.insert("points, lines and primitives without positions were left out");
        continue;
      }
      DracoMesh draco;
      if (const Json packed = draco_of(entry)) {
        draco = decode_draco(document_.input.name + ": " + entry.path(), document_.view(packed["bufferView"]));
      }
      Primitive primitive{.entry = entry, .shape = shape_of(entry, draco)};
      if (entry["material"]) {
        const Json material = root_["materials"].at(entry["material"]);
        primitive.draw.material = material["name"] ? material["name"].text() : material.path();
        primitive.draw.double_sided = material["doubleSided"].flag();
        primitive.draw.blended = is_blended(root_, entry);
        primitive.draw.masked = !primitive.draw.blended && material["alphaMode"].text() == "MASK";
        primitive.draw.material_number = static_cast<std::uint32_t>(entry["material"].whole() + 1);
      }
      read_indices(primitive, draco);
      if (primitive.draw.count > 0) known->second.push_back(std::move(primitive));
    }
    return known->second;
  }

  void check_joints(const Primitive& primitive, const MeshUse& use) const {
    if (!use.skin) return;
    const std::size_t joints = rig_.skins[*use.skin].joints.size();
    for (const Influence& influence : rig_.shapes[primitive.shape].influences) {
      if (influence.joint >= joints)
        primitive.entry.fail(fmt::format("names joint {} of a skin of {}", influence.joint, joints));
    }
  }

  void place(const MeshUse& use, const Affine& offset) {
    Mesh& mesh = scene_.dataset.mesh;
    std::map<std::uint32_t, std::uint32_t> placements;  // By shape.
    for (const Primitive& primitive : primitives_of(use.mesh)) {
      const auto [placement, is_new] = placements.emplace(primitive.shape, rig_.placements.size());
      if (is_new) {
        rig_.placements.push_back({primitive.shape, use.node, use.skin, offset});
        first_vertices_.push_back(first_vertices_.back() +
                                  static_cast<Index>(rig_.shapes[primitive.shape].points.size()));
      }
      Draw draw = primitive.draw;
      draw.first = mesh.triangle_count();
      draw.name = use.name;
      const auto [original, is_first] = originals_.emplace(primitive.index_buffer, mesh.draws.size());
      if (!is_first) draw.instance_of = original->second;
      for (const Index index : primitive.indices) mesh.indices.push_back(first_vertices_[placement->second] + index);
      mesh.draws.push_back(std::move(draw));
      draw_placements_.push_back(placement->second);
      scene_.primitives.push_back(primitive.entry);
    }
  }

  Document& document_;
  const Json& root_;
  Rig rig_;
  Scene scene_;
  std::map<std::string, std::vector<Primitive>> meshes_;
  std::map<std::string, std::uint32_t> shapes_, originals_;
  std::vector<Index> first_vertices_{0};  // Of each placement.
  std::vector<std::uint32_t> draw_placements_;
  std::set<std::string> notes_;
};

}  // namespace

bool is_blended(const Json& root, const Json& primitive) {
  return primitive["material"] && root["materials"].at(primitive["material"])["alphaMode"].text() == "BLEND";
}

Scene read_scene(Document& document) {
  for (const Json& required : document.root["extensionsRequired"].items()) {
    if (std::ranges::none_of(harmless_extensions, [&](auto known) { return required.text().starts_with(known); })) {
      required.fail(fmt::format("is {}, which is not supported; export without it", required.text()));
    }
  }
  return SceneReader(document).read();
}

}  // namespace gltf

Dataset read_gltf(const Input& input) {
  gltf::Document document(input);
  return gltf::read_scene(document).dataset;
}

}  // namespace tribench
