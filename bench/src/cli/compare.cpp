// `compare`: the regression gate.
#include <algorithm>

#include "cli/console.hpp"
#include "tribench/types/error.hpp"

namespace tribench::cli {
namespace {

struct CompareArguments {
  std::vector<std::string> inputs, tolerances;
  bool timings = false;
  double timing_tolerance = 10;
  std::string format = "table";

  Flags flags() {
    return {{.names = "RESULTS", .target = &inputs, .help = "BASELINE.json CURRENT.json", .required = true, .count = 2},
            {"--tolerance", &tolerances, "METRIC=AMOUNT[%]", "A change to let pass (default: none); repeatable"},
            {"--timings", &timings, "", "Judge timings too; both runs need --repeat 5 or more"},
            {.names = "--timing-tolerance", .target = &timing_tolerance, .help = "In percent", .high = 1e4},
            format_flag(format, format_names([](const OutputFormat& row) { return row.compares; }))};
  }
};

Status do_compare(const CompareArguments& options) {
  const CompareOptions rules{parse_allowances(options.tolerances), options.timings, options.timing_tolerance / 100};
  const Results baseline = read_results(options.inputs[0]);
  const Results current = read_results(options.inputs[1]);
  if (baseline.records.empty()) throw Error(options.inputs[0], "the baseline has no records, so nothing could fail");
  const std::vector<Finding> findings = compare_results(baseline, current, rules);
  const OutputFormat& format = output_format(options.format);
  print(format.findings != nullptr ? format.findings(findings) : format.results(current));
  return std::ranges::any_of(findings, &Finding::fails) ? failed_check : done;
}

}  // namespace

Command compare_command() {
  return make_command("compare", "Exit with 1 if results are worse than a baseline",
                      "  tribench compare baseline.json current.json\n"
                      "  tribench compare baseline.json current.json --tolerance overdraw=0.5% --format junit",
                      do_compare);
}

}  // namespace tribench::cli
