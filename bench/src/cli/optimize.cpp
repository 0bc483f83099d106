// `optimize`: a file, reordered and otherwise untouched; or a plan for it.
#include <fmt/format.h>

#include <algorithm>

#include "cli/console.hpp"
#include "optimize/folder.hpp"
#include "pages/optimization.hpp"
#include "pages/savings.hpp"
#include "tribench/types/text.hpp"

namespace tribench::cli {
namespace {

struct OptimizeArguments {
  std::string input, output, algorithm = OptimizeOptions{}.algorithm, format = "table";
  bool single_sided = false, renumber = false;
  OptimizePageOptions page;
  SceneOptions scene;
  MachineOptions machine;

  Flags flags() {
    return Flags{{.names = "IN",
                  .target = &input,
                  .help = "An OBJ, PLY, OFF, glTF or GLB file, or a folder of them; for a plan, any mesh",
                  .required = true},
                 output_flag(output, "OUT",
                             "A file of the same format or a folder, which may be IN; or a .json file for a plan"),
                 {"-a,--algorithm", &algorithm, "ALGORITHM",
                  "Aimed at nvidia, amd, intel and rdna, or at each --hardware"},
                 {"--single-sided", &single_sided, "", "Switch off double sides where no back face can be seen"},
                 {"--renumber", &renumber, "", "Store vertices in the order of their first use"},
                 {"--decompress", &scene.load.decompress, "",
                  "Store Draco primitives plainly, so that they can be ordered"}} +
           page.flags() + scene.flags() + machine.flags() +
           Flags{{"--merge-draws", &scene.load.merge_draws, "", "Make a plan for the scene as one opaque draw"},
                 format_flag(format, {"table", "json", "csv", "markdown"})};
  }
};

void tell_of(const std::string& file, const optimize::FileOutcome& outcome, bool name_the_file) {
  for (const std::string& warning : outcome.warnings) say("warning", fmt::format("{}: {}", file, warning));
  for (const std::string& note : outcome.notes) say("note", name_the_file ? fmt::format("{}: {}", file, note) : note);
}

// Formats that programs read get nothing else on standard output.
void end_with(const std::string& line, const std::string& format) {
  if (format == "json" || format == "csv") return say("note", line);
  print(fmt::format("\n{}\n", printable(line)));
}

Status optimize_all(const optimize::FileJob& job, const std::string& format, OptimizePage& page) {
  Results all;
  Savings total;
  std::vector<std::pair<std::string, Savings>> files;
  for (optimize::FolderEntry& entry : optimize::optimize_folder(job, progress_bar())) {
    if (entry.skipped) say("note", fmt::format("{}: skipped, as its format cannot be written back", entry.input));
    if (!entry.error.empty()) all.errors.push_back(entry.error);
    if (entry.skipped || !entry.error.empty()) continue;
    tell_of(entry.input, entry.outcome, true);
    page.add(entry.input, entry.outcome);
    files.emplace_back(entry.input, Savings{}).second.add(entry.outcome, job.optimize.aim.size());
    total.add(entry.outcome, job.optimize.aim.size());
    std::ranges::move(entry.outcome.results.records, std::back_inserter(all.records));
  }
  const std::size_t written = files.size();
  const Status status = present(all, {format}, {folder_table(files)});
  const std::string answer = fmt::format("Optimized {} of {} files{}{}.", written, written + all.errors.size(),
                                         written > 0 ? ": " : "", written > 0 ? total.text() : "");
  end_with(answer, format);
  page.write(folder_table(files), answer, all.errors);
  return status;
}

Status do_optimize(const OptimizeArguments& options) {
  const RunOptions run = options.machine.start();
  const optimize::FileJob job{options.input,
                              options.output,
                              options.scene.load,
                              {.algorithm = options.algorithm,
                               .aim = options.scene.profiles(default_aim()),
                               .views = suite::view_entry(options.scene.views),
                               .renumber = options.renumber},
                              run.table_bytes,
                              options.single_sided};
  OptimizePage page(options.page, job);
  if (std::filesystem::is_directory(job.input)) return optimize_all(job, options.format, page);
  const optimize::FileOutcome outcome = optimize::optimize_file(job);
  tell_of(options.input, outcome, false);
  const Status status = present(outcome.results, {options.format}, {change_table(outcome, job.optimize.aim.size())});
  Savings savings;
  savings.add(outcome, job.optimize.aim.size());
  end_with(fmt::format("Change: {}.", savings.text()), options.format);
  page.add(options.input, outcome);
  page.write(change_table(outcome, job.optimize.aim.size()), fmt::format("Change: {}.", savings.text()));
  return status;
}

}  // namespace

Command optimize_command() {
  return make_command("optimize", "Reorder a file's triangles, and change nothing else",
                      "  tribench optimize model.glb -o model.glb\n"
                      "  tribench optimize assets/ -o optimized/ --single-sided --renumber\n"
                      "  tribench optimize bunny.ply -o fast.ply -a beam --hardware fifo:16\n"
                      "  tribench optimize hero.glb --clip all -a han -o hero.plan.json",
                      do_optimize);
}

}  // namespace tribench::cli
