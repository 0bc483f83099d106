// Results as JSON and as tables, and the gate.
#include <gmock/gmock.h>

#include "support/data.hpp"
#include "tribench/reports/gate.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using Kind = Finding::Kind;

Record record(const std::string& algorithm, double acmr) {
  return {.dataset = "m", .algorithm = algorithm, .hardware = "fifo:16", .views = "162", .metrics = {{"acmr", acmr}}};
}

Kind verdict(const Record& before, const Record& after, const CompareOptions& options = {}) {
  return compare_results({.records = {before}}, {.records = {after}}, options).at(0).kind;
}

TEST(Results, TheFrozenFileOfSchemaOneOpensWhole) {
  const std::string path = TRIBENCH_SOURCE_DIR "/reports/tests/frozen/results-1.json";
  const Results results = read_results(path);
  EXPECT_EQ(results.records.at(0).metrics.at("triangles"), 8);
  EXPECT_EQ(to_json(results), read_file(path));
}

TEST(Results, AreWrittenInNaturalOrder) {
  const Results sorted = parse_results(
      to_json({.records = {record("a:k=16", 1), record("b:l=0.8", 1), record("b:l=0.75", 1), record("a:k=8", 1)}}), "");
  std::string names;
  for (const Record& r : sorted.records) names += r.algorithm + " ";
  EXPECT_EQ(names, "a:k=8 a:k=16 b:l=0.75 b:l=0.8 ");
}

TEST(Results, BadFilesAreNamed) {
  const auto error = [](const std::string& text) { return error_of([&] { parse_results(text, "r.json"); }); };
  EXPECT_THAT(error("{\n\n oops"), HasSubstr("r.json: parse error at line 3"));
  EXPECT_THAT(error(R"({"schema": 2, "results": []})"), HasSubstr("newer tribench"));
  EXPECT_THAT(error(R"({"schema": 1, "results": [{"dataset": 4}]})"), HasSubstr("result 1: in 'dataset'"));
  EXPECT_THAT(error(std::string(5000, '[')), HasSubstr("nested"));
}

TEST(Tables, MarkTheBestAmongRivalsOnly) {
  Results results{.records = {record("a", 0.7), record("b", 0.6), record("a", 0.5)}};
  results.records[2].dataset = "other";
  EXPECT_EQ(to_terminal(leaderboards(results).at(0)),
            "hardware fifo:16, views 162\n"
            "dataset  algorithm   ACMR\n"
            "-------  ---------  -----\n"
            "m        a          0.700\n"
            "m        b          0.600*\n"
            "other    a          0.500\n"
            "* best\n");
}

TEST(Tables, NamesStayText) {
  const std::string name = "=<script>\"a\",`b`|_\x1b\n\xff";
  const Table table{"", {"name"}, {{{name}}}};
  EXPECT_EQ(to_csv(table), "name\n\"'=<script>\"\"a\"\",`b`|_\\x1b\\x0a\\xff\"\n");
  EXPECT_THAT(to_markdown(table), HasSubstr(R"(=&lt;script&gt;"a",\`b\`\|\_\\x1b)"));
  EXPECT_THAT(to_terminal(table), Not(HasSubstr("\x1b")));
  EXPECT_THAT(findings_to_junit({{Kind::worse, name, {name}}}), HasSubstr(R"(name="=&lt;script&gt;&quot;a&quot;)"));
}

TEST(Services, GetTheirFormats) {
  Results results{.records = {record("a", 0.5)}};
  results.records[0].metrics["triangles"] = 10;
  const auto compact = [](std::string text) {
    std::erase_if(text, [](char c) { return c == ' ' || c == '\n'; });
    return text;
  };
  EXPECT_EQ(compact(to_bencher(results)), R"({"m|a|fifo:16|views162":{"acmr":{"value":0.5}}})");
  // By the schema at bencher.dev/v1/bmf.json.
  EXPECT_EQ(compact(to_bencher_v1(results)), R"({"m|a|fifo:16|views162":[{"measures":{"acmr":{"value":0.5}}}]})");
  EXPECT_EQ(compact(to_github_benchmark(results)),
            R"([{"name":"m|a|fifo:16|views162:acmr","unit":"invocationspertriangle","value":0.5}])");
}

TEST(Gate, SimulatedMetricsAreExactUnlessToldOtherwise) {
  EXPECT_EQ(verdict(record("a", 0.5), record("a", 0.5)), Kind::passed);
  EXPECT_EQ(verdict(record("a", 0.5), record("a", 0.5 + 1e-12)), Kind::worse);
  EXPECT_EQ(verdict(record("a", 0.5), record("a", 0.4)), Kind::better);
  const CompareOptions loose{parse_allowances({"acmr=0.01"})};
  EXPECT_EQ(verdict(record("a", 0.5), record("a", 0.51), loose), Kind::passed);
  EXPECT_EQ(verdict(record("a", 0.5), record("a", 0.5101), loose), Kind::worse);
  Record more = record("a", 0.5), fewer = more;
  more.metrics["back_faces_culled"] = 0.9;
  fewer.metrics["back_faces_culled"] = 0.8;
  EXPECT_EQ(verdict(more, fewer), Kind::worse);
  EXPECT_EQ(verdict(more, record("a", 0.5)), Kind::vanished);
}

TEST(Gate, OnlyInexactBackEndsGetATolerance) {
  Record before = record("a", 0.5), after = before;
  before.metrics["overdraw"] = 1;
  after.metrics["overdraw"] = 1.0004;
  before.settings = after.settings = {{"views.visibility", "raster"}};
  EXPECT_EQ(verdict(before, after), Kind::worse);
  before.settings = after.settings = {{"views.visibility", "embree"}};
  EXPECT_EQ(verdict(before, after), Kind::passed);
  after.metrics["overdraw"] = 1.0006;
  EXPECT_EQ(verdict(before, after), Kind::worse);
}

TEST(Gate, NeverComparesDifferentSettings) {
  Record other = record("a", 0.4);
  other.settings["dataset.weld"] = "true";
  const Finding finding = compare_results({.records = {record("a", 0.5)}}, {.records = {other}}).at(0);
  EXPECT_TRUE(finding.fails());
  EXPECT_THAT(finding.details, ::testing::ElementsAre("the setting dataset.weld was unset and is true"));
  const auto swapped = compare_results({.records = {record("a", 0.5)}}, {.records = {record("b", 0.5)}});
  EXPECT_TRUE(swapped.at(0).kind == Kind::vanished && swapped[0].fails());
  EXPECT_TRUE(swapped.at(1).kind == Kind::appeared && !swapped[1].fails());
}

TEST(Gate, TimingsAreJudgedOnRequestFromSamples) {
  const auto timed = [](const std::vector<double>& samples) {
    Record r = record("a", 0.5);
    r.timing_samples = {{"optimize_seconds", samples}, {"score_seconds", {1, 1, 1, 1, 1}}};
    return r;
  };
  const Record before = timed({1, 1.01, 1.02, 1.03, 1.04}), slower = timed({1.2, 1.3, 1.2, 1.3, 1.2});
  EXPECT_EQ(verdict(before, slower), Kind::passed);
  EXPECT_EQ(verdict(before, slower, {.timings = true}), Kind::worse);
  EXPECT_EQ(verdict(before, timed({0.9, 0.9, 2, 2, 2}), {.timings = true}), Kind::passed);
  EXPECT_EQ(verdict(before, timed({1.05, 1.05, 1.05, 1.06, 1.06}), {.timings = true}), Kind::passed);
  EXPECT_THAT(error_of([&] { verdict(before, timed({2}), {.timings = true}); }), HasSubstr("--repeat 5"));
}

TEST(Gate, BudgetsCanBeRelativeToTheOptimizer) {
  const Results results{.records = {record("input", 0.66), record("optimize", 0.6)}};
  EXPECT_EQ(check_budgets(results, {.over_reference = parse_allowances({"acmr=11%"})}).at(0).kind, Kind::passed);
  const auto findings = check_budgets(results, {.over_reference = parse_allowances({"acmr=9%"})});
  ASSERT_EQ(findings.size(), 1);
  EXPECT_THAT(findings[0].details.at(0), HasSubstr("`tribench optimize` would give 0.6000"));
}

TEST(Gate, FindsItsReferenceByItsRoleAndFailsWithoutOne) {
  Results results{.records = {record("input", 0.66), record("any name", 0.6)}};
  const Budgets budgets{.over_reference = parse_allowances({"acmr=11%"})};
  EXPECT_EQ(check_budgets(results, budgets).at(0).kind, Kind::failed);
  results.records[1].is_reference = true;
  EXPECT_EQ(check_budgets(parse_results(to_json(results), ""), budgets).at(0).kind, Kind::passed);
}

}  // namespace
}  // namespace tribench::testing
