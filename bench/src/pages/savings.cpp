#include "pages/savings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

namespace tribench::pages {
namespace {

using BeforeAndAfter = std::array<double, 2>;

// `-a input` has only the one record for each profile.
const Record& record_on(const optimize::FileOutcome& outcome, std::size_t profiles, std::size_t profile, bool after) {
  const std::vector<Record>& records = outcome.results.records;
  return records.at(after ? records.size() - profiles + profile : profile);
}

Cell change_cell(const BeforeAndAfter& pair) {
  if (pair[0] <= 0) return {};
  const double percent = 100 * (pair[1] / pair[0] - 1);
  return {fmt::format("{:+.1f}%", percent), percent};
}

Cell amount_cell(double value, int decimals) { return {fmt::format("{:.{}f}", value, decimals), value}; }

void add_change(Table& table, const std::string& name, const BeforeAndAfter& pair, int decimals) {
  table.rows.push_back({{name}, amount_cell(pair[0], decimals), amount_cell(pair[1], decimals), change_cell(pair)});
}

struct ShownCost {
  const char *metric, *name;
  bool only_if_changed = false;
};

constexpr std::array shown_costs{ShownCost{"acmr", "invocations per triangle (ACMR)"},
                                 ShownCost{"overdraw", "fragments per pixel (overdraw)"},
                                 ShownCost{"overdraw_max", "overdraw in the worst view"},
                                 ShownCost{"quads_shaded", "quads"},
                                 ShownCost{"overfetch", "overfetch"},
                                 ShownCost{"meshlets", "meshlets"},
                                 ShownCost{"submitted_ratio", "share of triangles submitted", true},
                                 ShownCost{"draw_calls", "draw calls", true},
                                 ShownCost{"index_buffers", "index buffers", true},
                                 ShownCost{"modelled_frame_ms", "modelled milliseconds per frame"}};

}  // namespace

void Savings::add(const optimize::FileOutcome& outcome, std::size_t profiles) {
  for (std::size_t profile = 0; profile < profiles; ++profile) {
    for (const std::size_t side : {0, 1}) {
      const MeanFrame frame = record_on(outcome, profiles, profile, side == 1).frame.value_or(MeanFrame{});
      invocations[side] += frame.invocations;
      fragments[side] += frame.fragments;
    }
  }
  bytes[0] += static_cast<double>(outcome.bytes_before);
  bytes[1] += static_cast<double>(outcome.bytes_after);
}

std::string Savings::text() const {
  std::string line = "invocations " + change_cell(invocations).text;
  if (fragments[0] > 0) line += ", fragments " + change_cell(fragments).text;
  if (bytes[0] > 0)
    line += fmt::format(", size {:.0f} to {:.0f} bytes ({})", bytes[0], bytes[1], change_cell(bytes).text);
  return line;
}

Table change_table(const optimize::FileOutcome& outcome, std::size_t profiles) {
  const Record& last = outcome.results.records.back();
  Table table{fmt::format("{}, ordered by {}", last.dataset, last.algorithm), {"cost", "before", "after", "change"}};
  if (last.metrics.contains("overdraw")) table.title += ", views " + last.views;
  for (const ShownCost& cost : shown_costs) {
    std::vector<std::pair<std::string, BeforeAndAfter>> found;
    for (std::size_t profile = 0; profile < profiles; ++profile) {
      const Record &before = record_on(outcome, profiles, profile, false),
                   &after = record_on(outcome, profiles, profile, true);
      if (!before.metrics.contains(cost.metric) || !after.metrics.contains(cost.metric)) continue;
      const BeforeAndAfter pair{before.metrics.at(cost.metric), after.metrics.at(cost.metric)};
      if (!cost.only_if_changed || pair[0] != pair[1]) found.emplace_back(after.hardware, pair);
    }
    const bool alike = profiles > 1 && found.size() == profiles &&
                       std::ranges::all_of(found, [&](const auto& one) { return one.second == found[0].second; });
    for (const auto& [hardware, pair] : std::span(found).first(alike ? 1 : found.size())) {
      add_change(table, alike ? cost.name : fmt::format("{} on {}", cost.name, hardware), pair,
                 metric_info(cost.metric).decimals);
    }
  }
  if (outcome.bytes_before > 0)
    add_change(table, "bytes on disk",
               {static_cast<double>(outcome.bytes_before), static_cast<double>(outcome.bytes_after)}, 0);
  return table;
}

Table folder_table(const std::vector<std::pair<std::string, Savings>>& files) {
  Table table{"", {"file", "invocations", "fragments", "bytes before", "bytes after"}};
  for (const auto& [file, saved] : files) {
    table.rows.push_back({{file},
                          change_cell(saved.invocations),
                          change_cell(saved.fragments),
                          amount_cell(saved.bytes[0], 0),
                          amount_cell(saved.bytes[1], 0)});
  }
  return table;
}

}  // namespace tribench::pages
