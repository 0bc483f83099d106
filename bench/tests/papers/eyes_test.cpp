#include "papers/eyes.hpp"

#include "program.hpp"
#include "tribench/types/error.hpp"

namespace tribench::testing {
namespace {

using namespace reproduce;
namespace fs = std::filesystem;

// The authors' file may not be redistributed, so this reads a sample in its form.
TEST(AuthorsEyes, TakeThePlaceOfTheViewsOfTheirExperiments) {
  PaperFolder han = load_papers("han2016")[0];
  Suite& suite = han.suite;
  const auto load = [&](const std::string& text) {
    load_eyes(suite, han.paper, [&](const fs::path& file) { return file == "kachujin/randViewpoint.txt" ? text : ""; });
  };
  load("0 \r\n0 \r\n400.5 \r\n-3\n0\n0\n\n");
  const ViewEntry& theirs = suite.experiments.front().views.at(0);
  EXPECT_THAT(theirs.name, ::testing::StartsWith("randViewpoint.txt "));
  EXPECT_EQ(theirs.set.views,
            (std::vector<View>{{{0, 0, 1}, DVec3{0, 0, 400.5}, 40}, {{-1, 0, 0}, DVec3{-3, 0, 0}, 40}}));
  EXPECT_EQ(suite.experiments.back().views.at(0).set.views.size(), 60U);
  for (const auto& fault : std::map<std::string, std::string>{
           {"1\n2\n", "three numbers"}, {"", "three numbers"}, {"1\nx\n3\n", "line 2"}, {"0\n0\n0\n", "origin"}}) {
    EXPECT_THAT([&] { load(fault.first); }, ::testing::ThrowsMessage<Error>(HasSubstr(fault.second)));
  }
}

}  // namespace
}  // namespace tribench::testing
