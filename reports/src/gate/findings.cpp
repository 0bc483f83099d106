// Findings as text, Markdown, JUnit XML and GitHub's annotations.
#include "gate/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formats/escape.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::gate {
namespace {

using namespace formats;

std::string summary(const std::vector<Finding>& findings) {
  std::map<Finding::Kind, int> counts;
  for (const Finding& finding : findings) ++counts[finding.kind];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [kind, count] : counts) parts.push_back(fmt::format("{} {}", count, kind_name(kind)));
  if (parts.empty()) parts.emplace_back("no records");
  return fmt::format("{}: {}", std::ranges::any_of(findings, &Finding::fails) ? "FAIL" : "OK", fmt::join(parts, ", "));
}

// The runner ends a command at a line's end, and a property at a comma or a colon too.
std::string escape_command(std::string_view text, std::string_view special) {
  std::string out;
  for (const char c : text) {
    out += special.find(c) == std::string_view::npos ? std::string(1, c) : fmt::format("%{:02X}", static_cast<int>(c));
  }
  return out;
}

}  // namespace
}  // namespace tribench::gate

namespace tribench {

using namespace gate;

std::string findings_to_text(const std::vector<Finding>& findings) {
  std::string out;
  for (const Finding& finding : findings) {
    if (finding.kind == Finding::Kind::passed) continue;
    out += fmt::format("{}: {}\n", kind_name(finding.kind), printable(finding.record));
    for (const std::string& detail : finding.details) out += fmt::format("    {}\n", printable(detail));
  }
  return out + summary(findings) + "\n";
}

std::string findings_to_markdown(const std::vector<Finding>& findings) {
  Table table{"tribench " + summary(findings), {"verdict", "record", "details"}};
  for (const Finding& finding : findings) {
    if (finding.kind == Finding::Kind::passed) continue;
    table.rows.push_back({{kind_name(finding.kind), {}, finding.fails()},
                          {finding.record},
                          {fmt::format("{}", fmt::join(finding.details, "; "))}});
  }
  return table.rows.empty() ? fmt::format("### {}\n", table.title) : to_markdown(table);
}

std::string findings_to_annotations(const std::vector<Finding>& findings) {
  std::string out;
  for (const Finding& finding : findings) {
    if (!finding.fails()) continue;
    std::string message = printable(finding.record);
    for (const std::string& detail : finding.details) message += "\n" + printable(detail);
    out += fmt::format("::error file={},title={}::{}\n", escape_command(finding.dataset, "%\r\n,:"),
                       kind_name(finding.kind), escape_command(message, "%\r\n"));
  }
  return out;
}

std::string findings_to_junit(const std::vector<Finding>& findings) {
  std::string out = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      "  <testsuite name=\"tribench\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n",
      findings.size(), std::ranges::count_if(findings, &Finding::fails));
  for (const Finding& finding : findings) {
    const std::string message =
        escape_xml(fmt::format("{}: {}", kind_name(finding.kind), fmt::join(finding.details, "; ")));
    out += fmt::format(R"(    <testcase classname="tribench" name="{}">)", escape_xml(finding.record));
    if (finding.fails()) {
      out += fmt::format(R"(<failure type="{0}" message="{1}">{1}</failure>)", kind_name(finding.kind), message);
    } else if (!finding.details.empty()) {
      out += fmt::format("<system-out>{}</system-out>", message);
    }
    out += "</testcase>\n";
  }
  return out + "  </testsuite>\n</testsuites>\n";
}

}  // namespace tribench
