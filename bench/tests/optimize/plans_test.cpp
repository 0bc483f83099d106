// Plans that are written for an engine, and read again.
#include <fmt/format.h>

#include "program.hpp"
#include "support/meshes.hpp"
#include "tribench/algorithms/algorithm.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/sim/hardware.hpp"

namespace tribench::testing {
namespace {

const std::string frozen = TRIBENCH_SOURCE_DIR "/bench/tests/frozen/";

// A square, an instance of it, and a triangle, in two frames.
Mesh frozen_mesh() {
  Mesh mesh = make_mesh({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
                        {0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7, 0, 1, 5});
  mesh.draws = {{0, 2, "a \"wall\""}, {.first = 2, .count = 2, .instance_of = 0}, {4, 1, "floor"}};
  mesh.clips = {{"still", {mesh.positions, mesh.positions}}};
  return mesh;
}

const Order frozen_order{4, 0, 10, 6, 14};

TEST(PlanFile, TheFrozenSamplesStillMeanTheSame) {
  const Mesh mesh = frozen_mesh();
  const DrawPlan table = load_plan(frozen + "plan-table-1.json", mesh);
  EXPECT_THAT(table.buffers, ElementsAre(identity_order(5), frozen_order));
  EXPECT_EQ(select(table, mesh, 0, {.back = {0, 0, -1}}).buffer, 0U);
  EXPECT_EQ(select(table, mesh, 0, {.back = {0, 0, 1}}).buffer, 1U);
  EXPECT_EQ(select(table, mesh, 1, {.projection = Projection::perspective, .eye = {9, 0, 0.25}}).buffer, 1U);
  const DrawPlan cells = load_plan(frozen + "plan-cells-1.json", mesh);
  EXPECT_THAT(cells.buffers, ElementsAre(frozen_order));
  EXPECT_THAT(select(cells, mesh, 0, {.back = {0, 1, 0}}).calls, ElementsAre(Range{0, 1}, Range{2, 2}, Range{4, 1}));

  const ScratchFolder folder;
  for (const std::string name : {"plan-table-1.json", "plan-cells-1.json"}) {
    save_plan(folder / name, load_plan(frozen + name, mesh), mesh);
    EXPECT_EQ(read_file(folder / name), read_file(frozen + name));
  }
}

TEST(PlanFile, DamageIsNamed) {
  const ScratchFolder folder;
  const std::string good = read_file(frozen + "plan-table-1.json");
  const auto error = [&](const std::string& text) {
    return error_of([&] { load_plan(folder.write("p.json", text), frozen_mesh()); });
  };
  const auto edited = [&](const char* from, const char* to) { return error(replaced(good, from, to)); };
  EXPECT_THAT(edited("\"version\": 1", "\"version\": 2"), HasSubstr("p.json: this is version 2"));
  EXPECT_THAT(edited("[4,0]", "[4,6]"), HasSubstr("draws[0].orders[1][1] is 6, but must be below 6"));
  EXPECT_THAT(edited("[4,0]", "[4,3]"), HasSubstr("twice"));
  EXPECT_THAT(edited("[4,0]", "[4]"), HasSubstr("2 numbers, not 1"));
  EXPECT_THAT(edited("[0,1]", "[0,-1]"), HasSubstr("rule.frames[0].buffer[1]"));
  EXPECT_THAT(edited("\"buffers\": 2", "\"buffers\": 4000000000"), HasSubstr("one for each buffer"));
  EXPECT_THAT(edited("view-table", "view-tables"), HasSubstr("mean 'view-table'"));
  EXPECT_THAT(edited("polar_steps", "polar"), HasSubstr("rule.polar_steps is missing"));
  EXPECT_THAT(error("[1]"), HasSubstr("not a plan"));
  EXPECT_THAT(error(good.substr(0, 60)), HasSubstr("line 4"));

  Random random(1);
  for (int trial = 0; trial < 600; ++trial) {
    std::string text = trial % 2 == 0 ? good : read_file(frozen + "plan-cells-1.json");
    text[random.below(text.size())] = "0129-.[]{},\""[random.below(12)];
    EXPECT_THAT(error(text), ::testing::AnyOf(HasSubstr("p.json: "), "no error"));
  }
}

TEST_F(Program, AnExportGetsTheSameScores) {
  const std::string view = " --views random:20 --camera perspective --resolution 128 --format json";
  const std::string animated = "character:2000 --clip run --clip box --frames 3";
  const std::string scene = "'" + sample("scene.glb") + "'";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {animated, "han:views=12"}, {animated, "sander-per-frame"}, {"knot:2000", "kim-lee"},
      {"knot:2000", "sander"},    {scene, "han:views=12"},        {scene, "kim-lee:stripes=4,sectors=8"}};
  for (const auto& [mesh, algorithm] : cases) {
    const Outcome made = run(fmt::format("optimize {} -a {} -o p.json --hardware fifo:16{}", mesh, algorithm, view));
    ASSERT_EQ(made.status, 0) << made.err;
    auto direct = run(fmt::format("score {} -a {}{}", mesh, algorithm, view)).records().at(0).metrics;
    direct.erase("clusters");
    EXPECT_EQ(run(fmt::format("score {} -a plan:file=p.json{}", mesh, view)).records().at(0).metrics, direct)
        << algorithm;
    const std::vector<Record> printed = made.records();
    EXPECT_EQ(printed.at(printed.at(0).algorithm == "input" ? 1 : 0).metrics, direct) << algorithm;
    EXPECT_EQ(shell("ls -A").out, "p.json\n");
  }
}

TEST_F(Program, ModelsOfOneNameGetAPlanEach) {
  folder.write("in/a.obj", two_squares);
  folder.write("in/a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n");
  folder.write("in/a.off.obj", two_squares);
  folder.write("in/b.obj", two_squares);
  ASSERT_EQ(run("optimize in -o out -a kim-lee --views 12").status, 0);
  EXPECT_EQ(shell("cd out; LC_ALL=C ls *.json").out,
            "a.obj.plan.json\na.off.obj.plan.json\na.off.plan.json\nb.plan.json\n");
  for (const std::string name : {"out/a.obj", "out/a.off"})
    EXPECT_EQ(run(fmt::format("score {0} -a plan:file={0}.plan.json --views 12", name)).status, 0) << name;
}

TEST_F(Program, APlanGoesBesideAMeshThatCannotHoldIt) {
  folder.write("in.obj", two_squares);
  const Outcome made = run("optimize in.obj -o out.obj -a han --views 12");
  EXPECT_EQ(made.status, 0);
  EXPECT_THAT(made.err, HasSubstr("out.obj keeps its order, and the plan for it is in out.plan.json"));
  EXPECT_EQ(read_file(folder / "out.obj"), two_squares);
  EXPECT_EQ(run("score out.obj -a plan:file=out.plan.json --views 12 --format json").metric("index_buffers"), 5);

  folder.write("moved.obj", replaced(two_squares, "v 1 1 1", "v 1 1 2"));
  for (const auto& [arguments, message] : std::map<std::string, std::string>{
           {"score moved.obj -a plan:file=out.plan.json", "another mesh: the positions differ"},
           {"score in.obj --flip -a plan:file=out.plan.json", "another mesh: the indices differ"},
           {"score knot -a plan:file=out.plan.json", "another mesh: it has 4 triangles"},
           {"score in.obj -a plan", "plan:file="},
           {"optimize in.obj -o sorted.json -a front-to-back", "cannot be stored"},
           {"optimize in.obj -o sorted.obj -a front-to-back", "cannot be stored"},
           {"optimize knot -o sorted.obj -a han", "end OUT in .json"}}) {
    const Outcome refused = run(arguments);
    EXPECT_NE(refused.status, 0) << arguments;
    EXPECT_THAT(refused.err, HasSubstr(message));
  }
  EXPECT_THAT(shell("ls").out, Not(HasSubstr("sorted")));
}

}  // namespace
}  // namespace tribench::testing
