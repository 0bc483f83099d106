#include "tribench/raster/backs.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <tuple>
#include <utility>

#include "embree/device.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

// For a triangle whose area is the square of the scene's radius, over all frames; and for the smallest.
constexpr double rays_per_area = 100'000, fewest_rays = 8;
// A back that is seen only through a crack mostly lies beside one that is known to be seen.
constexpr double more_rays_beside = 12;

void keep_fronts(const RTCFilterFunctionNArguments* call) {
  for (unsigned i = 0, n = call->N; i < n; ++i) {
    const float facing = RTCHitN_Ng_x(call->hit, n, i) * RTCRayN_dir_x(call->ray, n, i) +
                         RTCHitN_Ng_y(call->hit, n, i) * RTCRayN_dir_y(call->ray, n, i) +
                         RTCHitN_Ng_z(call->hit, n, i) * RTCRayN_dir_z(call->ray, n, i);
    if (facing <= 0) call->valid[i] = 0;
  }
}

// What stands in the way, in one frame.
class Occluders {
 public:
  Occluders(const Mesh& mesh, std::span<const Vec3> positions) : tree_(rtcNewScene(own_device()), rtcReleaseScene) {
    rtcSetSceneFlags(tree_.get(), RTC_SCENE_FLAG_ROBUST);
    rtcSetSceneBuildQuality(tree_.get(), frame_count(mesh) > 1 ? RTC_BUILD_QUALITY_LOW : RTC_BUILD_QUALITY_MEDIUM);
    for (const bool double_sided : {true, false}) {
      std::vector<Index> indices;
      for (const Draw& draw : mesh.draws) {
        if (draw.blended || draw.masked || draw.double_sided != double_sided) continue;
        const auto own = indices_of(mesh, draw);
        indices.insert(indices.end(), own.begin(), own.end());
        if (draw.mirrored) std::reverse(indices.end() - std::ssize(own), indices.end());
      }
      if (!indices.empty()) attach(positions, indices, double_sided ? nullptr : keep_fronts);
    }
    rtcCommitScene(tree_.get());
    check_embree("build a scene's tree");
  }

  [[nodiscard]] bool stop(DVec3 origin, DVec3 direction, double distance) const {
    const Vec3 o = narrow(origin), d = narrow(direction);
    RTCRay ray{o.x, o.y, o.z, 0, d.x, d.y, d.z, 0, static_cast<float>(distance), UINT32_MAX, 0, 0};
    trace_ray(tree_.get(), ray);
    return ray.tfar < 0;
  }

 private:
  void attach(std::span<const Vec3> positions, std::span<const Index> indices, RTCFilterFunctionN filter) {
    RTCGeometry geometry = rtcNewGeometry(own_device(), RTC_GEOMETRY_TYPE_TRIANGLE);
    void* points =
        rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3), positions.size());
    void* corners = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(Index),
                                            indices.size() / 3);
    if (points != nullptr && corners != nullptr) {
      std::ranges::copy(positions, static_cast<Vec3*>(points));
      std::ranges::copy(indices, static_cast<Index*>(corners));
    }
    rtcSetGeometryOccludedFilterFunction(geometry, filter);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(tree_.get(), geometry);
    rtcReleaseGeometry(geometry);
  }

  EmbreeScene tree_;
};

class BackFinder {
 public:
  BackFinder(const Mesh& mesh, std::span<const DVec3> eyes)
      : mesh_(mesh),
        eyes_(eyes),
        radius_(bounding_sphere(mesh.positions, mesh.indices).radius),
        seen_(mesh.triangle_count()) {
    for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
      const Draw& draw = mesh.draws[d];
      for (std::uint32_t i = 0; draw.double_sided && !draw.blended && !draw.masked && i < draw.count; ++i)
        suspects_.push_back({draw.first + i, mesh.draws[draw.instance_of.value_or(d)].first + i, draw.mirrored});
    }
  }

  std::vector<std::uint8_t> run() {
    shoot(suspects_, 1, 0);
    const int rounds = frame_count(mesh_) > 1 ? 1 : 4;
    for (int round = 1; round <= rounds; ++round) shoot(take_neighbours_of_seen(), more_rays_beside, round);
    return std::move(seen_);
  }

 private:
  struct Suspect {
    std::uint32_t triangle, original;
    bool mirrored;
  };

  // Each is taken once. Vertices are matched by position, to look across seams.
  std::vector<Suspect> take_neighbours_of_seen() {
    using Key = std::tuple<float, float, float>;
    const auto key = [&](const Suspect& suspect, int corner) {
      const Vec3 p = mesh_.positions[mesh_.indices[3 * std::size_t{suspect.triangle} + corner]];
      return Key{p.x, p.y, p.z};
    };
    for (const Suspect& suspect : suspects_) {
      for (int c = 0; seen_[suspect.original] != 0 && c < 3; ++c) seen_corners_.push_back(key(suspect, c));
    }
    std::erase_if(suspects_, [&](const Suspect& suspect) { return seen_[suspect.original] != 0; });
    std::ranges::sort(seen_corners_);
    const auto is_apart = [&](const Suspect& suspect) {
      return std::ranges::none_of(std::array{0, 1, 2},
                                  [&](int c) { return std::ranges::binary_search(seen_corners_, key(suspect, c)); });
    };
    const auto first = std::stable_partition(suspects_.begin(), suspects_.end(), is_apart);
    std::vector<Suspect> neighbours(first, suspects_.end());
    suspects_.erase(first, suspects_.end());
    retried_.insert(retried_.end(), neighbours.begin(), neighbours.end());
    return neighbours;
  }

  void shoot(const std::vector<Suspect>& suspects, double effort, int round) {
    constexpr std::size_t chunk = 256;
    if (suspects.empty() || radius_ == 0) return;
    const std::size_t frames = frame_count(mesh_);
    parallel_for(frames, [&](std::size_t frame) {
      const std::span<const Vec3> positions = frame_positions(mesh_, frame);
      const Occluders occluders(mesh_, positions);
      parallel_for((suspects.size() + chunk - 1) / chunk, [&](std::size_t part) {
        for (std::size_t i = part * chunk; i < std::min(suspects.size(), (part + 1) * chunk); ++i) {
          const std::atomic_ref seen(seen_[suspects[i].original]);
          // Each triangle has its own random numbers, so what is skipped changes no other result.
          Random random((frame * 8 + round) << 32 | suspects[i].triangle);
          if (seen.load(std::memory_order_relaxed) == 0 &&
              is_seen(suspects[i], positions, occluders, effort / static_cast<double>(frames), random))
            seen.store(1, std::memory_order_relaxed);
        }
      });
    });
    for (const Suspect& suspect : std::exchange(retried_, {})) {
      if (seen_[suspect.original] != 0) suspects_.push_back(suspect);
    }
  }

  bool is_seen(const Suspect& suspect, std::span<const Vec3> positions, const Occluders& occluders, double effort,
               Random& random) const {
    const DVec3 normal = area_normal(positions, mesh_.indices, suspect.triangle);
    if (normal == DVec3{}) return false;
    const DVec3 back = normalize(normal) * (suspect.mirrored ? 1 : -1);
    const auto corner = [&](int c) { return widen(positions[mesh_.indices[3 * std::size_t{suspect.triangle} + c]]); };
    const DVec3 a = corner(0), b = corner(1), c = corner(2);
    // Enough to clear the triangle itself, whose corners are floats.
    const DVec3 lift = back * (4e-6 * std::max(radius_, length(a)));
    const double area = std::min(1.0, length(normal) / (2 * radius_ * radius_));
    const auto rays = static_cast<std::size_t>(std::ceil(effort * std::max(fewest_rays, rays_per_area * area)));
    for (std::size_t ray = 0; ray < std::max(rays, eyes_.size()); ++ray) {
      const double u = random.real(), v = random.real();
      const DVec3 point = a + (b - a) * (u + v > 1 ? 1 - u : u) + (c - a) * (u + v > 1 ? 1 - v : v) + lift;
      // As often in each direction as the triangle is large from there.
      if (ray < rays && !occluders.stop(point, normalize(back * 1.0001 + random.direction()), INFINITY)) return true;
      if (eyes_.empty()) continue;
      const DVec3 to_eye = eyes_[ray % eyes_.size()] - point;
      if (dot(to_eye, back) > 0 && !occluders.stop(point, normalize(to_eye), length(to_eye))) return true;
    }
    return false;
  }

  const Mesh& mesh_;
  std::span<const DVec3> eyes_;
  double radius_;
  std::vector<std::uint8_t> seen_;
  std::vector<Suspect> suspects_, retried_;
  std::vector<std::tuple<float, float, float>> seen_corners_;
};

}  // namespace

std::vector<std::uint8_t> find_visible_backs(const Mesh& mesh, std::span<const DVec3> eyes) {
  return BackFinder(mesh, eyes).run();
}

}  // namespace tribench
