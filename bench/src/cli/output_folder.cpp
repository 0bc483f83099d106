#include "cli/output_folder.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "suite/process.hpp"
#include "tribench/reports/summary.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::cli {
namespace {

namespace fs = std::filesystem;

constexpr double gnuplot_seconds = 300;

std::string file_name(std::size_t number, const std::string& title) {
  return slug(fmt::format("{:02} {}", number, title));
}

void notice(Document& document, const std::string& text) {
  say("notice", text);
  document.notices.push_back(text);
}

void write_tables(Document& document, const fs::path& folder) {
  std::size_t count = 0;
  for (Section& section : document.sections) {
    for (Listing& listing : section.tables) {
      listing.file = file_name(++count, listing.table.title);
      write_file(folder / (listing.file + ".md"), to_markdown(listing.shown()));
      write_file(folder / (listing.file + ".csv"), to_csv(listing.table));
      write_file(folder / (listing.file + ".tex"), to_latex(listing.shown()));
    }
  }
  write_file(folder / "all.tex", to_latex(document));
}

void draw_figures(Document& document, const fs::path& folder) {
  std::vector<Figure*> figures;
  std::vector<std::string> command{"gnuplot", "--default-settings"};
  for (Section& section : document.sections) {
    for (Figure& figure : section.figures) {
      figures.push_back(&figure);
      figure.file = file_name(figures.size(), figure.title);
      write_file(folder / (figure.file + ".csv"), to_csv(figure_data(figure)));
      write_file(folder / (figure.file + ".gp"), to_gnuplot(figure));
      // A drawing from an earlier run must not pass for this one's.
      for (const char* extension : {".svg", ".pdf"}) fs::remove(folder / (figure.file + extension));
      command.push_back(figure.file + ".gp");
    }
  }
  if (figures.empty()) return;
  if (suite::find_program("gnuplot").empty()) {
    return notice(document,
                  "gnuplot is not installed, so there are no figures; figures/ has their data and scripts. "
                  "Install it (Debian: gnuplot-nox), and repeat the command.");
  }
  try {
    suite::run_program(command, folder, gnuplot_seconds);
    for (Figure* figure : figures) figure->svg = read_file(folder / (figure->file + ".svg"));
  } catch (const Error& error) {
    notice(document, fmt::format("The figures could not be drawn: {}", error.what()));
  }
}

void read_pictures(Document& document, const fs::path& folder) {
  std::size_t missing = 0;
  for (Section& section : document.sections) {
    for (Gallery& gallery : section.galleries) {
      for (Picture& picture : gallery.pictures) {
        if (fs::is_regular_file(folder / picture.file)) picture.png = read_file(folder / picture.file);
        missing += picture.png.empty() ? 1 : 0;
      }
    }
  }
  if (missing == 0) return;
  document.notices.push_back(fmt::format(
      "{} pictures are left out, as pictures/ was not beside the results; a run with --fresh draws them.", missing));
}

void read_viewers(Document& document, const fs::path& folder, const ViewerLimit& limit) {
  if (limit.bytes() == 0) return;
  for (Section& section : document.sections) {
    const std::string dropped = load_viewer(section.viewer, folder, limit.bytes());
    if (dropped.empty()) continue;
    document.notices.push_back(fmt::format(
        "{} It holds only what is in viewer/ beside the page, up to {} MiB. For more, repeat the command with a higher "
        "--viewer-limit, and a run also with --fresh.",
        dropped, limit.mebibytes));
  }
}

std::vector<Table> tables_of(const Document& document) {
  std::vector<Table> tables;
  for (const Section& section : document.sections) {
    for (const Listing& listing : section.tables) tables.push_back(listing.table);
  }
  return tables;
}

}  // namespace

Flag ViewerLimit::flag() {
  return {.names = "--viewer-limit",
          .target = &mebibytes,
          .help = "MiB of mesh data that the page may hold; with 0 it has only still pictures",
          .high = 256};
}

void write_results(const Results& results, const fs::path& folder) {
  write_file(folder / "results.json", to_json(results));
  write_file(folder / "results.csv", to_csv(full_table(results)));
  std::string markdown;
  for (const Table& table : leaderboards(results)) markdown += to_markdown(without_constant_columns(table)) + "\n";
  write_file(folder / "results.md", markdown);
}

void write_report(Document document, const fs::path& folder, const ViewerLimit& viewer) {
  write_tables(document, folder / "tables");
  draw_figures(document, folder / "figures");
  read_pictures(document, folder);
  read_viewers(document, folder, viewer);
  write_file(folder / "report.html", to_html(document));
}

Status publish(const Results& results, const fs::path& folder, const ReportOptions& options, const ViewerLimit& viewer,
               const std::vector<std::string>& notices) {
  write_results(results, folder);
  Document document = describe_results(results);
  document.notices.insert(document.notices.begin(), notices.begin(), notices.end());
  write_report(document, folder, viewer);
  const bool brief = output_format(options.format).brief;
  const Document digest = brief ? digest_results(results) : Document();
  std::vector<Table> tables = tables_of(digest);
  if (!results.baseline.empty()) {
    Document summary = summarize_results(results);
    summary.notices = document.notices;
    write_file(folder / "summary.md", to_markdown(summary));
    tables = tables_of(summary);
  }
  const Status status = present(results, options, options.metrics.empty() ? tables : std::vector<Table>());
  if (!brief) return status;
  print("\n");
  for (const std::string& sentence : digest.answer) print(wrapped(sentence));
  print(fmt::format("The report is {}\n", printable((folder / "report.html").string())));
  return status;
}

}  // namespace tribench::cli
