// Whole commands, each in a process of its own: beside those of the program that TRIBENCH_BEFORE names, if it is set.
#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "subject.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/bench/scorer.hpp"
#include "tribench/bench/suite.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): macOS does not declare it.

namespace tribench {
namespace {

namespace fs = std::filesystem;
using CommandWords = std::vector<std::string>;

CommandWords operator+(CommandWords words, const CommandWords& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

class Scratch {
 public:
  Scratch() : path((fs::temp_directory_path() / "tribench-bench-XXXXXX").string()) {
    if (::mkdtemp(path.data()) == nullptr) throw Error(path, "cannot make the folder");
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path;
};

// Throws Error with what it printed, if it fails.
rusage run_program(CommandWords words, const Scratch& scratch) {
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const std::string log = scratch.path + "/log";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t child = 0;
  const int problem = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem != 0) throw Error(words[0], "cannot be run");
  int status = 0;
  rusage usage{};
  if (wait4(child, &status, 0, &usage) != child || status != 0) throw Error(words[0], "failed: " + read_file(log));
  return usage;
}

void time_program(benchmark::State& state, const CommandWords& words, const Scratch& scratch) {
  for ([[maybe_unused]] const auto iteration : state) {
    const rusage usage = run_program(words, scratch);
    for (const timeval time : {usage.ru_utime, usage.ru_stime})
      state.counters["child_seconds"] += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  }
}

// Ours leaves the alpha test out, as releases before it did.
CommandWords command_of(const std::string& program, const CommandWords& words) {
  return program.empty() ? CommandWords{TRIBENCH_PROGRAM} + words + CommandWords{"--masks", "opaque"}
                         : CommandWords{program} + words;
}

void score_scene(benchmark::State& state, const std::string& program, const std::string& scene,
                 const CommandWords& flags) {
  time_program(state, command_of(program, CommandWords{"score", scene} + flags), Scratch());
}

// The counters that start with "ratio_" are to meshoptimizer's order against overdraw, as in docs/optimizer.md.
void add_quality(benchmark::State& state, const std::string& scene, const std::string& written) {
  const std::vector<Hardware> aim = default_aim();
  const auto score = [&](const std::string& source, const char* algorithm) {
    const Mesh mesh = load_dataset(source, {.opaque_masks = true}).mesh;
    return Scorer(mesh, {load_views("random:300:11")}).score(make_plan(algorithm, mesh), aim);
  };
  const std::vector<Score> ours = score(written, "input"), theirs = score(scene, "meshopt-overdraw");
  state.counters["ratio_excess_overdraw"] =
      (ours[0].metrics.at("overdraw") - 1) / (theirs[0].metrics.at("overdraw") - 1);
  for (std::size_t i = 0; i < aim.size(); ++i)
    state.counters["ratio_" + aim[i].name] = ours[i].metrics.at("acmr") / theirs[i].metrics.at("acmr");
}

void optimize_scene(benchmark::State& state, const std::string& program, const std::string& scene, bool single_sided) {
  const Scratch scratch;
  const fs::path input = locate(*find_entry(scene)), output = scratch.path / input.filename();
  CommandWords words{"optimize", input, "-o", output, "--decompress"};
  if (single_sided) words.emplace_back("--single-sided");
  time_program(state, command_of(program, words), scratch);
  if (!single_sided) add_quality(state, scene, output);
}

// Assets of about 500 triangles, no two alike.
void run_on_folder(benchmark::State& state, CommandWords words, int assets, bool again) {
  const Scratch scratch;
  Mesh mesh = load_dataset("knot:500", {.prepare = {"shuffle:1"}}).mesh;
  for (int i = 0; i < assets; ++i) {
    mesh.positions[0].x += 1e-5F;
    write_mesh(mesh, fmt::format("{}/assets/{}/{}.glb", scratch.path, i / 100, i));
  }
  if (words[0] == "optimize") words = words + CommandWords{"-o", scratch.path + "/optimized"};
  words = command_of("", words + CommandWords{scratch.path + "/assets", "--cache", scratch.path + "/cache"});
  if (again) run_program(words, scratch);
  // A child of this process would report this one's peak memory as its own, so GNU time stands between.
  const std::string peak = scratch.path + "/peak";
  time_program(state, CommandWords{"time", "-f", "%M", "-o", peak} + words, scratch);
  state.counters["MB"] = std::stod(read_file(peak)) / 1000;
}

}  // namespace

void register_command_benchmarks() {
  CommandWords many;
  for (int seed = 1; seed <= 64; ++seed) many = many + CommandWords{"-a", fmt::format("random:seed={}", seed)};
  const std::vector<std::pair<std::string, CommandWords>> scorings{
      {"one_order", {}},
      {"four_samples", {"--hardware", "fifo:16,pixels.samples=4"}},
      {"embree", {"--visibility", "embree"}},
      {"shuffled_64", many}};
  std::vector<std::pair<std::string, std::string>> programs{{"", ""}};
  if (const char* before = std::getenv("TRIBENCH_BEFORE")) programs.emplace_back("_before", before);
  for (const std::string scene : production_scenes) {
    if (!is_here(scene.c_str())) continue;
    for (const auto& [suffix, program] : programs) {
      const auto name = [&, &end = suffix](const std::string& work) {
        return fmt::format("commands/{}/{}{}", scene, work, end);
      };
      for (const auto& [work, flags] : scorings) add_timed(name(work), score_scene, program, scene, flags);
      add_timed(name("optimize"), optimize_scene, program, scene, false);
      add_timed(name("single_sided"), optimize_scene, program, scene, true);
    }
  }
  const auto add_folder = [](const std::string& name, const CommandWords& words, int assets) {
    add_timed("folders/" + name + "/first", run_on_folder, words, assets, false)->Iterations(1);
    add_timed("folders/" + name + "/again", run_on_folder, words, assets, true)->Iterations(1);
  };
  add_folder("score_200", {"score"}, 200);
  add_folder("optimize_20", {"optimize"}, 20);
  for (const int assets : {1000, 10'000})
    add_folder(fmt::format("small_views_{}", assets), {"score", "--views", "12", "--resolution", "128"}, assets);
}

}  // namespace tribench
