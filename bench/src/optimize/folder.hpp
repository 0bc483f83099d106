// `optimize` on every mesh file below a folder.
#pragma once

#include "optimize/file.hpp"

namespace tribench::optimize {

struct FolderEntry {
  std::string input;
  std::string error;
  bool optimized = false;  // If not, and there is no error, its notes say why.
  FileOutcome outcome;
};

// Only so many files of a folder, the first by name, go to FileJob::show.
inline constexpr std::size_t most_files_shown = 6;

// The job's input and output are folders, and may be the same. A file that fails does not stop the rest.
std::vector<FolderEntry> optimize_folder(const FileJob& job, const decltype(RunOptions::on_progress)& on_progress);

}  // namespace tribench::optimize
