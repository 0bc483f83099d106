// Runs a suite: which meshes, on which threads, and what the journal already has.
#include <fmt/format.h>

#include <algorithm>

#include "measure/counters.hpp"
#include "run/cache.hpp"
#include "run/mesh_runner.hpp"
#include "suite/entries.hpp"
#include "tribench/datasets/staging.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/text.hpp"

namespace tribench::run {
namespace {

// Says when each order overtakes the one with the least vertex work, among those on one profile with costs.
void add_break_even(std::vector<Task>& tasks) {
  std::vector<Task*> priced;
  for (Task& task : tasks) {
    if (task.hardware->cost && task.record.frame && task.views->has_views()) priced.push_back(&task);
  }
  const auto are_rivals = [](const Task& a, const Task& b) {
    const Record &r = a.record, &s = b.record;
    return std::tie(r.experiment, r.dataset, r.hardware, r.views) ==
           std::tie(s.experiment, s.dataset, s.hardware, s.views);
  };
  const auto work = [](const Task* task) { return measure::work_of(task->record.frame.value_or(MeanFrame{})); };
  for (const std::vector<Task*>& rivals : group_tasks(priced, are_rivals)) {
    const CostModel cost = rivals[0]->hardware->cost.value_or(CostModel{});
    const Task& base =
        **std::ranges::min_element(rivals, {}, [&](const Task* t) { return model_frame_time(work(t), cost).vertex; });
    const bool quads = base.hardware->pixels.quads && cost.quad > 0;
    const FrameWork theirs = work(&base);
    for (Task* task : rivals) {
      const FrameWork ours = work(task);
      if (quads ? ours.quads >= theirs.quads : ours.fragments >= theirs.fragments) continue;
      if (const auto price = break_even_shader_cost(ours, theirs, cost, quads)) {
        task->record.labels["break_even"] = fmt::format("overtakes {} above {:.3g} ns a {} (modelled)",
                                                        base.record.algorithm, *price, quads ? "quad" : "fragment");
      }
    }
  }
}

// All that a record depends on, but its mesh and the program.
std::string identity_of_task(const Task& task, const MeshWork& work) {
  return fmt::format("{}\n{}{}{} {} {}", record_name(task.record), settings_key(task.record.settings),
                     identity_of(*task.views), task.algorithm->fingerprint, task.compress, work.opaque_masks);
}

class Run {
 public:
  Run(const RunOptions& options, std::size_t total)
      : options_(options),
        journal_(options.journal),
        program_(options.journal.empty() ? "" : program_fingerprint()),
        total_(total) {
    const bool is_plain = options.repeats == 1 && (!options.on_plan || !options.on_plan_identity.empty());
    if (!options.cache.empty() && is_plain)
      cache_ = std::make_unique<Cache>(options.cache, [this](const std::string& text) { warn(text); });
  }

  // Returns why the mesh has no records, if it has none. Its memory is then free again for the others.
  std::string run_mesh(MeshWork& work, std::size_t table_bytes) {
    try {
      const std::string content = cached_content(work);
      std::string identity = content + options_.on_plan_identity;
      if (!content.empty()) {
        for (const Task& task : work.tasks) identity += sha256(identity_of_task(task, work));
        if (restore_from_cache(work, identity)) return {};
      }
      CacheEntry entry;
      std::string error = load_and_run(work, table_bytes, entry.warnings);
      // The file may have changed in the meantime.
      if (error.empty() && !content.empty() && cached_content(work) == content)
        save_in_cache(work, identity, std::move(entry));
      return error;
    } catch (const std::bad_alloc&) {
      return work.dataset->name +
             ": out of memory; allow more memory, or lower --table-memory, --threads or --resolution";
    }
  }

 private:
  // Empty if the mesh is not to be cached.
  std::string cached_content(const MeshWork& work) {
    const bool wanted = std::ranges::all_of(work.tasks, [](const Task& task) { return can_be_cached(*task.views); });
    return cache_ && wanted ? cache_->content_of(work.dataset->source) : "";
  }

  // A mesh's records are kept together, as its warnings depend on them all.
  bool restore_from_cache(MeshWork& work, const std::string& identity) {
    std::optional<CacheEntry> entry = cache_->find(identity, work.dataset->source);
    if (!entry || entry->records.size() != work.tasks.size()) return false;
    for (const std::string& warning : entry->warnings) warn(fmt::format("{}: {}", work.dataset->name, warning));
    for (std::size_t i = 0; i < work.tasks.size(); ++i) {
      // JSON cannot hold every file's name.
      entry->records[i].dataset = work.tasks[i].record.dataset;
      work.tasks[i].record = std::move(entry->records[i]);
    }
    advance(work.tasks.size(), work);
    return true;
  }

  void save_in_cache(const MeshWork& work, const std::string& identity, CacheEntry entry) {
    for (const Task& task : work.tasks) {
      if (!task.record.error.empty()) return;
      entry.records.push_back(task.record);
    }
    cache_->add(identity, work.dataset->source, std::move(entry));
  }

  std::string load_and_run(MeshWork& work, std::size_t table_bytes, std::vector<std::string>& warnings) {
    std::vector<Task*> missing;
    for (Task& task : work.tasks) missing.push_back(&task);
    advance(0, work);
    Dataset dataset;
    try {
      if (!journal_.empty()) restore(missing, work, source_sha256(work.dataset->source, work.opaque_masks));
      advance(work.tasks.size() - missing.size(), work);
      if (missing.empty()) return {};
      LoadOptions loading = work.dataset->options;
      loading.opaque_masks = work.opaque_masks;
      loading.seen_from_inside =
          std::ranges::any_of(work.tasks, [](const Task& task) { return suite::has_eyes(*task.views); });
      loading.for_drawing = std::ranges::any_of(missing, [](const Task* task) { return task->views->has_views(); });
      dataset = load_dataset(work.dataset->source, loading);
    } catch (const Error& error) {
      advance(missing.size(), work);
      work.is_empty = dynamic_cast<const NoTriangles*>(&error) != nullptr;
      return fmt::format("{}: {}", work.dataset->name,
                         error.file() == work.dataset->source ? error.cause() : error.what());
    }
    // Whoever also looks from inside needs no advice.
    const auto drawn = std::ranges::find_if(missing, [](const Task* task) { return task->views->has_views(); });
    if (drawn != missing.end() && !dataset.options.seen_from_inside) {
      if (auto warning = suite::warning_on_views(dataset.mesh, *(*drawn)->views)) dataset.warnings.push_back(*warning);
    }
    warnings = dataset.warnings;
    for (const std::string& warning : warnings) warn(fmt::format("{}: {}", work.dataset->name, warning));
    for (Task* task : missing) {
      identify(*task, work, dataset.sha256);
      task->record.notes.insert(task->record.notes.begin(), dataset.notes.begin(), dataset.notes.end());
    }
    run_tasks(dataset, missing, options_, table_bytes, [&](Task& task) {
      if (task.record.error.empty()) journal_.add(task.saved_as, {std::string(trim(to_json_line(task.record)))});
      advance(1, work);
    });
    return {};
  }

  void identify(Task& task, const MeshWork& work, const std::string& input) const {
    task.record.input_sha256 = input;
    task.saved_as = sha256(fmt::format("{} {} {} {} {}", identity_of_task(task, work), input, program_,
                                       options_.repeats, static_cast<bool>(options_.on_plan)));
  }

  void restore(std::vector<Task*>& missing, const MeshWork& work, const std::string& input) {
    std::erase_if(missing, [&](Task* task) {
      identify(*task, work, input);
      const std::optional<Fields> fields = journal_.find(task->saved_as);
      std::optional<Record> saved = fields && !fields->empty() ? parse_json_line(fields->front()) : std::nullopt;
      if (saved) task->record = std::move(*saved);
      return saved.has_value();
    });
  }

  void warn(const std::string& text) {
    const std::lock_guard lock(mutex_);
    if (options_.on_warning) options_.on_warning(text);
  }

  void advance(std::size_t records, const MeshWork& work) {
    const std::lock_guard lock(mutex_);
    done_ += records;
    if (options_.on_progress) options_.on_progress(done_, total_, work.dataset->name);
  }

  const RunOptions& options_;
  Journal journal_;
  std::string program_;
  std::unique_ptr<Cache> cache_;
  std::mutex mutex_;
  std::size_t done_ = 0, total_;
};

// Small meshes take a thread each, which also overlaps their loading, if there are enough of them to end evenly.
std::vector<std::size_t> small_meshes(const std::vector<MeshWork>& work, const RunOptions& options) {
  std::vector<std::size_t> small;
  for (std::size_t i = 0; i < work.size(); ++i) {
    const LoadOptions& loading = work[i].dataset->options;
    if (work[i].estimate <= 200'000 && loading.clips.empty() && loading.prepare.empty()) small.push_back(i);
  }
  if (options.repeats > 1 || small.size() < 4 * static_cast<std::size_t>(thread_count())) small.clear();
  std::ranges::stable_sort(small, std::greater{},
                           [&](std::size_t i) { return work[i].estimate * work[i].tasks.size(); });
  return small;
}

}  // namespace
}  // namespace tribench::run

namespace tribench {

using namespace run;

Results run_suite(const Suite& suite, const RunOptions& options) {
  if (options.shard < 1 || options.shard > options.shards || options.shards > Shard::most || options.repeats < 1) {
    throw Error(fmt::format("cannot run shard {}/{}, {} times", options.shard, options.shards, options.repeats));
  }
  Results results{.title = suite.title};
  results.baseline = suite.baseline;
  std::vector<MeshWork> work = plan_work(suite);
  if (options.shards > 1)
    results.shard = {options.shard, options.shards, keep_shard(work, options.shard, options.shards)};
  std::size_t total = 0;
  for (const MeshWork& mesh : work) total += mesh.tasks.size();

  Run runner(options, total);
  std::vector<std::optional<std::string>> errors(work.size());
  const std::vector<std::size_t> small = small_meshes(work, options);
  const std::size_t share = options.table_bytes / thread_count();
  parallel_for(small.size(), [&](std::size_t i) { errors[small[i]] = runner.run_mesh(work[small[i]], share); });
  for (std::size_t i = 0; i < work.size(); ++i) {
    if (!errors[i]) errors[i] = runner.run_mesh(work[i], options.table_bytes);
  }
  // A file without triangles is passed over, unless that would leave a gate with nothing to check.
  const bool any_triangles = !std::ranges::all_of(work, &MeshWork::is_empty);
  for (std::size_t i = 0; i < work.size(); ++i) {
    const std::string error = errors[i].value_or("");
    if (work[i].is_empty && any_triangles) {
      if (options.on_warning) options.on_warning(error + ", so it is left out");
      continue;
    }
    if (!error.empty()) {
      results.errors.push_back(error);
      results.error_datasets[error] = work[i].dataset->name;
      continue;
    }
    add_break_even(work[i].tasks);
    for (Task& task : work[i].tasks) results.records.push_back(std::move(task.record));
  }
  std::ranges::stable_sort(results.records, {}, [&](const Record& record) {
    return std::ranges::find(suite.experiments, record.experiment, &Experiment::name) - suite.experiments.begin();
  });
  return results;
}

std::string version() { return TRIBENCH_VERSION; }

}  // namespace tribench
