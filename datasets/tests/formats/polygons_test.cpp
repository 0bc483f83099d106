// Faces with more than three corners.
#include <atomic>
#include <numbers>

#include "formats/formats.hpp"
#include "support/meshes.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::testing {
namespace {

using namespace std::string_literals;

TEST(Polygons, AreCoveredOnceWhateverTheirShape) {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const std::uint32_t corners = 4 + random.below(30);
    std::vector<DVec3> star(corners);
    std::string text;
    std::string face = "f";
    for (std::uint32_t c = 0; c < corners; ++c) {
      const double angle = (trial % 2 == 0 ? 2 : -2) * std::numbers::pi * c / corners;
      star[c] = DVec3{portable::cos(angle), 0, portable::sin(angle)} * (0.1 + random.real());
      text += fmt::format("v {} 0 {}\n", star[c].x, star[c].z);
      face += fmt::format(" {}", c + 1);
    }
    double area = 0;
    for (std::uint32_t c = 0; c < corners; ++c) area += length(cross(star[c], star[(c + 1) % corners])) / 2;
    const std::string source = text + face;
    const Mesh mesh = format_named("star.obj")->read({"star.obj", source}).mesh;
    EXPECT_EQ(mesh.triangle_count(), corners - 2);
    EXPECT_NEAR(area_of(mesh), area, 1e-5) << source;
  }
  // A square with a hole, joined to its outline by a doubled edge.
  const std::string frame =
      "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\nv 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\nf 1 2 3 4 1 5 6 7 8 5\n";
  EXPECT_EQ(area_of(load_text("a.obj", frame).mesh), 8);
}

TEST(Polygons, ASpiralWithEarsOnlyAtItsEndsIsCoveredOnce) {
  constexpr int steps = 600;
  const auto corner = [](int c) {
    const int step = c < steps ? c : 2 * steps - 1 - c;
    return DVec3{portable::cos(step / 5.0), portable::sin(step / 5.0), 0} * (step / 50.0 + (c < steps ? 1.3 : 1));
  };
  std::string text;
  std::string face = "f";
  double area = 0;
  for (int c = 0; c < 2 * steps; ++c) {
    area += cross(corner(c), corner((c + 1) % (2 * steps))).z / 2;
    text += fmt::format("v {} {} 0\n", corner(c).x, corner(c).y);
    face += fmt::format(" {}", c + 1);
  }
  EXPECT_NEAR(area_of(load_text("a.obj", text + face).mesh), area, 1e-2);
}

}  // namespace
}  // namespace tribench::testing
