// A jointed figure: one closed skin over rounded limbs, by surface nets (Gibson 1998), and six looping clips.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "animation/rig.hpp"
#include "generators/generators.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

// The figure faces +Z with its arms out along X. Each left joint is followed, six places on, by its mirror image.
enum Joint : std::uint32_t { hips, chest, head, arm, forearm, hand, thigh, shin, foot, joint_count = 15 };
constexpr std::uint32_t right_side = 6;

// A limb turns about `from`, and tapers from there to `to`.
struct Limb {
  std::uint32_t parent;
  DVec3 from, to;
  double from_radius, to_radius;
};

std::vector<Limb> make_limbs() {
  std::vector<Limb> limbs{{hips, {0, 0.98, 0}, {0, 1.1, 0}, 0.145, 0.125},
                          {hips, {0, 1.12, 0}, {0, 1.35, 0}, 0.125, 0.16},
                          {chest, {0, 1.5, 0}, {0, 1.68, 0.02}, 0.04, 0.115},
                          {chest, {0.19, 1.42, 0}, {0.47, 1.42, 0}, 0.07, 0.052},
                          {arm, {0.47, 1.42, 0}, {0.72, 1.42, 0}, 0.054, 0.04},
                          {forearm, {0.73, 1.42, 0}, {0.82, 1.42, 0}, 0.04, 0.055},
                          {hips, {0.11, 0.92, 0}, {0.14, 0.52, 0}, 0.092, 0.066},
                          {thigh, {0.14, 0.52, 0}, {0.15, 0.11, 0}, 0.068, 0.046},
                          {shin, {0.15, 0.07, 0}, {0.16, 0.05, 0.16}, 0.056, 0.044}};
  for (std::uint32_t j = arm; j <= foot; ++j) {
    Limb limb = limbs[j];
    limb.from.x = -limb.from.x;
    limb.to.x = -limb.to.x;
    if (limb.parent >= arm) limb.parent += right_side;
    limbs.push_back(limb);
  }
  return limbs;
}

double distance_to(const Limb& limb, DVec3 p) {
  const DVec3 axis = limb.to - limb.from;
  const double t = std::clamp(dot(p - limb.from, axis) / dot(axis, axis), 0.0, 1.0);
  return length(p - limb.from - axis * t) - (limb.from_radius + (limb.to_radius - limb.from_radius) * t);
}

// A union with fillets.
double distance_to(const std::vector<Limb>& limbs, DVec3 p) {
  constexpr double fillet = 0.03;
  double nearest = 10;
  for (const Limb& limb : limbs) {
    const double d = distance_to(limb, p);
    const double overlap = std::max(fillet - std::abs(d - nearest), 0.0);
    nearest = std::min(nearest, d) - overlap * overlap / (4 * fillet);
  }
  return nearest;
}

// A vertex in each cell that the surface crosses, and a quad across each crossed edge, layer by layer.
class SurfaceNet {
 public:
  SurfaceNet(const std::vector<Limb>& limbs, double step)
      : limbs_(limbs),
        step_(step),
        low_(DVec3{-0.9, -0.03, -0.19} - DVec3{step, step, step}),
        columns_(samples(1.8)),
        rows_(samples(0.43)) {
    above_ = sample_layer(0);
    for (std::size_t y = 0; y + 1 < samples(1.86); ++y) {
      below_ = std::exchange(above_, sample_layer(y + 1));
      old_cells_ = std::exchange(cells_, std::vector<Index>(columns_ * rows_));
      for (std::size_t z = 0; z + 1 < rows_; ++z) {
        for (std::size_t x = 0; x + 1 < columns_; ++x) add_cell(x, y, z);
      }
    }
  }

  std::vector<DVec3> points;
  std::vector<Index> indices;

 private:
  [[nodiscard]] std::size_t samples(double extent) const { return static_cast<std::size_t>(extent / step_) + 4; }
  [[nodiscard]] DVec3 at(std::size_t x, std::size_t y, std::size_t z) const {
    return low_ + DVec3{static_cast<double>(x), static_cast<double>(y), static_cast<double>(z)} * step_;
  }

  [[nodiscard]] std::vector<double> sample_layer(std::size_t y) const {
    std::vector<double> layer(columns_ * rows_);
    for (std::size_t z = 0; z < rows_; ++z) {
      for (std::size_t x = 0; x < columns_;) {
        const double d = distance_to(limbs_, at(x, y, z));
        // Far from the surface only the sign matters, and it cannot change soon.
        const auto run = static_cast<std::size_t>(std::max(0.8 * std::abs(d) / step_ - 2, 1.0));
        for (const std::size_t end = std::min(x + run, columns_); x < end; ++x) layer[z * columns_ + x] = d;
      }
    }
    return layer;
  }

  void add_cell(std::size_t x, std::size_t y, std::size_t z) {
    const std::size_t cell = z * columns_ + x;
    const auto value = [&](unsigned c) {
      return ((c & 2) != 0 ? above_ : below_)[cell + (c & 1) + (c >> 2) * columns_];
    };
    const auto corner = [&](unsigned c) { return at(x + (c & 1), y + (c >> 1 & 1), z + (c >> 2)); };
    const auto crossed = [&](unsigned a, unsigned b) { return (value(a) < 0) != (value(b) < 0); };
    if (std::abs(value(0)) > 3 * step_) return;
    DVec3 sum;
    int crossings = 0;
    for (unsigned a = 0; a < 8; ++a) {
      for (const unsigned b : {a | 1, a | 2, a | 4}) {
        if (!crossed(a, b)) continue;
        sum += corner(a) + (corner(b) - corner(a)) * (value(a) / (value(a) - value(b)));
        ++crossings;
      }
    }
    if (crossings == 0) return;
    const Index own = cells_[cell] = static_cast<Index>(points.size());
    points.push_back(sum / crossings);
    const auto quad = [&](Index b, Index c, Index d) {
      if (value(0) >= 0) std::swap(b, d);
      indices.insert(indices.end(), {own, b, c, own, c, d});
    };
    if (crossed(0, 1)) quad(old_cells_[cell], old_cells_[cell - columns_], cells_[cell - columns_]);
    if (crossed(0, 2)) quad(cells_[cell - columns_], cells_[cell - columns_ - 1], cells_[cell - 1]);
    if (crossed(0, 4)) quad(cells_[cell - 1], old_cells_[cell - 1], old_cells_[cell]);
  }

  const std::vector<Limb>& limbs_;
  double step_;
  DVec3 low_;
  std::size_t columns_, rows_;
  std::vector<double> below_, above_;
  std::vector<Index> cells_, old_cells_;
};

// A vertex follows its nearest limb, and near a joint the limb on its other side.
std::vector<Influence> weigh_points(const std::vector<Limb>& limbs, const std::vector<DVec3>& points) {
  std::vector<Influence> influences;
  for (Index v = 0; v < points.size(); ++v) {
    std::array<double, joint_count> distances{};
    for (std::uint32_t j = 0; j < joint_count; ++j) distances[j] = distance_to(limbs[j], points[v]);
    const auto nearest = static_cast<std::uint32_t>(std::ranges::min_element(distances) - distances.begin());
    for (std::uint32_t j = 0; j < joint_count; ++j) {
      const double share = 1 - (distances[j] - distances[nearest]) / 0.06;
      if (share > 0 && (j == nearest || limbs[j].parent == nearest || limbs[nearest].parent == j)) {
        influences.push_back({v, j, share * share});
      }
    }
  }
  return influences;
}

// An angle about one axis, in degrees: mean + swing × sin(2π (cycles × t + phase)).
struct Swing {
  std::uint32_t joint;
  char axis;
  double mean, swing, cycles = 1, phase = 0;
};

struct Motion {
  std::string name;
  int frames;
  double right_lag;           // The right_side side mirrors the left, this many turns later; negative if it does not.
  std::vector<Swing> swings;  // Those of one joint apply in turn.
};

std::vector<Motion> motions() {
  return {
      {"walk",
       36,
       0.5,
       {{arm, 'z', -76, 0},
        {arm, 'x', 0, 30},
        {forearm, 'y', -25, 15},
        {thigh, 'x', -8, -28},
        {shin, 'x', 28, 26, 1, 0.3},
        {chest, 'y', 0, 8}}},
      {"run",
       30,
       0.5,
       {{arm, 'z', -72, 0},
        {arm, 'x', 0, 50},
        {forearm, 'y', -90, 15},
        {thigh, 'x', -25, -48},
        {shin, 'x', 62, 48, 1, 0.3},
        {chest, 'x', 16, 0},
        {chest, 'y', 0, 16}}},
      {"wave",
       48,
       -1,
       {{arm, 'z', 35, 12, 2},
        {arm, 'y', -25, 0},
        {forearm, 'z', 65, 35, 2},
        {arm + right_side, 'z', 50, 0},
        {forearm + right_side, 'z', 85, 4},
        {chest, 'z', 0, 8},
        {head, 'y', 0, 30},
        {hips, 'y', 0, 20}}},
      {"box",
       40,
       0.5,
       {{arm, 'z', -35, 30},
        {arm, 'y', -80, -15},
        {forearm, 'z', 60, -55},
        {thigh, 'x', -22, 10},
        {shin, 'x', 35, 0},
        {chest, 'x', 10, 0},
        {chest, 'y', 0, -30}}},
      {"squat",
       56,
       0,
       {{arm, 'z', -35, 35},
        {arm, 'y', -75, -10},
        {forearm, 'y', -45, -35},
        {thigh, 'x', -55, -50},
        {shin, 'x', 62, 58},
        {foot, 'x', -10, -10},
        {chest, 'x', 18, 16}}},
      {"dance",
       70,
       0.25,
       {{arm, 'z', 0, 65, 2},
        {arm, 'y', -45, 35},
        {forearm, 'y', -65, 45, 3},
        {thigh, 'x', -32, 34, 2},
        {thigh, 'z', 5, 10},
        {shin, 'x', 48, -44, 2},
        {chest, 'z', 0, 16, 2},
        {hips, 'y', 0, 70}}},
  };
}

// q becomes the turn about the axis, applied after q.
void turn(std::array<double, 4>& q, char axis, double degrees) {
  const double half = degrees * std::numbers::pi / 360;
  const DVec3 a = DVec3{axis == 'x' ? 1.0 : 0, axis == 'y' ? 1.0 : 0, axis == 'z' ? 1.0 : 0} * portable::sin(half);
  const DVec3 b{q[0], q[1], q[2]};
  const DVec3 v = b * portable::cos(half) + a * q[3] + cross(a, b);
  q = {v.x, v.y, v.z, portable::cos(half) * q[3] - dot(a, b)};
}

Animation animate(const Motion& motion) {
  Animation clip{.name = motion.name};
  for (std::uint32_t joint = 0; joint < joint_count; ++joint) {
    const bool mirror = joint > foot && motion.right_lag >= 0;
    Channel channel{.node = joint, .path = Path::rotation};
    for (int frame = 0; frame <= motion.frames; ++frame) {
      std::array<double, 4> q{0, 0, 0, 1};
      for (const Swing& s : motion.swings) {
        if (s.joint != (mirror ? joint - right_side : joint)) continue;
        const double turns = s.cycles * (1.0 * frame / motion.frames + (mirror ? motion.right_lag : 0)) + s.phase;
        const double angle = s.mean + s.swing * portable::sin(2 * std::numbers::pi * turns);
        turn(q, s.axis, mirror && s.axis != 'x' ? -angle : angle);
      }
      channel.times.push_back(frame / 30.0);
      channel.values.insert(channel.values.end(), q.begin(), q.end());
    }
    clip.channels.push_back(std::move(channel));
  }
  return clip;
}

}  // namespace

Mesh make_character(std::uint64_t triangles, const LoadOptions& options) {
  const std::vector<Limb> limbs = make_limbs();
  // Triangles × step², measured on fine nets.
  constexpr double density = 5.8;
  SurfaceNet net(limbs, std::sqrt(density / static_cast<double>(std::max<std::uint64_t>(triangles, 1500))));
  Rig rig{.skins = {Skin{}},
          .shapes = {{.points = net.points, .influences = weigh_points(limbs, net.points)}},
          .placements = {{.skin = 0}}};
  for (std::uint32_t j = 0; j < joint_count; ++j) {
    Node& node = rig.nodes.emplace_back();
    if (j != hips) node.parent = limbs[j].parent;
    const DVec3 shift = limbs[j].from - (j != hips ? limbs[limbs[j].parent].from : DVec3{});
    node.pose[Path::translation] = {shift.x, shift.y, shift.z};
    rig.skins[0].joints.push_back(j);
    rig.skins[0].inverse_binds.push_back({.t = -limbs[j].from});
  }
  const std::vector<Motion> all = motions();
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &Motion::name);
  for (const std::size_t c : choose_clips("character", names, options.clips)) rig.clips.push_back(animate(all[c]));
  Mesh mesh = make_mesh({}, std::move(net.indices));
  pose_mesh("character", rig, std::array<std::uint32_t, 1>{0}, options.frames, mesh);
  return mesh;
}

}  // namespace tribench
