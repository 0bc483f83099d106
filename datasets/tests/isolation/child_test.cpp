// Other people's parsers, in a child process.
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>

#include "isolation/transfer.hpp"
#include "support/meshes.hpp"
#include "tribench/datasets/isolation.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::testing {
namespace {

class Isolation : public ::testing::Test {
 protected:
  void SetUp() override { isolate_parsers(true); }
  void TearDown() override {
    isolate_parsers(false);
    ::unsetenv("TRIBENCH_PARSER_SECONDS");
    ::unsetenv("TRIBENCH_PARSER_MEMORY");
  }

  static std::string outcome_of(const std::function<std::string()>& work) {
    return error_of([&] { throw Error(isolation::guarded({"a.fbx", "Assimp"}, work)); });
  }
};

TEST_F(Isolation, EachWayToFailIsThatFilesError) {
  EXPECT_EQ(outcome_of([]() -> std::string { throw Error("a.fbx", "bad"); }), "a.fbx: bad");
  EXPECT_THAT(outcome_of([]() -> std::string { std::abort(); }), HasSubstr("a.fbx: Assimp crashed on it"));
  EXPECT_THAT(outcome_of([]() -> std::string { ::_exit(0); }), HasSubstr("a.fbx: Assimp crashed on it"));
  EXPECT_THAT(outcome_of([]() -> std::string { throw std::bad_alloc(); }), HasSubstr("TRIBENCH_PARSER_MEMORY"));
  ::setenv("TRIBENCH_PARSER_SECONDS", "0.05", 1);
  const auto spin = [] {
    while (::getpid() != 0) {
    }
    return std::string();
  };
  EXPECT_THAT(outcome_of(spin), HasSubstr("a.fbx: Assimp did not finish within the limit of 0.05 seconds"));
}

TEST_F(Isolation, MemoryIsLimitedUntilOurOwnWorkStarts) {
  ::setenv("TRIBENCH_PARSER_MEMORY", "100", 1);
  const auto can_map = [] {
    return ::mmap(nullptr, 1 << 30, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED ? "no" : "yes";
  };
  const auto twice = [&] {
    const std::string before = can_map();
    isolation::lift_limits();
    return before + can_map();
  };
  EXPECT_EQ(outcome_of(twice), "noyes");
}

TEST_F(Isolation, WorksFromManyThreadsAndUnderIgnoredChildren) {
  const auto old = std::signal(SIGCHLD, SIG_IGN);
  const auto work = [](std::size_t i) {
    if (i % 4 == 3) std::abort();
    std::string text(200'000, 'a');
    parallel_for(2, [&](std::size_t place) { text[place] = static_cast<char>('b' + i); });
    return text;
  };
  std::vector<std::string> outcomes(16);
  parallel_for(outcomes.size(), [&](std::size_t i) { outcomes[i] = outcome_of([&] { return work(i); }); });
  std::signal(SIGCHLD, old);
  for (std::size_t i = 0; i < outcomes.size(); ++i)
    EXPECT_TRUE(i % 4 == 3 ? outcomes[i].starts_with("a.fbx: Assimp crashed") : outcomes[i] == work(i)) << i;
  // Outside a parallel loop, but after OpenMP's threads have started.
  EXPECT_TRUE(outcome_of([&] { return work(0); }) == work(0));
}

TEST_F(Isolation, ADamagedReplyIsRefused) {
  const isolation::Task task{"a.fbx", "Assimp"};
  Mesh mesh;
  EXPECT_THAT(error_of([&] { isolation::Wire(task, std::string(40, '\x7F'))(mesh); }), HasSubstr("damaged result"));
}

TEST_F(Isolation, ChangesNoResult) {
  TRIBENCH_NEED_DATA(tokyo, "meshes/LittlestTokyo.glb");
  for (const std::string& file : {sample("padded.dae"), tokyo.string()}) {
    const LoadOptions options{.clips = {"all"}, .frames = 2};
    isolate_parsers(true);
    const Dataset child = load_dataset(file, options);
    isolate_parsers(false);
    const Dataset own = load_dataset(file, options);
    EXPECT_TRUE(child.mesh.indices == own.mesh.indices && child.mesh.positions == own.mesh.positions);
    EXPECT_TRUE(std::ranges::equal(frame_positions(child.mesh, 1), frame_positions(own.mesh, 1)));
    EXPECT_TRUE(std::ranges::equal(child.mesh.draws, own.mesh.draws, {}, &Draw::name, &Draw::name));
    EXPECT_EQ(child.notes, own.notes);
  }
}

}  // namespace
}  // namespace tribench::testing
