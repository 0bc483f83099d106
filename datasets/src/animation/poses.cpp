// Every pose of a rig, made one at a time.
#include <algorithm>
#include <cmath>
#include <memory>
#include <set>

#include "animation/moment.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

// Its keys, and the frames between them. A frame that nearly is a key adds nothing.
std::vector<double> times_of(const Animation& clip) {
  std::set<double> times{0};
  for (const Channel& channel : clip.channels) times.insert(channel.times.begin(), channel.times.end());
  const double duration = duration_of(clip), step = std::max(1 / frames_a_second, duration / limits::frames);
  for (std::size_t frame = 1; static_cast<double>(frame) * step < duration; ++frame) {
    const double time = static_cast<double>(frame) * step;
    if (*times.lower_bound(time - step / 4) > time + step / 4) times.insert(time);
  }
  return {times.begin(), times.end()};
}

// Applications set morph weights themselves, as for a blink, so each target gets a clip that applies it in full.
void add_morph_clips(Rig& rig) {
  const std::size_t first = rig.clips.size();
  for (const Placement& placement : rig.placements) {
    const std::vector<std::vector<DVec3>>& targets = rig.shapes[placement.shape].targets;
    for (std::uint32_t t = 0; t < targets.size(); ++t) {
      if (targets[t].empty()) continue;
      rig.clips.resize(std::max(rig.clips.size(), first + t + 1));
      rig.clips[first + t].channels.push_back({placement.node, Path::weights, Interpolation::step, {0}, {1}, t});
    }
  }
}

class Poser {
 public:
  Poser(const std::string& name, Rig rig, NodePoints eyes, DVec3 origin)
      : rig_(std::move(rig)), eyes_(std::move(eyes)), origin_(origin), order_(parents_first(name, rig_.nodes)) {
    add_morph_clips(rig_);
    std::vector<bool> moved(rig_.nodes.size()), morphed(rig_.nodes.size());
    for (std::size_t c = 0; c < rig_.clips.size(); ++c) {
      for (const double time : times_of(rig_.clips[c])) times_.emplace_back(c, time);
      for (const Channel& channel : rig_.clips[c].channels)
        (channel.path == Path::weights ? morphed : moved)[channel.node] = true;
    }
    for (const std::uint32_t n : order_) moved[n] = moved[n] || moved[rig_.nodes[n].parent.value_or(n)];
    const auto is_moved = [&](std::uint32_t node) { return moved[node]; };
    for (const Placement& placement : rig_.placements) {
      moving_.push_back(moved[placement.node] || morphed[placement.node] ||
                        (placement.skin && std::ranges::any_of(rig_.skins[*placement.skin].joints, is_moved)));
    }
    eyes_move_ = std::ranges::any_of(eyes_, is_moved, &NodePoints::value_type::first);
  }

  // All but the function.
  [[nodiscard]] Poses describe(Mesh mesh) const {
    Poses poses{.mesh = std::move(mesh), .count = times_.size()};
    poses.mesh.clips.clear();
    for (std::size_t p = 0; p < moving_.size(); ++p)
      poses.moves.insert(poses.moves.end(), rig_.shapes[rig_.placements[p].shape].points.size(), moving_[p]);
    const Moment stored = moment_of(rig_, order_, {}, 0);
    place(stored, true, poses.mesh.positions);
    poses.eyes = eyes_at(stored);
    for (std::size_t pose = 0; eyes_move_ && pose < times_.size(); ++pose)
      std::ranges::copy(eyes_at(moment(pose)), std::back_inserter(poses.eyes));
    return poses;
  }

  std::vector<DVec3> operator()(std::size_t pose, std::span<Vec3> positions) const {
    const Moment now = moment(pose);
    place(now, false, positions);
    return eyes_at(now);
  }

 private:
  [[nodiscard]] Moment moment(std::size_t pose) const {
    return moment_of(rig_, order_, rig_.clips[times_[pose].first], times_[pose].second);
  }

  [[nodiscard]] std::vector<DVec3> eyes_at(const Moment& now) const {
    std::vector<DVec3> all;
    for (const auto& [node, point] : eyes_) all.push_back(now.world[node] * point - origin_);
    return all;
  }

  // What is hidden shrinks to a point.
  void place(const Moment& now, bool still_too, std::span<Vec3> positions) const {
    std::vector<DVec3> points;
    for (std::size_t p = 0, first = 0; p < moving_.size();
         first += rig_.shapes[rig_.placements[p++].shape].points.size()) {
      if (!moving_[p] && !still_too) continue;
      points.clear();
      append_posed(rig_, now, rig_.placements[p], points);
      const bool hidden = now.hides(rig_.placements[p].node);
      for (std::size_t v = 0; v < points.size(); ++v) {
        const Vec3 point = narrow(points[v] - origin_);
        positions[first + v] = hidden || !std::isfinite(point.x + point.y + point.z) ? Vec3{} : point;
      }
    }
  }

  Rig rig_;
  NodePoints eyes_;
  DVec3 origin_;
  std::vector<std::uint32_t> order_;
  std::vector<std::pair<std::size_t, double>> times_;  // A clip, and a time in it.
  std::vector<bool> moving_;                           // By placement.
  bool eyes_move_ = false;
};

}  // namespace

Poses every_pose(const std::string& name, Rig rig, NodePoints eyes, Mesh mesh) {
  const auto poser = std::make_shared<const Poser>(name, std::move(rig), std::move(eyes), mesh.origin);
  Poses poses = poser->describe(std::move(mesh));
  poses.pose = [poser](std::size_t pose, std::span<Vec3> positions) { return (*poser)(pose, positions); };
  return poses;
}

}  // namespace tribench
