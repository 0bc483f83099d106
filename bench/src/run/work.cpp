#include "run/work.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "measure/counters.hpp"
#include "suite/entries.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/json.hpp"

namespace tribench::run {
namespace {

std::string describe(const std::vector<ReuseModel>& targets) {
  std::vector<std::string> all;
  for (const ReuseModel& target : targets) {
    std::vector<std::string> fields;
    for (const auto& [key, value] : hardware_fields({.reuse = target})) {
      if (key.starts_with("reuse.") && value != "0" && value != "false")
        fields.push_back(fmt::format("{}={}", key.substr(6), value));
    }
    all.push_back(fmt::format("{}", fmt::join(fields, ",")));
  }
  return fmt::format("{}", fmt::join(all, " + "));
}

// Loading them here also refuses bad ones as bad usage, before any work is done.
ViewSet training_views(const AlgorithmEntry& algorithm) {
  const Mesh no_mesh;
  const Job job = make_job(algorithm.choice, no_mesh);
  if (!job.arguments.contains("views") || job.text("views").empty()) return {};
  // Those that depend on the mesh are not known yet, but are the same if their placement is.
  const std::optional<ViewPlacement> placement = parse_placement(job.text("views"));
  return {.views = placement ? std::vector<View>() : load_views(job.text("views")), .placement = placement};
}

Task make_task(const AlgorithmEntry& algorithm, const std::vector<Hardware>* aim, const Hardware& hardware,
               const ViewEntry& views, bool renumber, const ViewSet& learnt) {
  const Mesh no_mesh;
  const Job job = make_job(algorithm.choice, no_mesh, reuse_models(aim != nullptr ? *aim : std::span(&hardware, 1)));
  Task task{&algorithm, &hardware, &views, job.targets, renumber};
  Record& record = task.record;
  record = {.algorithm = algorithm.name,
            .hardware = hardware.name,
            .views = views.name,
            .settings = algorithm.settings,
            .version = version(),
            .is_reference = algorithm.is_reference};
  for (const auto& [key, value] : job.arguments) record.settings.try_emplace("algorithm." + key, value);
  for (const Parameter& parameter : algorithm.choice.algorithm->parameters) {
    if (!parameter.recorded_by_default && job.text(parameter.name) == parameter.default_value) {
      record.settings.erase("algorithm." + parameter.name);
    }
  }
  task.plan = {algorithm.choice.algorithm->name, algorithm.fingerprint, record.settings, {}, views.render.cull};
  if (algorithm.choice.algorithm->cache_aware) {
    task.plan.targets = job.targets;
    record.settings["aim"] = describe(job.targets);
  }

  for (std::size_t i = 0; aim != nullptr && i < aim->size(); ++i)
    record.algorithm += (i == 0 ? " for " : "+") + (*aim)[i].name;
  if (renumber) {
    record.algorithm += " renumbered";
    record.settings["renumber"] = "true";
  }
  for (const auto& [key, value] : hardware_fields(hardware)) record.settings["hardware." + key] = value;
  record.settings.insert(views.settings.begin(), views.settings.end());
  if (views.has_views() && learnt.views == views.set.views && learnt.placement == views.set.placement) {
    record.notes.push_back(fmt::format("{} is scored on the views that it learnt from", algorithm.name));
  }
  const std::string& method = algorithm.choice.algorithm->name;
  record.families = {
      .algorithm = method == record.algorithm ? "" : method, .hardware = hardware.family, .views = views.family};
  return task;
}

// What would fail on every mesh is bad usage, and not a failed record.
void check_usage(const Task& task, const ViewSet& learnt) {
  const Algorithm& algorithm = *task.algorithm->choice.algorithm;
  const Arguments& given = task.algorithm->choice.given;
  const bool ignores_pixels = given.contains("pixels") && given.at("pixels") == "0";
  if (given.contains("views") && learnt.views.empty() && !learnt.placement && !ignores_pixels)
    throw Error(fmt::format("{} needs at least one view to learn from; give it other views", algorithm.name));
  if (algorithm.name == "plan") {
    const std::string& file = given.at("file");
    if (const JsonNode root = JsonNode::parse(file, read_text_file(file)); !root.is_object() || !root["format"])
      throw Error(file, "this is not a plan; `tribench optimize IN -o NAME.json` writes one");
  }
  if (task.views->has_views()) measure::check_back_end(*task.hardware, task.views->render.visibility);
}

// The tasks of one dataset, without its name.
std::vector<Task> tasks_of(const Experiment& experiment) {
  std::vector<Task> tasks;
  for (const AlgorithmEntry& algorithm : experiment.algorithms) {
    const ViewSet learnt = training_views(algorithm);
    std::vector<const std::vector<Hardware>*> aims;
    if (algorithm.choice.algorithm->cache_aware && !algorithm.choice.given.contains("k")) {
      for (const auto& aim : experiment.aims) aims.push_back(&aim);
    }
    if (aims.empty()) aims.push_back(nullptr);
    for (const auto* aim : aims) {
      for (const bool renumber : experiment.renumber) {
        for (const Hardware& hardware : experiment.hardware) {
          for (const ViewEntry& views : experiment.views)
            check_usage(tasks.emplace_back(make_task(algorithm, aim, hardware, views, renumber, learnt)), learnt);
        }
      }
    }
  }
  for (Task& task : tasks) task.compress = experiment.compress;
  std::map<std::string, std::string> seen;
  std::erase_if(tasks, [&](const Task& task) {
    const std::string identity = settings_key(task.record.settings) + task.plan.fingerprint;
    const auto [entry, fresh] = seen.try_emplace(record_name(task.record), identity);
    if (entry->second != identity) {
      throw Error(
          fmt::format("different settings share the names {}, {} and {}; rename a profile, a command or a view file",
                      task.record.algorithm, task.record.hardware, task.record.views));
    }
    return !fresh;
  });
  return tasks;
}

}  // namespace

std::string settings_key(const std::map<std::string, std::string>& settings) {
  std::string key;
  for (const auto& [name, value] : settings) key += fmt::format("{}={}\n", name, value);
  return key;
}

std::vector<MeshWork> plan_work(const Suite& suite) {
  std::vector<MeshWork> work;
  std::map<std::pair<std::string, bool>, std::size_t> places;
  for (const Experiment& experiment : suite.experiments) {
    const std::vector<Task> tasks = tasks_of(experiment);
    for (const DatasetEntry& dataset : experiment.datasets) {
      suite::Words loading = suite::load_settings(dataset.options);
      // A record says what became of masks only once its mesh is known to have any.
      loading.erase("masks");
      const std::string key = dataset.source + '\n' + settings_key(loading);
      for (const Task& task : tasks) {
        const bool opaque = dataset.options.opaque_masks || task.views->opaque_masks;
        const std::size_t place = places.try_emplace({key, opaque}, work.size()).first->second;
        if (place == work.size())
          work.push_back({.dataset = &dataset, .estimate = estimate_triangles(dataset.source), .opaque_masks = opaque});
        Record& record = work[place].tasks.emplace_back(task).record;
        record.experiment = experiment.name;
        record.dataset = dataset.name;
        record.families.dataset = dataset.family;
        for (const auto& [name, value] : loading) record.settings["dataset." + name] = value;
      }
    }
  }
  return work;
}

std::string keep_shard(std::vector<MeshWork>& work, std::uint32_t shard, std::uint32_t shards) {
  std::string all;
  for (const MeshWork& mesh : work) {
    all += fmt::format("{}\n", mesh.estimate);
    for (const Task& task : mesh.tasks) all += sha256(record_name(task.record) + settings_key(task.record.settings));
  }
  // Each mesh, from the largest down, goes to the shard that has least. Views cost something however small the mesh.
  const auto weight = [&](std::size_t i) { return (work[i].estimate + 1000) * work[i].tasks.size(); };
  std::vector<std::size_t> largest_first(work.size());
  std::iota(largest_first.begin(), largest_first.end(), std::size_t{0});
  std::ranges::stable_sort(largest_first, std::greater{}, weight);
  std::vector<std::uint64_t> loads(shards);
  std::vector<bool> ours(work.size());
  for (const std::size_t i : largest_first) {
    const auto least = std::ranges::min_element(loads);
    *least += weight(i);
    ours[i] = least - loads.begin() + 1 == shard;
  }
  std::vector<MeshWork> kept;
  for (std::size_t i = 0; i < work.size(); ++i) {
    if (ours[i]) kept.push_back(std::move(work[i]));
  }
  work = std::move(kept);
  return sha256(all);
}

}  // namespace tribench::run
