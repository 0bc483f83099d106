// Whole commands less loading and printing, beside llvmpipe: on production scenes, and on scans.
#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "run/mesh_runner.hpp"
#include "subject.hpp"
#include "suite/entries.hpp"
#include "tribench/raster/device_views.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// A mesh's benchmarks follow one another, so it is loaded once.
const Dataset& loaded(const std::string& name) {
  static std::string last;
  static Dataset dataset;
  if (last != name) dataset = load_dataset(name, {.opaque_masks = true});
  last = name;
  return dataset;
}

// The peer does only the pixel side, of the stored order, with its shaders already compiled.
void llvmpipe(benchmark::State& state, const std::string& name) {
  const Mesh& mesh = loaded(name).mesh;
  const Order order = identity_order(mesh.triangle_count());
  const std::vector<Camera> cameras =
      make_cameras(default_views().set, bounding_sphere(mesh.positions, mesh.indices), mesh.origin);
  draw_views_on_device(mesh, order, std::span(cameras).first(1));
  for ([[maybe_unused]] const auto iteration : state) {
    benchmark::DoNotOptimize(draw_views_on_device(mesh, order, cameras));
  }
}

// As `tribench score`, with the stored order or with so many shuffled ones.
void score_command(benchmark::State& state, const std::string& name, int shuffled, std::uint32_t samples,
                   Visibility visibility) {
  const Dataset& dataset = loaded(name);
  Experiment experiment{
      .datasets = suite::dataset_entries(name, {}, {}), .hardware = {Hardware{}}, .views = {default_views()}};
  experiment.hardware[0].pixels.samples = samples;
  experiment.views[0].render.visibility = visibility;
  if (shuffled == 0) experiment.algorithms = suite::algorithm_entries("input");
  for (int seed = 1; seed <= shuffled; ++seed) {
    experiment.algorithms.push_back(suite::algorithm_entries("random:seed=" + std::to_string(seed))[0]);
  }
  const Suite all{.experiments = {experiment}};
  const RunOptions options;
  for ([[maybe_unused]] const auto iteration : state) {
    std::vector<run::MeshWork> work = run::plan_work(all);
    std::vector<run::Task*> tasks;
    tasks.reserve(work[0].tasks.size());
    for (run::Task& task : work[0].tasks) tasks.push_back(&task);
    run::run_tasks(dataset, tasks, options, options.table_bytes, [](run::Task&) {});
    const Record& record = tasks[0]->record;
    if (!record.error.empty()) throw Error(record.error);
    state.counters["orders"] = static_cast<double>(tasks.size());
    if (shuffled > 0 || samples > 1 || visibility != Visibility::raster) continue;
    state.counters["fragments"] = record.metrics.at("pixels_covered") * record.metrics.at("depth_complexity");
    state.counters["triangles"] = record.metrics.at("triangles") * record.metrics.at("view_count");
  }
}

void add_mesh(const std::string& group, const std::string& name) {
  if (!is_here(name.c_str())) return;
  const std::string prefix = group + "/" + name + "/";
  add_timed(prefix + "llvmpipe", llvmpipe, name);
  add_timed(prefix + "one_order", score_command, name, 0, 1, Visibility::raster);
  add_timed(prefix + "four_samples", score_command, name, 0, 4, Visibility::raster);
  add_timed(prefix + "embree", score_command, name, 0, 1, Visibility::embree);
  for (const int orders : {1, 2, 4, 8, 64}) {
    add_timed(prefix + ("shuffled_" + std::to_string(orders)), score_command, name, orders, 1, Visibility::raster);
  }
}

}  // namespace

void register_scene_benchmarks() {
  for (const char* name : production_scenes) add_mesh("scenes", name);
  for (const char* name : {subject_name(), "dragon_100000", "dragon_202520"}) add_mesh("scans", name);
  add_mesh("coarse", "cow");
}

}  // namespace tribench
