// tools/action.sh, with the variables that GitHub's runner sets, and the recipe for GitLab.
#include <fmt/format.h>

#include "program.hpp"
#include "tribench/types/text.hpp"

namespace tribench::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr const char* near_square_first =
    "v 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\nf 5 6 7\nf 5 7 8\n";

class Action : public Program {
 protected:
  void SetUp() override {
    folder.write("assets/good.obj", near_square_first);
    // The action's own folder, whose `dev` only counts its builds.
    folder.write("action/dev", "#!/bin/sh\necho built >>builds; echo t.tar.gz\n");
    ASSERT_EQ(shell("set -e; mkdir -p top/bin action/tools; chmod +x action/dev\n"
                    "cp '" TRIBENCH_SOURCE_DIR "/tools/action.sh' action/tools\n"
                    "ln -s '" TRIBENCH_PROGRAM "' top/bin/tribench; tar -czf t.tar.gz top")
                  .status,
              0);
  }

  // Runs some steps with these inputs, as far as they succeed.
  [[nodiscard]] Outcome steps(const std::string& inputs, const std::string& names = "find gate") const {
    return shell(
        fmt::format("export RUNNER_TEMP=$PWD/temp GITHUB_OUTPUT=output GITHUB_STEP_SUMMARY=summary.md "
                    "GITHUB_SERVER_URL=file://$PWD "
                    "ACTION_REPOSITORY=us/tribench INPUT_ARCHIVE=t.tar.gz INPUT_PATH=assets {}\n"
                    ": >output >summary.md; for step in {}; do action/tools/action.sh $step || exit; done",
                    inputs, names));
  }

  // The lines that the runner would act on.
  static std::vector<std::string> commands(const Outcome& outcome) {
    std::vector<std::string> lines;
    std::string resume;
    for (const std::string& line : split(outcome.out + outcome.err, '\n')) {
      if (!resume.empty()) {
        if (line == resume) resume.clear();
      } else if (line.starts_with("::stop-commands::")) {
        resume = "::" + line.substr(17) + "::";
      } else if (trim(line).starts_with("::") || line.find("##[") != std::string::npos) {
        lines.push_back(line);
      }
    }
    return lines;
  }

  [[nodiscard]] std::string text(const std::string& file) const { return read_file(folder / file); }
};

TEST_F(Action, ABudgetMarksEachFailedAssetWithItsLargestCause) {
  const std::string inputs =
      "INPUT_MAX=$'atvr=2\\n overdraw=1.01' INPUT_OPTIONS=$' --views=12 \\n\\n--resolution\\n64'";
  const Outcome good = steps(inputs);
  EXPECT_EQ(good.status, 0) << good.out;
  EXPECT_THAT(commands(good), IsEmpty());
  EXPECT_THAT(text("summary.md"), AllOf(HasSubstr("OK: 1 passed"), HasSubstr("resolution=64")));
  EXPECT_FALSE(std::filesystem::is_empty(folder / "temp/tribench/results"));

  folder.write("assets/slow.obj", two_squares);
  const Outcome slow = steps(inputs);
  EXPECT_EQ(slow.status, 1);
  EXPECT_THAT(commands(slow), ElementsAre(AllOf(StartsWith("::error file=assets/slow.obj,title="),
                                                HasSubstr("the largest cause of extra fragments is"))));
  EXPECT_THAT(text("summary.md"), HasSubstr("FAIL: 1 over budget, 1 passed"));
}

TEST_F(Action, ABaselineMarksWhatIsWorseAndWhatCannotBeRead) {
  ASSERT_EQ(run("score assets --format baseline > base.json").status, 0);
  EXPECT_EQ(steps("INPUT_BASELINE=base.json").status, 0);
  folder.write("assets/good.obj", two_squares);
  EXPECT_EQ(steps("INPUT_BASELINE=base.json INPUT_TOLERANCE='overdraw=100% overdraw_stddev=9'").status, 0);
  folder.write("assets/bad.obj", "f 1 2 3\n");
  const Outcome outcome = steps("INPUT_BASELINE=base.json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(commands(outcome), ElementsAre(AllOf(StartsWith("::error file=assets/good.obj,"),
                                                   HasSubstr("the largest cause of extra fragments is")),
                                             StartsWith("::error file=assets/bad.obj,")));
  EXPECT_THAT(text("summary.md"), HasSubstr("bad.obj"));
}

TEST_F(Action, InputsAndFileNamesStayText) {
  folder.write("-$(touch ran) x/a,b:c%0A\n::warning::d ##[error].obj", two_squares);
  folder.write("-$(touch ran) x/\n::warning::bad ##[error].obj", "f 1 2 3\n");
  const Outcome outcome = steps("INPUT_PATH='-$(touch ran) x' INPUT_MAX=overdraw=1.01");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(commands(outcome), ElementsAre(HasSubstr("x/a%2Cb%3Ac%250A%0A%3A%3Awarning%3A%3Ad ##[error].obj,title="),
                                             StartsWith("::error ")));
  for (const char* inputs : {"INPUT_MAX='atvr=$(touch ran)'", "INPUT_MAX=atvr=2 INPUT_OPTIONS='; touch ran'",
                             "INPUT_BASELINE=$'`touch ran`\\n::warning::x'"}) {
    const Outcome refused = steps(inputs);
    EXPECT_EQ(refused.status, 2) << inputs;
    EXPECT_THAT(commands(refused), ElementsAre(StartsWith("::error "))) << inputs;
  }
  EXPECT_FALSE(std::filesystem::exists(folder / "ran"));
}

TEST_F(Action, AGateThatCannotJudgeFails) {
  folder.write("base.json", "{}");
  for (const auto& [inputs, message] :
       std::map<std::string, std::string>{{"", "nothing could fail"},
                                          {"INPUT_MAX=' '", "nothing could fail"},
                                          {"INPUT_MAX=atvr=2 INPUT_PATH=asets", "must name a folder"},
                                          {"INPUT_MAX=atvr=2 INPUT_TOLERANCE=acmr=1", "needs a 'baseline'"},
                                          {"INPUT_MAX=atrv=2", "did you mean 'atvr'"},
                                          {"INPUT_BASELINE=base.json", "stopped with status 2"},
                                          {"INPUT_BASELINE=base.json INPUT_OPTIONS=--no-such-flag", "could not score"},
                                          {"INPUT_MAX=atvr=2 INPUT_SHA256=00", "SHA-256"},
                                          {"INPUT_MAX=atvr=2 INPUT_ARCHIVE=base.json", "holds no tribench"},
                                          {"INPUT_MAX=atvr=2 INPUT_ARCHIVE=none", "could not get"}}) {
    const Outcome outcome = steps(inputs);
    EXPECT_EQ(outcome.status, 2) << inputs;
    EXPECT_THAT(outcome.out, HasSubstr(message)) << inputs;
  }
}

TEST_F(Action, TakesItsReleasesArchiveOrElseBuildsOnce) {
  const std::string inputs = "INPUT_MAX=atvr=2 INPUT_ARCHIVE= ACTION_REF=v1.2.3";
  ASSERT_EQ(steps(inputs, "find build build gate").status, 0);
  EXPECT_EQ(text("builds"), "built\n");
  const std::string key = text("output");
  EXPECT_THAT(key, StartsWith("build-key=tribench-program-"));
  ASSERT_EQ(steps(inputs, "find").status, 0);
  EXPECT_EQ(text("output"), key);
  folder.write("action/source.cpp", "");
  ASSERT_EQ(steps(inputs, "find").status, 0);
  EXPECT_NE(text("output"), key);

  const std::string release = "us/tribench/releases/download/v1.2.3/tribench-1.2.3-linux-$(uname -m).tar.gz";
  ASSERT_EQ(shell(fmt::format("install -D t.tar.gz {0} && sha256sum t.tar.gz >{0}.sha256", release)).status, 0);
  EXPECT_EQ(steps(inputs).status, 0);
  EXPECT_EQ(text("output"), "");
  ASSERT_EQ(shell("echo >>" + release).status, 0);
  EXPECT_THAT(steps(inputs).out, HasSubstr("SHA-256"));
}

// GitLab runs the lines of `script` with `set -e`.
TEST_F(Action, TheRecipeForGitLabReportsABadFileAndThenFails) {
  const std::string docs = read_file(TRIBENCH_SOURCE_DIR "/docs/gates.md");
  const std::size_t start = docs.find("\n  script:\n");
  ASSERT_NE(start, std::string::npos);
  std::string recipe = "set -e -o pipefail\nPATH=${PATH#*:} TRIBENCH_ARCHIVE=file://$PWD/t.tar.gz\n";
  for (const std::string& line : split(docs.substr(start, docs.find("  artifacts:") - start), '\n')) {
    if (line.starts_with("    - ")) recipe += line.substr(6) + "\n";
  }
  ASSERT_EQ(run("score assets/ --format baseline > baseline.json").status, 0);
  EXPECT_EQ(shell(recipe).status, 0) << recipe;
  folder.write("assets/bad.obj", "f 1 2 3\n");
  EXPECT_EQ(shell(recipe).status, 1);
  EXPECT_THAT(text("tribench.xml"), AllOf(HasSubstr("bad.obj"), HasSubstr("good.obj")));
  // With no results at all, there is nothing to compare.
  std::filesystem::remove_all(folder / "assets");
  EXPECT_NE(shell(recipe).status, 0);
}

}  // namespace
}  // namespace tribench::testing
