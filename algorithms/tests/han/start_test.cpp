#include "han/start.hpp"

#include <gmock/gmock.h>

#include "meshes.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// The best spreads are known: a tetrahedron's neighbours have a cosine of −1/3, a bipyramid's and an octahedron's of 0.
TEST(HanStart, DirectionsAreSpreadAsEvenlyAsTheyCanBe) {
  for (const auto& [count, cosine] : std::map<std::size_t, double>{{2, -1}, {4, -1.0 / 3}, {5, 0}, {6, 0}}) {
    for (std::uint32_t seed = 1; seed <= 10; ++seed) {
      const std::vector<DVec3> points = han::spread_directions(count, seed);
      double closest = -1;
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t j = 0; j < i; ++j) closest = std::max(closest, dot(points[i], points[j]));
      }
      EXPECT_NEAR(closest, cosine, 0.2) << count << " with seed " << seed;
    }
  }
  EXPECT_NE(han::spread_directions(5, 1), han::spread_directions(5, 2));
}

TEST(HanStart, GivenDirectionsSortTheFirstBuffersFromTheFront) {
  const Mesh mesh = make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}, {0, 1, 2, 3, 4, 5});
  const std::string name = "han:buffers=2,lambda=3,iterations=0,views=12,resolution=16,start=";
  EXPECT_EQ(make_plan(name + "0:0:2/0:0:-1", mesh).buffers, (std::vector<Order>{{3, 0}, {0, 3}}));
  for (const auto& fault : std::map<std::string, std::string>{{"0:0:1", "each of 2 buffers, not 1"},
                                                              {"spraed", "nodes, spread, or"},
                                                              {"0:0:0/1:0:0", "no direction"},
                                                              {"0:x:1/1:0:0", "a coordinate"}}) {
    EXPECT_THAT([&] { make_plan(name + fault.first, mesh); },
                ::testing::ThrowsMessage<Error>(::testing::HasSubstr(fault.second)));
  }
}

}  // namespace
}  // namespace tribench
