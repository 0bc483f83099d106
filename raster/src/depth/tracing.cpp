#include "depth/tracing.hpp"

#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "depth/rule.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench {
namespace {

constexpr std::uint32_t nothing = ViewImage::background;

// Kept from view to view, as fresh pages cost more than rasterizing.
struct TraceSpace {
  struct Pixel {
    float depth = cleared_depth;
    std::uint32_t front = nothing;
  };
  std::vector<Pixel> pixels;
  std::vector<TracedFragment> listed, sorted;
  std::size_t size = 0;  // Of what is in use of `listed`.
};

// Appends one sample's fragments. Until `finish`, their `front` holds the bits of their depth.
class TraceSink final : public FragmentSink {
 public:
  TraceSink(TraceSpace& space, std::size_t pixels, bool failed_too)
      : space_(space), first_(space.size), failed_too_(failed_too) {
    space.pixels.assign(pixels, {});
  }

  void take(std::span<const Fragment> fragments) override {
    if (space_.listed.size() < space_.size + fragments.size()) space_.listed.resize(2 * space_.size + fragments.size());
    TracedFragment* next = space_.listed.data() + space_.size;
    TraceSpace::Pixel* const pixels = space_.pixels.data();
    const int always = failed_too_ ? 1 : 0;
    // Whether a fragment passes cannot be predicted, so nothing branches on it.
    for (const Fragment& fragment : fragments) {
      TraceSpace::Pixel& pixel = pixels[fragment.pixel];
      const bool blended = (fragment.layer & LayerTable::blended) != 0;
      const bool passed = test_depth(fragment.depth, !blended, pixel.depth);
      *next = {fragment.pixel,
               fragment.layer & LayerTable::triangle_mask,
               std::bit_cast<std::uint32_t>(fragment.depth),
               blended,
               passed,
               false,
               false};
      next += static_cast<int>(passed) | always;
      if (blended) continue;
      pixel.front ^= (pixel.front ^ fragment.layer) & (0 - static_cast<std::uint32_t>(passed));
    }
    space_.size = next - space_.listed.data();
  }

  void finish() {
    for (TracedFragment& fragment : std::span(space_.listed).subspan(first_, space_.size - first_)) {
      TraceSpace::Pixel& pixel = space_.pixels[fragment.pixel];
      const auto depth = std::bit_cast<float>(std::exchange(fragment.front, pixel.front));
      fragment.needed = fragment.visible = fragment.triangle == pixel.front;
      if (!fragment.blended) continue;
      fragment.visible = pixel.front == nothing || depth < pixel.depth;
      // Where nothing is opaque the depth has no use, and marks that the pixel has its needed fragment.
      fragment.needed = pixel.front == nothing && std::exchange(pixel.depth, 0) == covered_depth;
    }
  }

 private:
  TraceSpace& space_;
  std::size_t first_;
  bool failed_too_;
};

// Makes one fragment of each triangle's samples in a pixel.
void merge_samples(TraceSpace& space, std::size_t triangles) {
  const auto listed = std::span(space.listed).first(space.size);
  std::vector<std::size_t> starts(triangles + 1);
  for (const TracedFragment& fragment : listed) ++starts[fragment.triangle + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  space.sorted.resize(listed.size());
  for (const TracedFragment& fragment : listed) space.sorted[starts[fragment.triangle]++] = fragment;

  constexpr std::size_t none = SIZE_MAX;
  std::vector<std::size_t> latest(space.pixels.size(), none), needed(space.pixels.size(), none);
  space.size = 0;
  for (const TracedFragment& sample : space.sorted) {
    std::size_t& place = latest[sample.pixel];
    if (place == none || listed[place].triangle != sample.triangle) listed[place = space.size++] = sample;
    TracedFragment& merged = listed[place];
    if (sample.visible || (sample.passed && !merged.passed)) merged.front = sample.front;
    merged.passed |= sample.passed;
    merged.visible |= sample.visible;
    merged.needed = false;
    std::size_t& chosen = needed[sample.pixel];
    if (sample.needed && (chosen == none || (listed[chosen].blended && !sample.blended))) chosen = place;
  }
  for (const std::size_t place : needed) {
    if (place != none) listed[place].needed = true;
  }
}

}  // namespace

std::span<const TracedFragment> trace_fragments(const Scene& scene, const TraceOptions& options,
                                                const std::function<void(SamplePoint, FragmentSink&)>& produce) {
  thread_local TraceSpace space;
  space.size = 0;
  for (const SamplePoint point : sample_points(options.samples)) {
    TraceSink sink(space, std::size_t{scene.options.resolution} * scene.options.resolution, options.failed_too);
    produce(point, sink);
    sink.finish();
  }
  if (options.samples > 1) merge_samples(space, scene.mesh.triangle_count());
  return std::span(space.listed).first(space.size);
}

ViewImage traced_image(const Scene& scene, const std::function<void(FragmentSink&)>& produce) {
  const std::uint32_t resolution = scene.options.resolution;
  TraceSpace space;
  TraceSink sink(space, std::size_t{resolution} * resolution, false);
  produce(sink);
  ViewImage image{resolution, std::vector(space.pixels.size(), nothing),
                  std::vector<std::uint32_t>(space.pixels.size())};
  for (std::size_t i = 0; i < space.pixels.size(); ++i) image.triangle[i] = space.pixels[i].front;
  for (const TracedFragment& fragment : std::span(space.listed).first(space.size)) {
    ++image.shaded[fragment.pixel];
    // A picture shows the nearest surface, blended or not, but nothing that was discarded.
    if (!fragment.blended || (!scene.masks.empty() && scene.masks[fragment.triangle] != nullptr)) continue;
    if (test_depth(std::bit_cast<float>(fragment.front), true, space.pixels[fragment.pixel].depth))
      image.triangle[fragment.pixel] = fragment.triangle;
  }
  return image;
}

PixelCounts count_traced(std::span<const TracedFragment> fragments, std::uint32_t resolution, bool quads) {
  PixelCounts counts;
  const std::size_t across = (resolution + 1) / 2;
  // For each quad, the last triangle that reached it, passed in it, and is visible in it.
  std::vector<std::array<std::uint32_t, 3>> last(quads ? across * across : 0, {nothing, nothing, nothing});
  for (const TracedFragment& fragment : fragments) {
    counts.covered += fragment.needed ? 1 : 0;
    ++counts.fragments.rasterized;
    counts.fragments.shaded += fragment.passed ? 1 : 0;
    counts.fragments.visible += fragment.visible ? 1 : 0;
    if (!quads) continue;
    auto& quad = last[fragment.pixel / resolution / 2 * across + fragment.pixel % resolution / 2];
    const auto is_new = [&](int kind) {
      return std::exchange(quad[kind], fragment.triangle) != fragment.triangle ? 1 : 0;
    };
    counts.quads.rasterized += is_new(0);
    if (fragment.passed) counts.quads.shaded += is_new(1);
    if (fragment.visible) counts.quads.visible += is_new(2);
  }
  return counts;
}

}  // namespace tribench
