#include "tribench/types/encodings.hpp"

#include <array>

namespace tribench {
namespace {

constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::optional<std::string> from_base64(std::string_view text) {
  std::array<int, 256> digits{};
  digits.fill(-1);
  for (int d = 0; d < 64; ++d) digits[static_cast<unsigned char>(alphabet[d])] = d;
  std::string bytes(text.size() / 4 * 3 + 2, '\0');
  char* next = bytes.data();
  unsigned bits = 0;
  int held = 0;
  for (const char c : text.substr(0, text.find_last_not_of("=\r\n ") + 1)) {
    const int digit = digits[static_cast<unsigned char>(c)];
    if (digit < 0 && (c == ' ' || c == '\n' || c == '\r')) continue;
    if (digit < 0) return std::nullopt;
    bits = bits << 6 | static_cast<unsigned>(digit);
    held += 6;
    if (held >= 8) *next++ = static_cast<char>(bits >> (held -= 8));
  }
  bytes.resize(static_cast<std::size_t>(next - bytes.data()));
  return bytes;
}

std::string to_base64(std::string_view bytes) {
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::string_view group = bytes.substr(i, 3);
    unsigned bits = 0;
    for (std::size_t b = 0; b < 3; ++b)
      bits = bits << 8 | (b < group.size() ? static_cast<unsigned char>(group[b]) : 0U);
    for (std::size_t d = 0; d < 4; ++d) text += d <= group.size() ? alphabet[bits >> (18 - 6 * d) & 63] : '=';
  }
  return text;
}

Character first_character(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t size = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 0;
  if (size == 0 || size > text.size()) return {};
  char32_t code = lead & (0x7fU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if ((text[i] & 0xc0) != 0x80) return {};
    code = code << 6 | (text[i] & 0x3f);
  }
  const bool overlong = code < (size == 2 ? 0x80U : size == 3 ? 0x800U : 0x10000U);
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  return overlong || surrogate || code > 0x10ffff ? Character{} : Character{code, size};
}

}  // namespace tribench
