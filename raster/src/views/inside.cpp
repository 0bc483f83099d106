// Places where a player could stand: above a floor, among walls that face the eye, and not squeezed against them.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "scene.hpp"
#include "tribench/raster/views.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"
#include "views/probe_tree.hpp"

namespace tribench {
namespace {

// Of so many rays from an eye, 60% must hit something. At most 5% may hit a back, which tells that it is in a solid.
constexpr int eye_rays = 64, most_misses = 25, most_backs = 3;
// A place is indoors if 80% hit, and an eighth each hit a level floor and an upright wall.
constexpr int most_misses_indoors = 12, fewest_of_floor_and_wall = 8;
constexpr double steepest_floor = 0.9, level_floor = 0.98, upright_wall = 0.1;  // The y of a unit normal.
constexpr double least_room = 0.02;  // The median distance of the hits, in radii.
constexpr double player_field_of_view = 75, steepest_look = 0.15;
// Whether there is an inside is judged from the same places whatever the count and the seed.
constexpr std::uint64_t survey_seed = 0x696e73696465;

struct Place {
  View view;
  double room = 0;  // 0 unless it is enclosed.
  int misses = 0;
  bool indoors = false, roofed = false;
};

// The triangles of the first frame whose normals are longer than this.
std::vector<Corners> larger_triangles(const Mesh& mesh, double least_normal) {
  std::vector<Corners> all;
  for (const Draw& draw : mesh.draws) {
    for (std::size_t t = draw.first; t < draw.first + draw.count; ++t) {
      const auto corner = [&](int c) { return mesh.positions[mesh.indices[3 * t + c]]; };
      Corners corners{corner(0), corner(draw.mirrored ? 2 : 1), corner(draw.mirrored ? 1 : 2)};
      if (const DVec3 normal = normal_of(corners); dot(normal, normal) <= least_normal * least_normal) continue;
      std::rotate(corners.begin(), corners.begin() + least_corner(corners[0], corners[1], corners[2]), corners.end());
      all.push_back(corners);
    }
  }
  return all;
}

class Floors {
 public:
  // With `by_side`, every other place is on a floor that is chosen by the length of its sides, and not by its area.
  Floors(const Mesh& mesh, const Sphere& bounds, std::vector<Corners> triangles, bool by_side = false)
      : origin_(mesh.origin), bounds_(bounds), tree_(triangles, bounds_), floors_(std::move(triangles)) {
    for (const Corners& corners : floors_)
      top_ = std::max<double>(top_, std::max({corners[0].y, corners[1].y, corners[2].y}));
    std::erase_if(floors_, [](const Corners& c) { return normalize(normal_of(c)).y <= steepest_floor; });
    std::ranges::sort(floors_, {}, [](const Corners& c) {
      return std::tie(c[0].x, c[0].y, c[0].z, c[1].x, c[1].y, c[1].z, c[2].x, c[2].y, c[2].z);
    });
    double area = 0, side = 0;
    for (const Corners& floor : floors_) {
      weights_[0].push_back(area += normal_of(floor).y);
      weights_[1].push_back(by_side ? side += std::sqrt(normal_of(floor).y) : area);
    }
    // A Fibonacci spiral, taken in long steps so that a bad place is soon known.
    for (int i = 0; i < eye_rays; ++i) {
      const int step = i * 27 % eye_rays;
      const double y = 1 - (2 * step + 1.0) / eye_rays,
                   angle = 2 * std::numbers::pi * std::fmod(step * std::numbers::phi, 1);
      rays_[i] = DVec3{portable::cos(angle), 0, portable::sin(angle)} * std::sqrt(1 - y * y) + DVec3{0, y, 0};
    }
  }

  // The enclosed ones among the next places of a sequence.
  [[nodiscard]] std::vector<Place> try_places(std::size_t count, Random& random, bool only_indoors = false) const {
    std::vector<std::uint64_t> seeds(floors_.empty() ? 0 : count);
    for (std::uint64_t& seed : seeds) seed = random.next();
    std::vector<Place> places(seeds.size());
    parallel_for(places.size(),
                 [&](std::size_t i) { places[i] = try_place(Random(seeds[i]), weights_[i % 2], only_indoors); });
    std::erase_if(places, [](const Place& place) { return place.room == 0; });
    return places;
  }

  // Drops the places that are cramped, and returns the room that the others have at least.
  double keep_roomy(std::vector<Place>& places, std::size_t tried) const {
    std::vector<double> rooms;
    for (const Place& place : places) {
      if (place.indoors) rooms.push_back(place.room);
    }
    std::ranges::sort(rooms);
    double room = least_room * bounds_.radius;
    // In a large level, every corridor is narrow beside the whole.
    if (4 * rooms.size() > tried) room = std::min(room, rooms[rooms.size() / 2] / 2);
    std::erase_if(places, [&](const Place& place) { return place.room < room; });
    return room;
  }

 private:
  [[nodiscard]] Place try_place(Random random, const std::vector<double>& weights, bool only_indoors) const {
    const Corners& floor = floors_[std::ranges::lower_bound(weights, random.real() * weights.back()) - weights.begin()];
    double u = random.real(), v = random.real();
    if (u + v > 1) u = 1 - u, v = 1 - v;
    const DVec3 up{0, 1, 0};
    const DVec3 foot =
        widen(floor[0]) * (1 - u - v) + widen(floor[1]) * u + widen(floor[2]) * v + up * (1e-5 * bounds_.radius);
    const std::optional<ProbeTree::Hit> ceiling = tree_.first_hit(foot, up);
    const double headroom = ceiling ? ceiling->distance : top_ - foot.y;
    if (headroom <= 0) return {};
    const DVec3 eye = foot + up * (headroom * (0.3 + 0.4 * random.real()));
    const double heading = 2 * std::numbers::pi * random.real(), rise = steepest_look * (2 * random.real() - 1);
    Place place = look_around(eye, only_indoors);
    place.roofed = ceiling.has_value();
    place.view = {normalize(DVec3{portable::cos(heading), rise, portable::sin(heading)}), eye + origin_,
                  player_field_of_view};
    return place;
  }

  [[nodiscard]] Place look_around(DVec3 eye, bool only_indoors) const {
    std::array<double, eye_rays> distances{};
    int hits = 0, misses = 0, backs = 0, floors = 0, walls = 0;
    for (const DVec3 ray : rays_) {
      // Where the first rays mostly miss, the place is hardly indoors.
      const int allowed_misses = only_indoors ? std::min(most_misses_indoors, 2 + hits / 2) : most_misses;
      const std::optional<ProbeTree::Hit> hit = tree_.first_hit(eye, ray);
      if (hit ? hit->back && ++backs > most_backs : ++misses > allowed_misses) return {};
      if (!hit) continue;
      distances[hits++] = hit->distance;
      floors += hit->rise > level_floor ? 1 : 0;
      walls += std::abs(hit->rise) < upright_wall ? 1 : 0;
    }
    std::sort(distances.begin(), distances.begin() + hits);
    return {{},
            distances[hits / 2],
            misses,
            misses <= most_misses_indoors && std::min(floors, walls) >= fewest_of_floor_and_wall};
  }

  DVec3 origin_;
  Sphere bounds_;
  ProbeTree tree_;
  double top_ = -INFINITY;
  std::vector<Corners> floors_;
  std::array<std::vector<double>, 2> weights_;  // Running sums.
  std::array<DVec3, eye_rays> rays_;
};

}  // namespace

std::vector<View> inside_views(const Mesh& mesh, std::uint32_t count, std::uint64_t seed) {
  constexpr std::ptrdiff_t tried = 1024;
  const Floors floors(mesh, bounding_sphere(mesh.positions, mesh.indices), larger_triangles(mesh, 0));
  Random survey(survey_seed);
  std::vector<Place> places = floors.try_places(tried, survey);
  const double room = floors.keep_roomy(places, tried);
  // Any statue has a few enclosed nooks. A level has some places indoors, or if it is a cave, very many shut in.
  const auto shut_in = [](const Place& place) { return place.misses <= most_misses_indoors / 2; };
  if (std::ranges::count(places, true, &Place::indoors) < tried / 64 &&
      std::ranges::count_if(places, shut_in) < tried / 3)
    return {};
  // Only a ceiling tells how tall a player is, so the open sky serves only a level that has hardly any.
  const bool roofless = 5 * std::ranges::count(places, true, &Place::roofed) < std::ssize(places);
  std::vector<View> views;
  for (Random random(seed); views.size() < count;) {
    for (const Place& place : floors.try_places(128, random)) {
      if (place.room >= room && (place.roofed || roofless) && views.size() < count) views.push_back(place.view);
    }
  }
  return views;
}

// Every scoring from outside asks this, so it leaves specks out and stops as soon as it can. A level often stands on a
// vast plain, which must not outweigh its rooms.
bool is_mostly_interior(const Mesh& mesh) {
  double all = 0, level = 0, upright = 0;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const DVec3 normal = area_normal(mesh.positions, mesh.indices, t);
    const double size = length(normal);
    all += size;
    level += std::abs(normal.y) > level_floor * size ? size : 0;
    upright += std::abs(normal.y) < upright_wall * size ? size : 0;
  }
  if (level <= 0.1 * all || level + upright <= 0.5 * all) return false;
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  const double speck = bounds.radius / 300;
  const Floors floors(mesh, bounds, larger_triangles(mesh, speck * speck), true);
  constexpr std::size_t batch = 32, most = 6 * batch, enough = most / 12;
  Random survey(survey_seed);
  std::vector<Place> places;
  for (std::size_t tried = batch;; tried += batch) {
    std::ranges::copy(floors.try_places(batch, survey, true), std::back_inserter(places));
    std::vector<Place> roomy = places;
    floors.keep_roomy(roomy, tried);
    const std::size_t indoors = std::ranges::count(roomy, true, &Place::indoors);
    if (indoors >= enough || indoors < tried / 32 || tried == most) return indoors >= enough;
  }
}

}  // namespace tribench
