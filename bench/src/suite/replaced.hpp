#pragma once

#include <string>

namespace tribench::suite {

// The text, with `value` in place of each `mark`, which must not be empty.
inline std::string replaced(std::string text, std::string_view mark, std::string_view value) {
  for (std::size_t i = text.find(mark); i != std::string::npos; i = text.find(mark, i + value.size())) {
    text.replace(i, mark.size(), value);
  }
  return text;
}

}  // namespace tribench::suite
