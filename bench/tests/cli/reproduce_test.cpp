// `reproduce`, as a user meets it.
#include <fmt/format.h>

#include "program.hpp"
#include "tribench/types/text.hpp"

namespace tribench::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ContainsRegex;

class Reproduce : public Program {
 protected:
  // Runs an edited copy of a frozen sample, with no outside mesh in reach.
  [[nodiscard]] Outcome sample(const std::string& edit = "", const std::string& options = "", int schema = 1) const {
    return shell(fmt::format(
        "cp -r '{}/bench/tests/frozen/paper-{}' edited; sed -i '{}' edited/*; TRIBENCH_DATA= TRIBENCH_CACHE=none "
        "tribench reproduce edited -o out {}; status=$?; rm -r edited; exit $status",
        TRIBENCH_SOURCE_DIR, schema, edit, options));
  }

  [[nodiscard]] std::string text(const std::string& file) const { return read_file(folder / file); }
};

TEST_F(Reproduce, SchemaOneGivesEachRowItsVerdictAndNamesTheMissingData) {
  const Outcome outcome = sample();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("tribench fetch cow_5804"));
  EXPECT_THAT(outcome.err, HasSubstr("again with --fetch"));
  const std::string page = text("out/reproduction.md");
  for (const char* row :
       {"| square | the paper's own | ACMR, input | 1.125 | 1.125 | 0.0% | ±1% | agrees |",
        "| 2.00 | 1.125 | -43.8% | ±1% | differs, explained |", "Note 1: A misprint.",
        "| at least 1 | 1.0 |  | ≥ 1 | claim holds |", "| ±1% | differs on a stand-in |",
        "| cow | the paper's own | ACMR, input | 0.100 |  |  | ±1% | not run |", "| teapot | 0.600 |  | 0.70 |"}) {
    EXPECT_THAT(page, HasSubstr(row));
  }
  EXPECT_EQ(shell("ls out/figures/*.svg out/pictures/*.png | wc -l").out, "4\n");
  ASSERT_EQ(sample("", "--no-run").status, 0);
  EXPECT_THAT(text("out/reproduction.md"), HasSubstr("| differs on a stand-in |"));
  ASSERT_EQ(sample("", "--quick").status, 0);
  EXPECT_THAT(text("out/reproduction.md"), Not(HasSubstr("| differs on a stand-in |")));
}

TEST_F(Reproduce, AMismatchOnThePapersOwnMeshExitsWithOne) {
  for (const char* edit : {"/^mismatch/d", "s/ours = .1.1, 1.2./ours = [1.5, 1.6]/"}) {
    const Outcome outcome = sample(edit);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("square: ACMR, tipsify is 1.125, and 2 is published"));
    EXPECT_THAT(text("out/report.html"), HasSubstr("MISMATCH"));
  }
}

TEST_F(Reproduce, AFaultInADataFileIsFoundBeforeAnythingRuns) {
  for (const auto& [edit, message] :
       std::map<std::string, std::string>{{"s/tolerance/tolerence/", "line 20: unknown key 'tolerence'"},
                                          {"s/min(atvr)/min(atrv)/", "line 15: .* has no atrv"},
                                          {"s/min(atvr)/atvr/", "gives 2 values for square"},
                                          {"/^where/s/\"fifo:64\"/\"fifo:65\"/", "no record of the suite fits"},
                                          {"s/\\[\"teapot\", 0.6,/[\"teapot\",/", "line 23: a row is"},
                                          {"s/\\[\"teapot\"/[\"kettle\"/", "unknown mesh 'kettle'"},
                                          {"/^# A sample/{n;s/1/4/}", "use a newer tribench"}}) {
    const Outcome outcome = sample(edit);
    EXPECT_EQ(outcome.status, 2) << edit;
    EXPECT_THAT(outcome.err, ContainsRegex("edited/paper.toml: .*" + message));
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
  EXPECT_THAT(run("reproduce hope1999 -o out").err, HasSubstr("did you mean 'hoppe1999'"));
}

TEST_F(Reproduce, OnlyEvidenceIsCountedAndEachCellIsMarked) {
  const Outcome outcome = sample("", "", 2);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("3 of 6 published figures agree; 2 are explained, and 1 is open."));
  EXPECT_THAT(outcome.out, HasSubstr("paper     agree  explained  open  not comparable  hold  explained  open"));
  const std::string page = text("out/reproduction.md");
  for (const char* row :
       {"| A sample | 3 | 2 | 1 | 0 | 1 | 0 | 0 | 1 | 3 | 1 |",
        "| square | 1.13 | 1.125 ✓ | 2.50 | 1.125 †1 | 2.00 | 1.125 ?2 | 1.13 | 1.125 f | at least 1 | 1.0 ✓ | 8 | 8 |",
        "| sheet (stand-in) | 0.50 | 0.781 |  |", "| teapot | 0.60 |  |",
        "Note 1: Their cache held one vertex. The experiment gives 2.500 for the published 2.50.",
        // The trials' deviation is 0.25, so the cap decides: 0.005 + 2% of 2.16.
        "| shuffled, near | 2.16 | 2.125 | -0.035 | ±0.048 | agrees |",
        "Our run and its trials give 1.875 to 2.625 for the published 2.50.", "| square | 64 | 1.12 | 1.125 ✓ |"}) {
    EXPECT_THAT(page, HasSubstr(row));
  }
  EXPECT_THAT(text("out/report.html"), HasSubstr(R"(<th scope="colgroup" colspan="8">ACMR</th>)"));
  EXPECT_THAT(text("out/summary.md"),
              ::testing::AllOf(HasSubstr("| 1 | open | Perhaps a misprint. |"), Not(HasSubstr("Figure 1"))));
  EXPECT_EQ(shell("ls out/figures/*.svg | wc -l").out, "4\n");
  if (!HasFailure() && shell("command -v pdflatex").status != 0) GTEST_SKIP() << "pdflatex is not installed";
  const Outcome latex =
      shell("cd out/tables && pdflatex -interaction=nonstopmode -halt-on-error all.tex && ! grep -l 'U+' *.tex");
  EXPECT_EQ(latex.status, 0) << latex.out;
}

TEST_F(Reproduce, AnExplanationThatDoesNotHoldIsAMismatch) {
  for (const auto& [edit, message] : std::map<std::string, std::string>{
           {"s/1.13, 2.5,/1.13, 2.6,/", "uncached is 1.125, and 2.6 is published"},  // The experiment misses it.
           {"s/up_to = 70/up_to = 50/", "uncached is 1.125, and 2.5 is published"},
           {"s/2.16, 2.5/2.16, 2.7/", "far is 2.125, and 2.7 is published"},  // No trial reaches it.
           {"/^trials/d", "near is 2.125, and 2.16 is published"},            // Only the precision is left.
           {"s/1.13, nan, 8/1.3, nan, 8/; s/fitted_on = \"square/fitted_on = \"sheet/", "tuned is 1.125, and 1.3 is"},
           {"/^square/s/1.5/1.52/", "By size at 3 is 1.500, and 1.52 is published"}}) {
    const Outcome outcome = sample(edit, "", 2);
    EXPECT_EQ(outcome.status, 1) << edit;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(Reproduce, AFaultInAFileOfSchemaTwoIsFoundBeforeAnythingRuns) {
  for (const auto& [edit, message] : std::map<std::string, std::string>{
           {"s/precision = 0.01/tolerance = 0.01/", "unknown key 'tolerance'"},
           {"s/experiment = \"one entry/experiment = \"one/", "no record of the suite fits"},
           {"s/orders; random/orders; randum/", "nothing in the suite is left for the trials"},
           {"s/\"pose\"/\"poze\"/", "did you mean 'pose'"},
           {"s/up_to = 50, //", "either 'up_to'"},
           {"s/x_axis = .1,/x_axis = [0,/", "from above 0"},
           {"s/\"curves.tsv/\"..\\/curves.tsv/", "a file beside this one"},
           {"/^sheet/s/By size/By sise/", "curves.tsv: line 4: unknown curve 'By sise'"},
           {"/^sheet/s/1.3/l.3/", "curves.tsv: line 4: .*l.3"},
           {"/^title/a eyes = { of = \"orders\", file = \"kachujin/eyes.txt\", field_of_view = 40 }",
            "unknown file of the catalogue"},
           {"/^title/a eyes = { of = \"order\", file = \"kachujin/randViewpoint.txt\", field_of_view = 40 }",
            "no experiment fits 'order'"},
           {"/^mesh\\t/d", "a heading must come first"}}) {
    const Outcome outcome = sample(edit, "", 2);
    EXPECT_EQ(outcome.status, 2) << edit;
    EXPECT_THAT(outcome.err, ContainsRegex("edited/paper.toml: .*" + message));
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
}

// The expected median and range come from `score`, with the seeds that the trials have.
TEST_F(Reproduce, AResultThatDependsOnASeedIsTheMedianOfItsTrials) {
  std::vector<double> seeds;
  for (int seed = 1001; seed <= 1005; ++seed) {
    seeds.push_back(run(fmt::format("score grid:2x2 -a random:seed={} --hardware fifo:3 --views 0 --format json", seed))
                        .metric("acmr"));
  }
  std::ranges::sort(seeds);
  ASSERT_NE(seeds[2], run("score grid:2x2 -a random --hardware fifo:3 --views 0 --format json").metric("acmr"));
  ASSERT_EQ(sample("", "", 3).status, 0);
  EXPECT_THAT(text("out/reproduction.md"),
              HasSubstr(fmt::format("| {:.3f} ({:.3f} to {:.3f}) ✓ |", seeds[2], seeds[0], seeds[4])));
}

TEST_F(Reproduce, WhatThePaperWithholdsIsNotComparableHoweverItComesOut) {
  const Outcome outcome = sample("", "", 3);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("2 of 5 published figures agree; 1 is explained, 0 are open, and 2 are not comp"));
  const std::string page = text("out/reproduction.md");
  for (const char* row : {"| A sample | 2 | 1 | 0 | 2 |", "| 1.13 | 1.125 n/c | 2.00 | 1.125 n/c |",
                          "| 2 | not comparable | the cache is not given. |", "## A sample\n\nShuffling is bad.\n",
                          "The authors' own meshes: square. Stand-ins, on which nothing is counted: sheet.",
                          "The experiment and its trials give "}) {
    EXPECT_THAT(page, HasSubstr(row));
  }
}

TEST_F(Reproduce, AFloorNarrowsTheToleranceAndAnExperimentNeedsItsTrials) {
  for (const auto& [edit, message] : std::map<std::string, std::string>{
           {"s/floor = 1/floor = 2.4/", "near a floor is"},  // A tenth of the excess is less than the difference.
           {"s/trials = true, //", "reordered is 1.125, and 2.5 is published"},
           {"s/2.5]]/2.9]]/", "reordered is 1.125, and 2.9 is published"}}) {
    const Outcome outcome = sample(edit, "", 3);
    EXPECT_EQ(outcome.status, 1) << edit;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_THAT(sample("s/schema = 3/schema = 2/", "", 3).err, HasSubstr("unknown key 'conclusions'"));
  EXPECT_THAT(sample("s/precision = 0.005, withheld/withheld/", "", 3).err, HasSubstr("which has a precision"));
}

TEST_F(Reproduce, TwoRunsGiveTheSameTables) {
  for (const int schema : {1, 2}) {
    ASSERT_EQ(sample("", "--threads 1", schema).status, 0);
    fs::rename(folder / "out", folder / "first");
    ASSERT_EQ(sample("", "--threads 2", schema).status, 0);
    EXPECT_EQ(
        shell("diff -r first/tables out/tables && cmp first/report.html out/report.html && rm -r first out").status, 0);
  }
}

TEST_F(Reproduce, FetchGetsTheMissingMeshesFirstAndTriesAgain) {
  TRIBENCH_NEED_DATA(cow, "meshes/cow_5804.obj");
  const std::string command = "TRIBENCH_DATA= TRIBENCH_CACHE=cache python3 '" TRIBENCH_SOURCE_DIR
                              "/bench/tests/busy_server.py' tribench reproduce '" TRIBENCH_SOURCE_DIR
                              "/bench/tests/frozen/paper-1' --fetch -o out";
  const Outcome absent = shell(command);
  EXPECT_EQ(absent.status, 2);
  EXPECT_THAT(absent.err, ContainsRegex("error: .*cow_5804"));
  EXPECT_THAT(text("out/reproduction.md"), HasSubstr("| 1.125 ✓ |")) << "the rest still runs";

  folder.write("mirror/cow_5804.obj", read_file(cow));
  const Outcome served = shell(command);
  EXPECT_THAT(served.err, ContainsRegex("fetching: cow_5804; credit: .*terms: .* 503 .* 200 "));
  // The sample's figure for the cow is absurd, so a mismatch shows that it was run.
  EXPECT_THAT(served.err, HasSubstr("cow: ACMR, input is"));
  EXPECT_THAT(shell(command).err, Not(HasSubstr("fetching")));
}

TEST_F(Reproduce, AllQuick) {
  TRIBENCH_NEED_DATA(bunny, "meshes/bunny_69473.m");
  const Outcome outcome = run("reproduce all --quick -o out");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, Not(HasSubstr("notice")));

  // The docs come from a full run, of which this is a part, so each of its headline figures must stand there.
  const std::string docs = read_file(TRIBENCH_SOURCE_DIR "/docs/paper-results.md"), summary = text("out/summary.md");
  const std::size_t first = summary.find("Headline figures");
  std::size_t compared = 0;
  for (const std::string& row : split(summary.substr(first, summary.find("The differences") - first), '\n')) {
    if (!row.starts_with("| ") || row.starts_with("| source")) continue;
    ++compared;
    EXPECT_THAT(docs, HasSubstr(row)) << "see docs/reproducing.md";
  }
  EXPECT_GE(compared, 4U);
}

}  // namespace
}  // namespace tribench::testing
