// The journal, and the lock on its folder.
#include "run/journal.hpp"

#include <fmt/format.h>

#include <thread>

#include "program.hpp"
#include "tribench/bench/optimize.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

using run::Fields;
using run::Journal;

TEST(Journal, KeepsAnyBytes) {
  const ScratchFolder folder;
  Fields fields{"", "\\", "a\tb\nc\\n", ""};
  for (int byte = 0; byte < 256; ++byte) fields[3] += static_cast<char>(byte);
  Journal(folder / "log").add("key", fields);
  EXPECT_EQ(Journal(folder / "log").find("key"), fields);
}

TEST(Journal, NoDamageGivesAWrongResult) {
  const ScratchFolder folder;
  Journal(folder / "log").add("a", {"one", "1"});
  Journal(folder / "log").add("b", {"two", "2"});
  const std::string whole = read_file(folder / "log");
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string flipped = whole;
    flipped[at] ^= 3;
    for (const std::string& text : {flipped, whole.substr(0, at)}) {
      folder.write("log", text);
      Journal(folder / "log", 999).add("c", {"three"});
      Journal journal(folder / "log", 999);
      EXPECT_THAT(journal.find("a"), ::testing::AnyOf(std::nullopt, Fields{"one", "1"})) << at;
      EXPECT_THAT(journal.find("b"), ::testing::AnyOf(std::nullopt, Fields{"two", "2"})) << at;
      EXPECT_EQ(journal.find("c"), Fields{"three"}) << at;
    }
  }
}

TEST(Journal, PastItsBoundKeepsWhatWasUsedAndThenTheNewest) {
  const ScratchFolder folder;
  const Fields large{std::string(80, 'x')};
  for (int i = 0; i < 9; ++i) Journal(folder / "log", 1000).add(std::to_string(i), large);
  {
    Journal journal(folder / "log", 1000);
    EXPECT_TRUE(journal.find("0"));
    for (const char* key : {"a", "b"}) journal.add(key, large);
    journal.add("huge", {std::string(1000, 'x')});
  }
  EXPECT_LE(read_file(folder / "log").size(), 1000U);
  Journal journal(folder / "log", 1000);
  for (const char* key : {"0", "a", "b", "8"}) EXPECT_TRUE(journal.find(key)) << key;
  for (const char* key : {"1", "huge"}) EXPECT_FALSE(journal.find(key)) << key;
}

// One run keeps replacing the file, while another adds to it.
TEST(Journal, RunsThatShareItLoseNothing) {
  const ScratchFolder folder;
  const auto write = [&](const char* name, std::size_t filler_bytes) {
    for (int i = 0; i < 50; ++i) {
      Journal journal(folder / "log", 100'000);
      journal.add(fmt::format("{}{}", name, i), {"kept"});
      for (int twice = 0; twice < 2; ++twice) journal.add("filler", {std::string(filler_bytes, 'x')});
    }
  };
  std::thread other(write, "a", 60'000);
  write("b", 1);
  other.join();
  Journal journal(folder / "log", 100'000);
  for (int i = 0; i < 100; ++i) EXPECT_TRUE(journal.find(fmt::format("{}{}", i < 50 ? "a" : "b", i % 50))) << i;
}

TEST_F(Program, FreshLeavesALiveRunsJournalAlone) {
  folder.write("suite.toml", "datasets = ['knot:500']\nviews = 0\n");
  ASSERT_EQ(run("run suite.toml -o out").status, 0);
  const std::string journal = read_file(folder / "out/journal.log");
  for (const std::string lock : {"out", "out/journal.log"}) {
    for (const std::string command : {"run suite.toml", "reproduce kim2022 --quick"}) {
      const Outcome outcome = shell(fmt::format("flock {} tribench {} -o out --fresh", lock, command));
      EXPECT_EQ(outcome.status, 2);
      EXPECT_THAT(outcome.err, HasSubstr("another run"));
      EXPECT_EQ(read_file(folder / "out/journal.log"), journal);
    }
  }
}

}  // namespace
}  // namespace tribench::testing
