// `reproduce`: papers' experiments, beside what they published.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/console.hpp"
#include "cli/output_folder.hpp"
#include "papers/cost_fit.hpp"
#include "papers/papers.hpp"
#include "run/journal.hpp"
#include "suite/absent.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::cli {
namespace {

using namespace reproduce;
namespace fs = std::filesystem;

// In results.json, an experiment's name starts with its paper's.
std::string prefix(const Paper& paper) { return paper.name + ": "; }

std::vector<Record> saved_records(const Paper& paper, const fs::path& folder) {
  std::vector<Record> records;
  for (Record& record : read_results(folder / "results.json").records) {
    if (!record.experiment.starts_with(prefix(paper))) continue;
    record.experiment.erase(0, prefix(paper).size());
    record.metrics.erase(fitted_metric);
    records.push_back(std::move(record));
  }
  return records;
}

bool is_downloaded(const CatalogueEntry* entry) { return entry->package.empty(); }

// Downloads the meshes that the run would miss. One that cannot be had is named, and the rest still runs.
std::vector<std::string> fetch_missing(const std::vector<PaperFolder>& papers, bool quick) {
  std::vector<const CatalogueEntry*> missing;
  for (const PaperFolder& paper : papers) runnable_part(paper, quick, missing);
  std::vector<std::string> errors;
  for (const CatalogueEntry* entry : missing) {
    if (!is_downloaded(entry)) continue;
    say("fetching", fmt::format("{}; credit: {}; terms: {}", entry->name, entry->credit, entry->terms));
    try {
      fetch(*entry);
    } catch (const Error& error) {
      errors.emplace_back(error.what());
    }
  }
  return errors;
}

// The first section alone: a few screens, where the whole has dozens.
Document summary_of(Document document) {
  document.sections.resize(1);
  for (Listing& listing : document.sections[0].tables) listing.folded = false;
  return document;
}

// Names what failed, and gives the exit status.
Status conclude(const std::vector<Reproduction>& reproductions, const Results& results) {
  Status status = done;
  for (const Reproduction& reproduction : reproductions) {
    for (const Comparison& c : compare_with_paper(reproduction.paper, reproduction.records)) {
      if (c.verdict != Verdict::mismatch) continue;
      say("mismatch",
          fmt::format("{}, {}, {}: {} is {:.{}f}{}", reproduction.paper.name, c.part->name, c.mesh->name,
                      c.quantity->name + (c.x ? fmt::format(" at {}", *c.x) : ""), c.ours.value_or(0),
                      c.quantity->decimals, c.published ? fmt::format(", and {} is published", *c.published) : ""));
      status = failed_check;
    }
  }
  for (const Record& record : results.records) {
    if (record.error.empty()) continue;
    say("error", fmt::format("{}: {}", record_name(record), record.error));
    status = failed_check;
  }
  for (const std::string& error : results.errors) say("error", error);
  return results.errors.empty() ? status : bad_input;
}

struct ReproduceArguments {
  std::string paper, output, format = "table";
  bool quick = false, fresh = false, no_run = false, fetch = false;
  MachineOptions machine;

  Flags flags() {
    return Flags{{.names = "PAPER",
                  .target = &paper,
                  .help = "hoppe1999, nehab2006, sander2007, han2016, kim2022, all, or a paper's folder",
                  .required = true},
                 output_flag(
                     output, "DIR",
                     "Gets report.html, summary.md, reproduction.md and results.json; a stopped run goes on from it"),
                 {"--quick", &quick, "", "Run only the experiments on small meshes"},
                 fresh_flag(fresh),
                 {.names = "--no-run",
                  .target = &no_run,
                  .help = "Judge DIR/results.json again, and run nothing",
                  .excludes = "--fresh"},
                 {.names = "--fetch",
                  .target = &fetch,
                  .help = "First download the meshes that are missing",
                  .excludes = "--no-run"},
                 format_flag(format, {"table", "markdown"})} +
           machine.flags();
  }
};

Status do_reproduce(const ReproduceArguments& options) {
  const std::vector<PaperFolder> papers = load_papers(options.paper);
  const fs::path folder = options.output;
  const run::FolderClaim claim(folder, options.fresh);
  RunOptions run = options.machine.start();
  run.journal = claim.journal();
  std::vector<Reproduction> reproductions;
  std::vector<const CatalogueEntry*> missing;
  Results all{.title = "Reproduction: " + (papers.size() == 1 ? papers[0].paper.name : "all")};
  if (options.fetch) all.errors = fetch_missing(papers, options.quick);
  for (const PaperFolder& whole : papers) {
    const Paper& paper = whole.paper;
    const Results results = options.no_run
                                ? Results{.records = saved_records(paper, folder)}
                                : run_paper(paper, runnable_part(whole, options.quick, missing), run, folder);
    all.errors.insert(all.errors.end(), results.errors.begin(), results.errors.end());
    apply_cost_fit(reproductions.emplace_back(Reproduction{paper, records_for(whole, results.records)}));
    for (Record record : reproductions.back().records) {
      record.experiment.insert(0, prefix(paper));
      if (!record.metrics.empty() || !record.error.empty()) all.records.push_back(std::move(record));
    }
  }
  if (!options.no_run) write_results(all, folder);

  Document document = describe_reproductions(reproductions);
  document.notices = suite::how_to_get(missing);
  if (!options.fetch && std::ranges::any_of(missing, is_downloaded)) {
    document.notices.emplace_back("Or run this command again with --fetch, which downloads them first.");
  }
  for (const std::string& notice : document.notices) say("notice", notice);
  document.notices.insert(document.notices.end(), all.errors.begin(), all.errors.end());
  if (options.quick) document.notices.emplace_back("This was a quick run, of a part of the experiments.");
  document.footer = fmt::format("Written by tribench reproduce, version {}.", version());
  write_file(folder / "reproduction.md", to_markdown(document));
  write_file(folder / "summary.md", to_markdown(summary_of(document)));
  write_report(document, folder);

  std::vector<Table> summary;
  for (const Listing& listing : document.sections[0].tables) {
    if (!listing.folded) summary.push_back(listing.table);
  }
  print_tables(summary, options.format);
  print(fmt::format("\n{}\nThe report is {}\n", fmt::join(document.answer, "\n"),
                    printable((folder / "report.html").string())));
  return conclude(reproductions, all);
}

}  // namespace

Command reproduce_command() {
  return make_command("reproduce", "Rerun a paper's experiments, beside its published figures",
                      "  tribench reproduce all --quick -o out\n"
                      "  tribench reproduce hoppe1999 --fetch -o out",
                      do_reproduce);
}

}  // namespace tribench::cli
