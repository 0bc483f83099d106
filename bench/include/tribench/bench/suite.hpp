// Suites: datasets × algorithms × hardware × view sets, and the runner that turns them into records.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/reports/record.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench {

/// A mesh, and how it is loaded.
struct DatasetEntry {
  std::string name;  ///< As records show it: free of absolute paths, and different for different entries.
  std::string source;
  LoadOptions options;
  std::string family;  ///< What its other sizes are called too; empty if it has none.
};

/// An algorithm with its arguments.
struct AlgorithmEntry {
  std::string name;  ///< As records show it.
  AlgorithmChoice choice;
  std::shared_ptr<const Algorithm> own;         ///< Holds an algorithm that is not in the registry.
  std::map<std::string, std::string> settings;  ///< More that its records carry.
  std::string fingerprint;                      ///< Of outside files that it uses; a change makes saved records stale.
  /// Stands in for running `choice`, where a plan depends on the file and not on the mesh alone. It may add notes.
  std::function<DrawPlan(const Dataset&, std::vector<std::string>& notes)> make;
  bool is_reference = false;  ///< As in Record.
};

/// A view set, and how it is drawn.
struct ViewEntry {
  std::string name;  ///< As records show it.
  ViewSet set;
  RenderOptions render;
  bool series = false;              ///< Keep per-view values.
  std::optional<Visibility> check;  ///< A second back end, which must agree on a few of the views.
  std::map<std::string, std::string> settings;
  std::string family;         ///< The name without the number of views.
  std::string file;           ///< The view file that it was read from, if any.
  bool opaque_masks = false;  ///< The runner loads meshes for it with LoadOptions::opaque_masks.

  /// Whether the pixel side is drawn.
  [[nodiscard]] bool has_views() const { return !set.views.empty() || set.placement.has_value(); }
};

/// What `score` uses when it is told nothing: 162 orthographic views of 512 × 512 pixels.
ViewEntry default_views();

/// Every combination of these lists gives a record.
struct Experiment {
  std::string name;
  std::vector<DatasetEntry> datasets;
  std::vector<AlgorithmEntry> algorithms;
  std::vector<Hardware> hardware;
  /// What cache-aware orders are made for, each one profile or several at once. With none, the profile that scores it.
  std::vector<std::vector<Hardware>> aims;
  std::vector<ViewEntry> views;
  std::vector<bool> renumber{false};
  bool compress = false;  ///< Also compress each static order, for the metric compressed_bits.
};

/// A suite file, with its lists expanded.
struct Suite {
  std::string title;
  std::vector<Experiment> experiments;
  std::string baseline;      ///< As in Results.
  bool skip_absent = false;  ///< `tribench run` leaves out the catalogue's meshes that are not on this machine.
};

/// Reads a suite's text. Errors name `file` and the line; paths in the suite are relative to `folder`.
Suite parse_suite(const std::string& text, const std::string& file, const std::filesystem::path& folder);

/// Reads a suite file, or else the built-in suite of that name. Throws Error.
Suite load_suite(const std::string& file_or_name);

/// One order of one mesh, as RunOptions::on_plan sees it.
struct PlanInUse {
  const Mesh& mesh;
  const DrawPlan& plan;
  const Hardware& hardware;
  const ViewEntry& views;
};

/// How a suite is run. None of this changes a metric.
struct RunOptions {
  std::uint32_t shard = 1, shards = 1;  ///< Run one part of the datasets, split evenly by size.
  /// Records are added to this file as they finish, and those that it already has are not made again.
  std::filesystem::path journal;
  std::size_t table_bytes = std::size_t{768} << 20;  ///< The memory for orders that are scored together.
  std::uint32_t repeats = 1;                         ///< Samples of each timing.
  /// These two are called by one thread at a time.
  std::function<void(std::size_t done, std::size_t total, const std::string& dataset)> on_progress;
  std::function<void(const std::string&)> on_warning;
  /// Called for each new record before it is saved, perhaps by several threads at once.
  std::function<void(const PlanInUse&, Record&)> on_plan;
  /// A folder that any runs may share. A mesh is not loaded if it has its records. It is not used with repeats, or with
  /// an `on_plan` that has no identity.
  std::filesystem::path cache = {};
  std::string on_plan_identity = {};  ///< Equal only where `on_plan` does the same to a record, and nothing else.
};

/// Loads each mesh once, makes each order once, and rasterizes each mesh and view set once. A dataset that cannot be
/// loaded goes to Results::errors and an algorithm that fails to Record::error; the rest still runs.
Results run_suite(const Suite& suite, const RunOptions& options = {});

/// The version of tribench.
std::string version();

}  // namespace tribench
