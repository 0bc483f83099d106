// Text files as editors and exporters save them.
#include <algorithm>
#include <cstdint>

#include "tribench/types/encodings.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

// Without a byte-order mark, wide text shows by the zero bytes of its first characters, which are ASCII.
Encoding detect(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  std::string zeros;
  for (const char byte : bytes.substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
  if (zeros == "x000" || zeros == "000x") return {4, zeros[0] == '0'};
  if (zeros == "x0x0" || zeros == "0x0x") return {2, zeros[0] == '0'};
  return {};
}

void append_utf8(std::string& text, std::uint32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | (code >> (6 * more)));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

// One-byte units are Latin-1.
std::string to_utf8(std::string_view bytes, Encoding encoding) {
  const auto unit = [&](std::size_t i) {
    std::uint32_t value = 0;
    for (std::size_t b = 0; b < encoding.width; ++b) {
      const std::size_t at = i * encoding.width + (encoding.big_endian ? b : encoding.width - 1 - b);
      value = value << 8 | static_cast<unsigned char>(bytes[at]);
    }
    return value;
  };
  std::string text;
  const std::size_t count = bytes.size() / encoding.width;
  for (std::size_t i = 0; i < count; ++i) {
    std::uint32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 1 < count && unit(i + 1) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(++i) & 0x3FF);
    }
    append_utf8(text, code);
  }
  return text;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = (text[0] & 0x80) == 0 ? 1 : first_character(text).size;
    if (size == 0) return false;
    text.remove_prefix(size);
  }
  return true;
}

}  // namespace

bool is_wide_text(std::string_view bytes) { return detect(bytes).width > 1; }

std::string decode_text(std::string bytes) {
  const Encoding encoding = detect(bytes);
  if (encoding.width > 1) bytes = to_utf8(bytes, encoding);
  std::size_t marks = 0;
  while (std::string_view(bytes).substr(marks).starts_with("\xEF\xBB\xBF")) marks += 3;
  bytes.erase(0, marks);
  if (!is_utf8(bytes)) bytes = to_utf8(bytes, {});
  std::size_t size = std::min(bytes.find('\r'), bytes.size());
  for (std::size_t i = size; i < bytes.size(); ++i) {
    if (bytes[i] == '\r' && bytes[i + 1] == '\n') continue;
    bytes[size++] = bytes[i] == '\r' ? '\n' : bytes[i];
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace tribench
