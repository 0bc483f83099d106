// What `run`, `report` and `reproduce` leave in their folder.
#pragma once

#include "cli/shared_flags.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::cli {

// How much mesh data a page may hold.
struct ViewerLimit {
  std::uint32_t mebibytes = 16;

  Flag flag();
  [[nodiscard]] std::uint64_t bytes() const { return std::uint64_t{mebibytes} << 20; }
};

// results.json, results.csv and results.md.
void write_results(const Results& results, const std::filesystem::path& folder);

// report.html, with its tables and figures as files beside it. Its pictures and the viewer's files must be in the
// folder already.
void write_report(Document document, const std::filesystem::path& folder, const ViewerLimit& viewer = {});

// Both of those, and then what `present` does. A terminal gets the digest, and the report's path. Results that name a
// baseline also get summary.md, whose tables are printed in place of their every row.
Status publish(const Results& results, const std::filesystem::path& folder, const ReportOptions& options,
               const ViewerLimit& viewer, const std::vector<std::string>& notices = {});

}  // namespace tribench::cli
