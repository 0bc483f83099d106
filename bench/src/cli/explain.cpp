// `explain`: why an asset is slow, and what to do.
#include "explain/explain.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
#include "pages/explanation.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::cli {
namespace {

struct ExplainArguments {
  std::string input, output, format = "table";
  ViewerLimit viewer;
  SceneOptions scene;
  MachineOptions machine;

  Flags flags() {
    return Flags{
               {.names = "MESH", .target = &input, .help = "A file, a catalogue name or a generator", .required = true},
               {"-o,--output", &output, "DIR", "Gets report.html, in which the mesh can be turned, and explain.json"},
               viewer.flag(),
               format_flag(format, format_names([](const OutputFormat& row) { return row.explanation != nullptr; }))} +
           scene.flags() + machine.flags();
  }
};

// The flags that another command needs to give the same figures. A remedy may name a draw order of its own.
std::vector<std::string> flags_of(const SceneOptions& scene) {
  std::vector<std::string> words;
  const auto add = [&](const std::string& flag, const std::string& value) {
    // On its own, a value that starts with a dash would be a flag.
    if (value.starts_with('-')) return words.push_back(fmt::format("--{}={}", flag, value));
    words.insert(words.end(), {"--" + flag, value});
  };
  for (const std::string& profile : scene.hardware) add("hardware", profile);
  for (const auto& [key, value] : scene.views) {
    if (value != suite::view_defaults().at(key) && key != "draw_order") add(key, value);
  }
  for (const std::string& clip : scene.load.clips) add("clip", clip);
  if (scene.load.frames > 0) add("frames", std::to_string(scene.load.frames));
  if (scene.load.weld) words.emplace_back("--weld");
  if (scene.load.flip) words.emplace_back("--flip");
  return words;
}

Status do_explain(const ExplainArguments& options) {
  static_cast<void>(options.machine.start());
  const std::vector<Hardware> hardware = options.scene.profiles({load_hardware("fifo:16")});
  if (hardware.size() > 1) throw Error("explain takes one --hardware; `tribench score` compares several");
  ViewEntry views = suite::view_entry(options.scene.views);
  if (views.render.visibility == Visibility::opengl)
    throw Error("OpenGL gives only totals, and not their causes; use --visibility raster or embree");
  const std::vector<DatasetEntry> entries = suite::dataset_entries(options.input, options.scene.load, {});
  if (entries.size() > 1) throw Error(options.input, "holds several meshes, and explain takes one");
  LoadOptions loading = options.scene.load;
  loading.opaque_masks = views.opaque_masks;
  loading.seen_from_inside = suite::has_eyes(views);
  Dataset dataset = load_dataset(entries[0].source, loading);
  views = suite::placed_in(dataset, views);
  const std::optional<std::string> misleading = suite::warning_on_views(dataset.mesh, views);
  if (misleading) dataset.warnings.push_back(*misleading);
  for (const std::string& warning : dataset.warnings) say("warning", fmt::format("{}: {}", entries[0].name, warning));

  const explain::Subject subject{
      entries[0], dataset, hardware[0], views, flags_of(options.scene), options.scene.profiles(default_aim())};
  explain::Findings findings = explain::find_causes(subject);
  explain::add_remedies(subject, findings);
  for (const std::string& note : dataset.notes)
    findings.explanation.notes.push_back(fmt::format("On reading the file: {}.", note));
  print(output_format(options.format).explanation(findings.explanation));
  if (options.output.empty()) return done;
  if (misleading) findings.explanation.notes.push_back(fmt::format("Take care: {}.", *misleading));

  const std::filesystem::path folder = options.output;
  Document document = describe_explanation(findings.explanation);
  document.sections.insert(document.sections.begin(),
                           pages::explanation_pictures(subject, findings, folder, options.viewer.bytes()));
  write_file(folder / "explain.json", to_json(findings.explanation));
  write_report(document, folder, options.viewer);
  say("note", "the page is " + (folder / "report.html").string());
  return done;
}

}  // namespace

Command explain_command() {
  return make_command("explain", "Tell why an asset is slow, and what would help",
                      "  tribench explain model.glb\n"
                      "  tribench explain model.glb --hardware mali --draw-order nearest-first -o why",
                      do_explain);
}

}  // namespace tribench::cli
