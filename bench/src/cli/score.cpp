// `score`: a suite of one experiment, from the command line.
#include "cli/console.hpp"
#include "optimize/orders.hpp"
#include "pages/pictures.hpp"

namespace tribench::cli {
namespace {

struct ScoreArguments {
  std::vector<std::string> inputs, algorithms, aim;
  bool renumber = false, compress = false;
  std::string images, cache;
  std::uint32_t repeats = 1;
  SceneOptions scene;
  MachineOptions machine;
  ReportOptions report;

  Flags flags() {
    return Flags{{.names = "MESH",
                  .target = &inputs,
                  .help = "A file, a folder, a catalogue name or a generator",
                  .required = true},
                 {"-a,--algorithm", &algorithms, "ALGORITHM",
                  "name, name:key=value,..., all (the quick ones) or every; repeatable (default: input)"}} +
           scene.flags() + machine.flags() +
           Flags{{"--aim", &aim, "HARDWARE",
                  "Make orders for this, not for what scores them; repeat for several at once"},
                 {"--merge-draws", &scene.load.merge_draws, "", "Score the scene as one opaque draw"},
                 {"--prepare", &scene.load.prepare, "STEP",
                  "simplify:TRIANGLES, subdivide:LEVELS, crease:DEGREES, smooth or shuffle:SEED"},
                 {"--renumber", &renumber, "", "Renumber vertices by first use before scoring"},
                 {"--compress", &compress, "", "Also give each order's compressed size"},
                 {"--images", &images, "DIR", "Write pictures of overdraw, misses, clusters and draw order"}} +
           report.flags() +
           Flags{{"--max-over-optimized", &report.most_over_optimized, "METRIC=AMOUNT[%]",
                  "Exit with 1 if a record is this far above what `optimize` would give"},
                 cache_flag(cache),
                 repeat_flag(repeats)};
  }
};

Status do_score(const ScoreArguments& options) {
  options.report.check();
  RunOptions run = options.machine.start();
  run.repeats = options.repeats;
  run.cache = options.cache;
  Experiment experiment{.hardware = options.scene.profiles({load_hardware("fifo:16")}),
                        .views = {suite::view_entry(options.scene.views)},
                        .renumber = {options.renumber},
                        .compress = options.compress};
  for (const std::string& text : options.algorithms.empty() ? std::vector<std::string>{"input"} : options.algorithms) {
    for (AlgorithmEntry& entry : suite::algorithm_entries(text)) experiment.algorithms.push_back(std::move(entry));
  }
  if (!options.report.most_over_optimized.empty()) {
    experiment.algorithms.push_back(optimize::gate_entry(
        {.aim = options.scene.profiles(default_aim()), .views = experiment.views[0], .renumber = options.renumber}));
  }
  if (!options.aim.empty()) experiment.aims.emplace_back();
  for (const std::string& text : options.aim) experiment.aims[0].push_back(load_hardware(text));
  for (const std::string& source : options.inputs) {
    for (DatasetEntry& entry : suite::dataset_entries(source, options.scene.load, {}))
      experiment.datasets.push_back(std::move(entry));
  }
  suite::make_distinct(experiment.datasets);
  if (!options.images.empty()) {
    run.on_plan = [&](const PlanInUse& use, const Record& record) {
      pages::write_pictures(use, record, options.images, use.views.render.resolution);
    };
  }
  options.report.watch_budgets(run);
  return present(run_suite({.experiments = {experiment}}, run), options.report);
}

}  // namespace

Command score_command() {
  return make_command("score", "Tell what orders of some meshes cost",
                      "  tribench score model.glb -a all\n"
                      "  tribench score knot:50000 -a tipsify -a sander:lambda=0.75 --hardware nvidia\n"
                      "  tribench score assets/ --max atvr=2 --max overdraw=2.5\n"
                      "  tribench score assets/ --format baseline > baseline.json",
                      do_score);
}

}  // namespace tribench::cli
