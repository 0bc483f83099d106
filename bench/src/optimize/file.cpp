#include "optimize/file.hpp"

#include <fmt/format.h>

#include "optimize/entries.hpp"
#include "run/mesh_runner.hpp"
#include "suite/entries.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::optimize {
namespace {

// The records of the stored order and of a plan that is already made.
Results before_and_after(const Dataset& dataset, const FileJob& job, const DrawPlan& plan) {
  Experiment experiment{.datasets = suite::dataset_entries(job.input, dataset.options, {}),
                        .algorithms = {chosen_algorithm(job.optimize)},
                        .hardware = job.optimize.aim,
                        .views = {job.optimize.views}};
  experiment.algorithms[0].make = [&](const Dataset&, std::vector<std::string>&) { return plan; };
  if (experiment.algorithms[0].name != "input") {
    experiment.algorithms.insert(experiment.algorithms.begin(), suite::algorithm_entries("input")[0]);
  }
  if (experiment.hardware.size() > 1) experiment.aims = {experiment.hardware};
  const Suite both{.experiments = {experiment}};
  std::vector<run::MeshWork> work = run::plan_work(both);
  std::vector<run::Task*> tasks;
  for (run::Task& task : work[0].tasks) tasks.push_back(&task);
  run::run_tasks(dataset, tasks, {}, job.table_bytes, [](run::Task&) {});
  Results results;
  for (run::Task* task : tasks) {
    if (!task->record.error.empty()) throw Error(task->record.error);
    task->record.algorithm = task->algorithm->name;
    task->record.input_sha256 = dataset.sha256;
    task->record.timing.clear();
    results.records.push_back(std::move(task->record));
  }
  return results;
}

// Welding is not written to the file, so the figures to show are those of the file's own vertices.
Results as_written(const Dataset& dataset, const FileJob& job, const DrawPlan& plan, std::vector<std::string>& notes) {
  Results loaded = before_and_after(dataset, job, plan);
  if (job.optimize.for_plan) return loaded;
  if (job.load.flip)
    notes.emplace_back("--flip is not written: the file keeps its winding, and the figures are for the reversed one");
  if (!job.load.weld) return loaded;
  LoadOptions unwelded = job.load;
  unwelded.weld = false;
  const Dataset stored = load_dataset(job.input, unwelded);
  if (stored.mesh.positions.size() == dataset.mesh.positions.size()) return loaded;
  const Record& welded = loaded.records.back();
  notes.push_back(fmt::format(
      "--weld is not written: the file keeps its vertices, and the figures are for those. Only where an importer welds "
      "them does the ACMR on {} become {:.3f}",
      welded.hardware, welded.frame.value_or(MeanFrame{}).invocations / dataset.mesh.triangle_count()));
  return before_and_after(stored, job, plan);
}

bool names_a_plan(const std::string& output) { return lower_case(output).ends_with(".json"); }

// The rest of the file gets orders by the same rules as what it draws.
std::vector<UndrawnPart> optimize_undrawn(const Dataset& dataset, const OptimizeOptions& options,
                                          std::vector<std::string>& notes) {
  std::vector<UndrawnPart> parts = load_undrawn(dataset);
  for (UndrawnPart& part : parts) {
    try {
      if (!part.error.empty()) throw Error(part.error);
      Optimized optimized = optimize_dataset(part.dataset, options);
      if (!std::holds_alternative<WholeBuffer>(optimized.plan.rule)) throw Error("its order depends on the view");
      for (const std::string& note : optimized.notes) notes.push_back(fmt::format("{}: {}", part.name, note));
      if (optimized.plan.buffers[0] == part.order) continue;
      part.order = std::move(optimized.plan.buffers[0]);
      notes.push_back(
          fmt::format("{} was reordered too; it is not drawn by default, so the figures leave it out", part.name));
    } catch (const Error& error) {
      notes.push_back(fmt::format("{} left alone: {}", part.name, error.what()));
    }
  }
  return parts;
}

// Returns notes for the user.
std::vector<std::string> write_output(const Dataset& dataset, const DrawPlan& plan, const FileJob& job,
                                      const std::string& algorithm) {
  const std::string& output = job.output;
  std::vector<std::string> notes;
  if (names_a_plan(output)) {
    save_plan(output, plan, dataset.mesh, algorithm);
    return {};
  }
  if (std::holds_alternative<WholeBuffer>(plan.rule)) {
    const std::vector<UndrawnPart> undrawn = optimize_undrawn(dataset, job.optimize, notes);
    std::ranges::move(write_reordered(dataset, plan.buffers[0], undrawn, output), std::back_inserter(notes));
    return notes;
  }
  notes = write_reordered(dataset, identity_order(dataset.mesh.triangle_count()), output);
  const std::string beside = std::filesystem::path(output).replace_extension(".plan.json").string();
  save_plan(beside, plan, dataset.mesh, algorithm);
  notes.push_back(
      fmt::format("what {} draws depends on the view, which no mesh file can hold: {} keeps its order, and "
                  "the plan for it is in {}",
                  algorithm, output, beside));
  return notes;
}

}  // namespace

FileOutcome optimize_file(FileJob job) {
  if (std::filesystem::is_directory(job.input)) throw Error(job.input, "is a folder; optimize takes one file");
  const std::string algorithm = chosen_algorithm(job.optimize).name;
  job.load.for_drawing = !job.optimize.views.set.views.empty();
  const Dataset dataset = load_dataset(job.input, job.load);
  job.optimize.for_plan = names_a_plan(job.output);
  std::error_code ignored;
  if (job.optimize.for_plan && std::filesystem::equivalent(dataset.file, job.output, ignored)) {
    throw Error(job.output, "the plan would replace the mesh; give it another name");
  }
  if (!job.optimize.for_plan && (dataset.file.empty() || job.load.merge_draws)) {
    throw Error(job.output, "a generated or merged mesh cannot be written back; end OUT in .json to get a plan");
  }
  const Optimized optimized = optimize_dataset(dataset, job.optimize);
  check_exportable(optimized.plan);
  FileOutcome outcome{.warnings = dataset.warnings, .notes = dataset.notes};
  outcome.notes.insert(outcome.notes.end(), optimized.notes.begin(), optimized.notes.end());
  outcome.results = as_written(dataset, job, optimized.plan, outcome.notes);
  for (std::string& note : write_output(dataset, optimized.plan, job, algorithm))
    outcome.notes.push_back(std::move(note));
  return outcome;
}

}  // namespace tribench::optimize
