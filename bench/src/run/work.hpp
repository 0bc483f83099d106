// A suite as a list of records to make, grouped so that nothing is done twice.
#pragma once

#include <algorithm>

#include "tribench/bench/suite.hpp"

namespace tribench::run {

// All that a plan of one mesh depends on. Tasks with equal keys share a plan.
struct PlanKey {
  std::string algorithm;
  std::string fingerprint;
  std::map<std::string, std::string> arguments;  // Defaults included, and files by their content.
  std::vector<ReuseModel> targets;               // None if the algorithm ignores them.
  Cull cull = Cull::material;
  friend bool operator==(const PlanKey&, const PlanKey&) = default;
};

// One record.
struct Task {
  const AlgorithmEntry* algorithm;
  const Hardware* hardware;
  const ViewEntry* views;
  std::vector<ReuseModel> targets;
  bool renumber;
  PlanKey plan;
  Record record;         // At first only what is known before any work.
  std::string saved_as;  // Its key in the journal.
  bool compress = false;
};

// All that needs one loaded mesh.
struct MeshWork {
  const DatasetEntry* dataset;
  std::uint64_t estimate;  // Of its triangles.
  std::vector<Task> tasks;
  bool opaque_masks = false;  // By the dataset's wish, or by that of the tasks' views.
  bool is_empty = false;      // Its file has been found sound, and without triangles.
};

// Throws Error if two different things would share a name in the results.
std::vector<MeshWork> plan_work(const Suite& suite);

// The tasks that are alike by `same`, in the sequence in which each kind first appears.
template <typename Same>
std::vector<std::vector<Task*>> group_tasks(const std::vector<Task*>& tasks, Same same) {
  std::vector<std::vector<Task*>> groups;
  for (Task* task : tasks) {
    // From the back, as tasks that are alike mostly follow one another.
    const auto found =
        std::find_if(groups.rbegin(), groups.rend(), [&](const auto& group) { return same(*group[0], *task); });
    (found != groups.rend() ? *found : groups.emplace_back()).push_back(task);
  }
  return groups;
}

// Keeps one shard's meshes, and returns what all shards of this work have in common.
std::string keep_shard(std::vector<MeshWork>& work, std::uint32_t shard, std::uint32_t shards);

// Text that is equal for equal settings.
std::string settings_key(const std::map<std::string, std::string>& settings);

}  // namespace tribench::run
