// Options that several commands have.
#pragma once

#include "cli/commands.hpp"
#include "suite/entries.hpp"
#include "tribench/reports/gate.hpp"

namespace tribench::cli {

Flag format_flag(std::string& format, std::vector<std::string> choices);
Flag output_flag(std::string& output, const char* kind, const char* help);
Flag fresh_flag(bool& fresh);
Flag cache_flag(std::string& folder);
Flag repeat_flag(std::uint32_t& repeats);

// How much of the machine is used.
struct MachineOptions {
  std::uint32_t threads = 0;
  std::string device;
  std::uint32_t memory_mb = RunOptions{}.table_bytes >> 20;

  Flags flags();
  // Starts the threads. The runner then shows warnings and, on a terminal, a progress bar.
  [[nodiscard]] RunOptions start() const;
};

// How a mesh is loaded, what it is drawn on and where from.
struct SceneOptions {
  std::vector<std::string> hardware;
  suite::Words views = suite::view_defaults();
  LoadOptions load;

  Flags flags();
  // Those named, or else `fallback`.
  [[nodiscard]] std::vector<Hardware> profiles(std::vector<Hardware> fallback) const;
};

// How results are printed and judged.
struct ReportOptions {
  std::string format = "table";
  std::vector<std::string> metrics, most, most_over_optimized;

  Flags flags();
  // Throws Error for a misspelt metric or budget, so call it before any work is done.
  void check() const { static_cast<void>(budgets()); }
  [[nodiscard]] Budgets budgets() const;
  // Has the runner find the largest causes of each record that may fail a budget, while its mesh is loaded.
  void watch_budgets(RunOptions& run) const;
};

}  // namespace tribench::cli
