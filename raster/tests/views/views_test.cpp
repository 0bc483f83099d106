// View sets and their cameras.
#include <gmock/gmock.h>
#include "scenes.hpp"

namespace tribench::testing {
namespace {

using ::testing::HasSubstr;

TEST(Views, IcosahedralSetsAreDistinctUnitDirections) {
  for (const std::size_t count : {12, 42, 162, 642, 2562}) {
    const std::vector<View> views = load_views(std::to_string(count));
    ASSERT_EQ(views.size(), count);
    DVec3 sum;
    for (const View& view : views) {
      EXPECT_NEAR(length(view.direction), 1, 1e-15);
      sum += view.direction;
    }
    EXPECT_NEAR(length(sum), 0, 1e-12);
  }
  EXPECT_NE(load_views("random:3")[0].direction, load_views("random:3:2")[0].direction);
}

TEST(Views, ZTakesThePlaceOfYOnlyAtThePoles) {
  const auto right_of = [](double y) {
    return make_cameras({{View{{0, y, std::sqrt(1 - y * y)}}}}, {{0, 0, 0}, 1})[0].right.x;
  };
  EXPECT_DOUBLE_EQ(right_of(0.9989), 1);
  EXPECT_DOUBLE_EQ(right_of(0.9991), -1);
}

TEST(Views, ReadsDirectionsAndCameras) {
  const ScratchFolder folder;
  const auto views = load_views(folder.write("v.txt", "# views\n0 0 2\n0,5 0 0\n1, 2, 3, 1, 2, 0, 90 # a room\n"));
  ASSERT_EQ(views.size(), 3);
  EXPECT_EQ(views[0].direction, (DVec3{0, 0, 1}));
  EXPECT_EQ(views[1].direction, (DVec3{1, 0, 0}));
  const Camera camera = make_cameras({views}, {{0, 0, 0}, 10}, {1, 0, 0})[2];
  EXPECT_EQ(camera.eye, (DVec3{0, 2, 3}));
  EXPECT_NEAR(camera.half_width, 1, 1e-14);
  EXPECT_THAT(error_of([&] { load_views(folder.write("bad.txt", "0 0 1\n1 2\n")); }), HasSubstr("bad.txt: line 2"));
  EXPECT_THAT(error_of([&] { load_views("100"); }), HasSubstr("random:COUNT"));
}

}  // namespace
}  // namespace tribench::testing
