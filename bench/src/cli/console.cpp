#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "tribench/reports/document.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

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

// What stays the same from run to run.
Results without_timings(Results results) {
  for (Record& record : results.records) {
    record.timing.clear();
    record.timing_samples.clear();
  }
  return results;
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

void print_paragraph(std::string_view text) {
  constexpr std::size_t width = 100;
  // The lines of a numbered item hang, and a command stays on one line so that it can be pasted.
  const std::string indent(text.size() > 2 && text[1] == '.' ? 3 : 0, ' ');
  const auto [words, command] = split_command(text);
  std::string line;
  for (const std::string& word : split(printable(words), ' ')) {
    if (line.size() + word.size() >= width) print(std::exchange(line, indent) + "\n");
    line += (line.empty() || line == indent ? "" : " ") + word;
  }
  print(line + "\n");
  if (!command.empty()) print(fmt::format("{}Command: {}\n", indent, printable(command)));
}

void say(std::string_view kind, std::string_view text) {
  clear_bar();
  write_error(fmt::format("tribench: {}: {}\n", kind, printable(text)));
}

void print_tables(const std::vector<Table>& tables, const std::string& format) {
  const bool colour = ::isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;
  for (const Table& table : tables) {
    if (&table != tables.data()) print("\n");
    print(format == "markdown" ? to_markdown(table) : format == "csv" ? to_csv(table) : to_terminal(table, colour));
  }
}

Status present(const Results& results, const ReportOptions& options,
               const std::vector<Table>& in_place_of_leaderboards) {
  const Budgets budgets = options.budgets();
  const std::vector<Finding> findings = check_budgets(results, budgets);
  const bool gated = !budgets.most.empty() || !budgets.over_reference.empty();
  const std::string& format = options.format;
  if (format == "json" || format == "baseline") {
    print(to_json(format == "json" ? results : without_timings(results)));
  } else if (format == "junit") {
    print(findings_to_junit(findings));
  } else if (format == "github-benchmark" || format == "bencher") {
    print(format == "bencher" ? to_bencher(results) : to_github_benchmark(results));
  } else if (format != "csv" && !in_place_of_leaderboards.empty()) {
    print_tables(in_place_of_leaderboards, format);
  } else {
    print_tables(format == "csv" ? std::vector{full_table(results)} : shown_leaderboards(results, options.metrics),
                 format);
  }

  if (gated && format == "markdown") {
    print("\n" + findings_to_markdown(findings));
  } else if (gated && format == "table") {
    print("\n" + findings_to_text(findings));
  } else if (gated) {
    write_error(findings_to_text(findings));
  }
  for (const Record& record : results.records) {
    if (!record.error.empty()) say("error", fmt::format("{}: {}", record_name(record), record.error));
  }
  for (const std::string& error : results.errors) say("error", error);
  return !results.errors.empty() ? bad_input : std::ranges::any_of(findings, &Finding::fails) ? failed_check : done;
}

decltype(RunOptions::on_progress) progress_bar() { return ::isatty(STDERR_FILENO) != 0 ? show_bar : nullptr; }

}  // namespace tribench::cli
