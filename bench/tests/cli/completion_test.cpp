// Completion: the program's answers, and the scripts in real shells.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "program.hpp"
#include "suite/process.hpp"

namespace tribench::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;

class Completion : public Program {
 protected:
  // The kind of paths, and then the words.
  [[nodiscard]] std::vector<std::string> offers(const std::string& words) const {
    std::vector<std::string> found;
    for (const std::string& line : split(run("__complete " + words).out, '\n')) {
      if (!line.empty()) found.push_back(line.substr(0, line.find('\t')));
    }
    return found;
  }
};

TEST_F(Completion, EveryCommandFlagAndChoiceIsOffered) {
  for (const cli::Command& command : cli::all_commands()) {
    EXPECT_THAT(offers("''"), Contains(command.name));
    const std::vector<std::string> flags = offers(command.name + " -");
    for (const cli::Flag& flag : command.flags) {
      if (!flag.names.starts_with('-')) continue;
      const std::string name = split(flag.names, ',').back();
      EXPECT_THAT(flags, Contains(name));
      if (flag.choices.empty()) continue;
      EXPECT_THAT(offers(fmt::format("{} {} ''", command.name, name)), ::testing::IsSupersetOf(flag.choices));
    }
  }
}

TEST_F(Completion, ValuesFollowFromTheirFlag) {
  EXPECT_THAT(offers("score a.obj -a tip"), ElementsAre("none", "tipsify"));
  EXPECT_THAT(offers("score -a sander:k=12,lam"), ElementsAre("none", "sander:k=12,lambda="));
  EXPECT_THAT(offers("score --algorithm=sander:sort=pot"), ElementsAre("none", "--algorithm=sander:sort=potential"));
  EXPECT_THAT(offers("score --hardware nv"), ElementsAre("file", "nvidia"));
  EXPECT_THAT(offers("score --hardware fifo:16,pixels.q"), ElementsAre("none", "fifo:16,pixels.quads="));
  EXPECT_THAT(offers("score --hardware fifo:1"), ElementsAre("none"));
  EXPECT_THAT(offers("score --draw-order n"), ElementsAre("none", "nearest-first"));
  EXPECT_THAT(offers("score --metrics acmr,atv"), ElementsAre("none", "acmr,atvr"));
  EXPECT_THAT(offers("score --weld kno"), ElementsAre("file", "knot:"));
  EXPECT_THAT(offers("run def"), ElementsAre("file", "default"));
  EXPECT_THAT(offers("run default -o ''"), ElementsAre("directory"));
  EXPECT_THAT(offers("run default ''"), Contains("--shard"));
  EXPECT_THAT(offers("reproduce sa"), ElementsAre("directory", "sander2007"));
  EXPECT_THAT(offers("no-such-command ''"), ElementsAre("none"));
}

class InShell : public Program, public ::testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(Completion, InShell, ::testing::Values("bash", "zsh", "fish"),
                         [](const auto& name) { return name.param; });

TEST_P(InShell, TabFinishesWords) {
  if (suite::find_program(GetParam()).empty()) GTEST_SKIP() << GetParam() << " is not installed";
  folder.write("my assets/rock.obj", "");
  const Outcome outcome =
      shell("python3 '" TRIBENCH_SOURCE_DIR "/bench/tests/type_into_shell.py' " + GetParam() +
            R"( $'sco\tmy\tro\t-a sander:lam\t0.7 --hardware=nv\t--hardware fifo:16,pixels.q\ttrue')");
  EXPECT_EQ(outcome.out,
            "score\nmy assets/rock.obj\n-a\nsander:lambda=0.7\n--hardware=nvidia\n--hardware\n"
            "fifo:16,pixels.quads=true\n")
      << outcome.err;
}

TEST_F(Program, BashCompletesInsideQuotes) {
  folder.write("my assets/rock.obj", "");
  folder.write("keys", "score 'my assets/ro\t-a \"sander:sort=pot\t--hardware='nv\t\"it's a b\" -a 'tips'i\t");
  const Outcome outcome =
      shell("python3 '" TRIBENCH_SOURCE_DIR "/bench/tests/type_into_shell.py' bash \"$(cat keys)\"");
  EXPECT_EQ(outcome.out,
            "score\nmy assets/rock.obj\n-a\nsander:sort=potential\n--hardware=nvidia\nit's a b\n-a\ntipsify\n")
      << outcome.err;
}

TEST_F(Program, ALongListOfKnownNamesGivesWayToTheListCommand) {
  for (const auto& [arguments, nearest, list] : std::vector<std::array<std::string, 3>>{
           {"score knot:300 -a tipsfy", "tipsify", "algorithms"},
           {"score buny", "bunny", "datasets"},
           {"score knot:300 --max acrm=1", "acmr", "metrics"},
           {"score knot:300 --hardware nvida", "nvidia", "hardware"},
           {"score knot:300 --hardware nvidia:reuse.lookback=3", "reuse.look_back", "fields"}}) {
    EXPECT_THAT(run(arguments).err,
                ::testing::EndsWith(fmt::format("'{}'? `tribench list {}` shows them all\n", nearest, list)));
    EXPECT_THAT(run("list " + list).out, HasSubstr(nearest));
  }
  EXPECT_THAT(run("score knot:300 --cull bakc").err, HasSubstr("Known: material, back, none"));
}

}  // namespace
}  // namespace tribench::testing
