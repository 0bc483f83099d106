// Runs the benchmarks, and then gives each as a ratio to its peer in the same run.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <regex>
#include <string>
#include <vector>

#include "subject.hpp"

namespace {

// A pattern for the names of ours, and the name of the peer of each. Times are for each order.
constexpr std::pair<const char*, const char*> peers[] = {
    {"((scenes|scans|coarse)/[^/]+)/(one_order|shuffled_64|embree)", "$1/llvmpipe"},
    {"((scenes|scans|coarse|commands)/[^/]+)/four_samples", "$1/one_order"},
    {"(commands/.*)", "$1_before"},
    {"(folders/[^/]+)/again", "$1/first"},
    {"((scenes|scans|coarse)/[^/]+)/shuffled_(2|4|8|64)", "$1/shuffled_1"},
    {"tables/([^/]+)/further_order", "scans/$1/llvmpipe"},
    {"tables/([^/]+)/further_order", "coarse/$1/llvmpipe"},
    {"large/one_order", "large/llvmpipe"},
    {"rays/packets", "rays/single"},
    {"(threads/[^/]+)/2", "$1/1"},
    {"reuse/(.*)", "reuse_peer/$1"},
    {"algorithm/(.*)", "algorithm_peer/$1"},
    {"read_mesh/([a-z]+)", "read_mesh/$1_assimp"},
};

// On the clock, and on all processors together.
struct Times {
  double wall = INFINITY, processor = INFINITY;
};

std::string last_part(const std::string& name) { return name.substr(name.rfind('/') + 1); }

class RatioReporter : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_None) {}

  // With repetitions, the fastest counts: noise only ever adds time.
  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration || run.iterations == 0) continue;
      const auto orders = run.counters.find("orders");
      const double count =
          static_cast<double>(run.iterations) * (orders != run.counters.end() ? orders->second.value : 1);
      const auto child = run.counters.find("child_seconds");
      const double processor = child != run.counters.end() ? child->second.value : run.cpu_accumulated_time;
      Times& best = seconds_[run.run_name.function_name];
      best = {std::min(best.wall, run.real_accumulated_time / count), std::min(best.processor, processor / count)};
      if (run.counters.contains("fragments")) work_[run.run_name.function_name] = run.counters;
      for (const auto& [name, counter] : run.counters) {
        if (name.starts_with("ratio_"))
          quality_[fmt::format("{} {}", last_part(run.run_name.function_name), name)].push_back(counter.value);
      }
    }
  }

  void Finalize() override {
    GetOutputStream() << fmt::format("\n{:<44} {:>9} {:>9}\n", "Times as fast, by", "the clock", "processor");
    for (const auto& [pattern, peer_name] : peers) print_ratios(std::regex(pattern), peer_name);
    for (const auto& [name, ratios] : quality_) {
      double mean = 1;
      for (const double ratio : ratios) mean *= std::pow(ratio, 1 / static_cast<double>(ratios.size()));
      GetOutputStream() << fmt::format("{:<44} {:9.3f} of meshopt-overdraw's, as a geometric mean\n", name, mean);
    }
    for (const auto& [name, counters] : work_) {
      const double nanoseconds = 1e9 * seconds_[name].processor;
      GetOutputStream() << fmt::format(
          "{:<44} {:.1f} ns of processor time per fragment, {:.1f} per triangle and view\n", name,
          nanoseconds / counters.at("fragments"), nanoseconds / counters.at("triangles"));
    }
  }

 private:
  void print_ratios(const std::regex& ours, const char* peer_name) {
    const auto print = [&](const std::string& name, Times ratio, const std::string& peer) {
      GetOutputStream() << fmt::format("{:<44} {:9.2f} {:9.2f}  as {}\n", name, ratio.wall, ratio.processor, peer);
    };
    std::map<std::tuple<std::string, std::string, std::string>, std::vector<Times>> of_scenes;
    for (const auto& [name, own] : seconds_) {
      const auto peer = seconds_.find(std::regex_replace(name, ours, peer_name));
      if (!std::regex_match(name, ours) || peer == seconds_.end()) continue;
      const Times ratio{peer->second.wall / own.wall, peer->second.processor / own.processor};
      print(name, ratio, peer->first);
      const std::string group = name.substr(0, name.find('/'));
      if (group == "scenes" || group == "commands")
        of_scenes[{group, last_part(name), last_part(peer->first)}].push_back(ratio);
    }
    for (const auto& [names, ratios] : of_scenes) {
      Times mean{1, 1}, worst;
      const double share = 1 / static_cast<double>(ratios.size());
      for (const Times ratio : ratios) {
        mean = {mean.wall * std::pow(ratio.wall, share), mean.processor * std::pow(ratio.processor, share)};
        worst = {std::min(worst.wall, ratio.wall), std::min(worst.processor, ratio.processor)};
      }
      const auto& [group, work, peer] = names;
      print(fmt::format("{}, geometric mean: {}", group, work), mean, peer);
      print(fmt::format("{}, worst: {}", group, work), worst, peer);
    }
  }

  std::map<std::string, Times> seconds_;
  std::map<std::string, std::vector<double>> quality_;
  std::map<std::string, benchmark::UserCounters> work_;
};

// glibc learns from earlier blocks whether to keep freed memory, so only the first of two peers would pay for new
// pages.
void settle_allocator() {
#ifdef __GLIBC__
  if (std::getenv("MALLOC_MMAP_THRESHOLD_") != nullptr) return;
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
#endif
}

}  // namespace

int main(int argc, char** argv) {
  try {
    settle_allocator();
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
    tribench::register_scene_benchmarks();
    tribench::register_pixel_benchmarks();
    tribench::register_command_benchmarks();
    RatioReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    benchmark::Shutdown();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
