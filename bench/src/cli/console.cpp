#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "tribench/types/error.hpp"

namespace tribench::cli {
namespace {

bool bar_shown = false;

void write_error(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void clear_bar() {
  if (std::exchange(bar_shown, false)) write_error("\r\x1b[K");
}

void show_bar(std::size_t finished, std::size_t total, const std::string& dataset) {
  constexpr std::size_t width = 24;
  if (finished == total) return clear_bar();
  const std::size_t filled = width * finished / total;
  write_error(fmt::format("\r[{}{}] {}/{} {}\x1b[K", std::string(filled, '#'), std::string(width - filled, '.'),
                          finished, total, printable(dataset.substr(0, 36))));
  bar_shown = true;
}

// A metric that is asked for by name keeps its column.
std::vector<Table> shown_leaderboards(const Results& results, const std::vector<std::string>& metrics) {
  std::vector<Table> tables = leaderboards(results, metrics);
  if (metrics.empty()) std::ranges::transform(tables, tables.begin(), without_constant_columns);
  return tables;
}

}  // namespace

void print(std::string_view text) {
  clear_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error("standard output", "cannot write it: " + std::generic_category().message(errno));
  }
}

void say(std::string_view kind, std::string_view text) {
  clear_bar();
  write_error(fmt::format("tribench: {}: {}\n", kind, printable(text)));
}

void print_tables(const std::vector<Table>& tables, const std::string& format) {
  for (const Table& table : tables) print((&table != tables.data() ? "\n" : "") + output_format(format).table(table));
}

Status present(const Results& results, const ReportOptions& options,
               const std::vector<Table>& in_place_of_leaderboards) {
  const Budgets budgets = options.budgets();
  const std::vector<Finding> findings = check_budgets(results, budgets);
  const bool gated = !budgets.most.empty() || !budgets.over_reference.empty();
  const OutputFormat& format = output_format(options.format);
  if (format.results != nullptr) {
    print(format.results(results));
  } else if (format.table == nullptr) {
    print(format.findings(findings));
  } else {
    print_tables(
        in_place_of_leaderboards.empty() ? shown_leaderboards(results, options.metrics) : in_place_of_leaderboards,
        options.format);
  }
  if (gated && format.for_people) print("\n" + format.findings(findings));
  if (gated && !format.for_people) write_error(findings_to_text(findings));
  for (const Record& record : results.records) {
    if (!record.error.empty()) say("error", fmt::format("{}: {}", record_name(record), record.error));
  }
  for (const std::string& error : results.errors) say("error", error);
  return !results.errors.empty() ? bad_input : std::ranges::any_of(findings, &Finding::fails) ? failed_check : done;
}

decltype(RunOptions::on_progress) progress_bar() { return ::isatty(STDERR_FILENO) != 0 ? show_bar : nullptr; }

}  // namespace tribench::cli
