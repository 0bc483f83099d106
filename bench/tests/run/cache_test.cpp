// --cache, for `score`. A record that came from it has the timings of the run that made it.
#include <fmt/format.h>

#include "program.hpp"

namespace tribench::testing {
namespace {

class ScoreCache : public Program {
 protected:
  void SetUp() override {
    folder.write("a/assets/pane.obj", std::string("mtllib pane.mtl\nusemtl glass\n") + two_squares);
    folder.write("a/assets/pane.mtl", "newmtl glass\nd 1\n");
    // It has a warning, as its triangles share no vertices.
    std::string soup;
    for (int t = 0; t < 200; ++t) soup += fmt::format("v {0} 0 0\nv {1} 0 0\nv {0} 1 0\nf -3 -2 -1\n", t, t + 1);
    folder.write("a/assets/soup.obj", soup);
  }

  [[nodiscard]] Outcome score(const std::string& more = "", const std::string& checkout = "a") const {
    return shell(fmt::format("cd {} && tribench score assets --views 12 --cache ../cache {} {}", checkout, more,
                             more.find("--format") == std::string::npos ? "--format json" : ""));
  }

  // How many entries a command adds.
  [[nodiscard]] std::ptrdiff_t added_by(const std::string& more = "") const {
    const auto lines = [&] { return std::ranges::count(read_file(folder / "cache/cache.log"), '\n'); };
    const auto before = lines();
    EXPECT_LT(score(more).status, 2) << more;
    return lines() - before;
  }
};

TEST_F(ScoreCache, AFreshCheckoutElsewhereGetsTheSameOutput) {
  const std::string flags = "-a input -a tipsify --hardware example-cost --max overdraw=1.01";
  const Outcome first = score(flags);
  ASSERT_EQ(first.status, 1);
  EXPECT_THAT(first.err, ::testing::AllOf(HasSubstr("warning: assets/soup.obj"), HasSubstr("largest cause")));
  ASSERT_EQ(shell("cp -r a b; touch -d 2001-01-01 b/assets/*; rm -r a").status, 0);
  const Outcome second = score(flags, "b");
  EXPECT_EQ(std::tie(second.status, second.out, second.err), std::tie(first.status, first.out, first.err));
  const std::string plain = "cd b; tribench score assets --views 12 --format baseline " + flags;
  EXPECT_EQ(shell(plain + " --cache ../cache").out, shell(plain).out);
}

TEST_F(ScoreCache, ANoteNamesTheFolderOfThisCheckout) {
  folder.write("a/leaf/scene.gltf", R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
    "materials": [{"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
    "textures": [{"source": 0}], "images": [{"uri": "lost.png"}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                  {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC2"}],
    "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"byteLength": 36, "uri": "leaf.bin"}]})");
  folder.write("a/leaf/leaf.bin", std::string(36, '\0'));
  const std::string command = "tribench score \"$PWD/leaf\" --views 12 --format baseline";
  ASSERT_THAT(shell("cd a; " + command + " --cache ../cache").err, HasSubstr("/a/leaf/lost.png"));
  const std::string saved = read_file(folder / "cache/cache.log");
  const Outcome cached = shell("mv a b; cd b; " + command + " --cache ../cache"), plain = shell("cd b; " + command);
  EXPECT_EQ(std::tie(cached.out, cached.err), std::tie(plain.out, plain.err));
  EXPECT_EQ(read_file(folder / "cache/cache.log"), saved);
}

TEST_F(ScoreCache, WhateverDecidesAResultIsPartOfItsKey) {
  ASSERT_EQ(score().status, 0);
  EXPECT_EQ(added_by("--threads 1 --metrics acmr"), 0);
  folder.write("a/gpu.toml", "version = 1\n[reuse]\nsize = 8\n");
  for (const char* flags :
       {"--hardware gpu.toml", "--weld", "--masks opaque", "--max overdraw=1.01", "--max overdraw=9",
        "--max-over-optimized atvr=1", "--compress", "--check embree", "-a sander"}) {
    EXPECT_EQ(added_by(flags), 2) << flags;
    EXPECT_EQ(added_by(flags), 0) << flags;
  }
  folder.write("a/gpu.toml", "version = 1\n[reuse]\nsize = 9\n");
  EXPECT_EQ(added_by("--hardware gpu.toml"), 2);
  // The same size, and the same time.
  ASSERT_EQ(
      shell("cd a/assets; touch -r pane.mtl ../time; sed -i 's/d 1/d 0/' pane.mtl; touch -r ../time pane.mtl").status,
      0);
  EXPECT_EQ(added_by(), 1);
  ASSERT_EQ(shell("rm a/assets/pane.mtl").status, 0);
  EXPECT_EQ(added_by(), 1);
  // Another build.
  const Outcome other = shell(
      "cd a; (cat \"$(command -v tribench)\"; echo) >other; chmod +x other; cp ../cache/cache.log old;"
      "./other score assets --views 12 --cache ../cache >/dev/null; cmp old ../cache/cache.log");
  EXPECT_EQ(other.status, 1) << other.err;
}

TEST_F(ScoreCache, PicturesAndRepeatsAreAlwaysMade) {
  ASSERT_EQ(score("--max atvr=9").status, 0);
  EXPECT_EQ(added_by("--max atvr=9 --images pictures"), 0);
  EXPECT_TRUE(std::filesystem::exists(folder / "a/pictures"));
  EXPECT_THAT(score("--max atvr=9 --repeat 2").out, HasSubstr("timing_samples"));
}

TEST_F(ScoreCache, ADamagedEntryIsMadeAgain) {
  const std::string good = score("--format baseline").out;
  ASSERT_EQ(shell("sed -i '1s/\"acmr\":./\"acmr\":7/' cache/cache.log").status, 0);
  EXPECT_EQ(added_by(), 1);
  EXPECT_EQ(score("--format baseline").out, good);
  ASSERT_EQ(shell("head -c 999 /dev/zero >cache/cache.log").status, 0);
  EXPECT_EQ(score("--format baseline").out, good);
  EXPECT_EQ(added_by(), 0);
}

}  // namespace
}  // namespace tribench::testing
