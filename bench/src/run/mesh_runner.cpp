#include "run/mesh_runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "measure/masked.hpp"
#include "tribench/bench/scorer.hpp"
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

bool same_views(const Task& a, const Task& b) {
  return a.views == b.views || (a.views->settings == b.views->settings && a.views->check == b.views->check);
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
  ViewScorers(const Mesh& mesh, const ViewEntry& views, std::size_t table_bytes)
      : main(mesh, views.set, views.render, table_bytes), masked(mesh, views) {
    if (!views.check || views.set.views.empty()) return;
    ViewSet few = views.set;
    few.views.resize(std::min(checked_views, few.views.size()));
    for (std::size_t i = 0; i < few.views.size(); ++i)
      few.views[i] = views.set.views[i * views.set.views.size() / few.views.size()];
    RenderOptions other = views.render;
    other.visibility = *views.check;
    pair.emplace_back(mesh, few, views.render);
    pair.emplace_back(mesh, few, other, table_bytes / 8);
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

  Scorer main;
  measure::MaskedShare masked;
  std::vector<Scorer> pair;
};

// The scorers of each task's views.
using Scorers = std::map<const ViewEntry*, std::shared_ptr<const ViewScorers>>;

// Here, and nowhere earlier, counters become names and numbers.
void write_down(const Measurement& measurement, Task& task) {
  Record& record = task.record;
  Score score = to_score(measurement, *task.hardware);
  record.plan = measurement.plan;
  record.frame = measurement.mean_frame();
  record.metrics = std::move(score.metrics);
  record.labels = std::move(score.labels);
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
                                     std::min(checked_views, task.views->set.views.size())));
}

// Tasks that differ only in hardware share one pass over the views.
void score_tasks(const DrawPlan& plan, const ViewScorers& scorers, const Tasks& tasks, std::uint32_t repeats) {
  std::vector<Hardware> hardware;
  for (const Task* task : tasks) hardware.push_back(*task->hardware);
  std::vector<Measurement> found;
  const auto samples = time_samples(repeats, [&] { found = scorers.main.measure(plan, hardware, tasks[0]->renumber); });
  const std::optional<double> difference = scorers.cross_check(plan);
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    found[i].cross_check_error = difference;
    write_down(found[i], *tasks[i]);
    if (std::string note = scorers.masked.note(found[i]); !note.empty())
      tasks[i]->record.notes.push_back(std::move(note));
    add_timing(tasks[i]->record, "score_seconds", samples);
  }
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

void run_plan(const Dataset& dataset, const Tasks& tasks, const Scorers& scorers, const RunOptions& options,
              const std::function<void(Task&)>& finished) {
  const Mesh& mesh = dataset.mesh;
  const AlgorithmEntry& algorithm = *tasks[0]->algorithm;
  DrawPlan plan;
  attempt(tasks, [&] {
    const Job job = make_job(algorithm.choice, mesh, tasks[0]->targets, tasks[0]->plan.cull);
    std::vector<std::string> notes;
    const auto samples = time_samples(options.repeats, [&] {
      notes.clear();
      plan = algorithm.make ? algorithm.make(dataset, notes) : algorithm.choice.algorithm->run(job);
    });
    for (Task* task : tasks) {
      add_timing(task->record, "optimize_seconds", samples);
      task->record.notes.insert(task->record.notes.end(), notes.begin(), notes.end());
    }
  });
  const auto same_pass = [](const Task& a, const Task& b) { return same_views(a, b) && a.renumber == b.renumber; };
  for (const Tasks& group : group_tasks(tasks, same_pass)) {
    if (group[0]->record.error.empty()) {
      attempt(group, [&] { score_tasks(plan, *scorers.at(group[0]->views), group, options.repeats); });
    }
    for (Task* task : group) {
      if (options.on_plan && task->record.error.empty())
        options.on_plan({mesh, plan, *task->hardware, *task->views}, task->record);
      finished(*task);
    }
  }
}

}  // namespace

void run_tasks(const Dataset& dataset, const Tasks& tasks, const RunOptions& options, std::size_t table_bytes,
               const std::function<void(Task&)>& finished) {
  const Mesh& mesh = dataset.mesh;
  Scorers scorers;
  for (const Tasks& group : group_tasks(tasks, same_views)) {
    const ViewEntry& views = *group[0]->views;
    Tasks from_tables = group;
    std::erase_if(from_tables,
                  [](const Task* task) { return task->hardware->pixels.quads || task->hardware->pixels.samples > 1; });
    // Filling a table costs about three plain passes of the rasterizer, but only one of Embree.
    const bool pays =
        group_tasks(from_tables, same_plan).size() >= (views.render.visibility == Visibility::embree ? 2 : 4);
    const auto shared = std::make_shared<const ViewScorers>(mesh, views, pays ? table_bytes : 0);
    table_bytes -= shared->main.table_bytes();
    for (const Task* task : group) scorers[task->views] = shared;
  }

  // Quick plans take a thread each, while their copies of the mesh are small. The others get all threads, in turn,
  // unless there are so many that no thread would idle for long.
  const std::vector<Tasks> plans = group_tasks(tasks, same_plan);
  std::vector<const Tasks*> together, in_turn;
  for (const bool quick : {false, true}) {
    const auto of_kind = [&](const Tasks& plan) { return plan[0]->algorithm->choice.algorithm->quick == quick; };
    const bool share = mesh.triangle_count() <= 2'000'000 && options.repeats == 1 &&
                       std::ranges::count_if(plans, of_kind) >= 3 * thread_count();
    for (const Tasks& plan : plans) {
      if (of_kind(plan)) (share ? together : in_turn).push_back(&plan);
    }
  }
  parallel_for(together.size(), [&](std::size_t i) { run_plan(dataset, *together[i], scorers, options, finished); });
  for (const Tasks* plan : in_turn) run_plan(dataset, *plan, scorers, options, finished);
}

}  // namespace tribench::run
