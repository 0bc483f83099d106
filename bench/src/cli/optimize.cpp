// `optimize`: a file, reordered and otherwise untouched; or a plan for it.
#include <fmt/format.h>

#include "cli/console.hpp"
#include "optimize/file.hpp"

namespace tribench::cli {
namespace {

struct OptimizeArguments {
  std::string input, output, algorithm = OptimizeOptions{}.algorithm, format = "table";
  SceneOptions scene;
  MachineOptions machine;

  Flags flags() {
    return Flags{{.names = "IN",
                  .target = &input,
                  .help = "An OBJ, PLY, OFF, glTF or GLB file; for a plan, any mesh",
                  .required = true},
                 output_flag(output, "OUT", "A file of the same format, which may be IN; or a .json file for a plan"),
                 {"-a,--algorithm", &algorithm, "ALGORITHM", "Aimed at nvidia, amd and intel, or at each --hardware"}} +
           scene.flags() + machine.flags() +
           Flags{{"--merge-draws", &scene.load.merge_draws, "", "Make a plan for the scene as one opaque draw"},
                 format_flag(format, {"table", "json", "csv", "markdown"})};
  }
};

Status do_optimize(const OptimizeArguments& options) {
  const RunOptions run = options.machine.start();
  const optimize::FileOutcome outcome = optimize::optimize_file(
      {options.input,
       options.output,
       options.scene.load,
       {options.algorithm, options.scene.profiles(default_aim()), suite::view_entry(options.scene.views)},
       run.table_bytes});
  for (const std::string& warning : outcome.warnings) say("warning", fmt::format("{}: {}", options.input, warning));
  for (const std::string& note : outcome.notes) say("note", note);
  return present(outcome.results, {options.format});
}

}  // namespace

Command optimize_command() {
  return make_command("optimize", "Reorder a file's triangles, and change nothing else",
                      "  tribench optimize model.glb -o model.glb\n"
                      "  tribench optimize bunny.ply -o fast.ply -a beam --hardware fifo:16\n"
                      "  tribench optimize hero.glb --clip all -a han -o hero.plan.json",
                      do_optimize);
}

}  // namespace tribench::cli
