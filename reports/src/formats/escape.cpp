#include "formats/escape.hpp"

#include <fmt/format.h>

#include "tribench/reports/table.hpp"
#include "tribench/types/encodings.hpp"

namespace tribench {
namespace {

// The bytes of the character that `text` starts with; 0 for a control character or anything that is not UTF-8.
std::size_t character_size(std::string_view text) {
  const auto [code, size] = first_character(text);
  const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  return control || code == 0xfffe || code == 0xffff ? 0 : size;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    out += size > 0 ? std::string(text.substr(0, size)) : fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out;
}

namespace formats {

std::string escape_markdown(std::string_view text) {
  std::string out;
  for (const char c : printable(text)) {
    if (c == '<' || c == '>' || c == '&') {
      out += escape_xml({&c, 1});
      continue;
    }
    if (std::string_view("\\`*_[]|~$#!@").find(c) != std::string_view::npos) out += '\\';
    out += c;
  }
  return out;
}

std::string json_string(std::string_view text) {
  std::string out = "\"";
  for (const char c : printable(text)) {
    if (c == '"' || c == '\\') out += '\\';
    out += c;
  }
  return out + '"';
}

std::string escape_xml(std::string_view text) {
  std::string out;
  for (const char c : printable(text)) {
    switch (c) {
      case '<':
        out += "&lt;";
        break;
      case '>':
        out += "&gt;";
        break;
      case '&':
        out += "&amp;";
        break;
      case '"':
        out += "&quot;";
        break;
      case '\'':
        out += "&#39;";
        break;
      default:
        out += c;
    }
  }
  return out;
}

}  // namespace formats
}  // namespace tribench
