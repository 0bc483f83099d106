#include "formats/scanner.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

bool is_break(char c) { return c == '\n' || c == '\r'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
// At the # of 1.#QNAN or 1.#INF, as Microsoft's C library prints them, which starts no comment.
bool is_old_nan(const char* p) { return *p == '#' && p[-1] == '.'; }

}  // namespace

std::string_view without_zero_padding(std::string_view text) {
  const std::size_t last = text.find_last_not_of(std::string_view("\0 \t\r\n\x1A", 6));
  return text.substr(0, text.find('\0', last + 1));
}

// Blanks include no-break spaces, byte-order marks of joined files, DOS's end mark and a continuation.
std::size_t Scanner::blank_width(const char* p) const {
  const std::string_view text(p, static_cast<std::size_t>(end_ - p));
  if (*p == ' ' || *p == '\t' || *p == '\f' || *p == '\v' || *p == '\x1A' || *p == '\xA0') return 1;
  if (text.starts_with("\xC2\xA0")) return 2;
  if (text.starts_with("\xEF\xBB\xBF")) return 3;
  if (*p != '\\' || !continues_) return 0;
  const std::size_t next = text.find_first_not_of(" \t", 1);
  if (next == std::string_view::npos || !is_break(text[next])) return 0;
  return std::min(text.find_first_not_of("\r\n", next), text.size());
}

[[gnu::noinline]] bool Scanner::more_slowly() {
  while (const std::size_t width = blank_width(at_)) at_ += width;
  return !ends_word(at_);
}

void Scanner::skip_line() {
  while (at_ != end_ && !is_break(*at_)) ++at_;
  take('\r');
  take('\n');
}

std::string_view Scanner::word() {
  more();
  const char* start = at_;
  while (!ends_word(at_)) ++at_;
  return {start, at_};
}

std::string_view Scanner::rest() {
  more();
  const char* start = at_;
  while (at_ != end_ && !is_break(*at_) && !(*at_ == '#' && at_ != start && at_[-1] == ' ')) ++at_;
  return trim({start, at_});
}

[[gnu::flatten]] double Scanner::any_real(std::string_view what) {
  more();
  double value = 0;
  const char* stop = fast_float::from_chars(at_, end_, value).ptr;
  const bool plain = stop != at_ && (*stop == ' ' || is_break(*stop));
  if (!plain || !(std::abs(value) <= std::numeric_limits<float>::max())) return real_slowly(what);
  at_ = stop;
  return value;
}

[[gnu::noinline]] double Scanner::real_slowly(std::string_view what) {
  const char* digits = at_ + (*at_ == '+' ? 1 : 0);
  double value = 0;
  const auto result = fast_float::from_chars(digits, end_, value);
  const char* stop = result.ptr;
  if (stop != digits && *stop == ',' && is_digit(stop[1])) {
    while (!ends_word(stop)) ++stop;
    std::string text(digits, stop);
    text[static_cast<std::size_t>(result.ptr - digits)] = '.';
    stop = digits + (fast_float::from_chars(text.data(), text.data() + text.size(), value).ptr - text.data());
    if (!std::exchange(saw_comma_, true)) {
      warnings.push_back(fmt::format(
          "line {}: decimal commas were read as points; export with points, as other programs may misread the file",
          line_at(offset())));
    }
  }
  const bool old_nan = stop != digits && is_old_nan(stop);
  if (stop == digits || !ends_word(stop)) expected(what, "a finite number");
  if (old_nan) skip_value();
  if (!old_nan) at_ = stop;
  return !old_nan && std::abs(value) <= std::numeric_limits<float>::max() ? value : std::nan("");
}

double Scanner::real(std::string_view what) {
  const char* start = at_;
  const double value = any_real(what);
  if (!std::isnan(value)) return value;
  at_ = start;
  expected(what, "a finite number");
}

void Scanner::skip_value() {
  if (word().empty() || !is_old_nan(at_)) return;
  ++at_;
  while (!ends_word(at_)) ++at_;
}

std::size_t Scanner::skip_values() {
  std::size_t end = offset();
  for (; more(); end = offset()) skip_value();
  if (*at_ == '#') move_to(end = line_end(offset()));
  return end;
}

DVec3 Scanner::any_point() { return {any_real("x"), any_real("y"), any_real("z")}; }

DVec3 Scanner::point() { return {real("x"), real("y"), real("z")}; }

std::int64_t Scanner::integer_slowly(std::string_view what, char stop) {
  more();
  const bool negative = *at_ == '-';
  const char* digits = at_ + (negative || *at_ == '+' ? 1 : 0);
  const char* p = digits;
  std::int64_t value = 0;
  for (; is_digit(*p) && p - digits < 18; ++p) value = 10 * value + (*p - '0');
  if (p == digits || (*p != stop && !ends_word(p))) expected(what, "a whole number");
  at_ = p;
  return negative ? -value : value;
}

std::uint64_t Scanner::count(std::string_view what) {
  const std::int64_t value = integer(what);
  if (value < 0) fail(fmt::format("{} cannot be {}", what, value));
  return static_cast<std::uint64_t>(value);
}

std::size_t Scanner::line_end(std::size_t offset) const {
  return static_cast<std::size_t>(std::find_if(begin_ + offset, end_, is_break) - begin_);
}

std::size_t Scanner::line_at(std::size_t offset) const {
  std::size_t line = 1;
  for (const char* p = begin_; p != begin_ + offset; ++p) line += *p == '\n' || (*p == '\r' && p[1] != '\n') ? 1 : 0;
  return line;
}

void Scanner::fail_at(std::size_t offset, std::string_view cause) const { throw Error(name_, line_at(offset), cause); }

void Scanner::expected(std::string_view what, std::string_view kind) {
  const std::string_view found = word();
  if (found.empty()) fail(fmt::format("the {} ends where {} should be", at_ == end_ ? "file" : "line", what));
  fail(fmt::format("{} must be {}, not '{}'", what, kind, excerpt(found)));
}

std::string excerpt(std::string_view text) {
  std::string shown(text.substr(0, 40));
  std::ranges::replace_if(
      shown, [](char c) { return static_cast<unsigned char>(c) < ' '; }, '?');
  return decode_text(shown) + (text.size() > 40 ? "..." : "");
}

std::string_view line_end_of(std::string_view text) {
  const std::size_t at = text.find_first_of("\r\n");
  if (at == std::string_view::npos || text[at] == '\n') return "\n";
  return text.substr(at).starts_with("\r\n") ? "\r\n" : "\r";
}

}  // namespace tribench
