// Outside programs as algorithms.
#include <fmt/format.h>

#include "program.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

TEST_F(Program, CommandsOfOneNameInTwoFoldersGiveTheirOwnResults) {
  write_mesh(shuffled_knot(), folder / "mesh.ply");
  // The scripts are the same, and differ only in what lies beside them.
  std::string suite = "datasets = ['mesh.ply']\nviews = 0\n";
  for (const std::string algorithm : {"input", "tipsify"}) {
    folder.write(algorithm + "/choice", algorithm);
    folder.write(algorithm + "/tool",
                 "#!/bin/sh\ntribench optimize $1 -o $2 --views 0 -a $(cat $(dirname $0)/choice)\n");
    suite += fmt::format(
        "[[experiment]]\nname = '{}'\nalgorithms = [{{ name = 'tool', command = ['{}', '{{input}}', '{{output}}'] "
        "}}]\n",
        algorithm, folder / (algorithm + "/tool"));
  }
  folder.write("suite.toml", suite);
  const auto records = shell("chmod +x */tool; tribench run suite.toml -o out --format json").records();
  ASSERT_EQ(records.size(), 2);
  EXPECT_GT(records[0].metrics.at("acmr"), 2);
  EXPECT_LT(records[1].metrics.at("acmr"), 1);
}

}  // namespace
}  // namespace tribench::testing
