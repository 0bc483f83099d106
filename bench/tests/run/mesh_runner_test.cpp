// Plans that are scored together get what they get alone.
#include <gtest/gtest.h>

#include <array>
#include <span>
#include <string>
#include <vector>

#include "measure/table_cost.hpp"
#include "suite/entries.hpp"
#include "tribench/bench/scorer.hpp"
#include "tribench/bench/suite.hpp"

namespace tribench::testing {
namespace {

// A knot in four draws, of which one is double-sided and one blended.
Mesh knot_in_draws() {
  Mesh mesh = load_dataset("knot:2000").mesh;
  const std::uint32_t part = mesh.triangle_count() / 4;
  mesh.draws = {{.first = 0, .count = part},
                {.first = part, .count = part, .double_sided = true},
                {.first = 2 * part, .count = part},
                {.first = 3 * part, .count = mesh.triangle_count() - 3 * part, .blended = true}};
  return mesh;
}

TEST(Batch, GivesEachPlanWhatItGetsAlone) {
  const Mesh mesh = knot_in_draws();
  std::vector<DrawPlan> plans;
  plans.reserve(24);
  for (const char* name : {"front-to-back", "kim-lee", "input", "tipsify"}) plans.push_back(make_plan(name, mesh));
  while (plans.size() < 24) plans.push_back(make_plan("random:seed=" + std::to_string(plans.size()), mesh));
  const std::vector<Hardware> plain{load_hardware("fifo:16"), load_hardware("meshopt-fetch")};
  const std::vector<Hardware> with_quads{load_hardware("example-cost")};
  std::vector<ScoreRequest> requests;
  requests.reserve(plans.size());
  for (const DrawPlan& plan : plans) requests.push_back({&plan, requests.size() == 5 ? with_quads : plain});

  for (const DrawOrder order : {DrawOrder::stored, DrawOrder::nearest_first}) {
    const ViewSet views{load_views("12"), Projection::perspective, 2, order};
    const Scorer alone(mesh, views, {.resolution = 64});
    // With no kept tables, some, and all.
    const std::size_t all = Scorer(mesh, views, {.resolution = 64}, SIZE_MAX).table_bytes();
    for (const std::size_t bytes : {std::size_t{0}, all / 2, all}) {
      const Scorer scorer(mesh, views, {.resolution = 64}, bytes);
      // Two plans are too few for new tables to pay.
      for (const auto some : {std::span(requests), std::span(requests).subspan(4, 2)}) {
        const std::vector<std::vector<Measurement>> found = scorer.measure_all(some);
        for (std::size_t i = 0; i < some.size(); ++i) {
          const Score expected = alone.score(*some[i].plan, some[i].hardware).back();
          const Score score = to_score(found[i].back(), some[i].hardware.back());
          ASSERT_EQ(score.metrics, expected.metrics) << i;
          ASSERT_EQ(score.series, expected.series) << i;
        }
      }
    }
  }
}

TEST(Batch, ABrokenPlanFailsAlone) {
  Experiment experiment{.datasets = suite::dataset_entries("knot:500", {}, {}),
                        .hardware = {Hardware{}},
                        .views = {suite::view_entry({{"views", "12"}, {"resolution", "32"}})}};
  experiment.algorithms.reserve(5);
  for (int seed = 0; seed < 5; ++seed) {
    experiment.algorithms.push_back(suite::algorithm_entries("random:seed=" + std::to_string(seed))[0]);
  }
  experiment.algorithms[3].make = [](const Dataset& dataset, std::vector<std::string>&) {
    return static_plan(Order(dataset.mesh.triangle_count(), 0));
  };
  const Results results = run_suite({.experiments = {experiment}});
  ASSERT_EQ(results.records.size(), 5);
  for (std::size_t i = 0; i < 5; ++i) {
    EXPECT_EQ(results.records[i].error, i == 3 ? "the order draws triangle 0 twice" : "");
    EXPECT_EQ(results.records[i].metrics.contains("overdraw"), i != 3);
  }
}

TEST(Batch, TablesPayLaterTheDeeperTheScene) {
  const auto pay = [](std::size_t orders, std::uint64_t fragments) {
    const std::array<PixelCounts, 1> sample{{{.covered = 80'000, .fragments = {.rasterized = fragments}}}};
    return measure::tables_are_quicker({100'000, 162, orders, orders, 0}, sample);
  };
  EXPECT_FALSE(pay(1, 90'000));
  EXPECT_TRUE(pay(4, 90'000));
  EXPECT_FALSE(pay(4, 14'000'000));
  EXPECT_TRUE(pay(64, 14'000'000));
}

}  // namespace
}  // namespace tribench::testing
