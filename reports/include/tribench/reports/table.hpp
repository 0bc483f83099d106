// Tables of results, and their text forms.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tribench/reports/record.hpp"

namespace tribench {

/// What a metric is called and how it is judged.
struct MetricInfo {
  enum class Better { lower, higher, neither };
  std::string name;     ///< As in records.
  std::string heading;  ///< As in tables.
  std::string unit;
  int decimals = 0;
  Better better = Better::lower;  ///< `neither` for what describes the input or the plan rather than its cost.
  /// Its value; none where the settings do not measure it.
  std::optional<double> (*compute)(const Measurement&) = nullptr;
  enum class Shown { on_request, always, unless_one };
  Shown shown = Shown::on_request;  ///< In a leaderboard.
  bool exact = true;                ///< Whatever finds the fragments, Embree and OpenGL too.
  std::string count;                ///< Metrics that are one count on different scales share this, and tolerances.
  /// Its value in one frame and view, if it has a series.
  double (*in_frame)(const Measurement&, const FrameCounts&) = nullptr;
};

/// Every metric that tribench writes.
const std::vector<MetricInfo>& known_metrics();

/// One of those; for any other name, an entry that is judged neither way.
MetricInfo metric_info(const std::string& name);

/// A cell. Its text is plain: each format escapes it.
struct Cell {
  enum class Tone { plain, good, doubtful, bad };
  std::string text;
  std::optional<double> number;  ///< Unrounded. Numbers are aligned to the right.
  bool best = false;
  Tone tone = Tone::plain;  ///< Of a verdict, where a format has colour.
};

/// Rows of equal length.
struct Table {
  std::string title;
  std::vector<std::string> headings;
  std::vector<std::vector<Cell>> rows;
  std::vector<std::string> notes;
  /// Rows of headings above `headings`, the highest first. Neighbours that are equal, and so are those above them,
  /// join.
  std::vector<std::vector<std::string>> spans;
};

/// A table for each experiment. What all its rows share goes in the title. Among the orders of one dataset, hardware
/// and view set, the best value of each column is marked. With no `metrics`, those that tell the rows apart are chosen.
std::vector<Table> leaderboards(const Results& results, const std::vector<std::string>& metrics = {});

/// Takes out each column but the first that is the same in every row, and says it once in a note.
Table without_constant_columns(Table table);

/// A row for each record, and a column for every metric, timing and setting.
Table full_table(const Results& results);

/// Aligned columns, with `*` after the best; in bold too, if `colour`.
std::string to_terminal(const Table& table, bool colour = false);

/// A GitHub-flavoured table under its title, with the best in bold.
std::string to_markdown(const Table& table);

/// RFC 4180 with LF line ends and unrounded numbers. Text that a spreadsheet would run gets an apostrophe in front.
std::string to_csv(const Table& table);

/// An array of {name, unit, value}, for github-action-benchmark's customSmallerIsBetter.
std::string to_github_benchmark(const Results& results);

/// Bencher Metric Format, version 0: {benchmark: {measure: {value}}}.
std::string to_bencher(const Results& results);

/// Its version 1: {benchmark: [{measures: {measure: {value}}}]}.
std::string to_bencher_v1(const Results& results);

/// Text with control characters made visible, so that a file's name cannot steer a terminal.
std::string printable(std::string_view text);

}  // namespace tribench
