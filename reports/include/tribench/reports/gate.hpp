// Judging results: against a baseline, and against budgets.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "tribench/reports/record.hpp"

namespace tribench {

/// An amount, or a share of the value that it is applied to.
struct Allowance {
  double amount = 0;
  bool relative = false;
};

/// Allowances by metric.
using Allowances = std::map<std::string, Allowance>;

/// Reads entries such as "acmr=0.01" and "overdraw=2%". Throws Error for an unknown metric.
Allowances parse_allowances(const std::vector<std::string>& entries);

/// What was found for one record.
struct Finding {
  /// The first five fail a gate.
  enum class Kind { worse, over_budget, vanished, incomparable, failed, better, changed, appeared, passed };
  Kind kind = Kind::passed;
  std::string record;                ///< Its record_name.
  std::vector<std::string> details;  ///< A sentence for each metric or setting.
  std::string dataset = {};          ///< The record's.

  /// Whether it makes the gate fail.
  [[nodiscard]] bool fails() const { return kind <= Kind::failed; }
};

/// What compare_results lets pass.
struct CompareOptions {
  Allowances tolerances;  ///< Zero where none is given; 0.05% for the pixel counts of Embree and OpenGL.
  bool timings = false;   ///< Judge timings too. Both runs need at least five samples of each.
  double timing_tolerance = 0.1;
};

/// A finding for each record of either side, failures first.
std::vector<Finding> compare_results(const Results& baseline, const Results& current,
                                     const CompareOptions& options = {});

/// Limits that need no baseline.
struct Budgets {
  std::map<std::string, double> most;  ///< By metric.
  /// How far a metric may be above that of the reference for the same dataset, hardware and views. Without one, a
  /// record fails.
  Allowances over_reference;
  std::string reference =
      "optimize";  ///< The references' algorithm, for results in which no record says that it is one.
};

/// A finding for each record other than the references, failures first. Throws Error for a budget on a metric that no
/// record has, as it could never fail.
std::vector<Finding> check_budgets(const Results& results, const Budgets& budgets);

/// Findings for a terminal, a job summary, a JUnit reader and a program.
std::string findings_to_text(const std::vector<Finding>& findings);
std::string findings_to_markdown(const std::vector<Finding>& findings);
std::string findings_to_junit(const std::vector<Finding>& findings);
std::string findings_to_json(const std::vector<Finding>& findings);

/// A workflow command of GitHub Actions for each finding that fails, which marks its dataset's file.
std::string findings_to_annotations(const std::vector<Finding>& findings);

}  // namespace tribench
