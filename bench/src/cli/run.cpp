// `run`: a suite, and its results in a folder.
#include <fmt/format.h>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
#include "pages/pictures.hpp"
#include "run/journal.hpp"
#include "suite/absent.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::cli {
namespace {

namespace fs = std::filesystem;

void read_shard(const std::string& text, RunOptions& run) {
  const std::vector<std::string> parts = split(text, '/');
  if (parts.size() != 2) throw Error(fmt::format("--shard takes I/N, such as 1/3, not '{}'", text));
  run.shards = parse_integer(parts[1], "the number of shards", 1, Shard::most);
  run.shard = parse_integer(parts[0], "the shard", 1, run.shards);
}

// Shards that shared a folder would overwrite one another's results.
void check_folder(const fs::path& results, const RunOptions& run) {
  if (run.shards == 1 || !fs::exists(results)) return;
  const std::optional<Shard> there = read_results(results).shard;
  if (there && there->count == run.shards && there->index != run.shard) {
    throw Error(results.string(),
                fmt::format("holds shard {}/{}; give each shard its own folder", there->index, there->count));
  }
}

struct RunArguments {
  std::string suite, output, shard;
  bool fresh = false;
  ReportOptions report;
  ViewerLimit viewer;
  std::uint32_t repeats = 1;
  MachineOptions machine;

  Flags flags() {
    return Flags{{.names = "SUITE",
                  .target = &suite,
                  .help = "A TOML file, or a name from `tribench list suites`",
                  .required = true},
                 output_flag(output, "DIR", "Gets results.json, tables and report.html; a stopped run goes on from it"),
                 {"--shard", &shard, "I/N", "Run part I of N, split by mesh; give each its own DIR"},
                 fresh_flag(fresh),
                 viewer.flag()} +
           report.flags() + Flags{repeat_flag(repeats)} + machine.flags();
  }
};

Status do_run(const RunArguments& options) {
  options.report.check();
  RunOptions run = options.machine.start();
  run.repeats = options.repeats;
  if (!options.shard.empty()) read_shard(options.shard, run);
  Suite suite = load_suite(options.suite);
  std::vector<const CatalogueEntry*> missing;
  if (suite.skip_absent) suite::drop_absent(suite, missing);
  const std::vector<std::string> notices = suite::how_to_get(missing);
  for (const std::string& notice : notices) say("notice", notice);
  const fs::path folder = options.output;
  check_folder(folder / "results.json", run);
  const run::FolderClaim claim(folder, options.fresh);
  run.journal = claim.journal();
  run.on_plan = pages::sample_pictures(suite, folder, options.viewer.bytes());
  options.report.watch_budgets(run);
  return publish(run_suite(suite, run), folder, options.report, options.viewer, notices);
}

}  // namespace

Command run_command() {
  return make_command("run", "Run a suite",
                      "  tribench run default -o out\n"
                      "  tribench run study.toml -o out/2 --shard 2/3",
                      do_run);
}

}  // namespace tribench::cli
