// The table of metrics. To add one, add a row, and its definition to docs/metrics.md.
#include <algorithm>
#include <cmath>

#include "tribench/reports/table.hpp"

namespace tribench::model {
namespace {

using M = const Measurement&;
using F = FrameCounts;
using Value = std::optional<double>;

double ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }
Value when(bool measured, double value) { return measured ? Value(value) : std::nullopt; }

// Of a counter for each covered pixel, over the views that cover any.
struct PerPixel {
  double mean = 0, most = 0, deviation = 0;
};

PerPixel per_pixel(M m, std::uint64_t F::*counter) {
  PerPixel result;
  double sum = 0, seen = 0, squares = 0;
  for (const F& frame : m.frames) {
    sum += ratio(frame.*counter, frame.covered);
    seen += frame.covered > 0 ? 1 : 0;
  }
  result.mean = ratio(sum, seen);
  for (const F& frame : m.frames) {
    const double value = ratio(frame.*counter, frame.covered);
    squares += value > 0 ? (value - result.mean) * (value - result.mean) : 0;
    result.most = std::max(result.most, value);
  }
  result.deviation = std::sqrt(ratio(squares, seen));
  return result;
}

// With nothing in sight, nothing is drawn twice.
double overdraw(M m) { return m.sum(&F::covered) > 0 ? per_pixel(m, &F::shaded).mean : 1; }

bool has_meshlets(M m) { return m.most_meshlet_vertices > 0; }

using enum MetricInfo::Better;
using enum MetricInfo::Shown;
constexpr bool exact = true, by_back_end = false;

// clang-format off
#define VALUE(expression) [](M m) -> Value { return expression; }
#define SERIES(expression) []([[maybe_unused]] M m, const F& f) -> double { return expression; }

// Name, heading, unit, decimals, which way is better, value; and then, if not the defaults, when it is shown, whether it
// is exact, its count and its series.
std::vector<MetricInfo> metric_table() {
  return {
      {"triangles", "triangles", "triangles", 0, neither, VALUE(m.triangles), always},
      {"vertices", "vertices", "vertices", 0, neither, VALUE(m.vertices)},
      {"frames", "frames", "frames", 0, neither, VALUE(when(m.clip_frames > 0, m.clip_frames))},
      {"view_count", "view count", "views", 0, neither, VALUE(when(m.pixels, m.frames.size()))},
      {"acmr", "ACMR", "invocations per triangle", 3, lower, VALUE(ratio(m.mean(&F::invocations), m.triangles)),
       always, exact, "invocations", SERIES(ratio(f.invocations, m.triangles))},
      {"atvr", "ATVR", "invocations per vertex", 3, lower, VALUE(ratio(m.mean(&F::invocations), m.vertices)),
       always, exact, "invocations"},
      {"vertex_invocations", "invocations", "invocations", 0, lower, VALUE(m.mean(&F::invocations)),
       on_request, exact, "invocations"},
      {"overdraw", "overdraw", "fragments per pixel", 4, lower, VALUE(when(m.pixels, overdraw(m))),
       always, by_back_end, "fragments", SERIES(ratio(f.shaded, f.covered))},
      {"overdraw_max", "worst view", "fragments per pixel", 3, lower,
       VALUE(when(m.pixels, std::max(1.0, per_pixel(m, &F::shaded).most))), always, by_back_end, "fragments"},
      {"overdraw_stddev", "overdraw s.d.", "fragments per pixel", 4, neither,
       VALUE(when(m.pixels, per_pixel(m, &F::shaded).deviation)), on_request, by_back_end},
      {"fragments_shaded", "fragments", "fragments", 0, lower, VALUE(when(m.pixels, m.sum(&F::shaded))),
       on_request, by_back_end, "fragments"},
      {"pixels_covered", "pixels", "pixels", 0, neither, VALUE(when(m.pixels, m.sum(&F::covered))),
       on_request, by_back_end},
      {"depth_complexity", "layers", "fragments per pixel", 3, neither,
       VALUE(when(m.hidden_layers, per_pixel(m, &F::rasterized).mean)), on_request, by_back_end},
      {"submitted_ratio", "submitted", "share", 3, lower, VALUE(ratio(m.mean(&F::triangles), m.triangles)),
       unless_one, exact, "", SERIES(ratio(f.triangles, m.triangles))},
      {"back_faces_culled", "back faces culled", "share", 3, higher,
       VALUE(when(m.culls, m.mean(&F::back_faces_culled))), always},
      {"draw_calls", "calls", "calls", 1, lower, VALUE(m.mean(&F::draw_calls)), unless_one},
      {"index_buffers", "buffers", "buffers", 0, lower, VALUE(m.index_buffers), unless_one},
      {"clusters", "clusters", "clusters", 0, neither, VALUE(when(m.clusters > 0, m.clusters))},
      {"meshlets", "meshlets", "meshlets", 0, lower, VALUE(when(has_meshlets(m), m.mean(&F::meshlets))), always},
      {"meshlet_fill", "fill", "share", 3, neither,
       VALUE(when(has_meshlets(m), ratio(m.sum(&F::meshlet_triangles), m.sum(&F::meshlets) * m.most_meshlet_triangles))),
       always},
      {"meshlet_vertex_fill", "vertex fill", "share", 3, neither,
       VALUE(when(has_meshlets(m), ratio(m.sum(&F::meshlet_vertices), m.sum(&F::meshlets) * m.most_meshlet_vertices)))},
      {"meshlet_vertices", "meshlet vertices", "vertices", 0, lower,
       VALUE(when(has_meshlets(m), m.mean(&F::meshlet_vertices)))},
      {"compressed_bits", "bits per triangle", "bits", 1, lower,
       VALUE(when(m.compressed_bits.has_value(), ratio(m.compressed_bits.value_or(0), m.triangles))), always},
      {"bytes_fetched", "bytes fetched", "bytes", 0, lower, VALUE(when(m.vertex_bytes > 0, m.mean(&F::bytes_fetched))),
       on_request, exact, "bytes"},
      {"overfetch", "overfetch", "bytes per byte", 3, lower,
       VALUE(when(m.vertex_bytes > 0, ratio(m.mean(&F::bytes_fetched), m.vertices * m.vertex_bytes))),
       always, exact, "bytes"},
      {"quads_shaded", "quads", "quads", 0, lower, VALUE(when(m.quads, m.sum(&F::quads))), always, by_back_end},
      {"helper_lane_share", "helper lanes", "share", 3, neither,
       VALUE(when(m.quads, ratio(4 * m.sum(&F::quads) - m.sum(&F::shaded), 4 * m.sum(&F::quads)))),
       always, by_back_end},
      {"strips", "strips", "strips", 0, neither, VALUE(m.mean(&F::strips))},
      {"strip_bloat", "bloat b", "indices per triangle", 3, neither,
       VALUE(ratio(m.mean(&F::strip_indices), m.mean(&F::submitted)))},
      {"bytes_per_triangle", "bytes per triangle", "bytes", 2, neither, VALUE(m.traffic.cached_strips)},
      {"bytes_independent_triangles", "independent triangles", "bytes", 2, neither,
       VALUE(m.traffic.independent_triangles)},
      {"bytes_triangle_strips", "triangle strips", "bytes", 2, neither, VALUE(m.traffic.triangle_strips)},
      {"bytes_indexed_triangles", "indexed triangles", "bytes", 2, neither, VALUE(m.traffic.indexed_triangles)},
      {"bytes_indexed_strips", "indexed strips", "bytes", 2, neither, VALUE(m.traffic.indexed_strips)},
      {"modelled_frame_ms", "modelled ms", "ms (modelled)", 4, lower,
       VALUE(when(m.stages.has_value(), m.mean(&F::milliseconds))), always, by_back_end, "", SERIES(f.milliseconds)},
      {"modelled_vertex_ms", "modelled vertex ms", "ms (modelled)", 4, lower,
       VALUE(m.stages ? Value(m.stages->vertex) : Value())},
      {"modelled_pixel_ms", "modelled pixel ms", "ms (modelled)", 4, lower,
       VALUE(m.stages ? Value(m.stages->pixel) : Value()), on_request, by_back_end},
      {"modelled_calls_ms", "modelled call ms", "ms (modelled)", 4, lower,
       VALUE(m.stages ? Value(m.stages->calls) : Value())},
      {"cross_check_error", "cross-check error", "share", 5, neither, VALUE(m.cross_check_error), always},
  };
}
// clang-format on
#undef VALUE
#undef SERIES

}  // namespace
}  // namespace tribench::model

namespace tribench {

const std::vector<MetricInfo>& known_metrics() {
  static const std::vector<MetricInfo> metrics = model::metric_table();
  return metrics;
}

MeanFrame Measurement::mean_frame() const {
  using F = FrameCounts;
  const auto all = static_cast<double>(triangles);
  // The triangles go through their ratio, as they do when the frame is read back from a file's metrics.
  return {mean(&F::invocations),   model::ratio(mean(&F::triangles), all) * all,
          mean(&F::bytes_fetched), mean(&F::shaded),
          mean(&F::quads),         mean(&F::draw_calls)};
}

MetricInfo metric_info(const std::string& name) {
  const auto found = std::ranges::find(known_metrics(), name, &MetricInfo::name);
  return found != known_metrics().end() ? *found : MetricInfo{name, name, "", 3, MetricInfo::Better::neither};
}

}  // namespace tribench
