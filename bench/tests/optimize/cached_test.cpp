// --cache, for `optimize`.
#include <fmt/format.h>

#include "program.hpp"

namespace tribench::testing {
namespace {

class OptimizeCache : public Program {
 protected:
  // The samples have buffers, libraries and parts that are not drawn.
  void SetUp() override {
    ASSERT_EQ(
        shell("mkdir -p plain/assets && cp '" TRIBENCH_SOURCE_DIR "'/datasets/tests/samples/* plain/assets").status, 0);
    folder.write("plain/assets/pane.obj", std::string("mtllib pane.mtl\nusemtl a\n") + two_squares);
    folder.write("plain/assets/pane.mtl", "newmtl a\nmap_Kd pane.png\n");
    folder.write("plain/assets/pane.png", "first");
    ASSERT_EQ(shell("cp -r plain cached").status, 0);
  }

  // Does the same in both checkouts, and returns how many entries the cache gained.
  [[nodiscard]] std::ptrdiff_t expect_the_same(const std::string& before, const std::string& flags = "-o out") const {
    const auto lines = [&] { return std::ranges::count(shell("cat cache/cache.log").out, '\n'); };
    const auto lines_before = lines();
    const std::string command = fmt::format("{}; tribench optimize assets --views 12 --resolution 64 {} {}", before,
                                            flags.find("-a ") == std::string::npos ? "-a sander" : "", flags);
    const Outcome plain = shell("cd plain; " + command), cached = shell("cd cached; " + command + " --cache ../cache");
    EXPECT_EQ(plain.status, 0) << plain.err;
    EXPECT_EQ(std::tie(cached.status, cached.out, cached.err), std::tie(plain.status, plain.out, plain.err)) << command;
    EXPECT_EQ(shell("diff -r plain cached").out, "") << command;
    return lines() - lines_before;
  }
};

TEST_F(OptimizeCache, GivesTheSameFilesAndOutputWhateverTheOutputHolds) {
  EXPECT_GT(expect_the_same(":"), 8);
  EXPECT_EQ(expect_the_same(":"), 0);
  EXPECT_EQ(expect_the_same(":", "-o out --format json"), 0);
  ASSERT_EQ(shell("cp -r cached moved; rm -r cached; mv moved cached").status, 0);
  EXPECT_EQ(expect_the_same(":"), 0);
  // Each of these writes one model again, which adds at most the entries for it.
  for (const char* change : {"rm out/pane.obj", "rm out/pane.png", "cp assets/pane.obj out",
                             "echo second >assets/pane.png", "echo 'd 0.5' >>assets/pane.mtl", ":"}) {
    EXPECT_LE(expect_the_same(change, "-o out --format json"), 2) << change;
  }
  EXPECT_GT(expect_the_same("rm -r out", "-o out --format json"), 0);
}

TEST_F(OptimizeCache, SettingsArePartOfTheKey) {
  EXPECT_GT(expect_the_same(":"), 0);
  for (const char* flags :
       {"--renumber", "--single-sided", "--weld", "--hardware fifo:8", "-a tipsify", "--cull none"}) {
    EXPECT_GT(expect_the_same(":", fmt::format("-o out {}", flags)), 8) << flags;
    EXPECT_GT(expect_the_same("rm -r out", fmt::format("-o out {}", flags)), 0) << flags;
  }
}

TEST_F(OptimizeCache, WorksInPlaceAndLeavesPlansAlone) {
  for (int round = 0; round < 2; ++round) EXPECT_GT(expect_the_same(":", "-o assets"), 0);
  EXPECT_EQ(expect_the_same(":", "-o assets"), 0);
  EXPECT_EQ(expect_the_same(":", "-o out -a kim-lee"), 0);
}

}  // namespace
}  // namespace tribench::testing
