#include "tribench/types/toml_nesting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

// The last character of the string that opens at `at`.
std::size_t end_of_toml_string(std::string_view text, std::size_t at) {
  const char quote = text[at];
  const std::string triple(3, quote);
  const std::size_t width = text.substr(at).starts_with(triple) ? 3 : 1;
  for (at += width; at < text.size(); at += quote == '"' && text[at] == '\\' ? 2 : 1) {
    if (width == 1 && text[at] == quote) return at;
    // One or two quotes may stand just inside the closing three.
    if (width == 3 && text.substr(at).starts_with(triple))
      return std::min(text.find_first_not_of(quote, at), text.size()) - 1;
  }
  return text.size();
}

}  // namespace

void check_toml_nesting(std::string_view file, std::string_view text) {
  std::vector<std::size_t> open;  // The depth inside each open bracket.
  std::size_t table = 0;          // That of the last [header].
  std::size_t depth = 0;
  bool in_value = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"' || c == '\'') {
      i = end_of_toml_string(text, i);
    } else if (c == '#') {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (c == '[' || c == '{') {
      if (open.empty() && !in_value) depth = 0;
      open.push_back(++depth);
    } else if ((c == ']' || c == '}') && !open.empty()) {
      if (!in_value) table = depth;
      open.pop_back();
    } else if (c == ',' || c == '\n') {
      depth = open.empty() ? table : open.back();
      in_value = in_value && !open.empty();
    } else if (c == '.') {
      ++depth;  // A decimal point counts too, but only until its value ends.
    }
    in_value = in_value || c == '=';
    if (depth <= limits::nesting) continue;
    throw Error(file, 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, i), '\n')),
                fmt::format("the TOML is nested deeper than the limit of {}", limits::nesting));
  }
}

}  // namespace tribench
