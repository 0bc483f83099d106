// What a report says, and the arithmetic of papers' data files.
#include <gmock/gmock.h>
#include <png.h>

#include <set>

#include "formats/colours.hpp"
#include "formats/point_labels.hpp"
#include "papers/expression.hpp"
#include "support/data.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/reports/viewer.hpp"

namespace tribench {
namespace {

using namespace formats;
using namespace papers;

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Record record(const std::string& dataset, const std::string& algorithm, double acmr, double overdraw, int cache = 16) {
  return {.dataset = dataset,
          .algorithm = algorithm,
          .hardware = "fifo:" + std::to_string(cache),
          .views = "162",
          .settings = {{"hardware.reuse.policy", "fifo"}, {"hardware.reuse.size", std::to_string(cache)}},
          .metrics = {{"acmr", acmr}, {"overdraw", overdraw}}};
}

TEST(Overview, TheAnswerRanksSingleBufferOrdersOverTheCasesThatAllFinished) {
  Results results{.records = {record("a", "input", 2, 2), record("a", "x", 0.5, 1.5), record("a", "y", 0.8, 1.2),
                              record("a", "sorted", 3, 1), record("b", "input", 1, 1), record("b", "x", 0.7, 1.5),
                              record("b", "y", 0.8, 1.2), record("b", "sorted", 3, 1), record("c", "y", 0.1, 1)}};
  results.records[3].metrics["index_buffers"] = 162;
  const Document document = describe_results(results);
  EXPECT_EQ(document.answer[0],
            "In the geometric mean of 2 cases, x has the lowest ACMR (0.592), 26.0% below y and 58.2% below input; "
            "y has the lowest overdraw (1.2000), 15.1% below input.");
  std::vector<std::string> titles;
  for (const Section& section : document.sections) {
    if (!section.tables.empty() || !section.figures.empty()) titles.push_back(section.title);
  }
  EXPECT_THAT(titles, ElementsAre("Frontier", "Standings", "Case by case", "Every record"));
  const Curve& frontier = document.sections[4].figures[0].curves[0];
  EXPECT_THAT(frontier.x, ElementsAre(0.5, 0.8));
  EXPECT_THAT(frontier.y, ElementsAre(1.5, 1.2));
}

TEST(Overview, CurvesFollowWhatTheSuiteVaries) {
  Results results{.records = {record("knot:10", "x", 0.9, 1, 8), record("knot:10", "x", 0.7, 1, 16),
                              record("knot:20", "x", 0.6, 1.2, 16), record("knot:20", "x", 0.6, 1.3, 16)}};
  results.records[3].views = "642";
  for (Record& r : results.records) {
    r.metrics["triangles"] = r.dataset == "knot:10" ? 10 : 20;
    r.metrics["view_count"] = std::stod(r.views);
  }
  std::map<std::string, std::vector<double>> curves;
  const Document document = describe_results(results);
  for (const Figure& figure : document.sections[2].figures) curves[figure.title] = figure.curves[0].y;
  EXPECT_THAT(curves["ACMR by cache size"], ElementsAre(0.9, 0.7));
  EXPECT_THAT(curves["ACMR by mesh size"], ElementsAre(0.7, 0.6));
  EXPECT_THAT(curves["overdraw by view count"], ElementsAre(1.2, 1.3));
}

TEST(Overview, EachOfManyExperimentsGetsAFrontier) {
  Results results;
  for (int i = 0; i < 8 * 5 * 2; ++i) {
    results.records.push_back(record("m", i % 2 == 0 ? "x" : "y", 1 + i, 1, 8 + i / 2 % 5));
    results.records.back().experiment = std::to_string(i / 10);
  }
  const std::vector<Figure> figures = describe_results(results).sections[0].figures;
  ASSERT_EQ(figures.size(), 8U);
  EXPECT_EQ(figures.back().title, "7: Mean of 5 cases");
}

TEST(Overview, ThousandsOfMeshesGiveOneFigureAndABoundedPage) {
  Results results;
  for (int i = 0; i < 2000; ++i) {
    for (const char* name : {"x", "y"}) results.records.push_back(record("m" + std::to_string(i), name, 1 + i, 1));
  }
  const Document document = describe_results(results);
  EXPECT_EQ(document.sections[0].figures.size(), 1U);
  EXPECT_THAT(to_html(document), HasSubstr("At most 1000 of the 4000 rows"));
  EXPECT_THAT(to_html(describe_results({})), HasSubstr("There are no results."));
}

TEST(Colours, AnAlgorithmKeepsItsColour) {
  for (const std::string name : {"sander", "mine"}) {
    EXPECT_EQ(look_of(name).colour, look_of(name + ":lambda=1").colour);
    EXPECT_EQ(look_of(name).colour, look_of(name + " for amd").colour);
  }
  EXPECT_NE(look_of("sander").colour, look_of("nehab").colour);
}

TEST(Figures, NoTwoCurvesShareBothColourAndMark) {
  Figure figure;
  for (int i = 0; i < 24; ++i) {
    const std::string name = (i % 2 == 0 ? "sander:k=" : "mine-") + std::to_string(i);
    figure.curves.push_back({name, name, {1.0 * i}, {1}, Curve::Style::points});
  }
  const std::string script = to_gnuplot(figure);
  std::set<std::string> looks;
  for (std::size_t at = 0; (at = script.find("points lc rgb", at)) != std::string::npos; ++at)
    looks.insert(script.substr(at, script.find(" ps ", at) - at));
  EXPECT_EQ(looks.size(), 24U);
}

TEST(Figures, LabelsOfCrowdedPointsCoverNothingAndStayInside) {
  std::vector<Spot> points;
  std::vector<LabelRequest> labels;
  points.reserve(12);
  labels.reserve(12);
  for (int i = 0; i < 12; ++i) labels.push_back({points.emplace_back(Spot{40 + 9.0 * (i % 4), 30 + 3.0 * i}), 70});
  const std::vector<LabelPlace> places = place_labels(labels, points, {}, {400, 300});
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Spot own = places[i].centre;
    EXPECT_TRUE(own.x >= 35 && own.y >= label_height / 2) << i;
    for (std::size_t j = 0; j < places.size(); ++j) {
      const Spot other = places[j].centre;
      EXPECT_TRUE(i == j || std::abs(own.x - other.x) >= 70 || std::abs(own.y - other.y) >= label_height) << i;
      EXPECT_TRUE(std::abs(own.x - points[j].x) > 35 || std::abs(own.y - points[j].y) > label_height / 2) << i;
    }
  }
}

TEST(Tables, SayConstantColumnsOnceButNotInCsv) {
  const Listing listing{.table = leaderboards({.records = {record("a", "x", 0.5, 1), record("a", "y", 0.7, 1)}})[0],
                        .itemized = true};
  EXPECT_THAT(listing.shown().headings, ElementsAre("algorithm", "ACMR"));
  EXPECT_THAT(listing.shown().notes, ElementsAre("In every row: overdraw 1.0000."));
  EXPECT_EQ(to_csv(listing.table), "algorithm,ACMR,overdraw\nx,0.5,1\ny,0.7,1\n");
}

TEST(ViewerFiles, EachSceneGetsTwoOrdersBeforeAnyGetsAThird) {
  const testing::ScratchFolder folder;
  for (const char* file : {"a", "a1", "a2", "a3", "b", "b1", "b2", "c1"}) folder.write(file, "0123456789");
  Viewer viewer{{{"A", {{"1", "a", "a1"}, {"2", "a", "a2"}, {"3", "a", "a3"}}},
                 {"B", {{"1", "b", "b1"}, {"2", "b", "b2"}}},
                 {"C", {{"1", "absent", "c1"}}}}};
  EXPECT_EQ(load_viewer(viewer, folder.path(), 69), "The viewer leaves out 1 order of A, C.");
  ASSERT_EQ(viewer.scenes.size(), 2U);
  EXPECT_EQ(viewer.scenes[1].orders.size(), 2U);
}

TEST(ViewerFiles, ALabelCannotLeadOutOfTheFolder) {
  Record labelled;
  label_viewer_files(labelled, {"", "viewer/m.json", "viewer/o.json"});
  EXPECT_TRUE(viewer_order(labelled).has_value());
  label_viewer_files(labelled, {"", "viewer/../../m.json", "viewer/o.json"});
  EXPECT_FALSE(viewer_order(labelled).has_value());
}

TEST(Pictures, APngHoldsItsPixels) {
  const std::string bytes = to_png({2, 1, {0x102030, 0xa0b0c0}, {1, 0}});
  png_image image{.version = PNG_IMAGE_VERSION};
  ASSERT_TRUE(png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()));
  image.format = PNG_FORMAT_RGB;
  std::vector<png_byte> pixels(PNG_IMAGE_SIZE(image));
  ASSERT_TRUE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr));
  EXPECT_THAT(pixels, ElementsAre(0xa0, 0xb0, 0xc0, 0x10, 0x20, 0x30));
}

TEST(Pictures, ALabelCannotLeadOutOfTheFolder) {
  const auto file = [](const char* label) { return picture_file({.labels = {{"picture.order", label}}}, "order"); };
  EXPECT_EQ(file("pictures/a-1.png"), "pictures/a-1.png");
  for (const char* label : {"../a.png", "/a.png", "pictures/../a.png", "pictures/a.txt"}) EXPECT_EQ(file(label), "");
}

class Expression : public ::testing::Test {
 protected:
  [[nodiscard]] Value value(const std::string& text) const { return evaluate(text, {paper, records, {"a"}, 0.7}); }

  Paper paper;
  std::vector<Record> records{record("a", "x:k=1", 0.5, 1),
                              record("a", "x:k=2", 0.75, 3),
                              record("a", "y", 2, 2),
                              record("b", "y", 9, 9),
                              {.dataset = "a", .algorithm = "unrun"}};
};

TEST_F(Expression, GivesWhatArithmeticByHandGives) {
  const std::map<std::string, std::vector<double>> cases{{"1 - 2 - 3 * 4 / 2", {-7}},
                                                         {"-(1 + 2) * 2", {-6}},
                                                         {"acmr[x:*] / acmr[y]", {0.25, 0.375}},
                                                         {"mean(overdraw[x*|y; fifo:16])", {2}},
                                                         {"rise((3, 1, 2, 0))", {1}},
                                                         {"nearest(acmr[fifo:*], published)", {0.75}},
                                                         {"correlation((1, 2, 3), (6, 4, 2))", {-1}},
                                                         {"share_below((1, 2, 3, 4), 2)", {0.25}},
                                                         {"means((1, 3, 5, 7), 2)", {2, 6}},
                                                         {"every((1, 2, 3, 4, 5), 2, 3)", {2, 5}},
                                                         {"sort((1, 2, 3), (9, 7, 8))", {2, 3, 1}},
                                                         {"places((5, 5))", {1, 2}},
                                                         {"hardware.reuse.size[y]", {16}}};
  for (const auto& [text, expected] : cases) {
    EXPECT_THAT(value(text).numbers, ::testing::Pointwise(::testing::DoubleEq(), expected)) << text;
  }
}

TEST_F(Expression, APartOfTheRecordsGivesNoValue) {
  EXPECT_TRUE(value("min(acmr[x*])").complete);
  EXPECT_FALSE(value("min(acmr)").complete);
}

TEST_F(Expression, FaultsAreNamed) {
  const std::map<std::string, std::string> cases{{"1 +", "a value is missing"},
                                                 {"(1", "')' is missing"},
                                                 {"1 2", "is not expected"},
                                                 {"mena(1)", "did you mean 'mean'"},
                                                 {"acmr[z]", "no record"},
                                                 {"series.acmr[y]", "has no series.acmr"},
                                                 {"(1, 2) + (1, 2, 3)", "do not go together"},
                                                 {"means((1, 2, 3), 2)", "equal parts"},
                                                 {std::string(500, '('), "too deeply"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(testing::error_of([&] { (void)value(entry.first); }), HasSubstr(entry.second));
  }
}

// Trials of 0.995, 1 and 1.005 deviate by 0.005, so the tolerance is 0.005 + 0.015.
TEST(Verdicts, AToleranceIsThePrecisionAndThreeDeviationsOfTheTrials) {
  std::vector<Record> records{record("a", "x", 1, 1)};
  for (const double acmr : {0.995, 1.0, 1.005}) {
    Record trial = record("a", "x", acmr, 1);
    trial.experiment = trial_experiment(trial.experiment, static_cast<std::uint32_t>(records.size()));
    trial.settings[trial_setting] = std::to_string(records.size());
    records.push_back(trial);
  }
  const Paper paper{
      .meshes = {{"m", PaperMesh::Kind::own, "a"}},
      .parts = {{.quantities = {{.ours = "acmr", .precision = 0.005}}, .rows = {{"m", {1.019}}, {"m", {1.021}}}}}};
  const std::vector<Comparison> all = compare_with_paper(paper, records);
  EXPECT_NEAR(all[0].tolerance.value_or(0), 0.02, 1e-12);
  EXPECT_EQ(all[0].verdict, Verdict::agrees);
  EXPECT_EQ(all[1].verdict, Verdict::mismatch);
  records.back().metrics.clear();
  EXPECT_EQ(compare_with_paper(paper, records)[0].verdict, Verdict::not_run);
}

TEST(Verdicts, TimingsDecideNothingAndANumberThatIsNoneFails) {
  Record timed = record("a", "x", 1, 1);
  timed.timing["optimize_seconds"] = 5;
  const Paper paper{
      .meshes = {{"m", PaperMesh::Kind::own, "a"}},
      .parts = {{.quantities = {{.ours = "optimize_seconds", .at_most = 1}, {.ours = "0 / 0", .at_most = 1}},
                 .rows = {{"m"}}}}};
  const std::vector<Record> records{timed};
  const std::vector<Comparison> all = compare_with_paper(paper, records);
  EXPECT_EQ(all[0].verdict, Verdict::shown);
  EXPECT_EQ(all[1].verdict, Verdict::mismatch);
}

}  // namespace
}  // namespace tribench
