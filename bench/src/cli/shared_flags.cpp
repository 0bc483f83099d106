#include "cli/shared_flags.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/console.hpp"
#include "explain/explain.hpp"
#include "tribench/raster/device.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/text.hpp"

namespace tribench::cli {

Flag format_flag(std::string& format, std::vector<std::string> choices) {
  return {"--format", &format, "TEXT", "What goes to standard output", false, std::move(choices)};
}

Flag output_flag(std::string& output, const char* kind, const char* help) {
  return {"-o,--output", &output, kind, help, true};
}

Flag fresh_flag(bool& fresh) { return {"--fresh", &fresh, "", "Ignore the records that DIR already has"}; }

Flag cache_flag(std::string& folder) {
  return {"--cache", &folder, "DIR", "Keeps results, so that an unchanged asset is not done again"};
}

Flag repeat_flag(std::uint32_t& repeats) {
  return {.names = "--repeat", .target = &repeats, .help = "Samples of each timing", .low = 1, .high = 1000};
}

Flags MachineOptions::flags() {
  return {{.names = "--threads",
           .target = &threads,
           .help = "Threads to use (default: all); results do not depend on it",
           .low = 1,
           .high = 1024},
          {.names = "--table-memory",
           .target = &memory_mb,
           .help = "MiB for orders that are scored together",
           .high = 1 << 24},
          {"--device", &device, "NUMBER", "The OpenGL device, from `tribench list devices`; or list, to show them"}};
}

RunOptions MachineOptions::start() const {
  if (!device.empty()) choose_device(parse_integer(device, "--device", 0, 1000));
  if (threads > 0) set_thread_count(static_cast<int>(threads));
  // OpenMP ends the process if it cannot start a thread, so start them while there is memory.
  parallel_for(thread_count(), [](std::size_t) {});
  RunOptions run{.table_bytes = std::size_t{memory_mb} << 20, .on_progress = progress_bar()};
  run.on_warning = [](const std::string& text) { say("warning", text); };
  return run;
}

Flags SceneOptions::flags() {
  const auto view = [&](const std::string& key, const char* kind, const char* help) {
    return Flag{"--" + key, &views[key], kind, help};
  };
  return {{"--hardware", &hardware, "HARDWARE", "fifo:16, lru:32, a preset or a TOML file; repeatable"},
          view("views", "VIEWS",
               "12, 42, 162, 642, 2562, random:COUNT[:SEED], inside:COUNT[:SEED], cameras or a file; 0 skips the pixel "
               "side"),
          view("resolution", "PIXELS", "The side of the square image"),
          view("camera", "KIND", "orthographic or perspective"),
          view("distance", "RADII", "Of a perspective camera from the centre"),
          view("visibility", "KIND", "raster, embree or opengl"),
          view("cull", "KIND", "material, back or none"),
          view("masks", "KIND", "test, or opaque to leave the alpha test out"),
          view("check", "KIND", "embree or opengl: a second back end that must agree on four views"),
          {"--draw-order", &views["draw_order"], "KIND", "The sequence of draws: stored, nearest-first or material"},
          {"--weld", &load.weld, "", "Merge vertices at equal positions"},
          {"--flip", &load.flip, "", "Reverse the winding"},
          {"--clip", &load.clips, "NAME", "An animation to sample, or all; repeatable"},
          {.names = "--frames",
           .target = &load.frames,
           .help = "Frames a clip (default: 30 a second)",
           .low = 1,
           .high = limits::frames}};
}

std::vector<Hardware> SceneOptions::profiles(std::vector<Hardware> fallback) const {
  if (!hardware.empty()) fallback.clear();
  for (const std::string& text : hardware) fallback.push_back(load_hardware(text));
  return fallback;
}

Flags ReportOptions::flags() {
  return {format_flag(format, format_names()),
          {.names = "--metrics",
           .target = &metrics,
           .kind = "NAMES",
           .help = "The table's columns; see `tribench list metrics`",
           .commas = true},
          {"--max", &most, "METRIC=VALUE", "Exit with 1 if a record is above this; repeatable"}};
}

Budgets ReportOptions::budgets() const {
  for (const std::string& metric : metrics) parse_allowances({metric + "=0"});
  Budgets limits{.over_reference = parse_allowances(most_over_optimized)};
  for (const auto& [name, limit] : parse_allowances(most)) {
    if (limit.relative) throw Error(fmt::format("--max takes a plain number, as in {}=0.9", name));
    limits.most[name] = limit.amount;
  }
  return limits;
}

void ReportOptions::watch_budgets(RunOptions& run) const {
  if (most.empty() && most_over_optimized.empty()) return;
  if (!run.on_plan)
    run.on_plan_identity = fmt::format("budgets {} {}", fmt::join(most, " "), !most_over_optimized.empty());
  run.on_plan = [limits = budgets(), earlier = run.on_plan](const PlanInUse& use, Record& record) {
    if (earlier) earlier(use, record);
    const auto passed = [&](const auto& limit) {
      return record.metrics.contains(limit.first) && record.metrics.at(limit.first) > limit.second;
    };
    const bool compared = !limits.over_reference.empty() && !record.is_reference;
    if (compared || std::ranges::any_of(limits.most, passed)) explain::label_causes(use, record);
  };
}

}  // namespace tribench::cli
