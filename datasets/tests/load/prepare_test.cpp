// Changes to a loaded mesh.
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <thread>

#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

TEST(Preparations, DoWhatTheySay) {
  const auto prepared = [](const std::string& source, const std::string& step) {
    return load_dataset(source, {.prepare = {step}}).mesh;
  };
  const Mesh simple = prepared("icosphere:5120", "simplify:1000");
  EXPECT_NEAR(simple.triangle_count(), 1000, 20);
  EXPECT_NEAR(area_of(simple), 12.5, 0.15);
  const Mesh fine = prepared("icosphere:20", "subdivide:2");
  EXPECT_EQ(vertices_of(fine), 162U);
  EXPECT_NEAR(area_of(fine), area_of(load_dataset("icosphere:20").mesh), 1e-5);
  EXPECT_TRUE(is_closed(simple) && is_closed(fine));
  // An icosahedron's faces meet at 41.8 degrees.
  EXPECT_EQ(vertices_of(prepared("icosphere:20", "crease:41")), 60U);
  EXPECT_EQ(vertices_of(prepared("icosphere:20", "crease:42")), 12U);
  // At valence 5 a vertex keeps the weight 0.375 / (1 − 0.45225²), and its neighbours' mean is at 1 / √5 of it.
  for (const Vec3 v : prepared("icosphere:20", "smooth").positions) EXPECT_NEAR(length(widen(v)), 0.70781, 1e-5);
  // Each corner of a lone square is drawn in along the border, to 2/3 of its distance from the middle.
  EXPECT_NEAR(area_of(prepared("grid:1x1", "smooth")) / area_of(load_dataset("grid:1x1").mesh), 4.0 / 9, 1e-6);
  const Mesh shuffled = prepared("grid:9x9", "shuffle:1");
  EXPECT_NE(order_from_indices(load_dataset("grid:9x9").mesh.indices, shuffled.indices), identity_order(162));
  EXPECT_NE(shuffled.indices, prepared("grid:9x9", "shuffle:2").indices);
  EXPECT_THAT(refusal_of("grid", {.prepare = {"subdivide:14"}}), HasSubstr("limit"));
  EXPECT_THAT(refusal_of("grid", {.prepare = {"shufle"}}), HasSubstr("did you mean 'shuffle'"));
}

TEST(Preparations, KeepInstancesAndClips) {
  const Mesh mesh =
      load_dataset(sample("scene.glb"),
                   {.clips = {"turn"}, .prepare = {"subdivide:3", "shuffle", "crease:10", "simplify:500"}})
          .mesh;
  check_mesh(mesh);
  EXPECT_LE(mesh.triangle_count(), 500U);
  EXPECT_EQ(frame_count(mesh), 30U);
  for (std::uint32_t c = 0; c < 3 * mesh.draws[0].count; ++c) {
    EXPECT_EQ(mesh.positions[mesh.indices[c]].x, -mesh.positions[mesh.indices[3 * mesh.draws[1].first + c]].x);
  }
}

TEST(Preparations, MergingTurnsMirroredFacesAndWeldingLooksAtEveryFrame) {
  LoadOptions options{.merge_draws = true, .weld = true};
  const Mesh mesh = load_dataset(sample("scene.glb"), options).mesh;
  ASSERT_EQ(mesh.draws.size(), 1U);
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) EXPECT_GT(area_normal(mesh.positions, mesh.indices, t).z, 0);
  EXPECT_EQ(vertices_of(mesh), 14U);
  options.clips = {"bulge"};
  EXPECT_EQ(vertices_of(load_dataset(sample("scene.glb"), options).mesh), 15U);
}

}  // namespace
}  // namespace tribench::testing
