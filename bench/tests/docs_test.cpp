// The commands and recipes of the docs run as they are written.
#include <fmt/format.h>

#include "program.hpp"
#include "suite/process.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::testing {
namespace {

namespace fs = std::filesystem;

const fs::path source = TRIBENCH_SOURCE_DIR;

std::vector<std::string> pages() {
  std::vector<std::string> names{"README.md", "CONTRIBUTING.md"};
  for (const auto& entry : fs::directory_iterator(source / "docs")) {
    if (entry.path().extension() == ".md") names.push_back("docs/" + entry.path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

class Docs : public Program, public ::testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(Every, Docs, ::testing::ValuesIn(pages()), [](const auto& page) {
  std::string name = fs::path(page.param).stem().string();
  std::ranges::replace(name, '-', '_');
  return name;
});

// A block marked `file=NAME` is written, and one marked `sh` is run. What takes long or needs more is marked `console`.
// One marked `sh needs=A,B` is run if those programs are installed.
TEST_P(Docs, CommandsWorkAndLinksLead) {
  const std::string text = read_file(source / GetParam());
  write_mesh(load_dataset("knot:2000", {.prepare = {"shuffle:1"}}).mesh, folder / "model.glb");
  write_mesh(load_dataset("grid:6x40").mesh, folder / "assets/floor.obj");
  std::string kind, block, prose, left_out;
  for (const std::string& line : split(text, '\n')) {
    if (!line.starts_with("```")) {
      (kind.empty() ? prose : block) += line + "\n";
      continue;
    }
    if (const std::size_t name = kind.find("file="); name != std::string::npos)
      folder.write(kind.substr(name + 5), block);
    if (kind.starts_with("sh needs=")) {
      const auto absent = [](const std::string& name) { return suite::find_program(name).empty(); };
      const bool can_run = std::ranges::none_of(split(kind.substr(kind.find('=') + 1), ','), absent);
      if (!can_run) left_out += kind + "\n";
      kind = can_run ? "sh" : "console";
    }
    if (kind == "sh") {
      const Outcome outcome = shell("set -e -o pipefail\n" + block);
      EXPECT_EQ(outcome.status, 0) << block << outcome.out << outcome.err;
    }
    kind = line.substr(3);
    block.clear();
  }
  for (std::size_t at = 0; (at = prose.find("](", at)) != std::string::npos;) {
    at += 2;
    const std::string target = prose.substr(at, prose.find_first_of("#)", at) - at);
    EXPECT_TRUE(target.starts_with("http") || fs::exists((source / GetParam()).parent_path() / target)) << target;
  }
  if (!left_out.empty() && !HasFailure()) GTEST_SKIP() << "a program is not installed for: " << left_out;
}

TEST(Metrics, EachIsDefinedInTheDocs) {
  const std::string text = read_file(source / "docs/metrics.md");
  for (const MetricInfo& metric : known_metrics()) EXPECT_THAT(text, HasSubstr("`" + metric.name + "`"));
}

// A better result fails too, until the baseline has it: else a later loss of that gain would pass.
TEST_F(Program, OurOwnResultsEqualTheCommittedBaseline) {
  const std::string ci = "'" + (source / ".ci").string() + "'";
  ASSERT_EQ(run("run " + ci + "/gate.toml -o out").status, 0);
  const Outcome outcome = run("compare " + ci + "/baseline.json out/results.json");
  EXPECT_EQ(outcome.status, 0) << outcome.out;
  EXPECT_THAT(outcome.out, ::testing::MatchesRegex("OK: [0-9]+ passed\n"))
      << "The top of .ci/gate.toml tells how to renew the baseline.";
}

}  // namespace
}  // namespace tribench::testing
