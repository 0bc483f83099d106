#include "cli/output_folder.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "suite/process.hpp"
#include "tribench/reports/summary.hpp"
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
      write_file(folder / (listing.file + ".md"), to_markdown(listing.table));
      write_file(folder / (listing.file + ".csv"), to_csv(listing.table));
      write_file(folder / (listing.file + ".tex"), to_latex(listing.table));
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

}  // namespace

void write_results(const Results& results, const fs::path& folder) {
  write_file(folder / "results.json", to_json(results));
  write_file(folder / "results.csv", to_csv(full_table(results)));
  std::string markdown;
  for (const Table& table : leaderboards(results)) markdown += to_markdown(table) + "\n";
  write_file(folder / "results.md", markdown);
}

void write_report(Document document, const fs::path& folder) {
  write_tables(document, folder / "tables");
  draw_figures(document, folder / "figures");
  read_pictures(document, folder);
  write_file(folder / "report.html", to_html(document));
}

Status publish(const Results& results, const fs::path& folder, const ReportOptions& options,
               const std::vector<std::string>& notices) {
  write_results(results, folder);
  Document document = describe_results(results);
  document.notices.insert(document.notices.begin(), notices.begin(), notices.end());
  write_report(document, folder);
  if (results.baseline.empty()) return present(results, options);
  Document summary = summarize_results(results);
  summary.notices = document.notices;
  write_file(folder / "summary.md", to_markdown(summary));
  std::vector<Table> tables;
  for (const Section& section : summary.sections) {
    for (const Listing& listing : section.tables) tables.push_back(listing.table);
  }
  return present(results, options, options.metrics.empty() ? tables : std::vector<Table>());
}

}  // namespace tribench::cli
