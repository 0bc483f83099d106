// Commands that users may paste, with their own text in them.
#include <fmt/format.h>

#include "tribench/reports/explanation.hpp"

namespace tribench {

std::string path_word(std::string_view path) { return fmt::format("{}{}", path.starts_with('-') ? "./" : "", path); }

std::string shell_line(const std::vector<std::string>& words) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,/:=+";
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    // zsh takes a word that starts with = for the name of a program.
    if (!word.empty() && word[0] != '=' && word.find_first_not_of(plain) == std::string::npos) {
      line += word;
      continue;
    }
    // Only $'...' can spell a character that cannot be printed.
    const bool escapes = printable(word) != word;
    std::string inside;
    for (const char c : word) {
      if (escapes && (c == '\'' || c == '\\')) inside += '\\';
      inside += c == '\'' && !escapes ? std::string("'\\''") : std::string(1, c);
    }
    line += fmt::format("{}'{}'", escapes ? "$" : "", printable(inside));
  }
  return line;
}

std::string shell_word(std::string_view text) { return shell_line({path_word(text)}); }

}  // namespace tribench
