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

constexpr std::string_view command_lead = " Command: ";

std::pair<std::string, std::string> split_command(std::string_view paragraph) {
  const std::size_t at = paragraph.find(fmt::format("{}tribench ", command_lead));
  if (at == std::string_view::npos) return {std::string(paragraph), ""};
  return {std::string(paragraph.substr(0, at)), std::string(paragraph.substr(at + command_lead.size()))};
}

void add_answer(Document& document, const Paragraph& paragraph) {
  document.answer.push_back(paragraph.text);
  if (paragraph.command.empty()) return;
  document.answer.back().append(command_lead).append(shell_line(paragraph.command));
  document.commands[document.answer.size() - 1] = paragraph.command;
}

std::vector<Paragraph> answer_of(const Document& document) {
  std::vector<Paragraph> all;
  for (const std::string& text : document.answer) {
    const auto found = document.commands.find(all.size());
    Paragraph& paragraph = all.emplace_back(Paragraph{text});
    if (found == document.commands.end()) continue;
    const std::string spelt = fmt::format("{}{}", command_lead, shell_line(found->second));
    if (text.ends_with(spelt)) paragraph = {text.substr(0, text.size() - spelt.size()), found->second};
  }
  return all;
}

std::string to_markdown(const Document& document) {
  std::string out = fmt::format("# {}\n\n", escape_markdown(document.title));
  const auto add = [&](const std::vector<std::string>& paragraphs) {
    for (const std::string& text : paragraphs) out += escape_markdown(text) + "\n\n";
  };
  for (const auto& [text, command] : answer_of(document)) {
    add({text});
    // A command is one line that starts with a word, so nothing in it can close the fence.
    if (!command.empty()) out += fmt::format("```sh\n{}\n```\n\n", shell_line(command));
  }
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
