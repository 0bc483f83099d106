#include "occlusion_integral.hpp"

#include <gmock/gmock.h>

#include "meshes.hpp"

namespace tribench {
namespace {

// The second lies above the first, at 3:4, and both face up. The third faces the other way.
TEST(OcclusionIntegral, IsWhatCanHideACluster) {
  const std::vector<FlatCluster> clusters{
      {{0, 0, 0}, {0, 0, 1}, 1}, {{3, 0, 4}, {0, 0, 1}, 2}, {{0, 0, 9}, {0, 0, -1}, 1}};
  EXPECT_THAT(occlusion_integrals(clusters), ::testing::Pointwise(::testing::DoubleNear(1e-6), {0.5 * 0.64, 0.0, 0.0}));
}

TEST(OcclusionIntegral, EqualsThePlainSumFarFromTheOrigin) {
  Random random(2);
  std::vector<FlatCluster> clusters(53);
  double area = 0;
  for (FlatCluster& cluster : clusters) {
    cluster = {DVec3{1e9, 0, 0} + random.direction() * random.real(), random.direction(), random.real()};
    area += cluster.area;
  }
  const std::vector<double> integrals = occlusion_integrals(clusters);
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    double sum = 0;
    for (const FlatCluster& other : clusters) {
      const DVec3 u = normalize(other.centre - clusters[i].centre);
      const double own = dot(u, clusters[i].normal), theirs = dot(u, other.normal);
      if (own > 0 && theirs > 0) sum += other.area / area * own * theirs;
    }
    EXPECT_NEAR(integrals[i], sum, 1e-6);
  }
}

TEST(OcclusionIntegral, DrawsTheSheetThatNothingHidesFirst) {
  const Mesh mesh = make_mesh({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}, {0, 1, 2, 3, 4, 5});
  EXPECT_EQ(make_plan("sander:lambda=3,sort=integral", mesh).buffers[0], (Order{3, 0}));
}

}  // namespace
}  // namespace tribench
