// Base 64, and the characters of UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tribench {

/// With padding, on one line.
std::string to_base64(std::string_view bytes);

/// Nothing if the text is not base 64. Padding is optional, and spaces and line ends are skipped.
std::optional<std::string> from_base64(std::string_view text);

/// A code point, and the bytes that it takes.
struct Character {
  char32_t code = 0;
  std::size_t size = 0;
};

/// The character that `text` starts with; of size 0 if that is not well-formed UTF-8.
Character first_character(std::string_view text);

}  // namespace tribench
