// A file in, and a better file or a plan out: survey, decide, stage, verify and commit.
#pragma once

#include "optimize/decide.hpp"
#include "optimize/survey.hpp"

namespace tribench::run {
class Cache;
}

namespace tribench::optimize {

struct FileJob {
  std::string input, output;  // Files or folders. An output file that ends in .json gets a plan.
  LoadOptions load;
  Request request;
  std::size_t table_bytes = RunOptions{}.table_bytes;
  // Is shown what the input drew, and what is drawn now. Several threads may call it at once.
  std::function<void(const std::string& input, const Mesh& before, const Mesh& after, const DrawPlan& plan)> show;
  run::Cache* cache = nullptr;
};

struct FileOutcome {
  Results results;  // Of the stored order on each profile, and then of what was written.
  std::vector<std::string> warnings, notes;
  std::uint64_t bytes_before = 0, bytes_after = 0;  // Of the file and its buffers; 0 for a plan.
};

// Verifies, and adds the notes and sizes of what is staged. Throws Declined.
void verify_and_note(const Staged& staged, FileOutcome& outcome);

// One model of a survey, up to its commit. `committed` then needs tidy_up. The job's paths are not looked at. Throws
// Error, and has then replaced nothing.
FileOutcome optimize_model(FileJob job, const SurveyedModel& model, std::optional<Staged>& committed);

// Throws Error, and has then replaced nothing.
FileOutcome optimize_file(const FileJob& job);

}  // namespace tribench::optimize
