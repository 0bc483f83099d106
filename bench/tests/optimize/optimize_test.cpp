// optimize_dataset, which the command and the gate share.
#include "tribench/bench/optimize.hpp"
#include "program.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

TEST(OptimizeDataset, LeavesAloneWhatTheFileCannotHold) {
  Dataset dataset{.mesh = shuffled_knot(), .unwritable = {"it is carved in stone"}};
  OptimizeOptions options{.algorithm = "tipsify", .views = {}};
  const Order stored = identity_order(dataset.mesh.triangle_count());
  const Optimized declined = optimize_dataset(dataset, options);
  EXPECT_EQ(declined.plan.buffers[0], stored);
  EXPECT_THAT(declined.notes, ::testing::ElementsAre(HasSubstr("carved in stone")));
  options.for_plan = true;
  EXPECT_NE(optimize_dataset(dataset, options).plan.buffers[0], stored);
}

}  // namespace
}  // namespace tribench::testing
