// What was once lost between a counter and a record, and the functions that the commands share with the library.
#include <fmt/format.h>

#include "program.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

Mesh shuffled_knot() { return load_dataset("knot:1000", {.prepare = {"shuffle:1"}}).mesh; }

TEST_F(Program, CommandsOfOneNameInTwoFoldersGiveTheirOwnResults) {
  write_mesh(shuffled_knot(), folder / "mesh.ply");
  // The scripts are the same, and differ only in what lies beside them.
  std::string suite = "datasets = ['mesh.ply']\nviews = 0\n";
  for (const std::string algorithm : {"input", "tipsify"}) {
    folder.write(algorithm + "/choice", algorithm);
    folder.write(algorithm + "/tool",
                 "#!/bin/sh\ntribench optimize $1 -o $2 --views 0 -a $(cat $(dirname $0)/choice)\n");
    suite += fmt::format(
        "[[experiment]]\nname = '{}'\nalgorithms = [{{ name = 'tool', command = ['{}', '{{input}}', '{{output}}'] "
        "}}]\n",
        algorithm, folder / (algorithm + "/tool"));
  }
  folder.write("suite.toml", suite);
  const auto records = shell("chmod +x */tool; tribench run suite.toml -o out --format json").records();
  ASSERT_EQ(records.size(), 2);
  EXPECT_GT(records[0].metrics.at("acmr"), 2);
  EXPECT_LT(records[1].metrics.at("acmr"), 1);
}

TEST_F(Program, TheGateAsksOnlyWhatOptimizeWouldWrite) {
  write_mesh(shuffled_knot(), folder / "plain.glb");
  const std::string gate = " --views 0 --max-over-optimized acmr=5%";
  EXPECT_EQ(run("score plain.glb" + gate).status, 1);
  ASSERT_EQ(run("optimize plain.glb -o plain.glb --views 0").status, 0);
  EXPECT_EQ(run("score plain.glb" + gate).status, 0);
  TRIBENCH_NEED_DATA(declined, "cases/gate-declined-ngon.gltf");
  const Outcome outcome = run("score " + declined.string() + gate);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("left alone"));
}

TEST_F(Program, OptimizeWithWeldPrintsWhatTheFileThenScores) {
  const Mesh knot = shuffled_knot();
  Mesh soup = make_mesh({}, knot.indices);
  for (Index& index : soup.indices) {
    soup.positions.push_back(knot.positions[index]);
    index = static_cast<Index>(soup.positions.size() - 1);
  }
  write_mesh(soup, folder / "soup.obj");
  const std::string settings = " --views 0 --hardware fifo:16 --format json";
  const Outcome outcome = run("optimize soup.obj -o out.obj --weld -a tipsify" + settings);
  EXPECT_EQ(outcome.records().at(1).metrics.at("acmr"), 3);
  EXPECT_EQ(run("score out.obj" + settings).metric("acmr"), 3);
  EXPECT_THAT(outcome.err,
              HasSubstr(fmt::format("become {:.3f}", run("score out.obj --weld" + settings).metric("acmr"))));
}

TEST_F(Program, RecordsSayWhichViewsWereLearntFrom) {
  folder.write("squares.obj", two_squares);
  folder.write("cameras/front.txt", "0 0 1\n");
  for (const char* command :
       {"optimize squares.obj -o out.obj", "score squares.obj -a layered:views=cameras/front.txt"}) {
    const Record record = run(std::string(command) + " --views cameras/front.txt --format json").records().back();
    EXPECT_EQ(record.settings.at("algorithm.views"), "sha256:" + sha256("0 0 1\n"));
    EXPECT_THAT(record.notes, ::testing::Contains(HasSubstr("the views that it learnt from")));
  }
  EXPECT_EQ(run("score squares.obj -a layered:views=random:2000000").status, 2);
}

TEST_F(Program, APrePassDoesNotMakeAPlanStatic) {
  Results results{
      .records =
          run("score knot:2000 -a random -a kim-lee --views 12 --hardware fifo:16,pixels.depth=prepass --format json")
              .records()};
  EXPECT_EQ(results.records.at(0).plan, PlanKind::normal_cells);
  EXPECT_THAT(describe_results(results).answer.at(0), Not(HasSubstr("kim-lee")));
  // The first release did not record the kind.
  for (Record& record : results.records) record.plan.reset();
  EXPECT_THAT(describe_results(results).answer.at(0), Not(HasSubstr("kim-lee")));
}

TEST_F(Program, BytesAreThoseOfOnePass) {
  const std::string command = "score knot:500 --views 0 --format json --hardware fifo:16";
  const Outcome once = run(command), twice = run(command + ",pixels.depth=prepass");
  EXPECT_DOUBLE_EQ(twice.metric("bytes_per_triangle"),
                   32 * twice.metric("acmr") / twice.metric("submitted_ratio") + 2 * twice.metric("strip_bloat"));
  EXPECT_EQ(twice.metric("bytes_per_triangle"), once.metric("bytes_per_triangle"));
}

TEST_F(Program, FreshLeavesALiveRunsJournalAlone) {
  folder.write("suite.toml", "datasets = ['knot:500']\nviews = 0\n");
  ASSERT_EQ(run("run suite.toml -o out").status, 0);
  const std::string journal = read_file(folder / "out/journal.log");
  for (const std::string lock : {"out", "out/journal.log"}) {
    for (const std::string command : {"run suite.toml", "reproduce kim2022 --quick"}) {
      const Outcome outcome = shell(fmt::format("flock {} tribench {} -o out --fresh", lock, command));
      EXPECT_EQ(outcome.status, 2);
      EXPECT_THAT(outcome.err, HasSubstr("another run"));
      EXPECT_EQ(read_file(folder / "out/journal.log"), journal);
    }
  }
}

TEST(OptimizeDataset, LeavesAloneWhatTheFileCannotHold) {
  Dataset dataset{.mesh = shuffled_knot(), .unwritable = {"it is carved in stone"}};
  OptimizeOptions options{.algorithm = "tipsify", .views = {}};
  const Order stored = identity_order(dataset.mesh.triangle_count());
  const Optimized declined = optimize_dataset(dataset, options);
  EXPECT_EQ(declined.plan.buffers[0], stored);
  EXPECT_THAT(declined.notes, ::testing::ElementsAre(HasSubstr("carved in stone")));
  options.for_plan = true;
  EXPECT_NE(optimize_dataset(dataset, options).plan.buffers[0], stored);
}

}  // namespace
}  // namespace tribench::testing
