// Cutting an order into meshlets, and their normal cones.
#include "tribench/sim/meshlets.hpp"

#include <gmock/gmock.h>

#include <set>

#include "tribench/datasets/dataset.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

// The first triangle, the triangles and the vertices of each meshlet of a strip of 10 triangles.
std::vector<std::array<std::uint32_t, 3>> cut_strip(const MeshletModel& limits, const std::vector<Range>& calls,
                                                    const std::vector<std::uint32_t>& starts = {}) {
  std::vector<Index> strip;
  for (Index t = 0; t < 10; ++t) strip.insert(strip.end(), {t, t + 1, t + 2});
  std::vector<std::array<std::uint32_t, 3>> found;
  for (const Meshlet& m : cut_meshlets(strip, 12, calls, limits, starts))
    found.push_back({m.triangles.first, m.triangles.count, m.vertices});
  return found;
}

TEST(Meshlets, EndAtEitherLimitAtACallAndAtAGivenStart) {
  using Cut = std::vector<std::array<std::uint32_t, 3>>;
  EXPECT_EQ(cut_strip({6, 100}, {{0, 10}}), (Cut{{0, 4, 6}, {4, 4, 6}, {8, 2, 4}}));
  EXPECT_EQ(cut_strip({64, 7}, {{0, 10}}), (Cut{{0, 7, 9}, {7, 3, 5}}));
  EXPECT_EQ(cut_strip({64, 124}, {{0, 3}, {3, 7}}), (Cut{{0, 3, 5}, {3, 7, 9}}));
  EXPECT_EQ(cut_strip({6, 100}, {{0, 10}}, {0, 1}), (Cut{{0, 1, 3}, {1, 4, 6}, {5, 4, 6}, {9, 1, 3}}));
}

TEST(Meshlets, CountTheDistinctVerticesOfRandomTriangles) {
  Random random(5);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<Index> indices(600);
    for (Index& index : indices) index = random.below(4 + trial);
    const MeshletModel limits{3 + random.below(20), 1 + random.below(30)};
    std::uint32_t next = 0;
    for (const Meshlet& m : cut_meshlets(indices, 60, std::vector<Range>{{0, 200}}, limits)) {
      const auto own = std::span(indices).subspan(3 * std::size_t{next}, 3 * std::size_t{m.triangles.count});
      EXPECT_EQ(m.triangles.first, next);
      EXPECT_EQ(m.vertices, std::set<Index>(own.begin(), own.end()).size());
      EXPECT_TRUE(m.vertices <= limits.vertices && m.triangles.count <= limits.triangles);
      next += m.triangles.count;
    }
    EXPECT_EQ(next, 200U);
  }
}

TEST(NormalCones, NeverDropAFrontFace) {
  Random random(6);
  int culled_points = 0, culled_directions = 0;
  for (int trial = 0; trial < 400; ++trial) {
    // A crumpled sheet, flat to very rough, that is turned at random and may lie far from the origin.
    Mesh sheet = load_dataset("grid:4x3").mesh;
    const DVec3 x = random.direction(), y = normalize(cross(x, random.direction())), z = cross(x, y);
    const DVec3 place = random.direction() * (trial % 5 == 0 ? 1000 : 1);
    const double size = bounding_sphere(sheet.positions, sheet.indices).radius, roughness = size * 0.03 * (trial % 8);
    for (Vec3& p : sheet.positions) p = narrow(place + x * p.x + y * p.y + z * (roughness * random.real()));
    const bool mirrored = trial % 3 == 0;
    const NormalCone cone(sheet.positions, sheet.indices, mirrored);
    for (int view = 0; view < 60; ++view) {
      const DVec3 direction = random.direction(), eye = place + random.direction() * (4 * size * random.real());
      const bool from_direction = cone.faces_away_from_direction(direction),
                 from_point = cone.faces_away_from_point(eye);
      culled_directions += from_direction ? 1 : 0;
      culled_points += from_point ? 1 : 0;
      for (std::size_t t = 0; t < sheet.triangle_count(); ++t) {
        const DVec3 normal = area_normal(sheet.positions, sheet.indices, t) * (mirrored ? -1 : 1);
        ASSERT_FALSE(from_direction && dot(normal, direction) > 0) << trial;
        ASSERT_FALSE(from_point && dot(normal, eye - widen(sheet.positions[sheet.indices[3 * t]])) > 0) << trial;
      }
    }
  }
  // A flat sheet faces away from half of all views, so cones that are any use drop a good part of these 24,000.
  EXPECT_GT(culled_directions, 6000);
  EXPECT_GT(culled_points, 4000);
}

}  // namespace
}  // namespace tribench
