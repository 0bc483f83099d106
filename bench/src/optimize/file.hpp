// A file in, and a better file or a plan out.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

struct FileJob {
  std::string input, output;  // An output that ends in .json gets a plan.
  LoadOptions load;
  OptimizeOptions optimize;
  std::size_t table_bytes = RunOptions{}.table_bytes;
};

struct FileOutcome {
  Results results;  // Of the stored order, and of what was written.
  std::vector<std::string> warnings, notes;
};

// Throws Error, and has then written nothing over the input.
FileOutcome optimize_file(FileJob job);

}  // namespace tribench::optimize
