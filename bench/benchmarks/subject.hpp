// The mesh that most benchmarks run on, and their loop.
#pragma once

#include <benchmark/benchmark.h>

#include <string>

#include "tribench/datasets/dataset.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {

inline constexpr const char* production_scenes[] = {
    "FlightHelmet", "dutch_ship", "kaykit_knight", "quaternius_soldier", "japanese_temple", "steampunk_robot",
    "neko_stop",    "race_car",   "bridge_garden", "apartment",          "vino_bike",       "LittlestTokyo"};

inline bool is_here(const char* name) { return !locate(*find_entry(name)).empty(); }

/// The Stanford bunny; without it, the one that comes with Debian's glmark2-data.
inline const char* subject_name() { return is_here("bunny_69451") ? "bunny_69451" : "bunny_69666"; }

inline const Mesh& subject() {
  static const Mesh mesh = load_dataset(subject_name()).mesh;
  return mesh;
}

class ThreadLimit {
 public:
  explicit ThreadLimit(int threads) { set_thread_count(threads); }
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;
  ~ThreadLimit() { set_thread_count(before_); }

 private:
  int before_ = thread_count();
};

/// Which of these exist depends on the meshes that are here, so they cannot be registered before main.
void register_pixel_benchmarks();
void register_scene_benchmarks();
void register_command_benchmarks();

/// Registers work that uses threads. Its processor time is that of all of them.
template <typename Function, typename... Arguments>
auto* add_timed(const std::string& name, Function function, Arguments... arguments) {
  return benchmark::RegisterBenchmark(name.c_str(), function, arguments...)
      ->MeasureProcessCPUTime()
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// Times `work`, and reports the subject's triangles a second.
template <typename Work>
void time_triangles(benchmark::State& state, Work&& work) {
  for ([[maybe_unused]] const auto iteration : state) {
    auto result = work();
    benchmark::DoNotOptimize(result);
  }
  state.SetItemsProcessed(state.iterations() * subject().triangle_count());
}

}  // namespace tribench
