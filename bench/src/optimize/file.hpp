// A file in, and a better file or a plan out.
#pragma once

#include "tribench/bench/optimize.hpp"

namespace tribench::optimize {

struct FileJob {
  std::string input, output;  // An output that ends in .json gets a plan.
  LoadOptions load;
  OptimizeOptions optimize;
  std::size_t table_bytes = RunOptions{}.table_bytes;
  bool single_sided = false;
};

struct FileOutcome {
  Results results;  // Of the stored order on each profile, and then of what was written.
  std::vector<std::string> warnings, notes;
  std::uint64_t bytes_before = 0, bytes_after = 0;  // Of the file and its buffers; 0 for a plan.
};

// Throws Error, and has then written nothing over the input.
FileOutcome optimize_file(FileJob job);

}  // namespace tribench::optimize
