#include "optimize/file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

#include "optimize/canonical.hpp"
#include "optimize/entries.hpp"
#include "optimize/judge.hpp"
#include "optimize/sides.hpp"
#include "run/mesh_runner.hpp"
#include "suite/entries.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::optimize {
namespace {

constexpr const char* flip_note =
    "--flip is not written: the file keeps its winding, and the figures are for the reversed one";

enum class Wanted { before, after, both };

// The records of the stored order, of a plan that is already made, or of both.
Results records_of(const Dataset& dataset, const FileJob& job, const DrawPlan& plan, Wanted wanted) {
  Experiment experiment{.datasets = suite::dataset_entries(job.input, dataset.options, {}),
                        .algorithms = {chosen_algorithm(job.optimize)},
                        .hardware = job.optimize.aim,
                        .views = {job.optimize.views}};
  experiment.algorithms[0].make = [&](const Dataset&, std::vector<std::string>&) { return plan; };
  if (wanted == Wanted::before) experiment.algorithms.clear();
  if (wanted == Wanted::after && experiment.algorithms[0].name == "input") experiment.algorithms[0].name = "written";
  if (wanted == Wanted::before || (wanted == Wanted::both && experiment.algorithms[0].name != "input"))
    experiment.algorithms.insert(experiment.algorithms.begin(), suite::algorithm_entries("input")[0]);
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
  Results loaded = records_of(dataset, job, plan, Wanted::both);
  if (job.optimize.for_plan) return loaded;
  if (job.load.flip) notes.emplace_back(flip_note);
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
  return records_of(stored, job, plan, Wanted::both);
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

void append(std::vector<std::string>& notes, const std::vector<std::string>& more) {
  notes.insert(notes.end(), more.begin(), more.end());
}

// A plan for the dataset, with what else is to change in its file.
struct Proposal {
  DrawPlan plan;
  FileEdits edits;
};

// The mesh in every frame of every clip, unless the user chose some.
Mesh in_every_pose(const Dataset& dataset, const FileJob& job) {
  if (!job.load.clips.empty()) return dataset.mesh;
  LoadOptions options = job.load;
  options.clips = {"all"};
  Mesh posed = load_dataset(job.input, options).mesh;
  if (posed.indices.size() != dataset.mesh.indices.size())
    throw Error(job.input, "its clips show meshes that are otherwise hidden; add --clip all to --single-sided");
  return posed;
}

Proposal propose(const Dataset& dataset, const FileJob& job, std::vector<std::string>& notes) {
  const bool any_sides = !dataset.storage.empty() && std::ranges::any_of(dataset.mesh.draws, &Draw::double_sided);
  if (job.single_sided && !any_sides) notes.emplace_back("--single-sided changes nothing: no material is double-sided");
  if (!job.single_sided || !any_sides) {
    Optimized optimized = optimize_dataset(dataset, job.optimize);
    append(notes, optimized.notes);
    return {std::move(optimized.plan), {job.optimize.renumber}};
  }
  SideChanges sides = remove_needless_sides(dataset, in_every_pose(dataset, job), job.optimize.views);
  const Optimized optimized = optimize_dataset(sides.dataset, job.optimize);
  append(notes, sides.notes);
  append(notes, optimized.notes);
  if (!std::holds_alternative<WholeBuffer>(optimized.plan.rule)) return {optimized.plan};
  return {static_plan(composed(sides.gathered, optimized.plan.buffers[0])),
          {job.optimize.renumber, std::move(sides.single_sided)}};
}

// By a quick order, so that no time goes into what cannot be written.
void note_cost_of_draco(const Dataset& dataset, const FileJob& job, std::vector<std::string>& notes) {
  const Mesh& mesh = dataset.mesh;
  if (std::ranges::count(dataset.unwritable, compressed_with_draco) == 0 || job.optimize.for_plan) return;
  const std::array plans{static_plan(identity_order(mesh.triangle_count())), make_plan("meshopt-cache", mesh)};
  const std::vector<DrawCosts> costs = costs_by_draw(mesh, plans, std::span(job.optimize.aim).first(1), {}, false);
  double stored = 0, ordered = 0;
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    if (dataset.unwritable[d] != compressed_with_draco) continue;
    stored += costs[0].invocations[0][d];
    ordered += costs[1].invocations[0][d];
  }
  notes.push_back(
      fmt::format("Draco's order needs {:.2f} times the invocations of meshopt-cache's on {}{}",
                  stored / std::max(ordered, 1.0), job.optimize.aim[0].name,
                  job.load.decompress ? "" : "; --decompress stores those draws plainly, so that they can be ordered"));
}

void write_output(const Dataset& dataset, const Proposal& proposal, const FileJob& job, FileOutcome& outcome) {
  const DrawPlan& plan = proposal.plan;
  const std::string &output = job.output, algorithm = chosen_algorithm(job.optimize).name;
  if (names_a_plan(output)) return save_plan(output, plan, dataset.mesh, algorithm);
  const bool is_static = std::holds_alternative<WholeBuffer>(plan.rule);
  const std::vector<UndrawnPart> undrawn =
      is_static ? optimize_undrawn(dataset, job.optimize, outcome.notes) : std::vector<UndrawnPart>();
  // Files of one folder may share buffers and textures.
  static std::mutex writing;
  const std::lock_guard lock(writing);
  const Written written =
      write_edited(dataset, is_static ? plan.buffers[0] : identity_order(dataset.mesh.triangle_count()), undrawn,
                   proposal.edits, output);
  append(outcome.notes, written.notes);
  outcome.bytes_before = written.bytes_before;
  outcome.bytes_after = written.bytes_after;
  if (is_static) return;
  const std::string beside = std::filesystem::path(output).replace_extension(".plan.json").string();
  save_plan(beside, plan, dataset.mesh, algorithm);
  outcome.notes.push_back(
      fmt::format("what {} draws depends on the view, which no mesh file can hold: {} keeps its order, and "
                  "the plan for it is in {}",
                  algorithm, output, beside));
}

// Where more changes than the order, or a codec has the last word, only the file can tell what it costs.
Results from_the_files(const Dataset& dataset, const FileJob& job, std::vector<std::string>& notes,
                       const std::function<void()>& write) {
  LoadOptions options = job.load;
  if (std::exchange(options.weld, false))
    notes.emplace_back("--weld is not written: the file keeps its vertices, and the figures are for those");
  if (options.flip) notes.emplace_back(flip_note);
  Results results = job.load.weld ? records_of(load_dataset(job.input, options), job, {}, Wanted::before)
                                  : records_of(dataset, job, {}, Wanted::before);
  write();
  const Dataset written = load_dataset(job.output, options);
  const DrawPlan stored = static_plan(identity_order(written.mesh.triangle_count()));
  std::ranges::move(records_of(written, job, stored, Wanted::after).records, std::back_inserter(results.records));
  return results;
}

}  // namespace

FileOutcome optimize_file(FileJob job) {
  static_cast<void>(chosen_algorithm(job.optimize));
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
  const bool edited = job.single_sided || job.optimize.renumber || job.load.decompress;
  const char* const no_edits =
      "--single-sided, --renumber and --decompress change a mesh file, and do not go with a plan";
  if (edited && job.optimize.for_plan) throw Error(job.output, no_edits);
  if (job.single_sided && (job.load.flip || job.optimize.views.render.cull != Cull::material))
    throw Error("--single-sided goes by the file's own winding and materials; leave out --flip and --cull");
  FileOutcome outcome{.warnings = dataset.warnings, .notes = dataset.notes};
  const Proposal proposal = propose(dataset, job, outcome.notes);
  check_exportable(proposal.plan);
  const bool is_static = std::holds_alternative<WholeBuffer>(proposal.plan.rule);
  if (edited && !is_static) throw Error(job.output, no_edits);
  note_cost_of_draco(dataset, job, outcome.notes);
  const auto write = [&] { write_output(dataset, proposal, job, outcome); };
  if (edited || (is_static && !job.optimize.for_plan && std::ranges::any_of(dataset.storage, &DrawStorage::turned))) {
    outcome.results = from_the_files(dataset, job, outcome.notes, write);
  } else {
    outcome.results = as_written(dataset, job, proposal.plan, outcome.notes);
    write();
  }
  return outcome;
}

}  // namespace tribench::optimize
