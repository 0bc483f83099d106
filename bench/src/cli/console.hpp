// Everything that the program prints: results to standard output, the rest to standard error.
#pragma once

#include "cli/formats.hpp"
#include "cli/shared_flags.hpp"

namespace tribench::cli {

// Throws Error if the output is not taken, as on a full disk.
void print(std::string_view text);

// "tribench: KIND: TEXT" on standard error.
void say(std::string_view kind, std::string_view text);

// Tables as `format` says, which must have a form for them.
void print_tables(const std::vector<Table>& tables, const std::string& format);

// Prints results in the chosen format, names what failed, applies the budgets, and gives the exit status.
Status present(const Results& results, const ReportOptions& options,
               const std::vector<Table>& in_place_of_leaderboards = {});

// What draws a progress bar; nothing unless standard error is a terminal.
decltype(RunOptions::on_progress) progress_bar();

}  // namespace tribench::cli
