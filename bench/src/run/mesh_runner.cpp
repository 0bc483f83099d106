#include "run/mesh_runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <optional>

#include "measure/cards.hpp"
#include "measure/table_cost.hpp"
#include "tribench/bench/scorer.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/raster/device.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/lists.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::run {
namespace {

using Tasks = std::vector<Task*>;

constexpr std::size_t checked_views = 4;
// Four views are a small sample: single pixels weigh more than in the 0.05% that holds over 162.
constexpr double check_tolerance = 0.002;
constexpr double check_slack_fragments = 16;
// With more plans than this, filling the tables is a small part of a batch's time.
constexpr std::size_t largest_batch = 256;
// No plan of a batch is begun after this time.
constexpr std::chrono::seconds longest_batch{20};

bool same_views(const Task& a, const Task& b) {
  return a.views == b.views ||
         (a.views->set == b.views->set && a.views->render == b.views->render && a.views->check == b.views->check);
}

bool same_plan(const Task& a, const Task& b) { return a.plan == b.plan; }

template <typename Action>
std::vector<double> time_samples(std::uint32_t repeats, Action action) {
  std::vector<double> samples;
  for (std::uint32_t i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    action();
    samples.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return samples;
}

void add_timing(Record& record, const std::string& name, const std::vector<double>& samples) {
  if (samples.size() > 1) record.timing_samples[name] = samples;
  record.timing[name] = median(samples);
}

// The scorers of one view set: the main one, and for a cross-check, two more on a few of its views.
struct ViewScorers {
  ViewScorers(const Mesh& mesh, const ViewEntry& views, std::size_t check_bytes)
      : set(placed(views.set, mesh)), main(mesh, set, views.render) {
    if (!views.check || set.views.empty()) return;
    ViewSet few = set;
    few.views.resize(std::min(checked_views, few.views.size()));
    for (std::size_t i = 0; i < few.views.size(); ++i)
      few.views[i] = set.views[i * set.views.size() / few.views.size()];
    RenderOptions other = views.render;
    other.visibility = *views.check;
    pair.emplace_back(mesh, few, views.render);
    pair.emplace_back(mesh, few, other, check_bytes);
  }

  // The larger relative difference of the two back ends; none if there is only one. Throws Error if it is too large.
  [[nodiscard]] std::optional<double> cross_check(const DrawPlan& plan) const {
    if (pair.empty()) return std::nullopt;
    const std::vector<Hardware> plain(1);
    const Measurement ours = pair[0].measure(plan, plain)[0], theirs = pair[1].measure(plan, plain)[0];
    double error = 0;
    bool agree = true;
    for (const auto counter : {&FrameCounts::shaded, &FrameCounts::covered}) {
      const double difference = std::abs(ours.sum(counter) - theirs.sum(counter));
      error = std::max(error, difference / std::max(ours.sum(counter), 1.0));
      agree &= difference <= check_tolerance * ours.sum(counter) + check_slack_fragments;
    }
    if (!agree) {
      throw Error(fmt::format(
          "the cross-check differs by {:.2f}%; if long edges run along pixel centres, try another resolution",
          100 * error));
    }
    return error;
  }

  ViewSet set;  // As placed in the mesh.
  Scorer main;
  std::vector<Scorer> pair;
};

// The scorers of each task's views.
using Scorers = std::map<const ViewEntry*, std::shared_ptr<const ViewScorers>>;

// Here, and nowhere earlier, counters become names and numbers.
void write_down(const Measurement& measurement, std::size_t views, Task& task) {
  Record& record = task.record;
  Score score = to_score(measurement, *task.hardware);
  record.plan = measurement.plan;
  record.frame = measurement.mean_frame();
  record.metrics = std::move(score.metrics);
  record.labels = std::move(score.labels);
  // A label and not a setting, so that baselines from another version are still compared.
  if (const std::string& library = task.algorithm->choice.algorithm->library; !library.empty())
    record.labels["library"] = library;
  if (task.views->series) record.series = std::move(score.series);
  // Files are often named for their size, as dragon_20000.obj is.
  const std::size_t size = record.dataset.rfind(fmt::format("_{}", measurement.triangles));
  if (record.families.dataset.empty() && size != std::string::npos)
    record.families.dataset = record.dataset.substr(0, size);
  if (measurement.pixels && measurement.sum(&FrameCounts::covered) == 0) {
    record.notes.emplace_back("no view covers a pixel, so overdraw says nothing; try --cull none or other views");
  }
  const bool on_device = task.views->render.visibility == Visibility::opengl || task.views->check == Visibility::opengl;
  if (measurement.pixels && on_device) record.labels["device"] = device_name();
  if (!measurement.cross_check_error) return;
  record.notes.push_back(fmt::format("cross-checked by {} on {} of the views",
                                     task.views->check == Visibility::embree   ? "Embree"
                                     : task.views->check == Visibility::opengl ? "OpenGL"
                                                                               : "the rasterizer",
                                     std::min(checked_views, views)));
}

void note_masks(const Dataset& dataset, Task& task) {
  const std::vector<Draw>& draws = dataset.mesh.draws;
  // Masks change nothing on the vertex side, unless they keep vertices from being welded.
  if ((!task.views->has_views() && !dataset.options.weld) || std::ranges::none_of(draws, &Draw::masked)) return;
  if (has_holes(dataset.mesh)) task.record.settings[masks_setting] = "test";
  if (dataset.options.opaque_masks) task.record.settings[masks_setting] = "opaque";
  if (const std::string note = measure::note_on_masks(dataset); task.views->has_views() && !note.empty())
    task.record.notes.push_back(note);
}

// Runs an action for some tasks, which fail together if it throws. Running out of memory fails the whole mesh.
template <typename Action>
void attempt(const Tasks& tasks, Action action) {
  try {
    action();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    for (Task* task : tasks) {
      task->record.error = error.what();
      task->record.metrics.clear();
    }
  }
}

// The tasks that share a plan, on their way through a batch.
struct PlanWork {
  Tasks tasks;
  bool takes_one_thread = false;
  std::optional<DrawPlan> plan;  // Empty until it is made, or has failed.
};

// Tasks that differ only in hardware share one pass over the views.
struct PassWork {
  const DrawPlan* plan;
  Tasks tasks;
  std::vector<Hardware> hardware;
};

// Makes plans and scores them in batches, so that a batch's plans can share each view.
class MeshRunner {
 public:
  MeshRunner(const Dataset& dataset, const Scorers& scorers, const RunOptions& options,
             const std::function<void(Task&)>& finished)
      : dataset_(dataset), scorers_(scorers), options_(options), finished_(finished) {}

  // Returns those that are left, if making them takes so long that the journal would fall behind.
  [[nodiscard]] std::vector<PlanWork> run_batch(std::vector<PlanWork> batch) const {
    const auto deadline = std::chrono::steady_clock::now() + longest_batch;
    const auto make = [&](PlanWork& work, bool one_thread) {
      if (work.takes_one_thread == one_thread && std::chrono::steady_clock::now() < deadline) make_plan_of(work);
    };
    parallel_for(batch.size(), [&](std::size_t i) { make(batch[i], true); });
    for (PlanWork& work : batch) make(work, false);

    std::map<const ViewScorers*, std::vector<PassWork>> passes;
    const auto same_pass = [](const Task& a, const Task& b) { return same_views(a, b) && a.renumber == b.renumber; };
    for (const PlanWork& work : batch) {
      if (!work.plan) continue;
      for (const Tasks& group : group_tasks(work.tasks, same_pass)) {
        PassWork pass{&*work.plan, group, {}};
        pass.hardware.reserve(group.size());
        for (const Task* task : group) pass.hardware.push_back(*task->hardware);
        if (!group[0]->record.error.empty()) {
          finish(pass);
          continue;
        }
        passes[scorers_.at(group[0]->views).get()].push_back(std::move(pass));
      }
    }
    for (const auto& [scorers, of_views] : passes) score(*scorers, of_views);
    std::erase_if(batch, [](const PlanWork& work) { return work.plan.has_value(); });
    return batch;
  }

 private:
  void make_plan_of(PlanWork& work) const {
    const Tasks& tasks = work.tasks;
    const AlgorithmEntry& algorithm = *tasks[0]->algorithm;
    DrawPlan& plan = work.plan.emplace();
    attempt(tasks, [&] {
      const Job job = make_job(algorithm.choice, dataset_.mesh, tasks[0]->targets, tasks[0]->plan.cull);
      std::vector<std::string> notes;
      const auto samples = time_samples(options_.repeats, [&] {
        notes.clear();
        plan = algorithm.make ? algorithm.make(dataset_, notes) : algorithm.choice.algorithm->run(job);
      });
      for (Task* task : tasks) {
        add_timing(task->record, "optimize_seconds", samples);
        task->record.notes.insert(task->record.notes.end(), notes.begin(), notes.end());
      }
    });
  }

  void score(const ViewScorers& scorers, std::span<const PassWork> passes) const {
    std::vector<ScoreRequest> requests;
    requests.reserve(passes.size());
    for (const PassWork& pass : passes) requests.push_back({pass.plan, pass.hardware, pass.tasks[0]->renumber});
    std::vector<std::vector<Measurement>> found;
    std::vector<double> samples;
    attempt(passes.size() == 1 ? passes[0].tasks : Tasks(),
            [&] { samples = time_samples(options_.repeats, [&] { found = scorers.main.measure_all(requests); }); });
    // A fault must fail only the pass that has it.
    if (samples.empty() && passes.size() > 1) {
      score(scorers, passes.first(passes.size() / 2));
      return score(scorers, passes.subspan(passes.size() / 2));
    }
    for (double& seconds : samples) seconds /= static_cast<double>(passes.size());
    parallel_for(passes.size(), [&](std::size_t i) {
      if (!samples.empty()) attempt(passes[i].tasks, [&] { record(scorers, passes[i], found[i], samples); });
      finish(passes[i]);
    });
  }

  void record(const ViewScorers& scorers, const PassWork& pass, std::span<Measurement> found,
              const std::vector<double>& seconds) const {
    std::optional<double> bits;
    if (std::ranges::any_of(pass.tasks, &Task::compress) && std::holds_alternative<WholeBuffer>(pass.plan->rule))
      bits = 8 * static_cast<double>(compressed_bytes(dataset_.mesh, pass.plan->buffers[0]));
    const std::optional<double> difference = scorers.cross_check(*pass.plan);
    for (std::size_t i = 0; i < found.size(); ++i) {
      Task& task = *pass.tasks[i];
      found[i].cross_check_error = difference;
      if (task.compress) found[i].compressed_bits = bits;
      write_down(found[i], scorers.set.views.size(), task);
      note_masks(dataset_, task);
      add_timing(task.record, "score_seconds", seconds);
    }
  }

  void finish(const PassWork& pass) const {
    for (Task* task : pass.tasks) {
      if (options_.on_plan && task->record.error.empty()) {
        ViewEntry views = *task->views;
        views.set = scorers_.at(task->views)->set;
        options_.on_plan({dataset_.mesh, *pass.plan, *task->hardware, views}, task->record);
      }
      finished_(*task);
    }
  }

  const Dataset& dataset_;
  const Scorers& scorers_;
  const RunOptions& options_;
  const std::function<void(Task&)>& finished_;
};

// Quick plans take a thread each, while their copies of the mesh are small. The others get all threads, in turn,
// unless there are so many that no thread would idle for long.
std::vector<PlanWork> list_plans(const Mesh& mesh, const Tasks& tasks, const RunOptions& options) {
  const std::vector<Tasks> groups = group_tasks(tasks, same_plan);
  std::vector<PlanWork> plans;
  for (const bool quick : {true, false}) {
    const auto of_kind = [&](const Tasks& plan) { return plan[0]->algorithm->choice.algorithm->quick == quick; };
    const bool share = mesh.triangle_count() <= measure::most_triangles_for_a_thread && options.repeats == 1 &&
                       std::ranges::count_if(groups, of_kind) >= 3 * thread_count();
    for (const Tasks& group : groups) {
      if (of_kind(group)) plans.push_back({group, share, {}});
    }
  }
  return plans;
}

// How many plans fit the budget at once: each has its order, its clusters, its ranks and its counters.
std::size_t batch_size(const Mesh& mesh, std::span<const PlanWork> plans, const Scorers& scorers, std::size_t budget) {
  constexpr std::size_t per_triangle = 12, per_view = 512;
  std::size_t most_views = 0;
  for (const PlanWork& plan : plans) {
    std::size_t views = 0;
    for (const Task* task : plan.tasks) views += scorers.at(task->views)->set.views.size();
    most_views = std::max(most_views, views);
  }
  if (most_views == 0) return 1;
  const std::size_t bytes = per_triangle * mesh.triangle_count() + per_view * most_views * frame_count(mesh);
  const std::size_t most = std::clamp<std::size_t>(budget / bytes, 1, largest_batch);
  const std::size_t batches = (plans.size() + most - 1) / most;
  return (plans.size() + batches - 1) / batches;
}

}  // namespace

void run_tasks(const Dataset& dataset, const Tasks& tasks, const RunOptions& options, std::size_t table_bytes,
               const std::function<void(Task&)>& finished) {
  const Mesh& mesh = dataset.mesh;
  // A cross-check takes its plans one by one, so it keeps its few tables.
  const std::size_t check_bytes =
      std::ranges::all_of(tasks, [&](const Task* task) { return same_plan(*task, *tasks[0]); }) ? 0 : table_bytes / 8;
  Scorers scorers;
  for (const Tasks& group : group_tasks(tasks, same_views)) {
    attempt(group, [&] {
      const auto shared = std::make_shared<const ViewScorers>(mesh, *group[0]->views, check_bytes);
      for (const Task* task : group) scorers[task->views] = shared;
    });
  }
  // The mesh may have no inside, or no cameras.
  Tasks viewed;
  for (Task* task : tasks) scorers.contains(task->views) ? viewed.push_back(task) : finished(*task);
  std::vector<PlanWork> plans = list_plans(mesh, viewed, options);
  const MeshRunner runner(dataset, scorers, options, finished);

  // Repeats are there to time each plan by itself.
  const std::size_t size = options.repeats > 1 ? 1 : batch_size(mesh, plans, scorers, table_bytes);
  if (size == 1) {
    const auto run_one = [&](const PlanWork& plan, bool one_thread) {
      for (std::vector<PlanWork> left{plan}; plan.takes_one_thread == one_thread && !left.empty();) {
        left = runner.run_batch(std::move(left));
      }
    };
    parallel_for(plans.size(), [&](std::size_t i) { run_one(plans[i], true); });
    for (const PlanWork& plan : plans) run_one(plan, false);
    return;
  }
  std::vector<PlanWork> batch;
  for (std::size_t next = 0; next < plans.size() || !batch.empty();) {
    while (batch.size() < size && next < plans.size()) batch.push_back(std::move(plans[next++]));
    batch = runner.run_batch(std::move(batch));
  }
}

}  // namespace tribench::run
