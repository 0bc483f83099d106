// The formats that Assimp reads.
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>

#include "formats/formats.hpp"
#include "gltf/document.hpp"
#include "isolation/transfer.hpp"
#include "support/meshes.hpp"
#include "tribench/datasets/isolation.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::testing {
namespace {

TEST(Assimp, ReadsPaddedNumbersAndNamesDrawsByTheirNodes) {
  const Mesh mesh = load_dataset(sample("padded.dae")).mesh;
  EXPECT_EQ(area_of(mesh), 1);
  EXPECT_EQ(mesh.draws[0].name, "sail");
}

TEST(Assimp, ReadsA3mfWithAThumbnail) { EXPECT_EQ(area_of(load_dataset(sample("thumbnail.3mf")).mesh), 1); }

// Read as its own list of animations, it had a clip for each of its lines.
TEST(Assimp, AnSmdIsNotItsOwnCompanion) {
  const Dataset dataset = load_text("a.smd",
                                    "version 1\nnodes\n0 \"root\" -1\nend\nskeleton\ntime 0\n0 0 0 0 0 0 0\nend\n"
                                    "triangles\nskin\n0 0 0 0 0 0 1 0 0\n0 2 0 0 0 0 1 0 0\n0 0 1 0 0 0 1 0 0\nend\n",
                                    {.clips = {"all"}});
  EXPECT_EQ(area_of(dataset.mesh), 1);
  EXPECT_LE(dataset.mesh.clips.size(), 1U);
  EXPECT_THAT(dataset.warnings, IsEmpty());
}

TEST(Assimp, ReadsNoOtherFileAndSaysSo) {
  const ScratchFolder scratch;
  const std::string part = scratch.write("part.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  const std::string scene = scratch.write("scene.lws", fmt::format("LWSC\n3\n\nLoadObjectLayer 1 {}\n", part));
  EXPECT_THAT(error_of([&] { load_dataset(scene); }), ::testing::HasSubstr("refers to 'part.obj'"));
}

TEST(Assimp, CopiesHaveTheSameTrianglesAndPoses) {
  TRIBENCH_NEED_DATA(folder, "meshes");
  if (std::system("command -v assimp >/dev/null") != 0) GTEST_SKIP() << "assimp is not installed";
  const ScratchFolder scratch;
  const auto copy_of = [&](const std::string& name, const std::string& extension, const LoadOptions& options) {
    const std::string copy = scratch / ("copy" + extension);
    EXPECT_EQ(std::system(fmt::format("assimp export '{}' '{}' >/dev/null", (folder / name).string(), copy).c_str()),
              0);
    return load_dataset(copy, options).mesh;
  };
  for (const std::string name : {"cow_5804.obj", "CesiumMilkTruck.glb"}) {
    const Mesh original = load_dataset(folder / name).mesh;
    for (const std::string extension : {".fbx", ".dae", ".stl"}) {
      const Mesh mesh = copy_of(name, extension, {});
      EXPECT_EQ(mesh.triangle_count(), original.triangle_count()) << name << extension;
      EXPECT_NEAR(area_of(mesh), area_of(original), 1e-3) << name << extension;
    }
  }
  const LoadOptions survey{.clips = {"Survey"}, .frames = 7};
  const Mesh fox = load_dataset("Fox", survey).mesh;
  copy_of("Fox/Fox.gltf", ".fbx", {});
  const std::string fbx = scratch / "copy.fbx";
  if (read_file(fbx).find("(Assimp) 5.4") != std::string::npos) {
    // That version's exporter loses the keys' times, and Assimp itself then finds no clip.
    EXPECT_THAT(error_of([&] { load_dataset(fbx, survey); }), ::testing::HasSubstr("there are none"));
    return;
  }
  const Mesh copy = load_dataset(fbx, survey).mesh;
  ASSERT_EQ(copy.indices.size(), fox.indices.size());
  for (std::size_t c = 0; c < fox.indices.size(); ++c)
    ASSERT_LT(apart(corner(copy, 1, c), widen(corner(fox, 1, c))), 0.01);
}

}  // namespace
}  // namespace tribench::testing
