// The judge's promises, on generated scenes. Costs are worked out here from what `score` gives.
#include "optimize/judge.hpp"

#include <fmt/format.h>

#include "optimize/candidates.hpp"
#include "stacks.hpp"
#include "support/gltf.hpp"

namespace tribench::testing {
namespace {

struct Scored {
  std::vector<double> invocations;
  double cost = 0;
};

Scored scored_as_judged(const Mesh& mesh, const DrawPlan& plan, const OptimizeOptions& options) {
  const ViewEntry views =
      options.views.set.views.empty() ? options.views : optimize::judging_views(options.views, mesh);
  Scored found;
  for (const Score& score : Scorer(mesh, views.set, views.render).score(plan, options.aim, options.renumber)) {
    found.invocations.push_back(score.metrics.at("vertex_invocations"));
    const double overdraw = score.metrics.contains("overdraw") ? score.metrics.at("overdraw") : 0;
    found.cost += (score.metrics.at("acmr") + 2 * overdraw) / static_cast<double>(options.aim.size());
  }
  return found;
}

void expect_within_budget(const Scored& ours, const Scored& reference, const Scored& cheapest) {
  double mean = 0, needed = 0;
  for (std::size_t h = 0; h < ours.invocations.size(); ++h) {
    EXPECT_LE(ours.invocations[h], std::max(1.02 * reference.invocations[h], cheapest.invocations[h]));
    mean += ours.invocations[h] / reference.invocations[h];
    needed += cheapest.invocations[h] / reference.invocations[h];
  }
  EXPECT_LE(mean, std::max(1.005 * static_cast<double>(ours.invocations.size()), needed) + 1e-9);
}

TEST(Judge, NeverLosesAndKeepsToTheBudget) {
  const ScratchFolder folder;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    SCOPED_TRACE(seed);
    Dataset dataset = load_dataset(random_scene(seed).write(folder / "a.glb"));
    // A stored order that is hard to beat on one side, and poor on the other.
    if (seed % 3 != 0) {
      const char* earlier = seed % 3 == 1 ? "layered:pixels=200,effort=0,views=12" : "beam:effort=3";
      dataset.mesh.indices = index_buffer(dataset.mesh.indices, make_plan(earlier, dataset.mesh).buffers[0]);
    }
    OptimizeOptions options{.algorithm = fmt::format("layered:effort={},views=12", seed % 2),
                            .renumber = seed % 4 == 3};
    if (options.renumber) options.aim = {load_hardware("mali")};
    if (seed % 5 == 4) options.views = {};
    const auto scored = [&](const std::string& algorithm) {
      OptimizeOptions own = options;
      own.algorithm = algorithm;
      return scored_as_judged(dataset.mesh, optimize::Candidates(dataset, own).repeatable(parse_algorithm(algorithm)),
                              own);
    };
    const std::array rivals{scored("input"), scored("meshopt-overdraw"), scored("meshopt-cache")};
    const Scored cheapest = std::ranges::min(rivals, {}, &Scored::cost);
    const Scored ours = scored_as_judged(dataset.mesh, optimize_dataset(dataset, options).plan, options);
    EXPECT_LE(ours.cost, cheapest.cost + 1e-5);
    expect_within_budget(ours, rivals[options.renumber ? 2 : 1], cheapest);
  }
}

TEST_F(Program, ASecondRunChangesNoByteWithAnyAlgorithm) {
  std::uint64_t seed = 0;
  for (const Algorithm* algorithm : algorithms()) {
    if (algorithm->needs_arguments()) continue;
    const Mesh probe = load_dataset("knot:100").mesh;
    if (!std::holds_alternative<WholeBuffer>(make_plan(algorithm->name, probe).rule)) continue;
    random_scene(++seed).write(folder / "a.glb");
    const std::string flags = fmt::format("-a {} --views {} --resolution 64 {}", algorithm->name, seed % 2 * 12,
                                          seed % 3 == 0 ? "--renumber --hardware mali" : "");
    const Outcome outcome = shell(fmt::format(
        "tribench optimize a.glb -o b.glb {0} && tribench optimize b.glb -o c.glb {0} && cmp b.glb c.glb", flags));
    EXPECT_EQ(outcome.status, 0) << flags << outcome.out << outcome.err;
  }
  EXPECT_GT(seed, 15U);
}

TEST_F(Program, ADrawThatKeepsItsNumbersIsJudgedWithThem) {
  // In rows, a grid's numbers suit blocks of vertices, and a cache order without new numbers does not.
  GltfBuilder scene;
  const Mesh grid = load_dataset("grid:40x40").mesh;
  const std::size_t edges = scene.indices({0, 1});
  scene.place(grid, scene.material("outlined"))["extensions"]["CESIUM_primitive_outline"]["indices"] = edges;
  scene.place(shuffled_shape("knot:1000"), 0);
  scene.write(folder / "a.glb");
  for (const std::string algorithm : {"tipsify", "meshopt-cache", "layered:effort=1"}) {
    ASSERT_EQ(run("optimize a.glb -o b.glb --renumber --hardware mali --views 0 -a " + algorithm).status, 0);
    const auto invocations = [&](const char* name) {
      const Dataset dataset = load_dataset(folder / name);
      return optimize::invocations_as_written(dataset, make_plan("input", dataset.mesh), load_hardware("mali"), {},
                                              false);
    };
    EXPECT_LE(invocations("b.glb")[0], invocations("a.glb")[0]) << algorithm;
    EXPECT_LT(invocations("b.glb")[1], invocations("a.glb")[1] / 2) << algorithm;
  }
}

TEST(Judge, WithoutViewsPixelsCountForNothing) {
  const Dataset dataset{.mesh = stack_of({{0}, {1, {}, true}})};
  EXPECT_NE(optimize_dataset(dataset, {.views = view_from_above()}).plan.buffers[0], identity_order(4));
  EXPECT_EQ(optimize_dataset(dataset, {.views = {}}).plan.buffers[0], identity_order(4));
}

}  // namespace
}  // namespace tribench::testing
