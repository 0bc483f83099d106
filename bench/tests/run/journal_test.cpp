// The journal, and the lock on its folder.
#include <fmt/format.h>

#include "program.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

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

}  // namespace
}  // namespace tribench::testing
