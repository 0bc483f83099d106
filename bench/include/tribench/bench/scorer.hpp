// From a DrawPlan to metrics.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tribench/algorithms/draw_plan.hpp"
#include "tribench/raster/contest_table.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/reports/measurement.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench {

/// What a plan costs on one profile. docs/metrics.md defines the names.
struct Score {
  std::map<std::string, double> metrics;
  std::map<std::string, std::string> labels;
  /// For each frame and view: overdraw (0 where nothing is covered), submitted_ratio, acmr and modelled_frame_ms.
  std::map<std::string, std::vector<double>> series;
};

/// The metrics of a measurement on this profile.
Score to_score(const Measurement& measurement, const Hardware& hardware);

/// One plan for Scorer::measure_all, with the other arguments of Scorer::measure.
struct ScoreRequest {
  const DrawPlan* plan = nullptr;
  std::span<const Hardware> hardware;
  bool renumber = false;
};

/// Scores plans for one mesh, over all its frames, from one view set.
class Scorer {
 public:
  /// Rasterizes views into tables and keeps them until they fill `table_bytes`, which pays if many plans are scored one
  /// by one. Other views are drawn anew in each call, with the same result. The mesh must outlive the scorer.
  Scorer(const Mesh& mesh, ViewSet views, const RenderOptions& options = {}, std::size_t table_bytes = 0);

  /// Checks the plan, and scores it on each profile. With `renumber`, vertices are first renumbered by first use. With
  /// no views the pixel side is skipped, and a plan that depends on the view is averaged over the default ones.
  /// May be called from several threads at once.
  [[nodiscard]] std::vector<Score> score(const DrawPlan& plan, std::span<const Hardware> hardware,
                                         bool renumber = false) const;

  /// As score, but gives the counters.
  [[nodiscard]] std::vector<Measurement> measure(const DrawPlan& plan, std::span<const Hardware> hardware,
                                                 bool renumber = false) const;

  /// As measure for each request, but never slower by much, and far quicker for many: where that pays, each view is
  /// rasterized once for all of them. It needs no kept tables. Throws Error if any plan fails its check.
  [[nodiscard]] std::vector<std::vector<Measurement>> measure_all(std::span<const ScoreRequest> requests) const;

  /// The memory that the kept tables hold.
  [[nodiscard]] std::size_t table_bytes() const { return table_bytes_; }

 private:
  const Mesh& mesh_;
  ViewSet views_;
  RenderOptions options_;
  bool pixels_;
  std::size_t vertices_;
  std::vector<Sphere> bounds_;                       // By frame.
  std::vector<std::optional<ContestTable>> tables_;  // By frame and view; empty if none is kept.
  std::size_t table_bytes_ = 0;
};

}  // namespace tribench
