// glTF 2.0: meshes, placed by the nodes of a scene.
#include "gltf/scene.hpp"

#include <algorithm>
#include <set>

#include "gltf/numbering.hpp"
#include "gltf/primitives.hpp"
#include "load/memory.hpp"
#include "tribench/datasets/staging.hpp"

namespace tribench {
namespace gltf {
namespace {

struct MeshUse {
  Json mesh;
  std::uint32_t node = 0;
  std::optional<std::uint32_t> skin;
  std::vector<Affine> offsets{Affine{}};
  std::string name;
  bool mirrors_instances = false, has_levels = false;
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

// What the scenes of one document share.
struct Shared {
  explicit Shared(Document& file)
      : document(file), rig(read_rig(file)), safety(file), numbering(file, safety), nodes(file.root["nodes"].items()) {}

  Document& document;
  Rig rig;
  Safety safety;
  Numbering numbering;
  std::vector<Json> nodes;
  std::set<std::string> read_meshes, read_index_buffers;  // Those that a scene already has.
};

MeshUse use_at(Shared& shared, std::uint32_t n) {
  const Json& node = shared.nodes[n];
  MeshUse use{shared.document.root["meshes"].at(node["mesh"]), n, {}, instance_offsets(shared.document, node)};
  if (node["skin"]) use.skin = node["skin"].below(shared.rig.skins.size());
  use.name = name_of(node).empty() ? name_of(use.mesh) : name_of(node);
  use.mirrors_instances = std::ranges::any_of(use.offsets, &Affine::mirrors);
  for (std::optional<std::uint32_t> above = n; above; above = shared.rig.nodes[*above].parent)
    use.has_levels |= static_cast<bool>(shared.nodes[*above]["extensions"]["MSFT_lod"]);
  // gltfpack moves each mesh to a nameless child of its node.
  for (auto above = shared.rig.nodes[n].parent; above && use.name.empty(); above = shared.rig.nodes[*above].parent)
    use.name = name_of(shared.nodes[*above]);
  return use;
}

// The nodes with a mesh, or with a camera, depth first. Without a scene, those below every node that has no parent.
std::vector<std::uint32_t> nodes_with(const char* key, const Shared& shared, const Json& scene) {
  std::vector<std::uint32_t> stack;
  const auto push = [&](const Json& list) {
    const std::vector<Json> items = list.items();
    for (auto it = items.rbegin(); it != items.rend(); ++it)
      stack.push_back(static_cast<std::uint32_t>(it->below(shared.nodes.size())));
  };
  push(scene["nodes"]);
  for (auto n = static_cast<std::uint32_t>(shared.nodes.size());
       shared.document.root["scenes"].size() == 0 && n-- > 0;) {
    if (!shared.rig.nodes[n].parent) stack.push_back(n);
  }
  std::vector<std::uint32_t> found;
  std::vector<bool> seen(shared.nodes.size());
  while (!stack.empty()) {
    const std::uint32_t n = stack.back();
    stack.pop_back();
    if (seen[n]) continue;
    seen[n] = true;
    push(shared.nodes[n]["children"]);
    if (shared.nodes[n][key]) found.push_back(n);
  }
  return found;
}

// Builds one scene.
class SceneReader {
 public:
  SceneReader(Shared& shared, Rig rig)
      : shared_(shared),
        name_(shared.document.input.name),
        rig_(std::move(rig)),
        primitives_(shared.document, shared.safety, rig_.shapes, notes_) {}

  Scene read_default() {
    const Json& root = shared_.document.root;
    if (shared_.nodes.empty()) {
      rig_.nodes.emplace_back();
      for (const Json& mesh : root["meshes"].items()) uses_.push_back({.mesh = mesh, .name = name_of(mesh)});
      return build();
    }
    const Json scenes = root["scenes"];
    if (scenes.size() > 1) notes_.insert(fmt::format("only the default of its {} scenes is drawn", scenes.size()));
    const Json shown = root["scene"] && scenes.size() > 0 ? scenes.at(root["scene"]) : scenes.item(0);
    const std::size_t hidden = add_visible(shown);
    add_cameras(shown);
    if (hidden > 0 && uses_.empty()) throw NoTriangles(name_, "KHR_node_visibility hides every mesh of its scene");
    if (hidden > 0) notes_.insert(fmt::format("hidden by KHR_node_visibility, and not drawn: {} of its nodes", hidden));
    find_unseen_uses();
    std::set<std::string> drawn;
    for (const MeshUse& use : uses_) drawn.insert(use.mesh.path());
    scene_.dataset.draws_all = drawn.size() == root["meshes"].size();
    return build();
  }

  Scene read_other(const Json& scene) {
    add_visible(scene);
    return build();
  }

  // As it stands under a node, which may stretch or mirror it, or else as it is stored.
  Scene read_alone(const Json& mesh, const Affine& transform) {
    rig_.nodes.push_back({.matrix = transform});
    uses_.push_back({.mesh = mesh, .name = name_of(mesh)});
    return build();
  }

  Rig take_rig() { return std::move(rig_); }

  // Later scenes then leave out what this one has.
  void mark_as_read() {
    for (const MeshUse& use : uses_) shared_.read_meshes.insert(use.mesh.path());
    for (const auto& original : originals_) shared_.read_index_buffers.insert(original.first);
  }

 private:
  // Returns how many are hidden.
  std::size_t add_visible(const Json& scene) {
    const std::vector<bool> visible = ever_visible(name_, rig_);
    std::size_t hidden = 0;
    std::uint64_t instances = 0;
    for (const std::uint32_t n : nodes_with("mesh", shared_, scene)) {
      hidden += visible[n] ? 0 : 1;
      if (!visible[n] ||
          shared_.read_meshes.contains(shared_.document.root["meshes"].at(shared_.nodes[n]["mesh"]).path()))
        continue;
      count_draws(instances, uses_.emplace_back(use_at(shared_, n)));
    }
    return hidden;
  }

  void add_cameras(const Json& scene) {
    const std::vector<std::uint32_t> nodes = nodes_with("camera", shared_, scene);
    if (nodes.empty()) return;
    const std::vector<Affine> world = first_transforms(name_, rig_);
    for (const std::uint32_t n : nodes) {
      if (const auto camera = read_camera(shared_.document.root, shared_.nodes[n], world[n])) {
        scene_.dataset.mesh.cameras.push_back(*camera);
      } else {
        notes_.insert("cameras that are not sound were left out");
      }
    }
  }

  Scene build() {
    std::vector<Json> meshes(uses_.size());
    std::ranges::transform(uses_, meshes.begin(), &MeshUse::mesh);
    primitives_.read(meshes);
    if (is_mostly_unused()) primitives_.drop_unused_vertices();
    make_room();
    for (const MeshUse& use : uses_) {
      for (const Affine& offset : use.offsets) place(use, offset);
    }
    pose_mesh(name_, rig_, draw_placements_, shared_.document.input.options.frames, scene_.dataset.mesh);
    scene_.dataset.notes.assign(notes_.begin(), notes_.end());
    scene_.dataset.warnings = primitives_.warnings();
    return std::move(scene_);
  }

  void find_unseen_uses() {
    std::vector<bool> drawn(std::max<std::size_t>(shared_.nodes.size(), 1));
    for (const MeshUse& use : uses_) drawn[use.node] = true;
    for (std::size_t n = 0; n < shared_.nodes.size(); ++n) {
      const Json mesh = shared_.nodes[n]["mesh"];
      if (mesh && !drawn[n]) unseen_meshes_.insert(fmt::format("meshes[{}]", mesh.whole()));
    }
  }

  // As when many small meshes share one large accessor. Welding and preparing renumber all vertices, used or not.
  [[nodiscard]] bool is_mostly_unused() const {
    const LoadOptions& options = shared_.document.input.options;
    double placed = 0, corners = 0;
    for (const MeshUse& use : uses_) {
      std::set<std::uint32_t> shapes;
      for (const Primitive& primitive : primitives_.of(use.mesh)) {
        corners += static_cast<double>(use.offsets.size() * primitive.indices.size());
        if (shapes.insert(primitive.shape).second)
          placed += static_cast<double>(use.offsets.size() * rig_.shapes[primitive.shape].points.size());
      }
    }
    return placed > 2 * corners + 100'000 && !options.weld && options.prepare.empty();
  }

  // Instances can multiply a small file, so the whole is counted before any is copied.
  void make_room() {
    std::uint64_t triangle_total = 0;
    std::uint64_t vertex_total = 0;
    std::uint64_t draw_total = 0;
    for (const MeshUse& use : uses_) {
      std::set<std::uint32_t> shapes;
      for (const Primitive& primitive : primitives_.of(use.mesh)) {
        count_draws(draw_total, use);
        triangle_total += use.offsets.size() * primitive.draw.count;
        if (shapes.insert(primitive.shape).second)
          vertex_total += use.offsets.size() * rig_.shapes[primitive.shape].points.size();
        check_size(name_, triangle_total, vertex_total);
        check_joints(primitive, use);
      }
    }
    check_scene_memory(name_, triangle_total, vertex_total, draw_total, shared_.document.input.options.for_drawing);
    scene_.dataset.mesh.indices.reserve(3 * triangle_total);
    scene_.dataset.mesh.draws.reserve(draw_total);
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
    for (const Primitive& primitive : primitives_.of(use.mesh)) {
      if (shared_.read_index_buffers.contains(primitive.index_buffer)) continue;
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
      DrawRules& rules = scene_.dataset.rules.emplace_back(primitive.rules);
      rules.numbers = shared_.numbering.obstacle(primitive.entry);
      if (unseen_meshes_.contains(use.mesh.path()))
        rules.sides = {Reason::shared, "its mesh is also used outside this scene"};
      // Engines draw all instances with one winding, so a mirrored one shows its backs.
      if (use.mirrors_instances) rules.sides = {Reason::backs_seen, "one of its GPU instances is mirrored"};
      rules.may_vanish |= use.has_levels;
      scene_.primitives.push_back(primitive.entry);
    }
  }

  Shared& shared_;
  const std::string& name_;
  Rig rig_;
  std::set<std::string> notes_, unseen_meshes_;
  PrimitiveReader primitives_;
  std::vector<MeshUse> uses_;
  Scene scene_;
  std::map<std::string, std::uint32_t> originals_;
  std::vector<Index> first_vertices_{0};  // Of each placement.
  std::vector<std::uint32_t> draw_placements_;
};

// A fault in what is not drawn must not stop the rest, so it is kept for the user and the part left alone.
template <typename Read>
Scene read_undrawn(Shared& shared, const Json& owner, Rig rig, Read read) {
  Scene scene;
  try {
    SceneReader reader(shared, std::move(rig));
    Scene found = read(reader);
    check_mesh(found.dataset.mesh);
    reader.mark_as_read();
    scene = std::move(found);
  } catch (const Error& error) {
    scene.error = error.cause();
  }
  scene.name = name_of(owner).empty() ? owner.path() : fmt::format("{} ({})", owner.path(), name_of(owner));
  return scene;
}

void add_all_undrawn(Shared& shared, std::vector<Scene>& scenes) {
  const Json& root = shared.document.root;
  shared.rig.clips.clear();
  for (const Json& entry : shared.nodes.empty() ? std::vector<Json>{} : root["scenes"].items()) {
    // If it has a fault, its meshes are tried one by one.
    Scene scene =
        read_undrawn(shared, entry, shared.rig, [&](SceneReader& reader) { return reader.read_other(entry); });
    if (!scene.primitives.empty()) scenes.push_back(std::move(scene));
  }
  std::map<std::uint64_t, Affine> transforms;
  for (std::size_t n = 0; n < shared.nodes.size(); ++n) {
    const Node& node = shared.rig.nodes[n];
    if (const Json mesh = shared.nodes[n]["mesh"])
      transforms.emplace(mesh.whole(), node.matrix.value_or(matrix_of(node.pose)));
  }
  const std::vector<Json> meshes = root["meshes"].items();
  for (std::size_t m = 0; m < meshes.size(); ++m) {
    if (shared.read_meshes.contains(meshes[m].path())) continue;
    Scene scene = read_undrawn(shared, meshes[m], {},
                               [&](SceneReader& reader) { return reader.read_alone(meshes[m], transforms[m]); });
    if (!scene.primitives.empty() || !scene.error.empty()) scenes.push_back(std::move(scene));
  }
}

}  // namespace

std::vector<Scene> read_scenes(Document& document, bool undrawn) {
  for (const Json& required : document.root["extensionsRequired"].items()) {
    if (is_known_extension(required.text())) continue;
    throw Declined(document.input.name, fmt::format("{} is {}, which is not supported; export without it",
                                                    required.path(), required.text()));
  }
  Shared shared(document);
  std::vector<Scene> scenes;
  SceneReader reader(shared, shared.rig);
  scenes.push_back(reader.read_default());
  if (!undrawn) return scenes;
  reader.mark_as_read();
  add_all_undrawn(shared, scenes);
  return scenes;
}

}  // namespace gltf

Poses read_gltf_poses(const Input& input) {
  using namespace gltf;
  Document document(input);
  Shared shared(document);
  SceneReader reader(shared, shared.rig);
  Mesh mesh = reader.read_default().dataset.mesh;
  Rig rig = reader.take_rig();
  rig.clips = read_clips(document, {"all"});
  return every_pose(input.name, std::move(rig), camera_corners(document.root), std::move(mesh));
}

Dataset read_gltf(const Input& input) {
  gltf::Document document(input);
  document.reads_masks = !input.options.opaque_masks;
  return std::move(gltf::read_scenes(document, false)[0].dataset);
}

std::vector<UndrawnPart> read_undrawn_gltf(const Input& input) {
  gltf::Document document(input);
  document.reads_masks = !input.options.opaque_masks;
  std::vector<gltf::Scene> scenes = gltf::read_scenes(document, true);
  std::vector<UndrawnPart> parts;
  for (gltf::Scene& scene : std::span(scenes).subspan(1))
    parts.push_back({std::move(scene.name), std::move(scene.error), std::move(scene.dataset)});
  return parts;
}

}  // namespace tribench
