// Which backs can be seen, on shapes where that is plain.
#include "tribench/raster/backs.hpp"

#include <algorithm>

#include "scenes.hpp"

namespace tribench::testing {
namespace {

Mesh two_sided_ball() {
  Mesh mesh = load_dataset("icosphere:320").mesh;
  mesh.draws[0].double_sided = true;
  return mesh;
}

std::ptrdiff_t backs_seen(const Mesh& mesh, const std::vector<DVec3>& eyes = {}) {
  return std::ranges::count(find_visible_backs(mesh, eyes), 1);
}

TEST(Backs, OfAClosedSurfaceAreSeenOnlyFromInside) {
  Mesh ball = two_sided_ball();
  EXPECT_EQ(backs_seen(ball), 0);
  EXPECT_EQ(backs_seen(ball, {{0, 0, 0}}), 320);
  EXPECT_EQ(backs_seen(ball, {{0, 0, 9}}), 0);
  ball.draws[0].mirrored = true;
  EXPECT_EQ(backs_seen(ball), 320);
}

TEST(Backs, AreSeenThroughWhatHidesNothing) {
  for (const Draw& window :
       {Draw{.blended = true}, Draw{.double_sided = true, .masked = true}, Draw{.mirrored = true}, Draw{}}) {
    Mesh ball = two_sided_ball();
    ball.draws[0].count = 304;
    Draw& last = ball.draws.emplace_back(window);
    last.first = 304;
    last.count = 16;
    // From inside a ball, all of its wall can be seen. Only a single-sided window that faces outward shuts it.
    EXPECT_EQ(backs_seen(ball) > 290, window.blended || window.masked || window.mirrored);
  }
}

TEST(Backs, CountInEveryFrame) {
  Mesh ball = two_sided_ball();
  ball.clips = {{"turn inside out", {ball.positions, ball.positions}}};
  for (Vec3& p : ball.clips[0].frames[1]) p.x = -p.x;
  EXPECT_EQ(backs_seen(ball), 320);
}

}  // namespace
}  // namespace tribench::testing
