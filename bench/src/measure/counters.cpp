#include "measure/counters.hpp"

#include <algorithm>
#include <bit>

#include "tribench/reports/table.hpp"

namespace tribench::measure {
namespace {

std::uint64_t shaded(const DepthCounts& counts, DepthTest test) {
  return shades_only_visible(test) ? counts.visible : test == DepthTest::late ? counts.rasterized : counts.shaded;
}

FrameCounts frame_counts(const ViewCounts& view, std::size_t profile, const Hardware& hardware) {
  const VertexCounts& vertex = view.vertex->by_hardware[profile];
  const PixelCounts& pixels = view.pixels[std::countr_zero(hardware.pixels.samples)];
  FrameCounts frame{.invocations = vertex.invocations,
                    .triangles = vertex.triangles,
                    .draw_calls = vertex.draw_calls,
                    .bytes_fetched = vertex.bytes_fetched,
                    .submitted = view.vertex->submitted,
                    .strips = view.vertex->strips.strips,
                    .strip_indices = view.vertex->strips.indices,
                    .covered = pixels.covered,
                    .rasterized = pixels.fragments.rasterized,
                    .shaded = shaded(pixels.fragments, hardware.pixels.depth),
                    .quads = hardware.pixels.quads ? shaded(pixels.quads, hardware.pixels.depth) : 0,
                    .back_faces_culled = view.back_faces_culled};
  if (hardware.meshlets) {
    const MeshletCounts& cut = view.meshlets[profile];
    const std::uint64_t passes = hardware.pixels.depth == DepthTest::prepass ? 2 : 1;
    frame.invocations = passes * cut.submitted_vertices;
    frame.triangles = passes * cut.submitted_triangles;
    frame.back_faces_culled = cut.back_faces_culled;
    frame.meshlets = cut.meshlets;
    frame.meshlet_vertices = cut.vertices;
    frame.meshlet_triangles = frame.submitted;
  }
  if (!hardware.cost) return frame;
  const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
  const FrameWork work{real(frame.invocations), real(frame.triangles), real(frame.bytes_fetched),
                       real(frame.shaded),      real(frame.quads),     real(frame.draw_calls)};
  frame.milliseconds = model_frame_time(work, *hardware.cost).total;
  return frame;
}

}  // namespace

Measurement on_profile(Measurement m, std::span<const ViewCounts> views, std::size_t profile,
                       const Hardware& hardware) {
  for (const ViewCounts& view : views) m.frames.push_back(frame_counts(view, profile, hardware));
  m.vertex_bytes = hardware.fetch ? hardware.fetch->vertex_bytes : 0;
  m.culls = m.plan == PlanKind::normal_cells || (hardware.meshlets && hardware.meshlets->cull);
  m.most_meshlet_vertices = hardware.meshlets ? hardware.meshlets->vertices : 0;
  m.most_meshlet_triangles = hardware.meshlets ? hardware.meshlets->triangles : 0;
  m.quads = m.pixels && hardware.pixels.quads;
  const auto per = [&](std::uint64_t FrameCounts::*part, std::uint64_t FrameCounts::*whole) {
    return m.mean(whole) > 0 ? m.mean(part) / m.mean(whole) : 0;
  };
  const Bandwidth bytes = strip_bandwidth(per(&FrameCounts::invocations, &FrameCounts::triangles),
                                          per(&FrameCounts::strip_indices, &FrameCounts::submitted));
  m.traffic = {bytes.independent_triangles, bytes.triangle_strips, bytes.indexed_triangles, bytes.indexed_strips,
               bytes.cached_strips};
  if (hardware.cost) {
    const FrameTime time = model_frame_time(work_of(m.mean_frame()), *hardware.cost);
    m.stages = {time.vertex, time.pixel, time.calls};
  }
  return m;
}

FrameWork work_of(const MeanFrame& f, double copies) {
  return {f.invocations * copies, f.triangles * copies, f.bytes * copies,
          f.fragments * copies,   f.quads * copies,     f.draw_calls * copies};
}

}  // namespace tribench::measure

namespace tribench {

Score to_score(const Measurement& measurement, const Hardware& hardware) {
  Score score;
  for (const MetricInfo& metric : known_metrics()) {
    const std::optional<double> value = metric.compute(measurement);
    if (!value) continue;
    score.metrics[metric.name] = *value;
    if (metric.in_frame == nullptr) continue;
    std::vector<double>& series = score.series[metric.name];
    for (const FrameCounts& frame : measurement.frames) series.push_back(metric.in_frame(measurement, frame));
  }
  if (hardware.cost) {
    score.labels["modelled_bound"] = model_frame_time(measure::work_of(measurement.mean_frame()), *hardware.cost).bound;
  }
  return score;
}

}  // namespace tribench
