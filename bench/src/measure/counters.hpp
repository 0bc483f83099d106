// From what the simulators count in each view to a Measurement.
#pragma once

#include <array>

#include "measure/vertex_side.hpp"
#include "tribench/bench/scorer.hpp"

namespace tribench::measure {

// What meshlets make of one view, in one pass.
struct MeshletCounts {
  std::uint64_t meshlets = 0, vertices = 0;
  std::uint64_t submitted_triangles = 0, submitted_vertices = 0;
  double back_faces_culled = 0;
};

// One frame from one view.
struct ViewCounts {
  const VertexSide* vertex = nullptr;
  std::array<PixelCounts, 4> pixels;    // With 1, 2, 4 and 8 samples, as far as some profile asks.
  std::vector<MeshletCounts> meshlets;  // By profile; empty if none has meshlets.
  double back_faces_culled = 0;
};

inline bool shades_only_visible(DepthTest test) { return test == DepthTest::prepass || test == DepthTest::deferred; }

// Completes what all profiles share, `common`, with the counters of one of them.
Measurement on_profile(Measurement common, std::span<const ViewCounts> views, std::size_t profile,
                       const Hardware& hardware);

// A frame that draws so many copies of the mesh, as the cost model takes it.
FrameWork work_of(const MeanFrame& frame, double copies = 1);

// Throws Error if this back end cannot count what the profile shades.
void check_back_end(const Hardware& profile, Visibility visibility);

}  // namespace tribench::measure
