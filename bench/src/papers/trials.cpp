#include "papers/trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "tribench/types/error.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::reproduce {
namespace {

// A rotation, uniform over all.
class Turn {
 public:
  explicit Turn(std::uint64_t seed) {
    Random random(seed);
    x_ = random.direction();
    y_ = normalize(cross(x_, random.direction()));
  }

  DVec3 operator()(DVec3 v) const { return x_ * v.x + y_ * v.y + cross(x_, y_) * v.z; }

 private:
  DVec3 x_, y_;
};

// Where an order's triangles stood before they were shuffled.
void unshuffle(DrawPlan& plan, const Order& shuffle) {
  for (Order& buffer : plan.buffers) {
    for (std::uint32_t& start : buffer) {
      const std::uint32_t before = shuffle[start / 3];
      start = before - before % 3 + (before + start % 3) % 3;
    }
  }
  const std::vector<std::uint32_t> clusters = plan.clusters;
  for (std::size_t t = 0; t < clusters.size(); ++t) plan.clusters[shuffle[t] / 3] = clusters[t];
}

DrawPlan run_on_a_copy(const Algorithm& algorithm, const Job& job, const Trials& trials, std::uint32_t number) {
  Mesh mesh = job.mesh;
  const Order shuffle = trials.faces ? make_plan(fmt::format("random:seed={}", number), mesh).buffers.front()
                                     : identity_order(mesh.triangle_count());
  mesh.indices = index_buffer(job.mesh.indices, shuffle);
  if (trials.pose) {
    const Turn turn(number);
    for (Vec3& position : mesh.positions) position = narrow(turn(widen(position)));
  }
  DrawPlan plan = algorithm.run({mesh, job.targets, job.cull, job.arguments});
  if (trials.pose && !(std::holds_alternative<WholeBuffer>(plan.rule) && mesh.clips.empty())) {
    throw Error("a trial can vary the pose only for a still mesh, and an order that does not depend on the view");
  }
  unshuffle(plan, shuffle);
  return plan;
}

AlgorithmEntry varied(AlgorithmEntry entry, const Trials& trials, std::uint32_t number) {
  entry.settings[trial_setting] = std::to_string(number);
  const Algorithm& original = *entry.choice.algorithm;
  if (trials.seed && std::ranges::count(original.parameters, "seed", &Parameter::name) > 0) {
    // Far from the default, and from the seeds of the shuffles.
    entry.choice.given["seed"] = std::to_string(1000 + number);
  }
  if (!trials.faces && !trials.pose) return entry;
  entry.settings["trial.varies"] = trials.faces && trials.pose ? "faces+pose" : trials.faces ? "faces" : "pose";
  auto wrapped = std::make_shared<Algorithm>(original);
  wrapped->run = [original, trials, number](const Job& job) { return run_on_a_copy(original, job, trials, number); };
  entry.own = wrapped;
  entry.choice.algorithm = wrapped.get();
  return entry;
}

void turn_views(ViewEntry& entry, std::uint32_t number) {
  if (entry.set.views.empty()) return;
  const Turn turn(2000 + number);
  for (View& view : entry.set.views) {
    if (!view.eye) view.direction = turn(view.direction);
  }
  entry.settings["views.turn"] = std::to_string(number);
}

// Calls visit(experiment, dataset, algorithm, the trials that select them).
template <typename Visit>
void for_each_selected(const Suite& suite, const std::vector<Trials>& all, Visit visit) {
  for (const Experiment& experiment : suite.experiments) {
    for (const DatasetEntry& dataset : experiment.datasets) {
      for (const AlgorithmEntry& algorithm : experiment.algorithms) {
        const auto trials = std::ranges::find_if(all, [&](const Trials& t) {
          return selects(t.of, {experiment.name, dataset.name, algorithm.name});
        });
        if (trials != all.end()) visit(experiment, dataset, algorithm, *trials);
      }
    }
  }
}

}  // namespace

Suite with_trials(Suite suite, const std::vector<Trials>& trials) {
  std::vector<Experiment> added;
  const auto add = [&](const Experiment& experiment, const DatasetEntry& dataset, const AlgorithmEntry& algorithm,
                       const Trials& own) {
    for (std::uint32_t number = 1; number <= own.count; ++number) {
      Experiment& again = added.emplace_back(experiment);
      again.name = trial_experiment(experiment.name, number);
      again.datasets = {dataset};
      again.algorithms = {varied(algorithm, own, number)};
      if (!own.views) continue;
      for (ViewEntry& views : again.views) turn_views(views, number);
    }
  };
  for_each_selected(suite, trials, add);
  suite.experiments.insert(suite.experiments.end(), added.begin(), added.end());
  return suite;
}

void check_trials(const Suite& suite, const Paper& paper) {
  std::set<const Trials*> used;
  for_each_selected(
      suite, paper.trials,
      [&](const Experiment&, const DatasetEntry&, const AlgorithmEntry&, const Trials& t) { used.insert(&t); });
  for (const Trials& trials : paper.trials) {
    if (used.contains(&trials)) continue;
    throw Error(paper.file,
                fmt::format("nothing in the suite is left for the trials of [{}]", fmt::join(trials.of, "; ")));
  }
}

}  // namespace tribench::reproduce
