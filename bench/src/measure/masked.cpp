#include "measure/masked.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "tribench/algorithms/draw_plan.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::measure {
namespace {

constexpr std::uint32_t estimate_resolution = 128;

double rasterized_by(const Mesh& mesh, const ViewEntry& views, std::span<const Range> calls) {
  const std::uint32_t resolution = std::min(views.render.resolution, estimate_resolution);
  const Order stored = identity_order(mesh.triangle_count());
  std::atomic<std::uint64_t> fragments = 0;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, {resolution, views.render.cull});
    const PreparedOrder order = renderer.prepare(stored);
    const std::vector<Camera> cameras = make_cameras(views.set, renderer.bounds(), mesh.origin);
    parallel_for(cameras.size(), [&](std::size_t view) {
      fragments += renderer.draw(cameras[view], order, calls).fragments.rasterized;
    });
  }
  const double scale = static_cast<double>(views.render.resolution) / resolution;
  return static_cast<double>(fragments) * scale * scale;
}

}  // namespace

MaskedShare::MaskedShare(const Mesh& mesh, const ViewEntry& views) {
  std::vector<Range> calls;
  for (const Draw& draw : mesh.draws) {
    if (draw.masked) calls.push_back({draw.first, draw.count});
  }
  if (calls.empty() || views.set.views.empty()) return;
  masked_ = rasterized_by(mesh, views, calls);
  if (views.render.visibility == Visibility::opengl) all_ = rasterized_by(mesh, views, whole_draws(mesh));
}

std::string MaskedShare::note(const Measurement& measurement) const {
  if (masked_ == 0) return {};
  const double all = all_ > 0 ? all_ : measurement.sum(&FrameCounts::rasterized);
  const double percent = 100 * masked_ / std::max(all, masked_);
  return fmt::format(
      "masked materials make {} of the rasterized fragments; they are scored as opaque, so what shows "
      "through their holes is not counted",
      percent < 1 ? "under 1%" : fmt::format("about {:.0f}%", percent));
}

}  // namespace tribench::measure
