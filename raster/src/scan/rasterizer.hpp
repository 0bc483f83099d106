// The vectorised rasterizer.
#pragma once

#include "scan/screen.hpp"
#include "scan/triangle_stream.hpp"

namespace tribench {

// Ranges of an order, seen from one view.
struct RasterJob {
  const Scene& scene;
  const TriangleStream& stream;
  std::span<const std::uint32_t> order;
  std::span<const Range> calls;
  Screen screen;
  std::span<const SamplePoint> samples;  // Of count_fragments, if there are several.
};

// Whether count_fragments can count this. It cannot find visible quads behind holes or among samples.
bool has_fast_path(const Scene& scene, const CountOptions& options);

// The fast path: depth testing that keeps only the counts.
PixelCounts count_fragments(const RasterJob& job, const CountOptions& options);

// The same without options, for a scene without masks and for a second screen that mirrors the job's.
// DepthCounts::visible is not to be used.
std::array<PixelCounts, 2> count_both_ways(const RasterJob& job, const Screen& opposite);

// Gives every fragment to a sink, in drawing order. Those that are discarded are marked as hiding nothing.
void rasterize(const RasterJob& job, FragmentSink& sink);

}  // namespace tribench
