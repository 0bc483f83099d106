// The gates, as a user runs them.
#include <atomic>

#include "program.hpp"
#include "tribench/bench/suite.hpp"

namespace tribench::testing {
namespace {

TEST_F(Program, OneMoreMissFailsTheGate) {
  // With a cache of 3, the last triangle shares two vertices with the one before it; then, swapped, only one.
  const std::string start = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 0 2 0\n";
  const std::string score = "score m.obj --views 0 --hardware fifo:3 --format baseline > ";
  folder.write("m.obj", start + "f 1 2 3\nf 3 2 4\nf 3 4 5\n");
  ASSERT_EQ(run(score + "old.json").status, 0);
  folder.write("m.obj", start + "f 1 2 3\nf 3 4 5\nf 3 2 4\n");
  ASSERT_EQ(run(score + "new.json").status, 0);
  const Outcome outcome = run("compare old.json new.json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr("vertex_invocations rose from 5 to 6"));
  EXPECT_THAT(outcome.out, HasSubstr("the asset changed"));
  EXPECT_EQ(run("compare new.json old.json").status, 0);
  EXPECT_EQ(run("compare old.json new.json --tolerance acmr=20%").status, 0);
  EXPECT_EQ(run("compare old.json new.json --tolerance acmr=19%").status, 1);
  EXPECT_EQ(run("compare old.json m.obj").status, 2);
}

TEST_F(Program, BudgetsNeedNoBaseline) {
  folder.write("assets/squares.obj", two_squares);
  EXPECT_EQ(run("score assets --views 12 --max acmr=2").status, 0);
  const Outcome over = run("score assets --views 12 --max acmr=1.9 --format junit");
  EXPECT_EQ(over.status, 1);
  EXPECT_THAT(over.out, HasSubstr("acmr is 2, above the limit of 1.9"));

  write_mesh(load_dataset("knot:1000", {.prepare = {"shuffle:1"}}).mesh, folder / "assets/knot.obj");
  const std::string gate = "score assets/knot.obj --views 12 --max-over-optimized acmr=5%";
  EXPECT_EQ(run(gate).status, 1);
  ASSERT_EQ(run("optimize assets/knot.obj -o assets/knot.obj --views 12").status, 0);
  EXPECT_EQ(run(gate).status, 0);
}

}  // namespace
}  // namespace tribench::testing
