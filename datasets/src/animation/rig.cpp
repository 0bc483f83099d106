// Posing as in the glTF 2.0 specification: "Morph Targets", "Skins" and the appendix on sampler interpolation.
#include "animation/rig.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "animation/moment.hpp"
#include "formats/formats.hpp"
#include "load/memory.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

double inner(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::vector<double> sample(const Channel& channel, double time) {
  const std::vector<double>& times = channel.times;
  const bool cubic = channel.interpolation == Interpolation::cubic;
  const std::size_t width = channel.values.size() / times.size() / (cubic ? 3 : 1);
  const auto item = [&](std::size_t i) { return std::span(channel.values).subspan(i * width, width); };
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  const std::size_t key = std::max<std::size_t>(after, 1) - 1;
  const auto a = item(cubic ? 3 * key + 1 : key);
  std::vector<double> value(a.begin(), a.end());
  if (after == 0 || after == times.size() || channel.interpolation == Interpolation::step) return value;

  const auto b = item(cubic ? 3 * after + 1 : after);
  const double gap = times[after] - times[key];
  const double t = (time - times[key]) / gap;
  double of_b = cubic ? t * t * (3 - 2 * t) : t;
  double of_a = 1 - of_b;
  if (!cubic && channel.path == Path::rotation) {
    const double cosine = inner(a, b);
    if (std::abs(cosine) < 1 - 1e-9) {
      const double angle = portable::acos(std::abs(cosine));
      of_a = portable::sin(angle * (1 - t)) / portable::sin(angle);
      of_b = portable::sin(angle * t) / portable::sin(angle);
    }
    if (cosine < 0) of_b = -of_b;
  }
  for (std::size_t i = 0; i < width; ++i) {
    value[i] = of_a * a[i] + of_b * b[i];
    if (cubic) value[i] += gap * t * (t - 1) * ((t - 1) * item(3 * key + 2)[i] + t * item(3 * after)[i]);
  }
  return value;
}

bool is_hidden(const Node& node) { return node.pose[Path::visibility][0] == 0; }

std::vector<DVec3> points_at(const Rig& rig, const Moment& moment) {
  std::vector<DVec3> points;
  std::size_t total = 0;
  for (const Placement& placement : rig.placements) total += rig.shapes[placement.shape].points.size();
  points.reserve(total);
  std::vector<std::pair<std::size_t, std::size_t>> hidden;
  std::optional<DVec3> shown;
  for (const Placement& placement : rig.placements) {
    const std::size_t first = points.size();
    append_posed(rig, moment, placement, points);
    if (is_hidden(moment.nodes[placement.node])) {
      hidden.emplace_back(first, points.size() - first);
    } else if (!shown && first < points.size() && std::isfinite(length(points[first]))) {
      shown = points[first];
    }
  }
  // Every frame has the same triangles. Those hidden in this one shrink to a point that is there anyway.
  for (const auto& [first, count] : hidden)
    std::ranges::fill(std::span(points).subspan(first, count), shown.value_or(DVec3{}));
  return points;
}

void allot_frames(const std::string& name, const Rig& rig, std::uint32_t frames, Mesh& mesh) {
  std::uint64_t bytes = 0;
  for (const Animation& clip : rig.clips) {
    const double count = frames > 0 ? frames : std::max(1.0, std::floor(duration_of(clip) * frames_a_second + 0.5));
    if (!(count <= limits::frames)) {
      throw Error(name, fmt::format("clip '{}' has more than the limit of {} frames; ask for fewer", clip.name,
                                    limits::frames));
    }
    bytes += static_cast<std::uint64_t>(count) * mesh.positions.size() * sizeof(Vec3);
    if (bytes > limits::decompressed_bytes) {
      throw Error(name, fmt::format("the frames need more than the limit of {} GiB; ask for fewer clips or frames",
                                    limits::decompressed_bytes >> 30));
    }
    check_memory(name, "its frames", bytes);
    mesh.clips.push_back({clip.name, std::vector<std::vector<Vec3>>(static_cast<std::size_t>(count))});
  }
}

}  // namespace

Moment moment_of(const Rig& rig, std::span<const std::uint32_t> order, const Animation& clip, double time) {
  Moment moment{rig.nodes, std::vector<Affine>(rig.nodes.size())};
  for (const Channel& channel : clip.channels) {
    std::vector<double>& value = moment.nodes[channel.node].pose[channel.path];
    if (channel.weight) {
      value.resize(std::max<std::size_t>(value.size(), *channel.weight + 1));
      value[*channel.weight] = sample(channel, time)[0];
    } else {
      value = sample(channel, time);
    }
    if (channel.path < Path::weights) moment.nodes[channel.node].matrix.reset();
  }
  for (const std::uint32_t n : order) {
    Node& node = moment.nodes[n];
    if (node.parent && is_hidden(moment.nodes[*node.parent])) node.pose[Path::visibility] = {0};
    const Affine local = node.matrix ? *node.matrix : matrix_of(node.pose);
    moment.world[n] = node.parent ? moment.world[*node.parent] * local : local;
  }
  return moment;
}

void append_posed(const Rig& rig, const Moment& moment, const Placement& placement, std::vector<DVec3>& out) {
  const Shape& shape = rig.shapes[placement.shape];
  std::vector<DVec3> points = shape.points;
  const std::vector<double>& weights = moment.nodes[placement.node].pose[Path::weights];
  for (std::size_t t = 0; t < std::min(weights.size(), shape.targets.size()); ++t) {
    for (std::size_t v = 0; v < shape.targets[t].size(); ++v) points[v] += shape.targets[t][v] * weights[t];
  }
  const std::size_t first = out.size();
  out.resize(first + points.size());
  std::vector<double> total(points.size());
  if (placement.skin) {
    const Skin& skin = rig.skins[*placement.skin];
    std::vector<Affine> joints(skin.joints.size());
    for (std::size_t j = 0; j < joints.size(); ++j) joints[j] = moment.world[skin.joints[j]] * skin.inverse_binds[j];
    for (const Influence& influence : shape.influences) {
      out[first + influence.vertex] += (joints[influence.joint] * points[influence.vertex]) * influence.weight;
      total[influence.vertex] += influence.weight;
    }
  }
  const Affine rigid = moment.world[placement.node] * placement.offset;
  for (std::size_t v = 0; v < points.size(); ++v) {
    out[first + v] = total[v] > 0 ? out[first + v] / total[v] : rigid * points[v];
  }
}

double duration_of(const Animation& clip) {
  double duration = 0;
  for (const Channel& channel : clip.channels) duration = std::max(duration, channel.times.back());
  return duration;
}

Affine matrix_of(const Pose& pose) {
  const std::vector<double>& q = pose[Path::rotation];
  const std::vector<double>& scale = pose[Path::scale];
  const std::vector<double>& shift = pose[Path::translation];
  const double norm = inner(q, q);
  const DVec3 axis{q[0], q[1], q[2]};
  const auto rotate = [&](DVec3 v) { return norm > 0 ? v + cross(axis, cross(axis, v) + v * q[3]) * (2 / norm) : v; };
  return {rotate({scale[0], 0, 0}), rotate({0, scale[1], 0}), rotate({0, 0, scale[2]}), {shift[0], shift[1], shift[2]}};
}

std::vector<std::uint32_t> parents_first(const std::string& name, const std::vector<Node>& nodes) {
  std::vector<std::uint32_t> depth(nodes.size());
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    for (auto above = nodes[n].parent; above; above = nodes[*above].parent) {
      if (++depth[n] < limits::nesting) continue;
      throw Error(name, fmt::format("node {} is below a cycle, or deeper than the limit of {}", n, limits::nesting));
    }
  }
  std::vector<std::uint32_t> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) { return depth[a] < depth[b]; });
  return order;
}

std::vector<bool> ever_visible(const std::string& name, const Rig& rig) {
  std::vector<bool> visible(rig.nodes.size());
  for (const Animation& clip : rig.clips) {
    for (const Channel& channel : clip.channels) {
      if (channel.path == Path::visibility && std::ranges::any_of(channel.values, [](double v) { return v != 0; }))
        visible[channel.node] = true;
    }
  }
  for (const std::uint32_t n : parents_first(name, rig.nodes)) {
    const Node& node = rig.nodes[n];
    visible[n] = (visible[n] || !is_hidden(node)) && (!node.parent || visible[*node.parent]);
  }
  return visible;
}

std::vector<std::size_t> choose_clips(const std::string& name, std::vector<std::string>& names,
                                      const std::vector<std::string>& wanted) {
  std::set<std::string> taken;
  for (std::size_t c = 0; c < names.size(); ++c) {
    if (names[c].empty()) names[c] = fmt::format("clip{}", c);
    while (!taken.insert(names[c]).second) names[c] += fmt::format(".{}", c);
  }
  std::vector<std::size_t> chosen;
  for (const std::string& clip : wanted) {
    if (clip != "all" && !taken.contains(clip)) throw Error(name, unknown_name("clip", clip, names));
    for (std::size_t c = 0; c < names.size(); ++c) {
      if ((clip == "all" || clip == names[c]) && std::ranges::count(chosen, c) == 0) chosen.push_back(c);
    }
  }
  return chosen;
}

void add_sequence(const std::string& name, Clip clip, const LoadOptions& options, Mesh& mesh) {
  std::vector<std::string> names{clip.name};
  choose_clips(name, names, options.clips);
  if (const std::size_t stored = clip.frames.size(); options.frames > 0 && options.frames < stored) {
    for (std::size_t f = 1; f < options.frames; ++f) clip.frames[f] = clip.frames[f * stored / options.frames];
    clip.frames.resize(options.frames);
  }
  mesh.clips.push_back(std::move(clip));
}

Shape part_of(const Shape& whole, std::vector<Index> numbers) {
  const auto chosen = [&]<typename Value>(const std::vector<Value>& all) {
    std::vector<Value> values(all.empty() ? 0 : numbers.size());
    for (std::size_t v = 0; v < values.size(); ++v) values[v] = all[numbers[v]];
    return values;
  };
  Shape part{.points = chosen(whole.points), .mask_vertices = chosen(whole.mask_vertices)};
  std::ranges::transform(whole.targets, std::back_inserter(part.targets), chosen);
  for (Index v = 0; v < numbers.size(); ++v) {
    const auto first = std::ranges::lower_bound(whole.influences, numbers[v], {}, &Influence::vertex);
    const auto last = std::ranges::upper_bound(whole.influences, numbers[v], {}, &Influence::vertex);
    for (Influence influence : std::span(first, last)) {
      influence.vertex = v;
      part.influences.push_back(influence);
    }
  }
  part.numbers = std::move(numbers);
  part.numbers.push_back(static_cast<Index>(whole.points.size()));
  return part;
}

std::vector<Affine> first_transforms(const std::string& name, const Rig& rig) {
  return moment_of(rig, parents_first(name, rig.nodes), rig.clips.empty() ? Animation{} : rig.clips[0], 0).world;
}

void pose_mesh(const std::string& name, const Rig& rig, std::span<const std::uint32_t> draw_placements,
               std::uint32_t frames, Mesh& mesh) {
  const std::vector<std::uint32_t> order = parents_first(name, rig.nodes);
  const Moment start = moment_of(rig, order, rig.clips.empty() ? Animation{} : rig.clips[0], 0);
  set_positions(mesh, points_at(rig, start));
  std::vector<Index> first_vertices{0};
  std::uint64_t first_number = 0;
  for (const Placement& placement : rig.placements) {
    const Shape& shape = rig.shapes[placement.shape];
    for (std::size_t v = 0; v + 1 < shape.numbers.size(); ++v)
      mesh.vertex_numbers.push_back(first_number + shape.numbers[v]);
    first_number += shape.numbers.empty() ? 0 : shape.numbers.back();
    if (!shape.mask_vertices.empty()) {
      mesh.mask_vertices.resize(mesh.positions.size());
      std::ranges::copy(shape.mask_vertices, mesh.mask_vertices.begin() + first_vertices.back());
    }
    first_vertices.push_back(first_vertices.back() + shape.points.size());
  }
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    mesh.draws[d].first_vertex = first_vertices[draw_placements[d]];
    const Placement& placement = rig.placements[draw_placements[d]];
    const Affine world = start.world[placement.node] * placement.offset;
    mesh.draws[d].mirrored = world.mirrors();
  }
  allot_frames(name, rig, frames, mesh);
  for (std::size_t c = 0; c < rig.clips.size(); ++c) {
    auto& clip = mesh.clips[c].frames;
    // The end is left out: in a loop it is the start again.
    const double step = duration_of(rig.clips[c]) / static_cast<double>(clip.size());
    parallel_for(clip.size(), [&](std::size_t f) {
      const auto points = points_at(rig, moment_of(rig, order, rig.clips[c], step * static_cast<double>(f)));
      clip[f].reserve(points.size());
      for (const DVec3 p : points) clip[f].push_back(narrow(p - mesh.origin));
    });
  }
  clear_unused_faults(mesh);
}

}  // namespace tribench
