// Runs the built program, as a user would.
#pragma once

#include <gmock/gmock.h>
#include <sys/wait.h>

#include "support/data.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/reports/record.hpp"

namespace tribench::testing {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

struct Outcome {
  int status;
  std::string out, err;

  [[nodiscard]] std::vector<Record> records() const { return parse_results(out, err).records; }
  [[nodiscard]] double metric(const std::string& name) const { return records().at(0).metrics.at(name); }
};

class Program : public ::testing::Test {
 protected:
  // A shell command in the scratch folder, with tribench on the path.
  [[nodiscard]] Outcome shell(const std::string& command) const {
    const ScratchFolder streams;
    const std::string line = "cd '" + folder.path().string() + "' && PATH='" +
                             std::filesystem::path(TRIBENCH_PROGRAM).parent_path().string() + "':$PATH bash '" +
                             streams.write("script", command) + "' >'" + (streams / "out") + "' 2>'" +
                             (streams / "err") + "'";
    const int status = std::system(line.c_str());
    return {WEXITSTATUS(status), read_file(streams / "out"), read_file(streams / "err")};
  }
  [[nodiscard]] Outcome run(const std::string& arguments) const { return shell("tribench " + arguments); }

  ScratchFolder folder;
};

// Two unit squares that face +Z, the far one first.
inline constexpr const char* two_squares =
    "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nf 1 2 3\nf 1 3 4\nf 5 6 7\nf 5 7 8\n";

inline Mesh shuffled_knot() { return load_dataset("knot:1000", {.prepare = {"shuffle:1"}}).mesh; }

}  // namespace tribench::testing
