// Cameras from inside, in rooms whose shape is known.
#include <gmock/gmock.h>

#include "scenes.hpp"

namespace tribench::testing {
namespace {

void add_box(Mesh& mesh, Vec3 low, Vec3 high, bool inward) {
  const auto first = static_cast<Index>(mesh.positions.size());
  for (int i = 0; i < 8; ++i)
    mesh.positions.push_back(
        {(i & 1) != 0 ? high.x : low.x, (i & 2) != 0 ? high.y : low.y, (i & 4) != 0 ? high.z : low.z});
  mesh.draws.push_back({.first = mesh.triangle_count(), .count = 12, .mirrored = inward});
  for (const auto& [a, b, c, d] :
       {std::array<Index, 4>{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}})
    mesh.indices.insert(mesh.indices.end(), {first + a, first + b, first + c, first + a, first + c, first + d});
}

// With a pillar that passes through the floor and the ceiling.
Mesh room() {
  Mesh mesh{.origin = {100, 0, 0}};
  add_box(mesh, {0, 0, 0}, {10, 3, 10}, true);
  add_box(mesh, {2, -1, 2}, {6, 4, 6}, false);
  return mesh;
}

TEST(Inside, CamerasStandInTheRoomAndNotInThePillar) {
  const std::vector<View> views = load_views("inside:200", room());
  ASSERT_EQ(views.size(), 200);
  for (const View& view : views) {
    const DVec3 eye = view.eye.value_or(DVec3{}) - DVec3{100, 0, 0};
    EXPECT_TRUE(eye.x > 0 && eye.x < 10 && eye.z > 0 && eye.z < 10 && eye.y > 0.89 && eye.y < 2.11);
    EXPECT_FALSE(eye.x > 2 && eye.x < 6 && eye.z > 2 && eye.z < 6);
    EXPECT_LT(std::abs(view.direction.y), 0.15);
  }
  EXPECT_TRUE(is_mostly_interior(room()));
}

TEST(Inside, DependsOnTheSeedAndNotOnTheOrder) {
  Mesh mesh = room();
  const std::vector<View> views = inside_views(mesh, 20, 5);
  EXPECT_NE(inside_views(mesh, 20, 6), views);
  EXPECT_EQ(inside_views(mesh, 300, 5)[19], views[19]);
  Random random(1);
  Order order = shuffled(mesh, random);
  for (std::uint32_t& start : order) start += random.below(3);
  mesh.indices = index_buffer(mesh.indices, order);
  EXPECT_EQ(inside_views(mesh, 20, 5), views);
}

TEST(Inside, ALevelOfManyNarrowRoomsHasOne) {
  Mesh mesh;
  for (const float x : {0.0F, 500.0F, 1000.0F}) add_box(mesh, {x, 0, 0}, {x + 4, 3, 4}, true);
  EXPECT_EQ(inside_views(mesh, 10, 1).size(), 10);
}

TEST(Inside, TheOpenSkyServesOnlyALevelWithoutRoofs) {
  Mesh yard;
  add_box(yard, {0, 0, 0}, {4, 6, 4}, true);
  // The fourth face is the ceiling.
  std::fill_n(yard.indices.begin() + 18, 6, 0);
  EXPECT_EQ(inside_views(yard, 10, 1).size(), 10);
  add_box(yard, {10, 0, 0}, {14, 6, 4}, true);
  for (const View& view : inside_views(yard, 20, 1)) EXPECT_GT(view.eye.value_or(DVec3{}).x, 10);
}

TEST(Inside, AVastPlainDoesNotOutweighTheRooms) {
  Mesh mesh;
  for (const float x : {0.0F, 10.0F, 20.0F, 30.0F}) add_box(mesh, {x, 0, 0}, {x + 8, 4, 8}, true);
  add_box(mesh, {-50, -2, -50}, {50, -1, 50}, false);
  EXPECT_TRUE(is_mostly_interior(mesh));
}

TEST(Inside, ASolidHasNone) {
  for (const char* name : {"icosphere:320", "knot:2000", "grid:10x10"}) {
    Mesh mesh = load_dataset(name).mesh;
    mesh.draws[0].double_sided = true;
    EXPECT_TRUE(inside_views(mesh, 10, 1).empty()) << name;
    EXPECT_FALSE(is_mostly_interior(mesh)) << name;
    EXPECT_THAT(error_of([&] { load_views("inside:10", mesh); }), ::testing::HasSubstr("has no inside"));
  }
}

TEST(Inside, TheFilesOwnCamerasKeepTheirRollAndProjection) {
  Mesh mesh = room();
  EXPECT_THAT(error_of([&] { load_views("cameras", mesh); }), ::testing::HasSubstr("has a camera"));
  mesh.cameras = {{{105, 1, 9}, {0, 0, 1}, {1, 0, 0}, 90}, {{105, 9, 5}, {0, 1, 0}, {0, 0, -1}, 0, 7}};
  const ViewSet set{.placement = parse_placement("cameras")};
  EXPECT_THAT(error_of([&] { make_cameras(set, {}); }), ::testing::HasSubstr("not been placed"));
  const std::vector<Camera> cameras = make_cameras(placed(set, mesh), {{5, 1, 5}, 8}, mesh.origin);
  EXPECT_EQ(cameras[0].eye, (DVec3{5, 1, 9}));
  EXPECT_EQ(cameras[0].up, (DVec3{1, 0, 0}));
  EXPECT_NEAR(cameras[0].half_width, 1, 1e-14);
  EXPECT_EQ(cameras[1].projection, Projection::orthographic);
  EXPECT_EQ(cameras[1].half_width, 7);
}

}  // namespace
}  // namespace tribench::testing
