// Outside libraries: builds without them, and their versions in records.
#include "tribench/datasets/libraries.hpp"

#include "program.hpp"
#include "tribench/bench/suite.hpp"

namespace tribench::testing {
namespace {

TEST_F(Program, AMissingLibraryIsNamedAndOtherwiseUsed) {
  const auto expect = [&](bool present, const std::string& command, const char* with, const char* without) {
    const Outcome outcome = shell(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(present ? with : without));
  };
  folder.write("a.fbx", "no mesh");
  folder.write("a.drc", "DRACO\2\2\1\1 cut short");
  const OptionalLibraries built = optional_libraries();
  expect(built.assimp, "tribench score a.fbx", "Assimp cannot read it", "libassimp-dev");
  expect(built.draco, "tribench score a.drc", "Draco data is damaged", "libdraco-dev");
  expect(built.curl, "TRIBENCH_DATA= TRIBENCH_CACHE=cache TRIBENCH_MIRROR=file://$PWD/absent tribench fetch cow",
         "cannot download it", "libcurl4-openssl-dev");
}

TEST_F(Program, RecordsNameTheLibraryAndBaselinesOfOtherVersionsStillMatch) {
  const Outcome outcome = run("score knot:300 -a meshopt-cache -a tipsify --views 0 --format json");
  Results results = parse_results(outcome.out, outcome.err);
  folder.write("now.json", outcome.out);
  Record& record = results.records.at(0);
  EXPECT_THAT(record.labels["library"], ::testing::MatchesRegex("meshoptimizer [0-9]+\\.[0-9]{1,2}"));
  EXPECT_FALSE(results.records.at(1).labels.contains("library"));

  const auto compared = [&] { return run("compare " + folder.write("then.json", to_json(results)) + " now.json").out; };
  record.labels.clear();
  EXPECT_EQ(compared(), "OK: 2 passed\n");
  record.labels["library"] = "meshoptimizer 0.1";
  EXPECT_EQ(compared(), "OK: 2 passed\n");
  record.metrics["acmr"] -= 0.001;
  EXPECT_THAT(compared(), HasSubstr("the order came from meshoptimizer 0.1, and now comes from meshoptimizer"));
}

// Only apt brings a mesh with it.
TEST(DefaultSuite, NeedsNoFile) {
  const Suite suite = load_suite("default");
  for (const Experiment& experiment : suite.experiments) {
    for (const DatasetEntry& dataset : experiment.datasets)
      EXPECT_TRUE(suite.skip_absent || find_entry(dataset.source) == nullptr) << dataset.source;
  }
}

}  // namespace
}  // namespace tribench::testing
