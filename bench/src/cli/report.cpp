// `report`: results merged, and their report.
#include <set>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/files.hpp"

namespace tribench::cli {
namespace {

namespace fs = std::filesystem;

void copy_pictures(const Results& results, const fs::path& from, const fs::path& to, const ViewerLimit& viewer) {
  std::set<std::string> files;
  for (const Record& record : results.records) {
    for (const PictureKind& kind : picture_kinds()) files.insert(picture_file(record, kind.name));
    if (const std::optional<ViewerOrder> order = viewer_order(record); order && viewer.bytes() > 0)
      files.insert({order->mesh_file, order->file});
  }
  for (const std::string& file : files) {
    if (!file.empty() && fs::is_regular_file(from / file)) write_file(to / file, read_file(from / file));
  }
}

struct ReportArguments {
  std::vector<std::string> inputs;
  std::string output;
  ReportOptions report;
  ViewerLimit viewer;

  Flags flags() {
    return Flags{{.names = "RESULTS",
                  .target = &inputs,
                  .help = "Results files, or the folders that hold them",
                  .required = true},
                 output_flag(output, "DIR", "Gets the merged results.json, tables and report.html"),
                 viewer.flag()} +
           report.flags();
  }
};

Status do_report(const ReportArguments& options) {
  options.report.check();
  std::vector<Results> parts;
  std::vector<std::string> names;
  for (const fs::path input : options.inputs) {
    names.push_back(fs::is_directory(input) ? input / "results.json" : input);
    parts.push_back(read_results(names.back()));
  }
  for (std::size_t i = 0; i < parts.size(); ++i)
    copy_pictures(parts[i], fs::path(names[i]).parent_path(), options.output, options.viewer);
  return publish(merge_results(parts, names), options.output, options.report, options.viewer);
}

}  // namespace

Command report_command() {
  return make_command("report", "Merge results, and write their report",
                      "  tribench report out/shard-*/results.json -o out", do_report);
}

}  // namespace tribench::cli
