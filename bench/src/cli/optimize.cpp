// `optimize`: a file, reordered and otherwise untouched; or a plan for it.
#include <fmt/format.h>

#include <algorithm>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
#include "optimize/folder.hpp"
#include "pages/optimization.hpp"
#include "pages/savings.hpp"
#include "run/cache.hpp"

namespace tribench::cli {
namespace {

struct OptimizeArguments {
  std::string input, output, report, cache, algorithm = OptimizeOptions{}.algorithm, format = "table";
  bool single_sided = false, renumber = false;
  ViewerLimit viewer;
  SceneOptions scene;
  MachineOptions machine;

  OptimizeArguments() { scene.views["views"] = scene.views["resolution"] = ""; }

  // Unless they ask for others, people get figures from the views that orders are judged by, which are far quicker to
  // draw. Programs get those of `score`.
  [[nodiscard]] ViewEntry views() const {
    suite::Words words = scene.views;
    const bool unsaid = std::erase_if(words, [](const auto& word) { return word.second.empty(); }) == 2;
    if (unsaid && output_format(format).for_people) words.insert({{"views", "42"}, {"resolution", "256"}});
    return suite::view_entry(words);
  }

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
                  "Store Draco primitives plainly, so that they can be ordered"},
                 {"--report", &report, "DIR", "Gets report.html, with the mesh before and after"},
                 viewer.flag(),
                 cache_flag(cache)} +
           scene.flags() + machine.flags() +
           Flags{{"--merge-draws", &scene.load.merge_draws, "", "Make a plan for the scene as one opaque draw"},
                 format_flag(format, {"table", "json", "csv", "markdown"})};
  }
};

// What a run has to tell.
struct Account {
  Results results;
  Table table;
  std::string answer;
  std::vector<std::string> notes;
  std::optional<std::size_t> files;  // Those written, of a folder.

  void add(const std::string& file, optimize::FileOutcome& outcome) {
    for (const std::string& warning : outcome.warnings) say("warning", fmt::format("{}: {}", file, warning));
    for (const std::string& note : outcome.notes)
      say("note", notes.emplace_back(files ? fmt::format("{}: {}", file, note) : note));
    std::ranges::move(outcome.results.records, std::back_inserter(results.records));
  }
};

Account optimize_one(const optimize::FileJob& job) {
  optimize::FileOutcome outcome = optimize::optimize_file(job);
  pages::Savings savings;
  savings.add(outcome, job.request.options.aim.size());
  Account account{.table = pages::change_table(outcome, job.request.options.aim.size()),
                  .answer = fmt::format("Change: {}.", savings.text())};
  account.add(job.input, outcome);
  return account;
}

Account optimize_all(const optimize::FileJob& job) {
  Account account{.files = 0};
  pages::Savings total;
  std::vector<std::pair<std::string, pages::Savings>> files;
  for (optimize::FolderEntry& entry : optimize::optimize_folder(job, progress_bar())) {
    if (!entry.error.empty()) account.results.errors.push_back(entry.error);
    if (entry.optimized) {
      files.emplace_back(entry.input, pages::Savings{}).second.add(entry.outcome, job.request.options.aim.size());
      total.add(entry.outcome, job.request.options.aim.size());
    }
    account.add(entry.input, entry.outcome);
  }
  account.files = files.size();
  account.table = pages::folder_table(files);
  account.answer = fmt::format("Optimized {} of {} files{}.", files.size(),
                               files.size() + account.results.errors.size(), files.empty() ? "" : ": " + total.text());
  return account;
}

Status do_optimize(const OptimizeArguments& options) {
  const RunOptions run = options.machine.start();
  optimize::FileJob job{options.input,
                        options.output,
                        options.scene.load,
                        {{.algorithm = options.algorithm,
                          .aim = options.scene.profiles(default_aim()),
                          .views = options.views(),
                          .renumber = options.renumber,
                          .repeatable = true},
                         options.single_sided},
                        run.table_bytes};
  std::optional<run::Cache> cache;
  if (!options.cache.empty()) job.cache = &cache.emplace(options.cache, run.on_warning);
  pages::OptimizationPage page(job, options.report, options.viewer.bytes());
  if (!options.report.empty()) job.show = std::bind_front(&pages::OptimizationPage::draw, &page);
  Account account = std::filesystem::is_directory(job.input) ? optimize_all(job) : optimize_one(job);
  const Status status = present(account.results, {options.format}, {account.table});
  // Formats that programs read get nothing else on standard output.
  if (output_format(options.format).for_people) {
    print(fmt::format("\n{}\n", printable(account.answer)));
  } else {
    say("note", account.answer);
  }
  if (options.report.empty()) return status;
  account.table.notes = account.notes;
  write_report(page.document(account.table, account.answer, account.results.errors, account.files), options.report,
               options.viewer);
  say("note", "the page is " + (std::filesystem::path(options.report) / "report.html").string());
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
