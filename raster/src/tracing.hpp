// Depth testing that lists its fragments, for the causes of overdraw and for multisampling.
#pragma once

#include <functional>

#include "scene.hpp"

namespace tribench {

// `produce` gives a sink the fragments at one sample of every pixel. With several samples, the list is by triangle.
std::span<const TracedFragment> trace_fragments(const Scene& scene, const TraceOptions& options,
                                                const std::function<void(SamplePoint, FragmentSink&)>& produce);

// The counts of a list of all fragments, by triangle.
PixelCounts count_traced(std::span<const TracedFragment> fragments, std::uint32_t resolution, bool quads);

}  // namespace tribench
