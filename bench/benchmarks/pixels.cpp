// Parts of the pixel side beside their peers: llvmpipe, and single rays with a filter.
#include <benchmark/benchmark.h>

#if TRIBENCH_EMBREE_MAJOR >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <algorithm>

#include "subject.hpp"
#include "tribench/bench/scorer.hpp"
#include "tribench/bench/suite.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

struct Case {
  const char* mesh;
  std::uint32_t resolution;
};

// All of scoring an order: laying it out, the views and the vertex cache.
void score_order(benchmark::State& state, Case scene, Visibility visibility, const char* views, int threads) {
  const ThreadLimit limit(threads > 0 ? threads : thread_count());
  const Mesh mesh = load_dataset(scene.mesh).mesh;
  const DrawPlan plan = make_plan("input", mesh);
  const Scorer scorer(mesh, {load_views(views)}, {.resolution = scene.resolution, .visibility = visibility});
  const std::vector<Hardware> hardware(1);
  for ([[maybe_unused]] const auto iteration : state) benchmark::DoNotOptimize(scorer.score(plan, hardware));
}

std::vector<LayerTable> fill_tables(const Mesh& mesh) {
  const Renderer renderer(mesh, 0, {});
  const std::vector<Camera> cameras = make_cameras({load_views("162")}, renderer.bounds());
  std::vector<LayerTable> tables(cameras.size());
  parallel_for(tables.size(), [&](std::size_t view) { tables[view] = renderer.layers(cameras[view]); });
  return tables;
}

void fill(benchmark::State& state, Case scene) {
  const Mesh mesh = load_dataset(scene.mesh).mesh;
  std::size_t bytes = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    bytes = 0;
    for (const LayerTable& table : fill_tables(mesh)) bytes += table.bytes();
  }
  state.counters["MB"] = static_cast<double>(bytes) / 1e6;
}

// The pixel side alone, which is all that llvmpipe does.
void further_order(benchmark::State& state, Case scene) {
  const Mesh mesh = load_dataset(scene.mesh).mesh;
  const std::vector<LayerTable> tables = fill_tables(mesh);
  const Order order = make_plan("tipsify", mesh).buffers[0];
  std::vector<PixelCounts> counts(tables.size());
  for ([[maybe_unused]] const auto iteration : state) {
    const std::vector<std::uint32_t> rank = ranks(order);
    parallel_for(tables.size(), [&](std::size_t view) { counts[view] = tables[view].score(rank); });
    benchmark::DoNotOptimize(counts);
  }
}

thread_local std::vector<std::pair<float, unsigned>> hits;

void keep_front_hit(const RTCFilterFunctionNArguments* call) {
  const auto& ray = *reinterpret_cast<const RTCRay*>(call->ray);
  const auto& hit = *reinterpret_cast<const RTCHit*>(call->hit);
  if (hit.Ng_x * ray.dir_x + hit.Ng_y * ray.dir_y + hit.Ng_z * ray.dir_z < 0) hits.emplace_back(ray.tfar, hit.primID);
  call->valid[0] = 0;
}

std::size_t shaded_by_single_rays(RTCScene scene, const Camera& camera) {
  std::size_t shaded = 0;
  for (int y = 0; y < 512; ++y) {
    for (int x = 0; x < 512; ++x) {
      const Vec3 from =
          narrow(camera.eye + (camera.right * (x - 255.5) + camera.up * (255.5 - y)) * (camera.half_width / 256));
      const Vec3 along = narrow(-camera.back);
      RTCRayHit query{{from.x, from.y, from.z, 0, along.x, along.y, along.z, 0, INFINITY, UINT32_MAX, 0, 0}, {}};
      query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
      hits.clear();
#if TRIBENCH_EMBREE_MAJOR >= 4
      rtcIntersect1(scene, &query);
#else
      RTCIntersectContext context;
      rtcInitIntersectContext(&context);
      rtcIntersect1(scene, &context, &query);
#endif
      std::sort(hits.begin(), hits.end());
      unsigned earliest = UINT32_MAX;
      for (const auto& hit : hits) {
        shaded += hit.second < earliest ? 1 : 0;
        earliest = std::min(earliest, hit.second);
      }
    }
  }
  return shaded;
}

void single_rays(benchmark::State& state) {
  const Mesh& mesh = subject();
  const auto cameras = make_cameras({load_views("42")}, bounding_sphere(mesh.positions, mesh.indices));
  RTCDevice device = rtcNewDevice("threads=1");
  for ([[maybe_unused]] const auto iteration : state) {
    RTCScene scene = rtcNewScene(device);
    rtcSetSceneFlags(scene, RTC_SCENE_FLAG_ROBUST);
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    std::ranges::copy(mesh.positions,
                      static_cast<Vec3*>(rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                                                 sizeof(Vec3), mesh.positions.size())));
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, mesh.indices.data(), 0,
                               3 * sizeof(Index), mesh.triangle_count());
    rtcSetGeometryIntersectFilterFunction(geometry, keep_front_hit);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
    rtcCommitScene(scene);
    parallel_for(cameras.size(),
                 [&](std::size_t view) { benchmark::DoNotOptimize(shaded_by_single_rays(scene, cameras[view])); });
    rtcReleaseScene(scene);
  }
  rtcReleaseDevice(device);
}

void default_suite(benchmark::State& state, int threads) {
  const ThreadLimit limit(threads);
  const Suite suite = load_suite("default");
  for ([[maybe_unused]] const auto iteration : state) benchmark::DoNotOptimize(run_suite(suite));
}

}  // namespace

void register_pixel_benchmarks() {
  for (const char* mesh : {subject_name(), "dragon_100000", "dragon_202520", "cow"}) {
    if (!is_here(mesh)) continue;
    const std::string group = "tables/" + std::string(mesh);
    add_timed(group + "/fill", fill, Case{mesh, 512});
    add_timed(group + "/further_order", further_order, Case{mesh, 512});
  }
  add_timed("large/llvmpipe", score_order, Case{subject_name(), 2048}, Visibility::opengl, "42", 0);
  add_timed("large/one_order", score_order, Case{subject_name(), 2048}, Visibility::raster, "42", 0);
  add_timed("rays/single", single_rays);
  add_timed("rays/packets", score_order, Case{subject_name(), 512}, Visibility::embree, "42", 0);
  for (const int threads : {1, 2})
    add_timed("threads/raster/" + std::to_string(threads), score_order, Case{subject_name(), 512}, Visibility::raster,
              "162", threads);
  for (const int threads : {1, 2}) add_timed("threads/suite/" + std::to_string(threads), default_suite, threads);
}

}  // namespace tribench
