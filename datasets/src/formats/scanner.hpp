// Words and numbers of the line-based formats. Works on the file's own bytes, so that rewriters can keep them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/formats.hpp"

namespace tribench {

/// The text without the zero bytes, and the blanks among them, with which some programs pad a file.
std::string_view without_zero_padding(std::string_view text);

/// A cursor in text with any line ends and `#` comments.
class Scanner {
 public:
  explicit Scanner(const Input& input, std::size_t offset = 0)
      : name_(input.name),
        begin_(input.bytes.c_str()),
        at_(begin_ + offset),
        end_(begin_ + without_zero_padding(input.bytes).size()) {}

  /// A cursor for which `\` at the end of a line continues it, as in OBJ.
  static Scanner continuing(const Input& input, std::size_t offset = 0) {
    Scanner text(input, offset);
    text.continues_ = true;
    return text;
  }

  /// Skips blanks, and says whether this line has another word.
  bool more() {
    while (*at_ == ' ') ++at_;
    return (*at_ > '#' && *at_ < 0x7F && *at_ != '\\') || (*at_ != '\n' && more_slowly());
  }
  /// Moves to the next word, on this line or a later one; false at the end of the file.
  bool find_word() {
    while (!more()) {
      if (at_ == end_) return false;
      skip_line();
    }
    return true;
  }
  /// Moves past the end of this line.
  void skip_line();
  /// The next word of this line; empty if there is none.
  std::string_view word();
  /// The rest of this line, without blanks at its ends. A `#` counts as a comment only after a blank.
  std::string_view rest();
  /// A number that is finite as a float. A decimal comma is taken as a point, with a warning.
  double real(std::string_view what);
  /// The same, but NaN for a number that is not finite: one that is never used does no harm.
  double any_real(std::string_view what);
  /// Three of those.
  DVec3 any_point();
  /// Three finite numbers.
  DVec3 point();
  /// Moves past a value of any kind.
  void skip_value();
  /// Moves past this line's values and its comment, and returns where the last of them ends.
  std::size_t skip_values();
  /// A whole number, which ends at a blank or at `stop`.
  std::int64_t integer(std::string_view what, char stop = ' ') {
    const char* p = at_;
    const std::uint64_t value = take_digits(p);
    if (p == at_ || p - at_ > 18 || (*p != ' ' && *p != '\n' && *p != stop)) return integer_slowly(what, stop);
    at_ = p;
    return static_cast<std::int64_t>(value);
  }
  /// If the rest of the line is just three numbers from 1 to `most`, each after one space, takes them.
  std::optional<std::array<std::uint32_t, 3>> three_plain_integers(std::int64_t most) {
    std::array<std::uint32_t, 3> values{};
    const char* p = at_;
    for (std::uint32_t& value : values) {
      if (*p != ' ') return std::nullopt;
      const char* start = ++p;
      value = static_cast<std::uint32_t>(take_digits(p));
      if (p - start > 9 || value == 0 || value > most) return std::nullopt;
    }
    if (*p != '\n' && *p != '\r') return std::nullopt;
    at_ = p;
    return values;
  }
  /// A whole number that is not negative.
  std::uint64_t count(std::string_view what);
  /// Consumes this character if it is next.
  bool take(char c) { return *at_ == c && ++at_ != nullptr; }

  void move_to(std::size_t offset) { at_ = begin_ + offset; }
  [[nodiscard]] char peek() const { return *at_; }
  [[nodiscard]] std::size_t offset() const { return static_cast<std::size_t>(at_ - begin_); }
  [[nodiscard]] std::size_t remaining() const { return static_cast<std::size_t>(end_ - at_); }
  /// Where the line ends that this offset is in.
  [[nodiscard]] std::size_t line_end(std::size_t offset) const;
  [[nodiscard]] std::size_t line_at(std::size_t offset) const;
  [[noreturn]] void fail(std::string_view cause) const { fail_at(offset(), cause); }
  [[noreturn]] void fail_at(std::size_t offset, std::string_view cause) const;

  std::vector<std::string> warnings;

 private:
  static std::uint64_t take_digits(const char*& p) {
    std::uint64_t value = 0;
    for (unsigned digit = 0; (digit = static_cast<unsigned char>(*p) - unsigned{'0'}) < 10; ++p)
      value = 10 * value + digit;
    return value;
  }
  bool more_slowly();
  double real_slowly(std::string_view what);
  std::int64_t integer_slowly(std::string_view what, char stop);
  [[nodiscard]] std::size_t blank_width(const char* p) const;
  [[nodiscard]] bool ends_word(const char* p) const {
    if (*p > '#' && *p < 0x7F && *p != '\\') return false;
    return *p == ' ' || *p == '\n' || *p == '\r' || p == end_ || *p == '#' || blank_width(p) != 0;
  }
  [[noreturn]] void expected(std::string_view what, std::string_view kind);

  const std::string& name_;
  const char* begin_;
  const char* at_;
  const char* end_;  // Points at a zero, so one character can always be looked at.
  bool continues_ = false;
  bool saw_comma_ = false;
};

/// A short, printable form of a file's text, for messages.
std::string excerpt(std::string_view text);

/// The line end that the text uses first.
std::string_view line_end_of(std::string_view text);

}  // namespace tribench
