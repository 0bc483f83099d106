// What `run`, `report` and `reproduce` leave in their folder.
#pragma once

#include "cli/shared_flags.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::cli {

// results.json, results.csv and results.md.
void write_results(const Results& results, const std::filesystem::path& folder);

// report.html, with its tables and figures as files beside it. Its pictures must be in the folder already.
void write_report(Document document, const std::filesystem::path& folder);

// Both of those, and then what `present` does. Results that name a baseline also get summary.md, which is printed in
// place of their every row.
Status publish(const Results& results, const std::filesystem::path& folder, const ReportOptions& options,
               const std::vector<std::string>& notices = {});

}  // namespace tribench::cli
