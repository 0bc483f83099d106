// Plain depth testing, which lists its fragments.
#pragma once

#include <functional>

#include "scene.hpp"

namespace tribench {

// `produce` gives a sink the fragments at one sample of every pixel. With several samples, the list is by triangle.
std::span<const TracedFragment> trace_fragments(const Scene& scene, const TraceOptions& options,
                                                const std::function<void(SamplePoint, FragmentSink&)>& produce);

ViewImage traced_image(const Scene& scene, const std::function<void(FragmentSink&)>& produce);

// The counts of a list of all fragments, in which those of a triangle come together within each quad.
PixelCounts count_traced(std::span<const TracedFragment> fragments, std::uint32_t resolution, bool quads);

}  // namespace tribench
