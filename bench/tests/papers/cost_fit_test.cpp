#include "papers/cost_fit.hpp"

#include <gtest/gtest.h>

namespace tribench::testing {
namespace {

using namespace reproduce;

TEST(CostFit, FindsTheCostsThatMadeTheTimes) {
  const CostModel truth{.triangle = 1.5, .fragment = 0.25, .draw_call = 900};
  std::vector<TimedFrame> frames;
  for (const double triangles : {1e3, 1e5, 1e7}) {
    for (const double calls : {1.0, 100.0, 1e4}) {
      const FrameWork work{.triangles = triangles, .fragments = 1e6, .draw_calls = calls};
      frames.push_back({work, model_frame_time(work, truth).total});
    }
  }
  const CostModel found = fit_costs(frames, {"triangle", "fragment", "draw_call"});
  EXPECT_NEAR(found.triangle, 1.5, 1e-3);
  EXPECT_NEAR(found.fragment, 0.25, 1e-3);
  EXPECT_NEAR(found.draw_call, 900, 1);
  EXPECT_EQ(found.invocation, 0);
}

}  // namespace
}  // namespace tribench::testing
