// `explain`: why an asset is slow, and what to do.
#include "explain/explain.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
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
               format_flag(format, {"table", "markdown", "json"})} +
           scene.flags() + machine.flags();
  }
};

// The flags that another command needs to give the same figures. A remedy may name a draw order of its own.
std::string flags_of(const SceneOptions& scene) {
  std::string text;
  for (const std::string& profile : scene.hardware) text += " --hardware " + shell_word(profile);
  for (const auto& [key, value] : scene.views) {
    if (value != suite::view_defaults().at(key) && key != "draw_order")
      text += fmt::format(" --{} {}", key, shell_word(value));
  }
  for (const std::string& clip : scene.load.clips) text += " --clip=" + shell_word(clip);
  if (scene.load.frames > 0) text += fmt::format(" --frames {}", scene.load.frames);
  return text + (scene.load.weld ? " --weld" : "") + (scene.load.flip ? " --flip" : "");
}

void print_document(const Document& document) {
  print(printable(document.title) + "\n\n");
  for (const std::string& text : document.answer) print_paragraph(text);
  for (const Section& section : document.sections) {
    for (const Listing& listing : section.tables) {
      print("\n");
      print_tables({listing.shown()}, "table");
    }
  }
  print("\n");
  for (const std::string& text : document.notices) print_paragraph(text);
  print_paragraph(document.footer);
}

Status do_explain(const ExplainArguments& options) {
  static_cast<void>(options.machine.start());
  const std::vector<Hardware> hardware = options.scene.profiles({load_hardware("fifo:16")});
  if (hardware.size() > 1) throw Error("explain takes one --hardware; `tribench score` compares several");
  const ViewEntry views = suite::view_entry(options.scene.views);
  if (views.render.visibility == Visibility::opengl)
    throw Error("OpenGL gives only totals, and not their causes; use --visibility raster or embree");
  const std::vector<DatasetEntry> entries = suite::dataset_entries(options.input, options.scene.load, {});
  if (entries.size() > 1) throw Error(options.input, "holds several meshes, and explain takes one");
  const Dataset dataset = load_dataset(entries[0].source, options.scene.load);
  for (const std::string& warning : dataset.warnings) say("warning", fmt::format("{}: {}", entries[0].name, warning));

  const explain::Subject subject{entries[0], dataset, hardware[0], views, flags_of(options.scene)};
  explain::Findings findings = explain::explain_asset(subject);
  for (const std::string& note : dataset.notes)
    findings.explanation.notes.push_back(fmt::format("On reading the file: {}.", note));
  Document document = describe_explanation(findings.explanation);
  if (options.format == "table") print_document(document);
  if (options.format != "table")
    print(options.format == "json" ? to_json(findings.explanation) : to_markdown(document));
  if (options.output.empty()) return done;

  const std::filesystem::path folder = options.output;
  document.sections.insert(document.sections.begin(),
                           explain::picture_section(subject, findings, folder, options.viewer.bytes()));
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
