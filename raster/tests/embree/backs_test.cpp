// Which backs can be seen, on shapes where that is plain.
#include "tribench/raster/backs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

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

// Along Y, with a floor at its foot. A mouth of radius 0 closes it into a cone.
Mesh pipe_of(double length, double mouth, Index rings) {
  constexpr Index sides = 12;
  Mesh mesh = make_mesh({{0, 0, 0}}, {});
  for (Index ring = 0; ring <= rings; ++ring) {
    const double radius = 1 + (mouth - 1) * ring / rings;
    for (Index side = 0; side < sides; ++side) {
      const double angle = 2 * std::numbers::pi * side / sides;
      mesh.positions.push_back(narrow({radius * std::sin(angle), length * ring / rings, radius * std::cos(angle)}));
      const Index a = 1 + ring * sides + side, b = 1 + ring * sides + (side + 1) % sides;
      if (ring == 0) mesh.indices.insert(mesh.indices.end(), {0, b, a});
      if (ring < rings) mesh.indices.insert(mesh.indices.end(), {a, b, b + sides});
      if (ring < rings && (mouth > 0 || ring + 1 < rings))
        mesh.indices.insert(mesh.indices.end(), {a, b + sides, a + sides});
    }
  }
  mesh.draws = {{.count = mesh.triangle_count(), .double_sided = true}};
  return mesh;
}

TEST(Backs, AreSeenThroughANarrowOpeningAndNotAtASharpEdge) {
  for (const auto& [length, mouth, rings] : {std::tuple{50.0, 1.0, 1U}, {400.0, 1.0, 60U}, {3.0, 0.003, 8U}}) {
    const Mesh pipe = pipe_of(length, mouth, rings);
    EXPECT_EQ(backs_seen(pipe), pipe.triangle_count()) << length;
  }
  for (const double height : {0.05, 3.0, 40.0}) EXPECT_EQ(backs_seen(pipe_of(height, 0, 1)), 0) << height;
}

TEST(Backs, CountInEveryFrame) {
  Mesh ball = two_sided_ball();
  ball.clips = {{"turn inside out", {ball.positions, ball.positions}}};
  for (Vec3& p : ball.clips[0].frames[1]) p.x = -p.x;
  EXPECT_EQ(backs_seen(ball), 320);
}

}  // namespace
}  // namespace tribench::testing
