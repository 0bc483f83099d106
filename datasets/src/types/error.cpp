#include "tribench/types/error.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "tribench/types/text.hpp"

namespace tribench {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

// The names themselves if they fit a line, or if no command lists them.
std::string known_names(std::string_view what, std::span<const std::string> known) {
  constexpr std::size_t line = 80;
  constexpr std::pair<std::string_view, std::string_view> lists[] = {
      {"algorithm", "algorithms"}, {"dataset", "datasets"}, {"field", "fields"},
      {"hardware", "hardware"},    {"metric", "metrics"},   {"suite", "suites"}};
  const std::string names = fmt::format("{}", fmt::join(known, ", "));
  for (const auto& [kind, list] : lists) {
    if (kind == what && names.size() > line) return fmt::format("`tribench list {}` shows them all", list);
  }
  return "Known: " + names;
}

}  // namespace

// A zero byte in the name ends what().
Error::Error(std::string_view file, std::string_view cause)
    : std::runtime_error(fmt::format("{}: {}", file, cause)),
      file_size_(file.find('\0') == file.npos ? file.size() : 0) {}

Error::Error(std::string_view file, std::size_t line, std::string_view cause)
    : Error(file, fmt::format("line {}: {}", line, cause)) {}

std::string unknown_name(std::string_view what, std::string_view name, std::span<const std::string> known) {
  if (known.empty()) return fmt::format("unknown {} '{}'; there are none", what, name);
  const std::string wanted = lower_case(name);
  const auto nearest = std::min_element(known.begin(), known.end(), [&](const auto& a, const auto& b) {
    return edit_distance(wanted, lower_case(a)) < edit_distance(wanted, lower_case(b));
  });
  return fmt::format("unknown {} '{}'; did you mean '{}'? {}", what, name, *nearest, known_names(what, known));
}

}  // namespace tribench
