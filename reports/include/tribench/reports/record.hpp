// Results: what the runner produces and every report reads.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tribench/reports/measurement.hpp"

namespace tribench {

/// A record's four names, without what a sweep varies: the mesh's size, the algorithm's arguments, the cache's size and
/// the number of views. An empty one is the name itself.
struct Families {
  std::string dataset, algorithm, hardware, views;
  friend bool operator==(const Families&, const Families&) = default;
};

/// One dataset, in one order, on one hardware profile, from one view set.
struct Record {
  std::string experiment;                           ///< Its part of a suite; empty in a suite of one part.
  std::string dataset, algorithm, hardware, views;  ///< As tables show them.
  /// Everything else that decides the metrics, defaults included: "views.resolution", "algorithm.k", …
  std::map<std::string, std::string> settings;
  std::string input_sha256;
  std::string version;  ///< Of tribench.
  std::map<std::string, double> metrics;
  std::map<std::string, std::string> labels;  ///< Results that are words, such as the stage that bounds a frame.
  /// Per-view values of some metrics, where a suite asks for them.
  std::map<std::string, std::vector<double>> series;
  std::map<std::string, double> timing;                       ///< Seconds, measured.
  std::map<std::string, std::vector<double>> timing_samples;  ///< The repeats of which those are the medians.
  std::vector<std::string> notes;
  std::string error;  ///< Why there are no metrics.
  /// Absent in a record that failed or that the first release wrote, which has no families either.
  std::optional<PlanKind> plan;
  Families families;
  std::optional<MeanFrame> frame;  ///< What costs are applied to. Files hold it only as metrics.
  bool is_reference = false;       ///< A budget holds the other records of its dataset, hardware and views to this one.

  friend bool operator==(const Record&, const Record&) = default;
};

/// Which part of a suite a file holds.
struct Shard {
  static constexpr std::uint32_t most = 100000;
  std::uint32_t index = 1;  ///< From 1.
  std::uint32_t count = 1;
  std::string suite_sha256;  ///< Shards of one run agree in this.
  friend bool operator==(const Shard&, const Shard&) = default;
};

/// The content of a results file.
struct Results {
  std::string title;
  std::optional<Shard> shard;
  std::vector<Record> records;
  std::vector<std::string> errors;                    ///< Datasets that could not be loaded, and why.
  std::map<std::string, std::string> error_datasets;  ///< The dataset that each of those is about.
  std::string baseline;  ///< The algorithm that standings are ratios to; empty for `input`, where that was run.
};

/// The version of the results format that this release writes.
inline constexpr int results_schema = 1;

/// The experiment, dataset, algorithm, hardware and views in one line, which no other record of a run shares.
std::string record_name(const Record& record);

/// Sorts by those five, with numbers in their natural order.
void sort_records(std::vector<Record>& records);

/// Joins the results of several runs or shards. `names` are their files, for messages. A shard that is missing or
/// doubled, a shard of another suite and a record that two files disagree on are named in Results::errors.
Results merge_results(const std::vector<Results>& parts, const std::vector<std::string>& names);

/// Results as JSON, sorted, a value a line.
std::string to_json(const Results& results);

/// Reads JSON of any released schema. Throws an Error that names `file`.
Results parse_results(const std::string& json, const std::string& file);

/// A record as one line of JSON.
std::string to_json_line(const Record& record);

/// The inverse of to_json_line; none for a line that was cut short.
std::optional<Record> parse_json_line(const std::string& line);

/// parse_results of a file.
Results read_results(const std::filesystem::path& path);

/// The setting of a record whose mesh has holes that were modelled ("test"), or masks that were left out ("opaque").
inline constexpr const char* masks_setting = "masks";

}  // namespace tribench
