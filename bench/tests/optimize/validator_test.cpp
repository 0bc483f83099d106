// Khronos's validator finds no error in what `optimize` writes that it does not find in the source.
#include <fmt/format.h>

#include <set>

#include "stacks.hpp"
#include "support/gltf.hpp"

namespace tribench::testing {
namespace {

class Validator : public Program, public ::testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(validator)) GTEST_SKIP() << "gltf-validator is not installed; ./dev test installs it";
  }

  [[nodiscard]] std::vector<std::string> errors_in(const std::string& files) const {
    const Outcome outcome =
        shell(fmt::format("node '" TRIBENCH_SOURCE_DIR "/bench/tests/validate.cjs' '{}' {}", validator, files));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return split(outcome.out, '\n');
  }

  void expect_no_new_error(const std::filesystem::path& source) const {
    std::string files = fmt::format("'{}'", source.string());
    std::set<std::string> hashes;
    for (int flags = 0; flags < 8; ++flags) {
      const std::string output = fmt::format("{}/{}", flags, source.filename().string());
      const Outcome outcome =
          run(fmt::format("optimize '{}' -o {} -a meshopt-cache --views 0 --hardware amd {} {} {}", source.string(),
                          output, (flags & 1) != 0 ? "--single-sided" : "", (flags & 2) != 0 ? "--renumber" : "",
                          (flags & 4) != 0 ? "--decompress" : ""));
      ASSERT_EQ(outcome.status, 0) << flags << outcome.err;
      if (hashes.insert(source_sha256(folder / output)).second) files += " " + output;
    }
    const std::vector<std::string> lines = errors_in(files);
    ASSERT_EQ(lines.size(), hashes.size() + 2);
    for (const std::string& line : lines)
      EXPECT_THAT(split(line, ' '), ::testing::IsSubsetOf(split(lines[0], ' '))) << files;
  }

  static constexpr const char* validator = TRIBENCH_SOURCE_DIR "/build/page-tools/node_modules/gltf-validator";
};

INSTANTIATE_TEST_SUITE_P(Every, Validator, ::testing::ValuesIn(production_scenes),
                         [](const auto& scene) { return scene.param.substr(0, scene.param.find_first_of("./")); });

TEST_P(Validator, FindsNoNewErrorInAScene) {
  TRIBENCH_NEED_DATA(file, "meshes/" + GetParam());
  expect_no_new_error(file);
}

TEST_F(Validator, FindsNoNewErrorInGeneratedFiles) {
  GltfBuilder broken = random_scene(0);
  broken.json["accessors"][0]["max"][0] = 99;
  EXPECT_THAT(errors_in(broken.write(folder / "broken.glb"))[0], HasSubstr("ACCESSOR_MAX_MISMATCH"));
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    GltfBuilder scene = random_scene(seed);
    add_odd_storage(scene, seed);
    expect_no_new_error(seed == 0 ? scene.write(folder / "a.glb") : scene.write(folder / "a.gltf", "a.bin"));
  }
  for (const char* name : {"packed-scene.glb", "wave-codec-0.glb", "draco.glb"})
    expect_no_new_error(std::string(TRIBENCH_SOURCE_DIR "/datasets/tests/samples/") + name);
}

}  // namespace
}  // namespace tribench::testing
