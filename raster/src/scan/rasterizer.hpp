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
};

// The fast path: depth testing that keeps only the counts. It has one sample, and cannot count visible quads behind
// holes.
PixelCounts count_fragments(const RasterJob& job, const CountOptions& options);

// Gives every fragment to a sink, in drawing order. It makes no alpha test.
void rasterize(const RasterJob& job, FragmentSink& sink);

}  // namespace tribench
