// Users' text, as one word of a command that they may paste.
#include "tribench/reports/explanation.hpp"

namespace tribench {

std::string shell_word(std::string_view text) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,/:=+";
  // A leading dash would make a file's name a flag.
  const std::string start = text.starts_with('-') ? "./" : "";
  if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) return start + std::string(text);
  std::string word = "'" + start;
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

}  // namespace tribench
