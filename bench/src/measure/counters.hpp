// From what the simulators count in each view to a Measurement.
#pragma once

#include "tribench/bench/scorer.hpp"
#include "tribench/sim/strips.hpp"

namespace tribench::measure {

// The vertex side of one selection from a plan.
struct VertexSide {
  std::vector<VertexCounts> by_hardware;
  StripCounts strips;
  std::uint64_t submitted = 0;
};

VertexSide count_vertex_side(const Mesh& mesh, const Order& order, std::span<const Range> calls,
                             std::span<const Hardware> hardware, bool renumber);

// One frame from one view.
struct ViewCounts {
  const VertexSide* vertex = nullptr;
  PixelCounts pixels;
  double back_faces_culled = 0;
};

// Completes what all profiles share, `common`, with the counters of one of them.
Measurement on_profile(Measurement common, std::span<const ViewCounts> views, std::size_t profile,
                       const Hardware& hardware);

// A frame that draws so many copies of the mesh, as the cost model takes it.
FrameWork work_of(const MeanFrame& frame, double copies = 1);

// Throws Error if this back end cannot count what the profile shades.
void check_back_end(const Hardware& profile, Visibility visibility);

}  // namespace tribench::measure
