#include "tribench/reports/document.hpp"

#include <fmt/format.h>

#include "formats/escape.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

using namespace formats;

std::string slug(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string out;
  for (const char c : lower_case(text)) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
    if (out.size() < longest && (plain || (!out.empty() && out.back() != '-'))) out += plain ? c : '-';
  }
  if (out.ends_with('-')) out.pop_back();
  return out.empty() ? "unnamed" : out;
}

std::pair<std::string, std::string> split_command(std::string_view paragraph) {
  constexpr std::string_view lead = " Command: ";
  const std::size_t at = paragraph.find(" Command: tribench ");
  if (at == std::string_view::npos) return {std::string(paragraph), ""};
  return {std::string(paragraph.substr(0, at)), std::string(paragraph.substr(at + lead.size()))};
}

std::string to_markdown(const Document& document) {
  std::string out = fmt::format("# {}\n\n", escape_markdown(document.title));
  const auto add = [&](const std::vector<std::string>& paragraphs) {
    for (const std::string& text : paragraphs) out += escape_markdown(text) + "\n\n";
  };
  add(document.answer);
  add(document.notices);
  for (const Section& section : document.sections) {
    if (section.minor && section.tables.empty()) continue;
    out += fmt::format("{} {}\n\n", section.minor ? "###" : "##", escape_markdown(section.title));
    add(section.paragraphs);
    for (const Listing& listing : section.tables) {
      Table table = listing.shown();
      if (listing.folded) {
        out += fmt::format("<details><summary>{}</summary>\n\n", escape_xml(table.title));
      } else if (!table.title.ends_with(section.title)) {
        add({table.title + ":"});
      }
      table.title.clear();
      out += to_markdown(table) + (listing.folded ? "\n</details>\n\n" : "\n");
    }
  }
  return out + escape_markdown(document.footer) + "\n";
}

}  // namespace tribench
