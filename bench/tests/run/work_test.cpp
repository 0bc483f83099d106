// What a record says before any work is done.
#include "program.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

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

}  // namespace
}  // namespace tribench::testing
