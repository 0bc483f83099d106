// Usage, lists and optional libraries.
#include <fmt/format.h>

#include "cases.hpp"
#include "tribench/bench/suite.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/datasets/libraries.hpp"

namespace tribench::testing {
namespace {

TEST_F(Cases, BadUsageIsAlwaysStatusTwo) {
  std::string key;
  for (int part = 0; part < 40'000; ++part) key += "a.";
  folder.write("deep.toml", key + "a = 1\n");
  folder.write("empty.toml", "");
  folder.write("text.toml", "schema = \"one\"\n");
  folder.write("text.json", R"({"schema": "1", "results": []})");
  for (const auto& [command, message] : std::map<std::string, std::string>{
           {"score knot:300 --hardware deep.toml", "deep.toml: line 1: the TOML is nested deeper than the limit"},
           {"run deep.toml -o out", "deep.toml: line 1: the TOML is nested deeper than the limit"},
           {"score knot:300 --hardware empty.toml", "the file is empty"},
           {"run text.toml -o out", "schema must be a number"},
           {"compare text.json text.json", "schema must be a number"},
           {"score knot:300 -a layered:views=0", "at least one view"},
           {"score knot:300 -a plan:file=lost.json", "lost.json: cannot read it"},
           {"score knot:300 -a plan:file=text.json", "not a plan"},
           {"score knot:300 --visibility opengl --hardware fifo:16,pixels.quads=true", "OpenGL"}}) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(Program, BadUsageNamesTheRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"scroe x", "did you mean 'score'"},
      {"score grid:2x2 -a tipsy", "did you mean 'tipsify'"},
      {"score grid:2x2 --resolution 99999", "from 1 to 16384"},
      {"score grid:2x2 --views random:99999999", "from 1 to 1000000"},
      {"score grid:2x2 --camera perspective --distance 0.5", "distance"},
      {"score grid:2x2 --max acrm=1", "did you mean 'acmr'"},
      {"score grid:2x2 --views 0 --max overdraw=1", "do not measure"},
      {"score grid:2x2 --views 0 >/dev/full", "standard output"},
      {"score", "--help"}};
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(Program, ListsWhatIsBuiltIn) {
  EXPECT_THAT(run("list algorithms").out, HasSubstr("lambda"));
  EXPECT_THAT(run("list hardware").out, HasSubstr("nvidia"));
  EXPECT_THAT(run("list datasets").out, HasSubstr("Stanford"));
  EXPECT_THAT(run("list suites").out, HasSubstr("default"));
  EXPECT_THAT(run("--version").out, HasSubstr("tribench 0."));
}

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

}  // namespace
}  // namespace tribench::testing
