// Each view gets a tree of its own, in the camera's axes and of only those triangles that a ray may meet from their
// front. Building it takes less time than the rays then save.
#include "embree/ray_caster.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>
#include <tuple>
#include <utility>

#include "embree/device.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

constexpr std::uint32_t tile_side = 4;

// Rays pass a hair to the right of and below the centres, which settles a centre on an edge as the top-left rule does.
struct RayOffset {
  explicit RayOffset(SamplePoint sample) : x(0.5005 + (sample.x - 8) / 16.0), y(0.5002 + (sample.y - 8) / 16.0) {}
  double x, y;
};

// A scene with x to the right, y down and z the distance along the camera's axis.
struct ViewScene {
  std::vector<Vec3> positions;
  std::vector<std::uint32_t> triangles;
  std::vector<std::uint8_t> blended;     // By triangle, if any is.
  std::vector<std::uint8_t> busy_tiles;  // Those that the box of one of these triangles touches.
};

// The rays from `first` up to `end` pass to one side of a vertex's image or the other, give or take rounding.
struct RayBox {
  std::int16_t first_x, first_y, end_x, end_y;
};

ViewScene look_at(const Scene& scene, const Camera& camera, RayOffset ray) {
  const auto resolution = static_cast<std::int16_t>(scene.options.resolution);
  const int tiles = (resolution + tile_side - 1) / tile_side;
  const bool perspective = camera.projection == Projection::perspective;
  ViewScene view{std::vector<Vec3>(scene.positions.size()),
                 {},
                 std::vector<std::uint8_t>(scene.any_blended ? scene.mesh.triangle_count() : 0),
                 std::vector<std::uint8_t>(tiles * tiles)};
  const auto next_ray = [&](double at) { return static_cast<std::int16_t>(std::clamp<double>(at + 1, 0, resolution)); };
  std::vector<RayBox> boxes(scene.positions.size(), {0, 0, resolution, resolution});
  for (std::size_t v = 0; v < boxes.size(); ++v) {
    const DVec3 from_eye = widen(scene.positions[v]) - camera.eye;
    const Vec3 p = view.positions[v] =
        narrow({dot(from_eye, camera.right), -dot(from_eye, camera.up), -dot(from_eye, camera.back)});
    if (perspective && p.z <= 0) continue;
    const double scale = resolution / (2 * camera.half_width * (perspective ? p.z : 1));
    const double x = resolution / 2.0 + p.x * scale - ray.x, y = resolution / 2.0 + p.y * scale - ray.y;
    boxes[v] = {next_ray(x - 0.01), next_ray(y - 0.01), next_ray(x + 0.01), next_ray(y + 0.01)};
  }
  const Camera own{.projection = camera.projection, .back = {0, 0, -1}};
  for (const Draw& draw : scene.mesh.draws) {
    const bool two_sided = scene.two_sided(draw);
    if (draw.blended) std::fill_n(view.blended.begin() + draw.first, draw.count, 1);
    for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t) {
      const Index* corner = &scene.mesh.indices[3 * std::size_t{t}];
      const RayBox a = boxes[corner[0]], b = boxes[corner[1]], c = boxes[corner[2]];
      const int left = std::min({a.first_x, b.first_x, c.first_x}), right = std::max({a.end_x, b.end_x, c.end_x});
      const int top = std::min({a.first_y, b.first_y, c.first_y}), bottom = std::max({a.end_y, b.end_y, c.end_y});
      if (left == right || top == bottom) continue;
      if (!two_sided && FacePlane(view.positions, scene.mesh.indices, t, draw.mirrored).side(own) <= 0) continue;
      view.triangles.push_back(t);
      for (std::uint32_t y = top / tile_side; y <= (bottom - 1) / tile_side; ++y) {
        for (std::uint32_t x = left / tile_side; x <= (right - 1) / tile_side; ++x) view.busy_tiles[y * tiles + x] = 1;
      }
    }
  }
  return view;
}

// Its distance, its triangle, and whether it is on an edge; in one word, which sorts by them in that sequence.
struct Hit {
  [[nodiscard]] float distance() const { return std::bit_cast<float>(static_cast<std::uint32_t>(word >> 32)); }
  [[nodiscard]] std::uint32_t triangle() const { return static_cast<std::uint32_t>(word) >> 1; }
  [[nodiscard]] bool on_edge() const { return (word & 1) != 0; }

  std::uint64_t word;
};

// Embree hands the filter the context that it was given, which is the start of this.
struct Query {
  RayContext context;
  const ViewScene* view;
  std::vector<Hit>* hits;  // For each ray of a tile.
};

// Records each hit and rejects it, so that the ray goes on.
void collect(const RTCFilterFunctionNArguments* call) {
  const Query& query = *reinterpret_cast<const Query*>(call->context);
  const unsigned n = call->N;
  unsigned lanes = 0;
  for (unsigned i = 0; i < n; ++i) lanes |= (std::exchange(call->valid[i], 0) & 1U) << i;
  for (; lanes != 0; lanes &= lanes - 1) {
    const unsigned i = std::countr_zero(lanes);
    const float u = RTCHitN_u(call->hit, n, i), v = RTCHitN_v(call->hit, n, i);
    query.hits[RTCRayN_id(call->ray, n, i)].push_back(
        {std::uint64_t{std::bit_cast<std::uint32_t>(RTCRayN_tfar(call->ray, n, i))} << 32 |
         query.view->triangles[RTCHitN_primID(call->hit, n, i)] << 1 | (std::min({u, v, 1 - u - v}) < 1e-5F ? 1 : 0)});
  }
}

// Parallel rays pass through every depth, so a tree gains nothing by dividing it. Embree's quick builder divides each
// axis alike, and one more triangle, far out of reach, makes all others flat beside it.
EmbreeScene build_tree(const Scene& scene, const ViewScene& view, const Camera& camera) {
  const std::size_t corners = 3 * view.triangles.size(),
                    all = corners + (camera.projection == Projection::orthographic ? 3 : 0);
  EmbreeScene tree(rtcNewScene(own_device()), rtcReleaseScene);
  // Without this flag rays slip between triangles.
  rtcSetSceneFlags(tree.get(), RTC_SCENE_FLAG_ROBUST);
  RTCGeometry geometry = rtcNewGeometry(own_device(), RTC_GEOMETRY_TYPE_TRIANGLE);
  rtcSetSceneBuildQuality(tree.get(), RTC_BUILD_QUALITY_LOW);
  rtcSetGeometryBuildQuality(geometry, RTC_BUILD_QUALITY_LOW);
  // Embree's own buffer has the padding that its vector loads need.
  auto* positions = static_cast<Vec3*>(
      rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3), all));
  auto* indices = static_cast<Index*>(
      rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(Index), all / 3));
  for (Index i = 0; positions != nullptr && indices != nullptr && i < all; ++i) {
    positions[i] = i < corners ? view.positions[scene.mesh.indices[3 * std::size_t{view.triangles[i / 3]} + i % 3]]
                               : Vec3{positions[0].x, positions[0].y, -1e6F};
    indices[i] = i;
  }
  rtcSetGeometryOccludedFilterFunction(geometry, collect);
  rtcCommitGeometry(geometry);
  rtcAttachGeometry(tree.get(), geometry);
  rtcReleaseGeometry(geometry);
  rtcCommitScene(tree.get());
  check_embree("build a view's tree");
  return tree;
}

// The rays of a tile are origin + t × direction, with t the distance along the camera's axis.
class Packet {
 public:
  Packet(const Camera& camera, std::uint32_t resolution, RayOffset ray) : camera_(camera), resolution_(resolution) {
    const double step = 2 * camera.half_width / resolution;
    for (std::uint32_t i = 0; i < resolution + tile_side; ++i) {
      across_.push_back(static_cast<float>((i + ray.x) * step - camera.half_width));
      down_.push_back(static_cast<float>((i + ray.y) * step - camera.half_width));
    }
    std::iota(std::begin(rays_.id), std::end(rays_.id), 0U);
    std::ranges::fill(rays_.dir_z, 1);
    std::ranges::fill(rays_.tnear, static_cast<float>(camera.near));
    std::ranges::fill(rays_.mask, UINT32_MAX);
  }

  void trace(RTCScene tree, std::uint32_t left, std::uint32_t top, Query& query) {
    const bool perspective = camera_.projection == Projection::perspective;
    for (std::uint32_t i = 0; i < valid_.size(); ++i) {
      const std::uint32_t x = left + i % tile_side, y = top + i / tile_side;
      valid_[i] = x < resolution_ && y < resolution_ ? -1 : 0;
      (perspective ? rays_.dir_x : rays_.org_x)[i] = across_[x];
      (perspective ? rays_.dir_y : rays_.org_y)[i] = down_[y];
      // Without native packets of 16, Embree 3 ignores `valid`; an empty interval turns a ray off there too.
      rays_.tfar[i] = valid_[i] != 0 ? static_cast<float>(camera_.far) : -1;
    }
    trace_packet(valid_.data(), tree, query.context, rays_);
  }

 private:
  RTCRay16 rays_{};
  alignas(64) std::array<int, 16> valid_{};
  const Camera& camera_;
  std::uint32_t resolution_;
  std::vector<float> across_, down_;
};

int shared_corners(const Scene& scene, std::uint32_t a, std::uint32_t b) {
  const auto corner = [&](std::uint32_t triangle, int c) {
    return scene.positions[scene.mesh.indices[3 * triangle + c]];
  };
  int count = 0;
  for (int c = 0; c < 3; ++c) {
    count += corner(a, c) == corner(b, 0) || corner(a, c) == corner(b, 1) || corner(a, c) == corner(b, 2) ? 1 : 0;
  }
  return count;
}

// Robust traversal hits both triangles at an edge, where a GPU takes one; and coincident faces must tie exactly.
void settle_ties(const Scene& scene, std::vector<Hit>& hits) {
  if (hits.size() > 16) std::ranges::sort(hits, {}, &Hit::word);
  // A short list is sorted sooner without branches.
  for (std::size_t i = 1; hits.size() <= 16 && i < hits.size(); ++i) {
    std::uint64_t low = hits[i].word;
    for (std::size_t j = i; j > 0; --j) {
      const std::uint64_t other = hits[j - 1].word;
      hits[j].word = std::max(low, other);
      low = std::min(low, other);
    }
    hits[0].word = low;
  }
  std::size_t kept = 1;
  for (Hit hit : std::span(hits).subspan(1)) {
    const Hit before = hits[kept - 1];
    if (hit.distance() <= before.distance() * (1 + 1e-5F)) {
      const int shared = shared_corners(scene, before.triangle(), hit.triangle());
      if (before.triangle() == hit.triangle() || (shared > 0 && shared < 3 && before.on_edge() && hit.on_edge()))
        continue;
      if (shared == 3 || hit.distance() <= before.distance() * (1 + 3e-7F))
        hit.word = (before.word >> 32 << 32) | (hit.word & UINT32_MAX);
    }
    hits[kept++] = hit;
  }
  hits.resize(kept);
}

}  // namespace

void cast_rays(const Scene& scene, const Camera& camera, std::span<const std::uint32_t> rank, FragmentSink& sink,
               SamplePoint sample) {
  const ViewScene view = look_at(scene, camera, RayOffset(sample));
  if (view.triangles.empty()) return;
  const EmbreeScene tree = build_tree(scene, view, camera);
  const std::uint32_t tiles = (scene.options.resolution + tile_side - 1) / tile_side;
  Packet packet(camera, scene.options.resolution, RayOffset(sample));
  std::array<std::vector<Hit>, tile_side * tile_side> hits;
  std::vector<Fragment> fragments;
  Query query{.view = &view, .hits = hits.data()};
  for (std::uint32_t place = 0; place < view.busy_tiles.size(); ++place) {
    if (view.busy_tiles[place] == 0) continue;
    const std::uint32_t left = place % tiles * tile_side, top = place / tiles * tile_side;
    packet.trace(tree.get(), left, top, query);
    std::size_t size = 0;
    for (std::uint32_t i = 0; i < hits.size(); ++i) {
      if (hits[i].size() > 1) settle_ties(scene, hits[i]);
      if (fragments.size() < size + hits[i].size()) fragments.resize(2 * (size + hits[i].size()));
      const std::uint32_t pixel = (top + i / tile_side) * scene.options.resolution + left + i % tile_side;
      for (const Hit hit : hits[i]) {
        const bool blended = scene.any_blended && view.blended[hit.triangle()] != 0;
        fragments[size] = {pixel, hit.distance(), hit.triangle() | (blended ? LayerTable::blended : 0)};
        size += rank.empty() || rank[hit.triangle()] != not_drawn ? 1 : 0;
      }
      hits[i].clear();
    }
    const std::span found(fragments.data(), size);
    if (!rank.empty())
      std::ranges::sort(
          found, {}, [&](const Fragment& f) { return std::pair(rank[f.layer & LayerTable::triangle_mask], f.pixel); });
    sink.take(found);
  }
  check_embree("trace a view");
}

}  // namespace tribench
