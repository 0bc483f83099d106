#include "measure/causes.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <mutex>

#include "measure/counters.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/raster/facing.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::measure {
namespace {

// The fragments of one frame's views, each with its cause.
class Tracer {
 public:
  Tracer(const PlanInUse& use, std::size_t frame, const RenderOptions& options)
      : use_(use),
        frame_(frame),
        renderer_(use.mesh, frame, options),
        sorter_(use.mesh, frame, use.views.set.draw_order),
        owner_(draw_of_triangles(use.mesh)),
        planes_(use.mesh.triangle_count()) {
    const Mesh& mesh = use.mesh;
    const std::span<const Vec3> positions = frame_positions(mesh, frame);
    for (const Draw& draw : mesh.draws) {
      for (std::uint32_t t = draw.first; !culls_backs(draw, options.cull) && t < draw.first + draw.count; ++t)
        planes_[t] = {positions, mesh.indices, t, draw.mirrored};
    }
    if (use.plan.buffers.size() == 1) first_buffer_ = renderer_.prepare(use.plan.buffers[0]);
  }

  [[nodiscard]] const Sphere& bounds() const { return renderer_.bounds(); }

  // A triangle, as one view sees it.
  struct Face {
    std::uint32_t draw;
    Range siblings;
    bool back, blended;

    // Of a fragment that is shaded and not needed.
    [[nodiscard]] Cause cause(const TracedFragment& fragment) const {
      if (fragment.blended) return blended ? Cause::blended : Cause::masked;
      const Cause hidden = back                                               ? Cause::back_faces
                           : fragment.front - siblings.first < siblings.count ? Cause::within_draws
                                                                              : Cause::between_draws;
      return fragment.visible ? Cause::shared_pixels : hidden;
    }
  };

  // Calls visit(face, fragments) for each run of one triangle's shaded fragments.
  template <typename Visit>
  void for_each_run(const Camera& camera, Visit visit) const {
    const Selection chosen = select(use_.plan, use_.mesh, frame_, camera);
    const PreparedOrder order =
        first_buffer_.data && chosen.sorted.empty() ? first_buffer_ : renderer_.prepare(chosen.order(use_.plan));
    const PixelModel& pixels = use_.hardware.pixels;
    std::span<const TracedFragment> left = renderer_.trace(camera, order, sorter_.sorted(chosen.calls, camera),
                                                           {pixels.samples, pixels.depth == DepthTest::late});
    std::vector<TracedFragment> visible;
    if (shades_only_visible(pixels.depth)) {
      std::ranges::copy_if(left, std::back_inserter(visible), &TracedFragment::visible);
      left = visible;
    }
    while (!left.empty()) {
      const std::uint32_t triangle = left[0].triangle;
      std::size_t run = 1;
      while (run < left.size() && left[run].triangle == triangle) ++run;
      const Draw& draw = use_.mesh.draws[owner_[triangle]];
      const bool back = planes_[triangle].side(camera) < 0;
      visit(Face{owner_[triangle], {draw.first, draw.count}, back, draw.blended}, left.first(run));
      left = left.subspan(run);
    }
  }

 private:
  const PlanInUse& use_;
  std::size_t frame_;
  Renderer renderer_;
  DrawSorter sorter_;
  std::vector<std::uint32_t> owner_;
  std::vector<FacePlane> planes_;  // All zero where back faces are culled.
  PreparedOrder first_buffer_;
};

struct ViewCauses {
  std::uint64_t covered = 0, shaded = 0;
  std::array<std::uint64_t, cause_count> wasted{};
};

ViewCauses count_view(const Tracer& tracer, const Camera& camera, std::vector<DrawPixels>& draws,
                      std::vector<std::uint8_t>& seen) {
  ViewCauses view;
  tracer.for_each_run(camera, [&](const Tracer::Face& face, std::span<const TracedFragment> run) {
    // Face::cause, in sums that need no branch.
    std::uint64_t needed = 0, hiding = 0, needed_hiding = 0, visible = 0, under_siblings = 0;
    for (const TracedFragment& fragment : run) {
      const int hides = static_cast<int>(!fragment.blended);
      needed += static_cast<int>(fragment.needed);
      hiding += hides;
      needed_hiding += hides & static_cast<int>(fragment.needed);
      visible += hides & static_cast<int>(fragment.visible);
      under_siblings += hides & static_cast<int>(!fragment.visible) &
                        static_cast<int>(fragment.front - face.siblings.first < face.siblings.count);
    }
    const std::uint64_t hidden = hiding - visible, backs = face.back ? hidden : 0,
                        within = face.back ? 0 : under_siblings;
    const auto waste = [&](Cause cause, std::uint64_t count) { view.wasted[static_cast<std::size_t>(cause)] += count; };
    waste(face.blended ? Cause::blended : Cause::masked, run.size() - hiding - (needed - needed_hiding));
    waste(Cause::back_faces, backs);
    waste(Cause::within_draws, within);
    waste(Cause::between_draws, hidden - backs - within);
    waste(Cause::shared_pixels, visible - needed_hiding);
    if (face.blended) visible = std::ranges::count(run, true, &TracedFragment::visible);
    DrawPixels& draw = draws[face.draw];
    draw.wasted_backs += backs;
    draw.discarded += face.blended ? 0 : run.size() - hiding;
    view.covered += needed;
    view.shaded += run.size();
    draw.shaded += run.size();
    draw.wasted += run.size() - needed;
    draw.visible += visible;
    draw.visible_backs += face.back ? visible : 0;
    const std::atomic_ref flag(seen[run[0].triangle]);
    if (flag.load(std::memory_order_relaxed) == 0 && visible > 0) flag.store(1, std::memory_order_relaxed);
  });
  return view;
}

}  // namespace

PixelCauses count_causes(const PlanInUse& use) {
  const Mesh& mesh = use.mesh;
  PixelCauses result{.draws = std::vector<DrawPixels>(mesh.draws.size()),
                     .seen = std::vector<std::uint8_t>(mesh.triangle_count())};
  std::vector<ViewCauses> views(frame_count(mesh) * use.views.set.views.size());
  std::mutex mutex;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Tracer tracer(use, frame, use.views.render);
    const std::vector<Camera> cameras = make_cameras(use.views.set, tracer.bounds(), mesh.origin);
    parallel_for(cameras.size(), [&](std::size_t view) {
      std::vector<DrawPixels> draws(mesh.draws.size());
      views[frame * cameras.size() + view] = count_view(tracer, cameras[view], draws, result.seen);
      const std::lock_guard lock(mutex);
      for (std::size_t d = 0; d < draws.size(); ++d) {
        for (const auto count : {&DrawPixels::shaded, &DrawPixels::wasted, &DrawPixels::visible,
                                 &DrawPixels::visible_backs, &DrawPixels::wasted_backs, &DrawPixels::discarded}) {
          result.draws[d].*count += draws[d].*count;
        }
      }
    });
  }
  double overdraw = 0, covering = 0;
  for (const ViewCauses& view : views) {
    const auto per_pixel = [&](std::uint64_t count) {
      return view.covered > 0 ? static_cast<double>(count) / static_cast<double>(view.covered) : 0;
    };
    covering += view.covered > 0 ? 1 : 0;
    overdraw += per_pixel(view.shaded);
    result.excess.push_back(per_pixel(view.shaded - view.covered));
    for (std::size_t c = 0; c < cause_count; ++c) result.causes[c] += per_pixel(view.wasted[c]);
  }
  if (covering == 0) return result;
  result.overdraw = overdraw / covering;
  for (double& cause : result.causes) cause /= covering;
  return result;
}

std::vector<std::uint32_t> cause_image(const PlanInUse& use, const Camera& camera, std::uint32_t resolution) {
  std::vector<std::array<std::uint32_t, cause_count>> counts(std::size_t{resolution} * resolution);
  Tracer(use, 0, {resolution, use.views.render.cull})
      .for_each_run(camera, [&](const Tracer::Face& face, std::span<const TracedFragment> run) {
        for (const TracedFragment& fragment : run)
          counts[fragment.pixel][static_cast<std::size_t>(face.cause(fragment))] += fragment.needed ? 0 : 1;
      });
  std::vector<std::uint32_t> image;
  image.reserve(counts.size());
  for (const auto& pixel : counts) {
    const auto* most = std::ranges::max_element(pixel);
    image.push_back(*most == 0 ? 0 : 1 + (most - pixel.begin()));
  }
  return image;
}

std::vector<Index> indices_by_position(const Mesh& mesh) {
  constexpr Index empty = UINT32_MAX;
  const auto same = [&](Index a, Index b) {
    if (!mesh.mask_vertices.empty() && mesh.mask_vertices[a] != mesh.mask_vertices[b]) return false;
    return mesh.positions[a] == mesh.positions[b] && std::ranges::all_of(mesh.clips, [&](const Clip& clip) {
             return std::ranges::all_of(clip.frames, [&](const auto& frame) { return frame[a] == frame[b]; });
           });
  };
  Mesh merged{.indices = mesh.indices};
  std::vector<Index> slots;
  for (const Draw& draw : mesh.draws) {
    slots.assign(std::bit_ceil(4 * std::size_t{draw.count}), empty);
    for (Index& index : indices_of(merged, draw)) {
      const Vec3 p = mesh.positions[index];
      std::uint64_t hash = 0;
      // Adding 0 makes −0 into +0.
      for (const float value : {p.x, p.y, p.z})
        hash = (hash + std::bit_cast<std::uint32_t>(value + 0.0F)) * 0x9e3779b97f4a7c15U;
      std::size_t at = (hash >> 32) & (slots.size() - 1);
      while (slots[at] != empty && !same(slots[at], index)) at = (at + 1) & (slots.size() - 1);
      if (slots[at] == empty) slots[at] = index;
      index = slots[at];
    }
  }
  return std::move(merged.indices);
}

}  // namespace tribench::measure
