#include "tribench/raster/render.hpp"

#include <algorithm>
#include <cassert>
#include <map>
#include <mutex>

#include "depth/alpha_test.hpp"
#include "depth/stack_counter.hpp"
#include "depth/tracing.hpp"
#include "embree/ray_caster.hpp"
#include "opengl/opengl.hpp"
#include "scan/rasterizer.hpp"
#include "tables/contest_builder.hpp"
#include "tables/layer_builder.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

std::vector<std::array<std::size_t, 2>> opposite_pairs(std::span<const Camera> cameras) {
  std::vector<std::array<std::size_t, 2>> pairs;
  std::map<std::array<double, 3>, std::size_t> waiting;
  for (std::size_t view = 0; view < cameras.size(); ++view) {
    const DVec3 back = cameras[view].back;
    if (const auto partner = waiting.extract({-back.x, -back.y, -back.z})) {
      pairs.push_back({partner.mapped(), view});
    } else {
      waiting.try_emplace({back.x, back.y, back.z}, view);
    }
  }
  return pairs;
}

}  // namespace

struct PreparedOrder::Data {
  Order order;
  TriangleStream stream;
  std::shared_ptr<const DeviceOrder> on_device;
};

struct Renderer::State {
  State(const Mesh& mesh, std::size_t frame, const RenderOptions& options)
      : scene(mesh, frame, options), rays(options.visibility == Visibility::embree) {}

  [[nodiscard]] RasterJob job(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                              SamplePoint sample = {}) const {
    return {scene, order.data->stream, order.data->order, calls,
            Screen(scene.localize(camera), scene.options.resolution, sample)};
  }

  // Without an order, rays find every fragment, in no particular sequence.
  void produce(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls, FragmentSink& to,
               SamplePoint sample = {}) const {
    if (order.data && order.data->on_device)
      throw Error("the OpenGL back end gives only counts; use --visibility raster");
    if (!rays) return rasterize(job(camera, order, calls, sample), to);
    std::optional<MaskingSink> masking;
    FragmentSink& sink = scene.masks.empty() ? to : masking.emplace(scene, scene.localize(camera), to);
    cast_rays(scene, scene.localize(camera), order.data ? ranks_of(order, calls) : std::vector<std::uint32_t>(), sink,
              sample);
  }

  [[nodiscard]] std::vector<std::uint32_t> ranks_of(const PreparedOrder& order, std::span<const Range> calls) const {
    std::vector<std::uint32_t> rank(scene.mesh.triangle_count(), not_drawn);
    std::uint32_t next = 0;
    for (const Range call : calls) {
      for (std::uint32_t i = 0; i < call.count; ++i) rank[order.data->order[call.first + i] / 3] = next++;
    }
    return rank;
  }

  // Every fragment of a view, for a table.
  FragmentSource all_fragments(const Renderer& renderer, const Camera& camera) {
    return [&](FragmentSink& sink) {
      if (rays) return produce(camera, {}, {}, sink);
      std::call_once(stored_once, [&] { stored = renderer.prepare(identity_order(scene.mesh.triangle_count())); });
      produce(camera, stored, whole_draws(scene.mesh), sink);
    };
  }

  Scene scene;
  bool rays;
  std::once_flag stored_once, draws_once;
  PreparedOrder stored;                // The mesh's own order.
  std::vector<std::uint32_t> draw_of;  // By triangle.
};

Renderer::Renderer(const Mesh& mesh, std::size_t frame, const RenderOptions& options)
    : state_(std::make_unique<State>(mesh, frame, options)) {}
Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;
Renderer::~Renderer() = default;

const Sphere& Renderer::bounds() const { return state_->scene.bounds; }

PreparedOrder Renderer::prepare(std::span<const std::uint32_t> order) const {
  const Scene& scene = state_->scene;
  if (order.size() != scene.mesh.triangle_count()) throw Error("the order does not have the mesh's triangles");
  auto data = std::make_shared<PreparedOrder::Data>();
  data->order.assign(order.begin(), order.end());
  if (scene.options.visibility == Visibility::raster) data->stream = TriangleStream(scene, order);
  if (scene.options.visibility == Visibility::opengl) data->on_device = upload_order(scene, order);
  return {std::move(data)};
}

PixelCounts Renderer::draw(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                           bool quads) const {
  return count(camera, order, calls, {.quads = quads});
}

PixelCounts Renderer::draw(const Camera& camera, std::span<const std::uint32_t> order, std::span<const Range> calls,
                           bool quads) const {
  return draw(camera, prepare(order), calls, quads);
}

PixelCounts Renderer::draw_multisampled(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                                        std::uint32_t samples, bool quads) const {
  return count(camera, order, calls, {samples, quads});
}

PixelCounts Renderer::count(const Camera& camera, const PreparedOrder& order, std::span<const Range> calls,
                            const CountOptions& options) const {
  const Scene& scene = state_->scene;
  if (order.data->on_device)
    return draw_on_device(scene, *order.data->on_device, scene.localize(camera), calls, options.samples);
  PixelCounts counts;
  if (state_->rays && options.samples == 1 && !options.quads) {
    const std::vector<std::uint32_t> rank = state_->ranks_of(order, calls);
    SortedFragmentCounter counter(rank);
    state_->produce(camera, {}, {}, counter);
    counts = counter.counts;
  } else if (!state_->rays && has_fast_path(scene, options)) {
    counts = count_fragments(state_->job(camera, order, calls), options);
  } else {
    counts =
        count_traced(trace(camera, order, calls, {options.samples, true}), scene.options.resolution, options.quads);
  }
  if (!options.visible) counts.fragments.visible = counts.quads.visible = 0;
  return counts;
}

std::vector<std::optional<PixelCounts>> Renderer::count_opposites(std::span<const Camera> cameras,
                                                                  const PreparedOrder& order,
                                                                  std::span<const Range> calls) const {
  std::vector<std::optional<PixelCounts>> counts(cameras.size());
  const Scene& scene = state_->scene;
  // In a larger image, two depth buffers cost more in cache misses than sharing saves.
  if (scene.options.visibility != Visibility::raster || !scene.masks.empty() || scene.options.resolution > 1024)
    return counts;
  const std::vector<std::array<std::size_t, 2>> pairs = opposite_pairs(cameras);
  parallel_for(pairs.size(), [&](std::size_t i) {
    const auto [one, other] = pairs[i];
    const RasterJob job = state_->job(cameras[one], order, calls);
    const Screen opposite = state_->job(cameras[other], order, calls).screen;
    if (!job.screen.mirrors(opposite)) return;
    std::array<PixelCounts, 2> both = count_both_ways(job, opposite);
    both[0].fragments.visible = both[1].fragments.visible = 0;
    counts[one] = both[0], counts[other] = both[1];
  });
  return counts;
}

std::span<const TracedFragment> Renderer::trace(const Camera& camera, const PreparedOrder& order,
                                                std::span<const Range> calls, const TraceOptions& options) const {
  return trace_fragments(state_->scene, options, [&](SamplePoint sample, FragmentSink& sink) {
    state_->produce(camera, order, calls, sink, sample);
  });
}

ViewImage Renderer::image(const Camera& camera, std::span<const std::uint32_t> order,
                          std::span<const Range> calls) const {
  return traced_image(state_->scene, [&](FragmentSink& sink) { state_->produce(camera, prepare(order), calls, sink); });
}

LayerTable Renderer::layers(const Camera& camera) const {
  return build_layers(state_->scene.options.resolution, state_->all_fragments(*this, camera));
}

ContestTable Renderer::contests(const Camera& camera, std::span<const Range> calls) const {
  const Scene& scene = state_->scene;
  assert(std::ranges::is_permutation(calls, whole_draws(scene.mesh)));
  std::call_once(state_->draws_once, [&] { state_->draw_of = draw_of_triangles(scene.mesh); });
  std::vector<std::uint32_t> turns(scene.mesh.draws.size());
  for (std::uint32_t turn = 0; turn < calls.size(); ++turn) turns[state_->draw_of[calls[turn].first]] = turn;
  return build_contests(scene, state_->draw_of, turns, state_->all_fragments(*this, camera));
}

std::vector<Range> whole_draws(const Mesh& mesh) {
  std::vector<Range> calls;
  for (const Draw& draw : mesh.draws) {
    if (draw.count > 0) calls.push_back({draw.first, draw.count});
  }
  return calls;
}

}  // namespace tribench
