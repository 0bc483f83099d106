// What is counted when a plan is drawn. Every metric is computed from this, by its row of known_metrics().
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace tribench {

/// What a renderer must do to use a plan.
enum class PlanKind {
  static_order,  ///< Nothing: it is one index buffer.
  view_table,    ///< Choose a buffer by frame and direction.
  normal_cells,  ///< Submit the ranges that may face the eye.
  depth_sort,    ///< Sort for each view.
};

/// One frame from one view, on one hardware profile.
struct FrameCounts {
  /// Of all passes, so a depth pre-pass doubles them.
  std::uint64_t invocations = 0, triangles = 0, draw_calls = 0, bytes_fetched = 0;
  /// Of one pass: its triangles, the strips that they make and the indices of those.
  std::uint64_t submitted = 0, strips = 0, strip_indices = 0;
  /// Pixels covered; fragments rasterized; and the fragments and quads that the profile shades.
  std::uint64_t covered = 0, rasterized = 0, shaded = 0, quads = 0;
  double back_faces_culled = 0;  ///< Of the triangles that face away, the share that is not submitted.
  double milliseconds = 0;       ///< Modelled.
  std::uint64_t meshlets = 0, meshlet_vertices = 0, meshlet_triangles = 0;  ///< Before culling.
};

/// The work of the mean frame.
struct MeanFrame {
  double invocations = 0, triangles = 0, bytes = 0, fragments = 0, quads = 0, draw_calls = 0;
  friend bool operator==(const MeanFrame&, const MeanFrame&) = default;
};

/// One plan of one mesh, on one profile, over all frames and views.
struct Measurement {
  /// Bytes a triangle by Hoppe 1999: his four organizations without a cache, and strips with one.
  struct Traffic {
    double independent_triangles = 0, triangle_strips = 0, indexed_triangles = 0, indexed_strips = 0, cached_strips = 0;
  };
  /// The modelled milliseconds of the mean frame's stages.
  struct Stages {
    double vertex = 0, pixel = 0, calls = 0;
  };

  PlanKind plan = PlanKind::static_order;
  std::uint64_t triangles = 0, vertices = 0, index_buffers = 0;
  std::uint64_t clip_frames = 0;   ///< 0 for a static mesh.
  std::uint64_t clusters = 0;      ///< 0 for a plan without them.
  std::uint32_t vertex_bytes = 0;  ///< 0 without a fetch model.
  bool pixels = false;             ///< The pixel side was drawn.
  bool hidden_layers = false;      ///< And its back end counts the fragments that are not shaded, too.
  bool quads = false;
  std::vector<FrameCounts> frames;  ///< At least one: each frame from each view.
  Traffic traffic;
  std::optional<Stages> stages;  ///< With a profile that has costs.
  std::optional<double> cross_check_error;
  std::uint32_t most_meshlet_vertices = 0, most_meshlet_triangles = 0;  ///< 0 without meshlets.
  bool culls = false;  ///< The plan or the hardware drops back faces before their vertices are shaded.
  std::optional<double> compressed_bits;  ///< Of the whole mesh, where that was asked for.

  /// A counter's sum over the frames.
  template <typename Count>
  [[nodiscard]] double sum(Count FrameCounts::*counter) const {
    double total = 0;
    for (const FrameCounts& frame : frames) total += static_cast<double>(frame.*counter);
    return total;
  }

  /// And its mean.
  template <typename Count>
  [[nodiscard]] double mean(Count FrameCounts::*counter) const {
    return sum(counter) / static_cast<double>(frames.size());
  }

  [[nodiscard]] MeanFrame mean_frame() const;
};

}  // namespace tribench
