// The plain test for a culled triangle, held to the vector one.
#include "tribench/raster/facing.hpp"
#include "scenes.hpp"

namespace tribench::testing {
namespace {

TEST(Facing, ThePlainTestCullsWhatTheRasterizerCulls) {
  Random random(17);
  const Mesh mesh = soup(random, false);
  const std::vector<std::uint32_t> draw_of = draw_of_triangles(mesh);
  const auto fragments = [&](Cull cull, const Camera& camera) {
    const Renderer renderer(mesh, 0, {200, cull});
    std::vector<int> counts(mesh.triangle_count());
    for (const TracedFragment& fragment :
         renderer.trace(camera, renderer.prepare(identity_order(counts.size())), whole_draws(mesh), {1, true}))
      ++counts[fragment.triangle];
    return counts;
  };
  int culled = 0;
  for (const Camera& camera : assorted_cameras(bounding_sphere(mesh.positions, mesh.indices), random)) {
    const std::vector<int> all = fragments(Cull::none, camera);
    for (const Cull cull : {Cull::material, Cull::back}) {
      const std::vector<int> kept = fragments(cull, camera);
      for (std::uint32_t t = 0; t < all.size(); ++t) {
        if (all[t] < 3) continue;  // Snapping may turn a sliver over.
        const Draw& draw = mesh.draws[draw_of[t]];
        const bool away = FacePlane(mesh.positions, mesh.indices, t, draw.mirrored).side(camera) < 0;
        EXPECT_EQ(kept[t], away && culls_backs(draw, cull) ? 0 : all[t]) << t;
        culled += kept[t] == 0 ? 1 : 0;
      }
    }
  }
  EXPECT_GT(culled, 100);
}

}  // namespace
}  // namespace tribench::testing
