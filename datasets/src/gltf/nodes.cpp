// glTF's nodes, skins and animations.
#include <algorithm>
#include <charconv>

#include "gltf/scene.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench::gltf {
namespace {

// In the order of Path. Visibility, which follows them, has no name of its own.
constexpr std::array<std::string_view, 4> path_names{"translation", "rotation", "scale", "weights"};
constexpr std::array<std::size_t, 5> path_widths{3, 4, 3, 1, 1};
// No mesh has more morph targets; it keeps a pointer from asking for a huge list of weights.
constexpr std::uint32_t most_targets = 1 << 16;

Affine from_columns(std::span<const double> m) {
  return {{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
}

std::vector<Node> read_nodes(const Json& root) {
  const std::vector<Json> entries = root["nodes"].items();
  std::vector<Node> nodes(entries.size());
  for (std::uint32_t n = 0; n < nodes.size(); ++n) {
    const Json& entry = entries[n];
    for (std::size_t p = 0; p < 3; ++p) {
      if (const Json value = entry[path_names[p]]) nodes[n].pose.values[p] = value.numbers(path_widths[p]);
    }
    if (entry["matrix"]) nodes[n].matrix = from_columns(entry["matrix"].numbers(16));
    if (const Json visible = entry["extensions"]["KHR_node_visibility"]["visible"]; visible && !visible.flag())
      nodes[n].pose[Path::visibility] = {0};
    if (entry["mesh"]) {
      nodes[n].pose[Path::weights] = (entry["weights"] ? entry : root["meshes"].at(entry["mesh"]))["weights"].numbers();
    }
    for (const Json& child : entry["children"].items()) {
      if (std::exchange(nodes[child.below(nodes.size())].parent, n)) child.fail("already has a parent");
    }
  }
  return nodes;
}

Skin read_skin(Document& document, const Json& entry) {
  Skin skin;
  for (const Json& joint : entry["joints"].items()) {
    skin.joints.push_back(static_cast<std::uint32_t>(joint.below(document.root["nodes"].size())));
  }
  skin.inverse_binds.resize(skin.joints.size());
  if (const Json matrices = entry["inverseBindMatrices"]) {
    const std::vector<double> values = document.values(matrices, 16);
    if (values.size() < 16 * skin.joints.size()) matrices.fail("has fewer matrices than the skin has joints");
    for (std::size_t j = 0; j < skin.joints.size(); ++j)
      skin.inverse_binds[j] = from_columns(std::span(values).subspan(16 * j));
  }
  return skin;
}

Channel read_channel(Document& document, const Json& sampler, std::uint32_t node, std::size_t path) {
  const std::string_view kind = sampler["interpolation"].text();
  if (!kind.empty() && kind != "LINEAR" && kind != "STEP" && kind != "CUBICSPLINE") {
    sampler["interpolation"].fail("must be LINEAR, STEP or CUBICSPLINE");
  }
  Channel channel{node, static_cast<Path>(path),
                  kind == "STEP"          ? Interpolation::step
                  : kind == "CUBICSPLINE" ? Interpolation::cubic
                                          : Interpolation::linear,
                  document.values(sampler["input"], 1), document.values(sampler["output"], path_widths[path])};
  if (channel.times.empty() || !std::ranges::is_sorted(channel.times)) sampler["input"].fail("must be rising times");
  const std::size_t items = channel.times.size() * (channel.interpolation == Interpolation::cubic ? 3 : 1);
  if (channel.path == Path::weights ? channel.values.size() % items != 0
                                    : channel.values.size() != items * path_widths[path]) {
    sampler["output"].fail("does not have a value for each time");
  }
  return channel;
}

std::optional<std::uint32_t> pointer_number(const std::string& part) {
  std::uint32_t number = 0;
  const auto [end, problem] = std::from_chars(part.data(), part.data() + part.size(), number);
  return problem == std::errc() && end == part.data() + part.size() ? std::optional(number) : std::nullopt;
}

// KHR_animation_pointer, where it names what moves or hides a node. Materials, lights and cameras move nothing.
void read_pointer(Document& document, const Json& entry, const Json& channel, Animation& animation) {
  const Json pointer = pointer_of(channel);
  const std::vector<std::string> parts = split(pointer.text(), '/');
  if (parts.size() < 4 || (parts[1] != "nodes" && parts[1] != "meshes")) return;
  const bool hides = pointer.text().ends_with("/extensions/KHR_node_visibility/visible") && parts.size() == 6;
  const auto path = static_cast<std::size_t>(std::ranges::find(path_names, parts[3]) - path_names.begin());
  const bool weights = static_cast<Path>(path) == Path::weights;
  const std::optional<std::uint32_t> weight = weights && parts.size() == 5 ? pointer_number(parts[4]) : std::nullopt;
  if (!hides && (path == path_names.size() || (parts.size() > 4 && !weight))) return;
  const std::optional<std::uint32_t> owner = pointer_number(parts[2]);
  if (!owner || *owner >= document.root[parts[1]].size() || weight.value_or(0) >= most_targets)
    pointer.fail("names something that the file lacks");
  Channel read = read_channel(document, entry["samplers"].at(channel["sampler"]), *owner, path);
  if (weight && read.values.empty()) pointer.fail("has a sampler without values");
  read.weight = weight;
  if (hides && read.interpolation == Interpolation::linear) read.interpolation = Interpolation::step;
  if (parts[1] == "nodes") return animation.channels.push_back(std::move(read));
  // A mesh's weights serve the nodes that have none of their own.
  const std::vector<Json> nodes = document.root["nodes"].items();
  for (read.node = 0; weights && read.node < nodes.size(); ++read.node) {
    const Json& node = nodes[read.node];
    if (node["mesh"] && node["mesh"].whole() == *owner && !node["weights"]) animation.channels.push_back(read);
  }
}

Animation read_animation(Document& document, const Json& entry, const std::string& name) {
  Animation animation{.name = name};
  for (const Json& channel : entry["channels"].items()) {
    const Json target = channel["target"];
    if (target["path"].text() == "pointer") read_pointer(document, entry, channel, animation);
    const auto path =
        static_cast<std::size_t>(std::ranges::find(path_names, target["path"].text()) - path_names.begin());
    if (!target["node"] || path == path_names.size()) continue;
    const auto node = static_cast<std::uint32_t>(target["node"].below(document.root["nodes"].size()));
    animation.channels.push_back(read_channel(document, entry["samplers"].at(channel["sampler"]), node, path));
  }
  return animation;
}

}  // namespace

Rig read_rig(Document& document) {
  Rig rig{.nodes = read_nodes(document.root)};
  parents_first(document.input.name, rig.nodes);
  for (const Json& skin : document.root["skins"].items()) rig.skins.push_back(read_skin(document, skin));
  rig.clips = read_clips(document, document.input.options.clips);
  return rig;
}

NodePoints camera_corners(const Json& root) {
  NodePoints points;
  for (std::uint32_t n = 0; n < root["nodes"].size(); ++n) {
    if (!root["nodes"].item(n)["camera"]) continue;
    const Json camera = root["cameras"].at(root["nodes"].item(n)["camera"]), box = camera["orthographic"];
    const auto number = [&](const char* key, double absent) {
      const Json value = (box ? box : camera["perspective"])[key];
      return value ? value.number() : absent;
    };
    const double near = number("znear", 0), half = std::min(number("yfov", 0), 3.0) / 2;
    const double y = number("ymag", near * portable::sin(half) / portable::cos(half)),
                 x = number("xmag", y * number("aspectRatio", 2));
    for (const DVec3 point : {DVec3{}, {x, y, -near}, {x, -y, -near}, {-x, y, -near}, {-x, -y, -near}})
      points.emplace_back(n, point);
  }
  return points;
}

std::vector<Animation> read_clips(Document& document, const std::vector<std::string>& wanted) {
  const std::vector<Json> animations = document.root["animations"].items();
  std::vector<std::string> names(animations.size());
  for (std::size_t c = 0; c < names.size(); ++c) names[c] = animations[c]["name"].text();
  std::vector<Animation> clips;
  for (const std::size_t c : choose_clips(document.input.name, names, wanted))
    clips.push_back(read_animation(document, animations[c], names[c]));
  return clips;
}

std::vector<Affine> instance_offsets(Document& document, const Json& node) {
  const Json attributes = node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
  constexpr std::array<std::string_view, 3> names{"TRANSLATION", "ROTATION", "SCALE"};
  std::array<std::vector<double>, 3> values;
  std::optional<std::size_t> count;
  for (std::size_t p = 0; p < 3; ++p) {
    if (!attributes[names[p]]) continue;
    values[p] = document.values(attributes[names[p]], path_widths[p], count);
    count = values[p].size() / path_widths[p];
  }
  std::vector<Affine> offsets(count.value_or(1));
  Pose pose;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    for (std::size_t p = 0; p < 3; ++p) {
      if (!values[p].empty()) std::copy_n(&values[p][i * path_widths[p]], path_widths[p], pose.values[p].begin());
    }
    offsets[i] = matrix_of(pose);
  }
  return offsets;
}

}  // namespace tribench::gltf
