// Suites, from their files to their records.
#include <atomic>

#include "program.hpp"
#include "tribench/bench/suite.hpp"
#include "tribench/datasets/libraries.hpp"

namespace tribench::testing {
namespace {

constexpr const char* small_suite =
    R"(datasets = [{source = "knot", sizes = [500, 1000, 2000]}, "grid:9x9", "squares.obj"]
algorithms = ["input", {name = "sander", lambda = [0.6, 0.9]}]
views = 12
)";

class Suites : public Program {
 protected:
  void SetUp() override {
    folder.write("squares.obj", two_squares);
    folder.write("suite.toml", small_suite);
  }
  [[nodiscard]] std::string metrics_in(const std::string& results) const {
    return run("report " + results + " -o scratch --format baseline").out;
  }
};

// Only apt brings a mesh with it.
TEST(DefaultSuite, NeedsNoFile) {
  const Suite suite = load_suite("default");
  for (const Experiment& experiment : suite.experiments) {
    for (const DatasetEntry& dataset : experiment.datasets)
      EXPECT_TRUE(suite.skip_absent || find_entry(dataset.source) == nullptr) << dataset.source;
  }
}

TEST_F(Suites, TheFrozenSuiteOfSchemaOneStillOpens) {
  const Suite suite = load_suite(TRIBENCH_SOURCE_DIR "/bench/tests/frozen/suite-1.toml");
  ASSERT_EQ(suite.experiments.size(), 2);
  std::vector<std::string> names;
  for (const Record& record : run_suite(suite).records) names.push_back(record_name(record) + record.error);
  EXPECT_EQ(names.size(), 4 * (1 + 2 * 2) * 3 + 2 * 2 * 2);
  EXPECT_THAT(
      names,
      ::testing::IsSupersetOf(
          {"sweep | knot:400 | sander:lambda=0.6 for nvidia+amd | fifo:12 | views 0",
           "sweep | coarse:100 | input | nvidia | views 0",
           "pixels | ball | copy renumbered | fifo:16 | views 12 perspective distance=4 resolution=64 cull=none"}));
}

TEST_F(Suites, EachOrderIsMadeOnce) {
  static std::atomic<int> calls;
  register_algorithm({.name = "counted", .run = [](const Job& job) {
                        ++calls;
                        return static_plan(identity_order(job.mesh.triangle_count()));
                      }});
  const Suite suite = parse_suite(R"(datasets = "grid:4x4"
algorithms = "counted"
hardware = ["fifo:8", "lru:8"]
views = [0, 12]
[[experiment]]
name = "one"
[[experiment]]
name = "two")",
                                  "suite", {});
  EXPECT_EQ(run_suite(suite).records.size(), 8);
  EXPECT_EQ(calls, 1);
}

TEST_F(Suites, APlanThatLosesATriangleFailsItsRecord) {
  register_algorithm(
      {.name = "lossy", .run = [](const Job& job) { return static_plan(Order(job.mesh.triangle_count(), 0)); }});
  const Results results = run_suite(parse_suite("datasets = 'grid:4x4'\nalgorithms = ['lossy', 'input']", "suite", {}));
  EXPECT_THAT(results.records.at(0).error, HasSubstr("twice"));
  EXPECT_EQ(results.records.at(1).error, "");
}

TEST_F(Suites, ErrorsGiveFileLineAndNearestName) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"algoritms = 'input'", "did you mean 'algorithms'"},
      {"algorithms = [{name = 'sander', lamda = 1}]", "did you mean 'lambda'"},
      {"hardware = [{profile = 'nvidia', reuse.sise = [1, 2]}]", "did you mean 'reuse.size'"},
      {"hardware = [{reuse.size = -4}]", "-4"},
      {"views = [{camera = 'perspectiv'}]", "did you mean 'perspective'"},
      {"algorithms = [{name = 'x', command = 'cp {input} {output}'}]", "without a shell"},
      {"schema = 2", "newer tribench"},
      {"views = [", ""}};
  for (const auto& entry : cases) {
    const std::string error = error_of([&] { parse_suite("datasets = 'grid:2x2'\n" + entry.first, "s.toml", {}); });
    EXPECT_THAT(error, HasSubstr("s.toml: line 2"));
    EXPECT_THAT(error, HasSubstr(entry.second));
  }
}

TEST_F(Suites, AStoppedRunRedoesOnlyWhatIsMissingOrChanged) {
  ASSERT_EQ(run("run suite.toml -o plain").status, 0);
  const std::string journal = read_file(folder / "plain/journal.log");
  const auto lines = [&] { return split(read_file(folder / "cut/journal.log"), '\n').size() - 1; };
  // As a kill or a full disk leaves it: the last line is torn.
  folder.write("cut/journal.log", journal.substr(0, journal.find('\n', journal.size() / 2) - 20));
  ASSERT_EQ(run("run suite.toml -o cut").status, 0);
  EXPECT_EQ(metrics_in("cut"), metrics_in("plain"));
  EXPECT_EQ(lines(), 15 + 1);
  folder.write("squares.obj", std::string(two_squares) + "f 1 2 5\n");
  ASSERT_EQ(run("run suite.toml -o cut").status, 0);
  EXPECT_EQ(lines(), 15 + 1 + 3);

  const Outcome full = shell("ulimit -f 4; tribench run suite.toml -o full");
  EXPECT_EQ(full.status, 2);
  EXPECT_THAT(full.err, HasSubstr("goes on from there"));
  ASSERT_EQ(run("run suite.toml -o full").status, 0);
  EXPECT_EQ(metrics_in("full"), metrics_in("cut"));
}

TEST_F(Suites, ShardsMergeIntoThePlainRun) {
  ASSERT_EQ(shell("set -e; tribench run suite.toml -o plain; for i in 1 2 3; do tribench run suite.toml -o s$i --shard "
                  "$i/3; done")
                .status,
            0);
  EXPECT_EQ(metrics_in("s1 s2/results.json s3"), metrics_in("plain"));
  for (const std::string shard : {"s1", "s2", "s3"})
    EXPECT_GE(read_results(folder / (shard + "/results.json")).records.size(), 3);
  const Outcome partial = run("report s1 s1 s3 -o merged");
  EXPECT_EQ(partial.status, 2);
  EXPECT_THAT(partial.err, HasSubstr("shard 1/3 is doubled"));
  EXPECT_THAT(partial.err, HasSubstr("shard 2/3 is missing"));
  EXPECT_THAT(run("run suite.toml -o s1 --shard 2/3").err, HasSubstr("its own folder"));
}

TEST_F(Suites, OutsideProgramsAreCheckedAndFailAlone) {
  if (shell("command -v assimp && command -v gltfpack").status != 0) GTEST_SKIP() << "assimp or gltfpack is missing";
  folder.write("outside.toml", R"(datasets = [{source = "knot:2000", prepare = "shuffle:1"}]
views = 0
algorithms = [
  {name = "assimp", command = ["assimp", "export", "{input}", "{output}", "-jiv", "-icl"]},
  {name = "crash", command = ["sh", "-c", "kill -SEGV $$", "{input}", "{output}"]},
  {name = "flip", command = ["assimp", "export", "{input}", "{output}", "-fwo"]},
  {name = "gltfpack", command = ["gltfpack", "-i", "{input}", "-o", "{output}", "-noq"], format = "glb"},
  {name = "hang", command = ["sh", "-c", "sleep 100", "{input}", "{output}"], timeout = 0.2},
  {name = "literal", command = ["cp", "{input}", "{output}; touch ran"]},
  {name = "quantized", command = ["gltfpack", "-i", "{input}", "-o", "{output}", "-vp", "8"], format = "glb"},
])");
  const Outcome outcome = run("run outside.toml -o out --format json");
  EXPECT_EQ(outcome.status, 1);
  const auto records = outcome.records();
  ASSERT_EQ(records.size(), 7);
  for (const int good : {0, 3}) {
    ASSERT_EQ(records[good].error, "");
    EXPECT_LT(records[good].metrics.at("acmr"), 1);
  }
  EXPECT_THAT(records[1].error, HasSubstr("crashed"));
  EXPECT_THAT(records[2].error, HasSubstr("flipped"));
  EXPECT_THAT(records[4].error, HasSubstr("did not finish"));
  EXPECT_THAT(records[5].error, HasSubstr("wrote no output"));
  EXPECT_FALSE(std::filesystem::exists(folder / "ran"));
  EXPECT_NE(records[6].error, "");
}

}  // namespace
}  // namespace tribench::testing
