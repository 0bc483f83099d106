// The small awkward files below TRIBENCH_DATA, copied to where the program runs.
#pragma once

#include <fmt/format.h>

#include "program.hpp"

namespace tribench::testing {

class Cases : public Program {
 protected:
  // Brings the shared cases here; false if there are none.
  bool copy_cases() const {
    const std::filesystem::path cases = data_file("cases");
    return !cases.empty() && shell("cp '" + cases.string() + "'/* . && chmod u+w *").status == 0;
  }
  [[nodiscard]] Outcome optimize(const std::string& name) const {
    Outcome outcome = run(fmt::format("optimize {0} -o out/{0} -a tipsify --views 0", name));
    EXPECT_EQ(outcome.status, 0) << name << outcome.err;
    return outcome;
  }
  [[nodiscard]] bool copied(const std::string& name) const {
    return read_file(folder / name) == read_file(folder / ("out/" + name));
  }
  [[nodiscard]] Outcome score(const std::string& what) const {
    return run("score " + what + " --views 12 --format json");
  }
};

#define TRIBENCH_NEED_CASES() \
  if (!copy_cases()) GTEST_SKIP() << "cases is not below TRIBENCH_DATA"

}  // namespace tribench::testing
