// Rays go from each back toward a viewer. Random ones find the wide openings. A narrow one is found by aiming at the
// rims of the back's shell, and once a ray has come through, the backs nearby aim at the path that it took.
#include "tribench/raster/backs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "embree/occluders.hpp"
#include "embree/shells.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::backs {
namespace {

// In the stored pose: for a triangle whose area is the square of the scene's radius, and for the smallest.
constexpr double rays_per_area = 60'000, fewest_rays = 8;
// For all that moves, in one of the other poses. They share `rays_in_clips`, down to this many each.
constexpr double fewest_in_a_pose = 600, rays_in_clips = 1'000'000;
// For a back beside one that has just been seen, and how often it gets them.
constexpr int guided_rays = 24, most_tries = 3;
// In radii. A ray starts this far off its triangle, whose corners are floats. That would put it outside a sharp edge,
// so it also keeps a hundred times as far from the edges, which is less than a pixel on most screens.
constexpr double lift = 4e-6, margin = 100 * lift;
// Poses are searched in groups that know nothing of one another, so that threads change no result.
constexpr std::size_t poses_in_a_group = 32, groups_at_once = 8;

struct Suspect {
  std::uint64_t key;             // From its positions. It seeds the suspect's rays.
  std::array<Index, 3> corners;  // Counter-clockwise, from the least.
  std::uint32_t original;
  float rays;
  bool moves;
};

// A ray that has reached a viewer.
struct Sight {
  std::uint32_t suspect;
  DVec3 start, direction;
  std::optional<DVec3> eye;
};

// All that the searches of a mesh share.
struct Stage {
  double radius = 0, moving_rays = 0;
  Occluders::Lists still, moving;
  std::vector<Suspect> suspects;                           // By key.
  std::vector<std::pair<Index, std::uint32_t>> at_points;  // A point, and a suspect that has it.
  std::optional<Shells> shells;
};

Suspect suspect_of(const Poses& poses, std::size_t triangle, bool mirrored, double radius) {
  const Mesh& mesh = poses.mesh;
  Suspect suspect{};
  std::copy_n(&mesh.indices[3 * triangle], 3, suspect.corners.begin());
  if (mirrored) std::swap(suspect.corners[1], suspect.corners[2]);
  const auto place = [&](Index v) {
    return std::array{mesh.positions[v].x + 0.0F, mesh.positions[v].y + 0.0F, mesh.positions[v].z + 0.0F};
  };
  std::rotate(suspect.corners.begin(), std::ranges::min_element(suspect.corners, {}, place), suspect.corners.end());
  for (const Index vertex : suspect.corners) {
    for (const float x : place(vertex)) suspect.key = Random(suspect.key + std::bit_cast<std::uint32_t>(x)).next();
    suspect.moves |= poses.moves[vertex];
  }
  const double area = length(area_normal(mesh.positions, mesh.indices, triangle)) / (2 * radius * radius);
  suspect.rays = static_cast<float>(std::ceil(std::max(fewest_rays, rays_per_area * std::min(area, 1.0))));
  return suspect;
}

Stage set_stage(const Poses& poses, std::span<const BackRole> roles) {
  const Mesh& mesh = poses.mesh;
  Stage stage{bounding_sphere(mesh.positions, mesh.indices).radius};
  std::vector<std::uint32_t> opaque;
  for (std::size_t d = 0; stage.radius > 0 && d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    for (std::uint32_t i = 0; !draw.blended && !draw.masked && i < draw.count; ++i) {
      Suspect suspect = suspect_of(poses, opaque.emplace_back(draw.first + i), draw.mirrored, stage.radius);
      suspect.original = mesh.draws[draw.instance_of.value_or(d)].first + i;
      // Single-sided triangles count too, so that a second run deals out the same rays.
      stage.moving_rays += suspect.moves ? suspect.rays : 0;
      std::vector<Index>& list = (suspect.moves ? stage.moving : stage.still)[draw.double_sided ? 0 : 1];
      if (roles[d].hides) list.insert(list.end(), suspect.corners.begin(), suspect.corners.end());
      if (roles[d].tried && draw.double_sided) stage.suspects.push_back(suspect);
    }
  }
  if (stage.suspects.empty()) return stage;
  std::ranges::stable_sort(stage.suspects, {}, &Suspect::key);
  const Shells& shells = stage.shells.emplace(mesh, opaque);
  for (std::uint32_t s = 0; s < stage.suspects.size(); ++s) {
    for (const Index vertex : stage.suspects[s].corners) stage.at_points.emplace_back(shells.point_of(vertex), s);
  }
  std::sort(stage.at_points.begin(), stage.at_points.end());
  return stage;
}

// One pose, and the suspects that move or those that do not.
struct Search {
  const Stage& stage;
  const Shells& shells;
  std::span<const Vec3> positions;
  const Occluders& still;
  const Occluders* moving;
  std::span<const DVec3> eyes;
  std::uint64_t seed;
  std::vector<std::uint8_t>& seen;  // By suspect.

  // A suspect in this pose.
  class Back {
   public:
    Back(const Search& search, std::uint32_t number, std::uint64_t round)
        : random(search.stage.suspects[number].key + Random(search.seed << 20 | round).next()),
          search_(search),
          number_(number) {
      const std::array<Index, 3>& corners = search.stage.suspects[number].corners;
      a_ = widen(search.positions[corners[0]]);
      ab_ = widen(search.positions[corners[1]]) - a_;
      ac_ = widen(search.positions[corners[2]]) - a_;
      const DVec3 twice = cross(ac_, ab_);
      normal = normalize(twice);
      const double scale = std::max(search.stage.radius, length(a_)), bc = length(ac_ - ab_),
                   around = length(ab_) + length(ac_) + bc;
      size = around / 3;
      if (twice == DVec3{}) return;
      // Shrunk about the centre of its incircle.
      const double kept = std::max(0.0, 1 - margin * scale * around / length(twice));
      a_ += (ab_ * length(ac_) + ac_ * length(ab_)) * ((1 - kept) / around) + normal * (lift * scale);
      ab_ = ab_ * kept;
      ac_ = ac_ * kept;
    }

    DVec3 point() {
      const double u = random.real(), v = random.real();
      return a_ + ab_ * (u + v > 1 ? 1 - u : u) + ac_ * (u + v > 1 ? 1 - v : v);
    }

    // Between 1 and 2 to the power of minus `octaves`, and as likely in each octave.
    double fraction(std::uint32_t octaves) {
      const double within = 1 + random.real();
      return std::ldexp(within, -1 - static_cast<int>(random.below(octaves)));
    }

    [[nodiscard]] std::optional<Sight> look(DVec3 start, DVec3 along, std::optional<DVec3> eye = {}) const {
      const DVec3 direction = normalize(along);
      const double distance = eye ? length(along) : INFINITY;
      if (!(dot(direction, normal) > 0) ||
          (search_.moving != nullptr && search_.moving->stop(start, direction, distance)) ||
          search_.still.stop(start, direction, distance))
        return std::nullopt;
      return Sight{number_, start, direction, eye};
    }

    Random random;
    DVec3 normal;  // Out of the back.
    double size = 0;

   private:
    const Search& search_;
    std::uint32_t number_;
    DVec3 a_, ab_, ac_;
  };

  [[nodiscard]] std::optional<Sight> look_around(std::uint32_t number, std::size_t rays) const {
    Back back(*this, number, 0);
    const std::span<const Shells::Rim> own = shells.rims_around(stage.suspects[number].corners[0]);
    const std::size_t first_eye = back.random.next() >> 1;
    for (std::size_t ray = 0; ray < rays; ++ray) {
      const DVec3 start = back.point();
      // As often in each direction as the triangle is large from there.
      DVec3 along = back.normal * 1.0001 + back.random.direction();
      if (!own.empty() && back.random.below(3) == 0) {
        const std::span<const Shells::Rim> rims = back.random.below(4) == 0 ? shells.all_rims() : own;
        const Shells::Rim& rim = rims[back.random.below(static_cast<std::uint32_t>(rims.size()))];
        const DVec3 from = widen(positions[rim[0]]), edge = widen(positions[rim[1]]) - from;
        const DVec3 on_rim = from + edge * back.random.real(), aside = back.random.direction();
        along = on_rim + aside * (length(edge) * back.fraction(6)) - start;
      }
      if (auto sight = back.look(start, along)) return sight;
      if (eyes.empty()) continue;
      const DVec3 eye = eyes[(first_eye + ray) % eyes.size()];
      if (auto sight = back.look(start, eye - start, eye)) return sight;
    }
    return std::nullopt;
  }

  // Toward the same eye, along the same direction, or through some point of the known ray, where its opening may be.
  [[nodiscard]] std::optional<Sight> look_like(std::uint32_t number, const Sight& known, std::uint64_t round,
                                               int rays) const {
    Back back(*this, number, round);
    for (int ray = 0; ray < rays; ++ray) {
      const DVec3 start = back.point();
      const DVec3 pivot = known.start + known.direction * (4 * stage.radius * back.fraction(10)),
                  aside = back.random.direction();
      const DVec3 along = known.eye  ? *known.eye - start
                          : ray == 0 ? known.direction
                                     : pivot + aside * (back.size * back.fraction(8)) - start;
      if (auto sight = back.look(start, along, known.eye)) return sight;
    }
    return std::nullopt;
  }

  template <typename Look>
  std::vector<Sight> for_each(std::size_t count, Look look) const {
    constexpr std::size_t chunk = 64;
    std::vector<std::vector<Sight>> parts((count + chunk - 1) / chunk);
    parallel_for(parts.size(), [&](std::size_t part) {
      for (std::size_t i = part * chunk; i < std::min(count, (part + 1) * chunk); ++i) {
        if (const std::optional<Sight> sight = look(i)) parts[part].push_back(*sight);
      }
    });
    std::vector<Sight> sights;
    for (const std::vector<Sight>& part : parts) sights.insert(sights.end(), part.begin(), part.end());
    for (const Sight& sight : sights) seen[sight.suspect] = 1;
    return sights;
  }

  [[nodiscard]] bool is_open(std::uint32_t number) const {
    return seen[number] == 0 && stage.suspects[number].moves == (moving != nullptr);
  }

  void spread(std::vector<Sight> sights) const {
    std::map<std::uint32_t, int> tries;
    for (std::uint64_t round = 1; !sights.empty(); ++round) {
      std::map<std::uint32_t, const Sight*> guides;
      std::map<Index, const Sight*> points;
      for (const Sight& sight : sights) {
        for (const Index vertex : stage.suspects[sight.suspect].corners)
          points.emplace(shells.point_of(vertex), &sight);
      }
      for (const auto& [point, sight] : points) {
        constexpr auto key = &std::pair<Index, std::uint32_t>::first;
        for (const auto& [same, number] : std::span(std::ranges::lower_bound(stage.at_points, point, {}, key),
                                                    std::ranges::upper_bound(stage.at_points, point, {}, key))) {
          if (is_open(number) && !guides.contains(number) && tries[number]++ < most_tries) guides[number] = sight;
        }
      }
      const std::vector<std::pair<std::uint32_t, const Sight*>> work(guides.begin(), guides.end());
      sights = for_each(work.size(),
                        [&](std::size_t i) { return look_like(work[i].first, *work[i].second, round, guided_rays); });
    }
  }

  // Each suspect gets this share of its rays.
  void run(double share) const {
    std::vector<std::pair<std::uint32_t, std::size_t>> work;
    const std::uint64_t salt = Random(seed).next();
    for (std::uint32_t number = 0; number < seen.size(); ++number) {
      if (!is_open(number)) continue;
      const Suspect& suspect = stage.suspects[number];
      const auto rays = static_cast<std::size_t>(suspect.rays * share + Random(suspect.key ^ salt).real());
      if (rays > 0) work.emplace_back(number, rays);
    }
    spread(for_each(work.size(), [&](std::size_t i) { return look_around(work[i].first, work[i].second); }));
  }
};

std::vector<Vec3> with_spare(std::vector<Vec3> positions) {
  positions.emplace_back();
  return positions;
}

}  // namespace
}  // namespace tribench::backs

namespace tribench {

std::vector<std::uint8_t> find_visible_backs(const Poses& poses, std::span<const DVec3> eyes,
                                             std::span<const BackRole> roles) {
  using namespace backs;
  const Stage stage = set_stage(poses, roles);
  std::vector<std::uint8_t> result(poses.mesh.triangle_count()), seen(stage.suspects.size());
  if (!stage.shells) return result;
  const Shells& shells = *stage.shells;
  const std::vector<Vec3> stored = with_spare(poses.mesh.positions);
  const Occluders still(stage.still, stored, false);
  const auto with_given = [&](std::vector<DVec3> own) {
    own.insert(own.end(), eyes.begin(), eyes.end());
    return own;
  };
  const std::vector<DVec3> all_eyes = with_given(poses.eyes);
  Search{stage, shells, stored, still, nullptr, all_eyes, 0, seen}.run(1);
  if (std::ranges::any_of(stage.suspects, &Suspect::moves)) {
    const Occluders at_rest(stage.moving, stored, false);
    Search{stage, shells, stored, still, &at_rest, all_eyes, 0, seen}.run(1);
    const double share = std::min(
        1.0, std::max(fewest_in_a_pose, rays_in_clips / static_cast<double>(poses.count + 1)) / stage.moving_rays);
    for (std::size_t first = 0; first < poses.count; first += poses_in_a_group * groups_at_once) {
      std::vector<std::vector<std::uint8_t>> found(groups_at_once, seen);
      parallel_for(groups_at_once, [&](std::size_t group) {
        std::vector<Vec3> positions = stored;
        std::optional<Occluders> moving;
        const std::size_t begin = first + group * poses_in_a_group;
        for (std::size_t pose = begin; pose < std::min(poses.count, begin + poses_in_a_group); ++pose) {
          const std::vector<DVec3> now = with_given(poses.pose(pose, std::span(positions).first(stored.size() - 1)));
          if (moving) moving->refit();
          const Occluders& in_the_way = moving ? *moving : moving.emplace(stage.moving, positions, true);
          Search{stage, shells, positions, still, &in_the_way, now, pose + 1, found[group]}.run(share);
        }
      });
      for (const std::vector<std::uint8_t>& own : found) std::ranges::transform(seen, own, seen.begin(), std::bit_or{});
    }
  }
  for (std::size_t s = 0; s < seen.size(); ++s) result[stage.suspects[s].original] |= seen[s];
  return result;
}

std::vector<std::uint8_t> find_visible_backs(const Mesh& mesh, std::span<const DVec3> eyes) {
  return find_visible_backs(poses_of(mesh), eyes, std::vector<BackRole>(mesh.draws.size()));
}

}  // namespace tribench
