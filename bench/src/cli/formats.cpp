#include "cli/formats.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "tribench/types/text.hpp"

namespace tribench::cli {
namespace {

std::string terminal_table(const Table& table) {
  return to_terminal(table, ::isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr);
}

// What stays the same from run to run.
std::string baseline_json(const Results& results) {
  Results kept = results;
  for (Record& record : kept.records) {
    record.timing.clear();
    record.timing_samples.clear();
  }
  return to_json(kept);
}

std::string terminal_explanation(const Explanation& explanation) {
  constexpr std::string_view lead = "Command:";
  const Document document = describe_explanation(explanation);
  std::string out;
  // Only a real command starts a line with that word, whatever a file or a material is called.
  const auto add = [&](const std::string& text) {
    for (std::string line : split(text.substr(0, text.size() - 1) + " ", '\n')) {
      if (trim(line).starts_with(lead)) line.replace(line.find(':'), 1, "\\x3a");
      out.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
    }
  };
  add(printable(document.title) + "\n\n");
  for (const auto& [text, command] : answer_of(document)) {
    add(wrapped(text));
    if (!command.empty()) out += fmt::format("   {} {}\n", lead, shell_line(command));
  }
  for (const Section& section : document.sections) {
    for (const Listing& listing : section.tables) add("\n" + terminal_table(listing.shown()));
  }
  out += '\n';
  for (const std::string& text : document.notices) add(wrapped(text));
  return out + wrapped(document.footer);
}

const std::array output_formats{
    OutputFormat{"table", terminal_table, nullptr, findings_to_text, terminal_explanation, true, true},
    OutputFormat{"json", nullptr, to_json, findings_to_json, to_json},
    OutputFormat{.name = "csv",
                 .table = to_csv,
                 .results = [](const Results& all) { return to_csv(full_table(all)); },
                 .compares = false},
    OutputFormat{"markdown", to_markdown, nullptr, findings_to_markdown,
                 [](const Explanation& e) { return to_markdown(describe_explanation(e)); }, true},
    OutputFormat{.name = "baseline", .results = baseline_json, .compares = false},
    OutputFormat{.name = "junit", .findings = findings_to_junit},
    OutputFormat{.name = "github", .findings = findings_to_annotations},
    OutputFormat{.name = "github-benchmark", .results = to_github_benchmark},
    OutputFormat{.name = "bencher", .results = to_bencher},
    OutputFormat{.name = "bencher-v1", .results = to_bencher_v1},
};

}  // namespace

const OutputFormat& output_format(const std::string& name) {
  return *std::ranges::find_if(output_formats, [&](const OutputFormat& format) { return format.name == name; });
}

std::vector<std::string> format_names(bool (*wanted)(const OutputFormat&)) {
  std::vector<std::string> names;
  for (const OutputFormat& format : output_formats) {
    if (wanted == nullptr || wanted(format)) names.emplace_back(format.name);
  }
  return names;
}

std::string wrapped(std::string_view text) {
  constexpr std::size_t width = 100;
  const std::string indent(text.size() > 2 && text[1] == '.' ? 3 : 0, ' ');
  std::string out, line;
  for (const std::string& word : split(printable(text), ' ')) {
    if (line.size() + word.size() >= width) out += std::exchange(line, indent) + "\n";
    line += (line.empty() || line == indent ? "" : " ") + word;
  }
  return out + line + "\n";
}

}  // namespace tribench::cli
