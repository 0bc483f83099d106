// What `optimize` saved, as it is told to people.
#pragma once

#include <array>

#include "optimize/file.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::pages {

// Sums over files and profiles, before and after.
struct Savings {
  std::array<double, 2> invocations{}, fragments{}, bytes{};

  void add(const optimize::FileOutcome& outcome, std::size_t profiles);
  [[nodiscard]] std::string text() const;
};

// A row for each cost of one file: before, after and the change.
Table change_table(const optimize::FileOutcome& outcome, std::size_t profiles);

// A row for each file of a folder.
Table folder_table(const std::vector<std::pair<std::string, Savings>>& files);

}  // namespace tribench::pages
