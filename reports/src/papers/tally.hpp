// How many figures and claims are reproduced.
#pragma once

#include <span>

#include "tribench/reports/paper.hpp"

namespace tribench::papers {

// Only what is judged on the authors' own meshes counts.
class Tally {
 public:
  void add(std::span<const Comparison> all);

  // A table for row() to fill.
  static Table empty_table();

  [[nodiscard]] std::vector<Cell> row(const std::string& paper) const;

  // The tally in words.
  [[nodiscard]] std::vector<std::string> answer() const;

 private:
  struct Counts {
    std::size_t agree = 0, explained = 0, open = 0, not_comparable = 0;

    [[nodiscard]] std::size_t total() const { return agree + explained + open + not_comparable; }
  };

  Counts figures_, claims_;
  std::size_t unrecorded_ = 0, fitted_ = 0, stand_in_ = 0, shown_ = 0, not_run_ = 0;
};

}  // namespace tribench::papers
