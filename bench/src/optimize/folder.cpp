#include "optimize/folder.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "optimize/orders.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

bool is_below(const std::filesystem::path& path, const std::filesystem::path& folder) {
  const auto relative =
      std::filesystem::weakly_canonical(path).lexically_relative(std::filesystem::weakly_canonical(folder));
  return !relative.empty() && *relative.begin() != "..";
}

void optimize_entry(FileJob job, bool shown, FolderEntry& entry) {
  if (!shown) job.show = nullptr;
  job.output = job.output / std::filesystem::path(entry.input).lexically_relative(job.input);
  job.input = entry.input;
  try {
    entry.outcome = optimize_file(job);
  } catch (const std::bad_alloc&) {
    entry.error = entry.input + ": out of memory; allow more memory, or lower --threads";
  } catch (const std::exception& error) {
    const std::string cause = error.what();
    entry.error = cause.starts_with(entry.input) ? cause : entry.input + ": " + cause;
  }
}

}  // namespace

std::vector<FolderEntry> optimize_folder(const FileJob& job, const decltype(RunOptions::on_progress)& on_progress) {
  static_cast<void>(chosen_algorithm(job.request.options));
  if (std::filesystem::exists(job.output) && !std::filesystem::is_directory(job.output))
    throw Error(job.output, "is a file; a folder is optimized into a folder");
  // What an earlier run wrote into a folder within the input is no input.
  const bool nested = is_below(job.output, job.input) && !is_below(job.input, job.output);
  std::vector<FolderEntry> entries;
  std::vector<std::pair<std::uint64_t, std::size_t>> work;  // A guess at the triangles, and the entry.
  std::uint64_t left = 0;
  for (const std::string& file : expand_source(job.input)) {
    if (nested && is_below(file, job.output)) continue;
    if (entries.emplace_back(FolderEntry{file, {}, !can_be_rewritten(file)}).skipped) continue;
    left += work.emplace_back(estimate_triangles(file), entries.size() - 1).first;
  }
  std::ranges::sort(work, std::greater{});
  std::size_t finished = 0;
  std::mutex mutex;
  const auto run = [&](std::size_t place) {
    FolderEntry& entry = entries[work[place].second];
    optimize_entry(job, work[place].second < most_files_shown, entry);
    const std::lock_guard lock(mutex);
    if (on_progress) on_progress(++finished, work.size(), entry.input);
  };
  if (on_progress && !work.empty()) on_progress(0, work.size(), entries[work[0].second].input);
  // A file that is more than one thread's share of what is left gets all threads. The others get one each.
  std::size_t alone = 0;
  for (; alone < work.size() && work[alone].first * thread_count() > left; left -= work[alone++].first) run(alone);
  parallel_for(work.size() - alone, [&](std::size_t i) { run(alone + i); });
  return entries;
}

}  // namespace tribench::optimize
