// Counts that others have measured on a GPU.
#include "scenes.hpp"

namespace tribench::testing {
namespace {

// Pettineo 2025, "To Early-Z, or Not To Early-Z": pixel shader invocations on a Radeon RX 7900 XT, for a triangle and
// its mirror image. His 1920 × 1080 has as many pixels as our square.
TEST(PhysicalGpu, ARadeonShadesAsManyFragmentsAsWeDo) {
  constexpr std::uint32_t side = 1440;
  const auto pixel = [](float x, float y, float z) { return Vec3{(x + 1) * side / 2, (y + 1) * side / 2, z}; };
  const std::vector<Vec3> corners{pixel(-0.5F, -0.5F, 0), pixel(0, 0.75F, 0),  pixel(0.5F, -0.5F, 0),
                                  pixel(-0.5F, 0.5F, 1),  pixel(0, -0.75F, 1), pixel(0.5F, 0.5F, 1)};
  const auto shaded = [&](const std::vector<Index>& indices) {
    return from_above(make_mesh(corners, indices), {.resolution = side, .cull = Cull::none}).fragments.shaded;
  };
  EXPECT_EQ(shaded({0, 1, 2, 3, 4, 5}), 648'000) << "back to front";
  EXPECT_EQ(shaded({3, 4, 5, 0, 1, 2}), 440'640) << "front to back";
}

}  // namespace
}  // namespace tribench::testing
