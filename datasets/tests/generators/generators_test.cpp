// Generated meshes.
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <set>
#include <thread>

#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

TEST(Generators, ComeNearAnyCountAndAreClosedAndWoundOutward) {
  for (const GeneratorInfo& generator : generators()) {
    for (const double wanted : {3000.0, 40000.0}) {
      const std::string source = fmt::format("{}:{}", generator.name, wanted);
      SCOPED_TRACE(source);
      const Dataset dataset = load_dataset(source);
      EXPECT_NEAR(dataset.mesh.triangle_count(), wanted, 0.06 * wanted);
      EXPECT_NEAR(static_cast<double>(estimate_triangles(source)), wanted, 0.06 * wanted);
      EXPECT_THAT(dataset.warnings, IsEmpty());
      EXPECT_EQ(is_closed(dataset.mesh), generator.name != "grid");
      EXPECT_EQ(load_dataset(source, {.flip = true}).warnings.size(), generator.name != "grid" ? 1U : 0U);
    }
    EXPECT_GT(load_dataset(generator.name + ":1").mesh.triangle_count(), 0U);
  }
}

TEST(Generators, HaveTheirStatedForms) {
  EXPECT_THAT(load_dataset("grid:2x1").mesh.indices, ElementsAre(0, 1, 3, 3, 1, 4, 1, 2, 4, 4, 2, 5));
  EXPECT_EQ(source_sha256("sphere:65024"), source_sha256("sphere:256x128"));
  EXPECT_EQ(vertices_of(load_dataset("icosphere:320").mesh), 162U);
  EXPECT_EQ(load_dataset("shells:4x2,count=300").mesh.triangle_count(), 2400U);
  EXPECT_THAT(refusal_of("grid:0x4"), HasSubstr("the form is grid:WxH"));
  EXPECT_THAT(refusal_of("shells:100,cont=2"), HasSubstr("unknown parameter 'cont'"));
  EXPECT_THAT(refusal_of("grid:100000x100000"), HasSubstr("limit"));
  EXPECT_THAT(refusal_of("spere:100"), HasSubstr("did you mean 'sphere'"));
}

// Stored results name generated meshes by this hash, so it must not move with the compiler or the library.
TEST(Generators, AreTheSameEverywhere) {
  std::string hashes;
  for (const GeneratorInfo& generator : generators()) hashes += source_sha256(generator.name + ":2000");
  EXPECT_EQ(sha256(hashes), "92270a6da9131eac1c8c0baabd1760ad12c8ece36264859003211c5707d9e7fe");
}

TEST(Character, HasSixDifferentClipsOnOneWeldedSkin) {
  const Mesh mesh = load_dataset("character", {.clips = {"all"}}).mesh;
  EXPECT_NEAR(mesh.triangle_count(), 13000, 300);
  EXPECT_EQ(load_dataset("character", {.weld = true}).mesh.positions.size(), mesh.positions.size());
  std::set<double> radii;
  for (const Clip& clip : mesh.clips) {
    EXPECT_TRUE(clip.frames.size() >= 30 && clip.frames.size() <= 70) << clip.name;
    radii.insert(
        {bounding_sphere(clip.frames[0], mesh.indices).radius, bounding_sphere(clip.frames[9], mesh.indices).radius});
  }
  EXPECT_EQ(radii.size(), 12U);
}

}  // namespace
}  // namespace tribench::testing
