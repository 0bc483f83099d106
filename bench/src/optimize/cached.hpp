// What --cache knows of one model: what was decided for it, and which outputs already are the result.
#pragma once

#include "optimize/file.hpp"

namespace tribench::optimize {

// All that is decided, as staging takes it.
struct Rewrite {
  Order order;
  std::vector<UndrawnPart> undrawn;
  FileEdits edits;
};

class CachedModel {
 public:
  // Does nothing, here or later, for a job without a cache or one that must be done afresh.
  CachedModel(const FileJob& job, const SurveyedModel& model);

  // Does the job from the cache, if it can. Whatever is written is verified as always.
  std::optional<FileOutcome> replay(std::optional<Staged>& committed);

  // Call this once the source is loaded. If it has changed since, nothing will be saved.
  void check_source();

  // Call this after the commit. The outcome's last notes are those of `staged`.
  void save(const FileOutcome& outcome, const Rewrite& rewrite, const Staged& staged);

 private:
  [[nodiscard]] std::string identity_with_output() const;
  void save_output(const FileOutcome& outcome, const Staged& staged);

  FileJob job_;
  const Destination& destination_;
  std::string content_, identity_;  // Of the source alone, and with the settings. Empty if it is not cached.
};

}  // namespace tribench::optimize
