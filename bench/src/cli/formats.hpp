// What --format can name.
#pragma once

#include "tribench/reports/explanation.hpp"
#include "tribench/reports/gate.hpp"

namespace tribench::cli {

// How a format writes each kind of thing; null where it has no form for it.
struct OutputFormat {
  const char* name;
  std::string (*table)(const Table&) = nullptr;
  std::string (*results)(const Results&) = nullptr;  // Without it, results are shown as tables, or else as findings.
  std::string (*findings)(const std::vector<Finding>&) = nullptr;
  std::string (*explanation)(const Explanation&) = nullptr;
  bool for_people = false;  // Tables, findings and sentences may follow one another on standard output.
  bool brief = false;       // A run prints its digest, and not every row.
  bool compares = true;     // `compare` takes it.
};

// The name must be one of format_names.
const OutputFormat& output_format(const std::string& name);

std::vector<std::string> format_names(bool (*wanted)(const OutputFormat&) = nullptr);

// Plain text, broken into lines of at most 100 columns. Those of a numbered item hang.
std::string wrapped(std::string_view text);

}  // namespace tribench::cli
