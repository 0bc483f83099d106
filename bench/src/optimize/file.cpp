#include "optimize/file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "optimize/cached.hpp"
#include "optimize/judge.hpp"
#include "optimize/orders.hpp"
#include "run/mesh_runner.hpp"
#include "suite/entries.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::optimize {
namespace {

constexpr const char* no_edits =
    "--single-sided, --renumber and --decompress change a mesh file, and do not go with a plan";

// The records of a plan that is already made, on each profile.
void add_records(const Dataset& dataset, const FileJob& job, AlgorithmEntry algorithm, const DrawPlan& plan,
                 Results& results) {
  const OptimizeOptions& options = job.request.options;
  algorithm.make = [&](const Dataset&, std::vector<std::string>&) { return plan; };
  Experiment experiment{.datasets = suite::dataset_entries(job.input, dataset.options, {}),
                        .algorithms = {algorithm},
                        .hardware = options.aim,
                        .views = {options.views}};
  if (experiment.hardware.size() > 1) experiment.aims = {experiment.hardware};
  const Suite suite{.experiments = {experiment}};
  std::vector<run::MeshWork> work = run::plan_work(suite);
  std::vector<run::Task*> tasks;
  for (run::Task& task : work[0].tasks) tasks.push_back(&task);
  run::run_tasks(dataset, tasks, {}, job.table_bytes, [](run::Task&) {});
  for (run::Task* task : tasks) {
    if (!task->record.error.empty()) throw Error(task->record.error);
    task->record.algorithm = algorithm.name;
    task->record.input_sha256 = dataset.sha256;
    task->record.timing.clear();
    results.records.push_back(std::move(task->record));
  }
}

void check_request(const Dataset& dataset, const FileJob& job) {
  const bool for_plan = job.request.options.for_plan;
  std::error_code ignored;
  if (for_plan && std::filesystem::equivalent(dataset.file, job.output, ignored))
    throw Error(job.output, "the plan would replace the mesh; give it another name");
  if (!for_plan && (dataset.file.empty() || job.load.merge_draws))
    throw Error(job.output, "a generated or merged mesh cannot be written back; end OUT in .json to get a plan");
  if (job.request.single_sided && !can_decide_sides(job.load, job.request.options.views))
    throw Error("--single-sided goes by the file's own winding and materials; leave out --flip and --cull");
}

void note_what_is_not_written(const Dataset& dataset, const Decision& decision, const FileJob& job,
                              std::vector<std::string>& notes) {
  if (job.load.flip)
    notes.emplace_back("--flip is not written: the file keeps its winding, and the figures are for the reversed one");
  if (!job.load.weld || !std::holds_alternative<WholeBuffer>(decision.plan.rule)) return;
  const Hardware& hardware = job.request.options.aim.back();
  const auto draws = invocations_as_written(dataset, static_plan(decision.source_order()), hardware, {}, false);
  notes.push_back(fmt::format(
      "--weld is not written: the file keeps its vertices, and the figures are for those. Only where an importer welds "
      "them does the ACMR on {} become {:.3f}",
      hardware.name, std::accumulate(draws.begin(), draws.end(), 0.0) / dataset.mesh.triangle_count()));
}

Rewrite decide_rewrite(const Dataset& dataset, const Decision& decision, const OptimizeOptions& options,
                       std::vector<std::string>& notes) {
  const FileEdits edits{options.renumber, decision.sides ? decision.sides->single_sided : std::vector<Range>()};
  if (!std::holds_alternative<WholeBuffer>(decision.plan.rule))
    return {identity_order(dataset.mesh.triangle_count()), {}, edits};
  return {decision.source_order(), decide_undrawn(dataset, options, notes), edits};
}

}  // namespace

void verify_and_note(const Staged& staged, FileOutcome& outcome) {
  verify(staged);
  outcome.notes.insert(outcome.notes.end(), staged.written.notes.begin(), staged.written.notes.end());
  outcome.bytes_before = staged.written.bytes_before;
  outcome.bytes_after = staged.written.bytes_after;
}

FileOutcome optimize_file(const FileJob& job) {
  const Survey survey = survey_file(job.input, job.output);
  std::optional<Staged> committed;
  FileOutcome outcome = optimize_model(job, survey.models[0], committed);
  if (committed) tidy_up({&*committed, 1}, survey.folder);
  return outcome;
}

FileOutcome optimize_model(FileJob job, const SurveyedModel& model, std::optional<Staged>& committed) {
  job.input = model.input;
  job.output = model.destination.output;
  OptimizeOptions& options = job.request.options;
  const AlgorithmEntry algorithm = chosen_algorithm(options);
  job.load.for_drawing = options.views.has_views();
  job.load.opaque_masks = options.views.opaque_masks;
  job.load.seen_from_inside = suite::has_eyes(options.views);
  options.for_plan = lower_case(job.output).ends_with(".json");
  CachedModel cached(job, model);
  if (std::optional<FileOutcome> outcome = cached.replay(committed)) return std::move(*outcome);
  const Dataset dataset = load_dataset(job.input, job.load);
  cached.check_source();
  options.views = suite::placed_in(dataset, options.views);
  check_request(dataset, job);
  const bool edited = job.request.single_sided || options.renumber || job.load.decompress;
  if (edited && options.for_plan) throw Error(job.output, no_edits);
  const Decision decision = decide(dataset, job.request);
  check_exportable(decision.plan);
  const bool has_plan = options.for_plan || !std::holds_alternative<WholeBuffer>(decision.plan.rule);
  if (edited && has_plan) throw Error(job.output, no_edits);

  FileOutcome outcome{.warnings = dataset.warnings, .notes = dataset.notes};
  if (auto warning = suite::warning_on_views(dataset.mesh, options.views)) outcome.warnings.push_back(*warning);
  outcome.notes.insert(outcome.notes.end(), decision.notes.begin(), decision.notes.end());
  if (!options.for_plan) note_what_is_not_written(dataset, decision, job, outcome.notes);
  // The figures are those of the files, so they have the files' own vertices.
  const bool was_welded = !options.for_plan && std::exchange(job.load.weld, false);
  const Dataset unwelded = was_welded ? load_dataset(job.input, job.load) : Dataset();
  const Dataset& before = was_welded ? unwelded : dataset;
  const DrawPlan stored = static_plan(identity_order(dataset.mesh.triangle_count()));
  const AlgorithmEntry input = suite::algorithm_entries("input")[0];
  add_records(before, job, input, stored, outcome.results);

  std::optional<Staged> staged;
  const Rewrite rewrite = options.for_plan ? Rewrite{} : decide_rewrite(dataset, decision, options, outcome.notes);
  if (!options.for_plan) {
    staged = stage_edited(dataset, rewrite.order, rewrite.undrawn, rewrite.edits, model.destination);
    verify_and_note(*staged, outcome);
  }
  const Dataset written = staged && !has_plan ? load_staged(*staged, job.load) : Dataset();
  const Dataset& after = has_plan ? before : written;
  const bool keeps_order = algorithm.name == input.name;
  AlgorithmEntry shown = algorithm;
  if (keeps_order) shown.name = "written";
  if (edited || !keeps_order) add_records(after, job, shown, has_plan ? decision.plan : stored, outcome.results);
  if (job.show) job.show(job.input, before.mesh, after.mesh, has_plan ? decision.plan : stored);

  const std::string& plan_file = options.for_plan ? job.output : model.plan;
  if (has_plan) save_plan(plan_file, decision.plan, dataset.mesh, algorithm.name);
  if (has_plan && staged) {
    outcome.notes.push_back(
        fmt::format("what {} draws depends on the view, which no mesh file can hold: {} keeps its order, and the plan "
                    "for it is in {}",
                    algorithm.name, job.output, plan_file));
  }
  if (staged) commit(*staged);
  if (staged && !has_plan) cached.save(outcome, rewrite, *staged);
  committed = std::move(staged);
  return outcome;
}

}  // namespace tribench::optimize
