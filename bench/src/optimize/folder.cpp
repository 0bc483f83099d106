#include "optimize/folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "optimize/orders.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// Returns whether the model is sound, and yet was not written.
bool try_to_optimize(const FileJob& job, const SurveyedModel& model, FolderEntry& entry,
                     std::optional<Staged>& committed) {
  std::vector<std::string>& notes = entry.outcome.notes;
  if (!model.same_as.empty()) {
    notes.push_back("a link makes it the same file as " + model.same_as);
    return false;
  }
  if (!can_be_rewritten(model.input)) {
    notes.emplace_back("skipped, as its format cannot be written back");
    return true;
  }
  try {
    entry.outcome = optimize_model(job, model, committed);
    entry.optimized = true;
  } catch (const NoTriangles&) {
    notes.emplace_back("skipped, as it draws no triangles");
  } catch (const Declined& error) {
    entry.error = error.what();
  }
  return !entry.optimized;
}

void optimize_entry(const FileJob& job, const SurveyedModel& model, FolderEntry& entry,
                    std::optional<Staged>& committed) {
  try {
    // An output folder has every model.
    if (!try_to_optimize(job, model, entry, committed) || model.destination.to_folder.empty()) return;
    Staged copy = stage_copy(model.input, model.destination);
    verify(copy);
    commit(copy);
    entry.outcome.notes.emplace_back("it was copied as it is");
    std::ranges::move(copy.written.notes, std::back_inserter(entry.outcome.notes));
    committed = std::move(copy);
  } catch (const std::bad_alloc&) {
    entry.error = entry.input + ": out of memory; allow more memory, or lower --threads";
  } catch (const std::exception& error) {
    const auto* ours = dynamic_cast<const Error*>(&error);
    if (entry.error.empty())
      entry.error = ours != nullptr && ours->file() == entry.input ? error.what()
                                                                   : fmt::format("{}: {}", entry.input, error.what());
  }
}

}  // namespace

std::vector<FolderEntry> optimize_folder(const FileJob& job, const decltype(RunOptions::on_progress)& on_progress) {
  static_cast<void>(chosen_algorithm(job.request.options));
  const Survey survey = survey_folder(job.input, job.output);
  std::vector<FolderEntry> entries;
  std::vector<std::pair<std::uint64_t, std::size_t>> work;  // A guess at the triangles, and the entry.
  std::uint64_t left = 0;
  for (const SurveyedModel& model : survey.models) {
    left += work.emplace_back(estimate_triangles(model.input), entries.size()).first;
    entries.push_back({model.input});
  }
  std::ranges::sort(work, std::greater{});
  FileJob unshown = job;
  unshown.show = nullptr;
  std::vector<Staged> committed;
  std::size_t finished = 0;
  std::mutex mutex;
  const auto run = [&](std::size_t place) {
    const std::size_t m = work[place].second;
    std::optional<Staged> own;
    optimize_entry(m < most_files_shown ? job : unshown, survey.models[m], entries[m], own);
    const std::lock_guard lock(mutex);
    if (own) committed.push_back(std::move(*own));
    if (on_progress) on_progress(++finished, work.size(), entries[m].input);
  };
  if (on_progress && !work.empty()) on_progress(0, work.size(), entries[work[0].second].input);
  // A file that is more than one thread's share of what is left gets all threads. The others get one each.
  std::size_t alone = 0;
  for (; alone < work.size() && work[alone].first * thread_count() > left; left -= work[alone++].first) run(alone);
  parallel_for(work.size() - alone, [&](std::size_t i) { run(alone + i); });
  tidy_up(committed, survey.folder, survey.inputs);
  for (const std::string& stray : survey.strays)
    entries.emplace_back(FolderEntry{stray})
        .outcome.notes.emplace_back("the input has no such model; delete it if it is out of date");
  return entries;
}

}  // namespace tribench::optimize
