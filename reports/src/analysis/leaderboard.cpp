// From records to tables.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include "model/grouping.hpp"
#include "tribench/reports/table.hpp"

namespace tribench::analysis {
namespace {

using namespace model;

using Key = std::pair<const char*, std::string Record::*>;

constexpr std::array<Key, 4> keys{{{"dataset", &Record::dataset},
                                   {"hardware", &Record::hardware},
                                   {"views", &Record::views},
                                   {"algorithm", &Record::algorithm}}};

Cell number_cell(const std::map<std::string, double>& values, const std::string& name, int decimals) {
  const auto found = values.find(name);
  if (found == values.end()) return {};
  return {fmt::format("{:.{}f}", found->second, decimals), found->second};
}

std::vector<std::string> telling_metrics(const Rows& rows) {
  std::vector<std::string> chosen;
  for (const auto shown : {MetricInfo::Shown::always, MetricInfo::Shown::unless_one}) {
    for (const MetricInfo& metric : known_metrics()) {
      const auto tells = [&](const Record* r) {
        return r->metrics.contains(metric.name) &&
               (shown == MetricInfo::Shown::always || r->metrics.at(metric.name) != 1);
      };
      if (metric.shown == shown && std::ranges::any_of(rows, tells)) chosen.push_back(metric.name);
    }
  }
  return chosen;
}

void mark_best(std::vector<std::vector<Cell>>& rows, std::size_t first, std::size_t column, MetricInfo::Better better) {
  if (better == MetricInfo::Better::neither) return;
  std::set<double> values;
  for (std::size_t r = first; r < rows.size(); ++r) {
    if (const auto& number = rows[r][column].number) values.insert(*number);
  }
  if (values.size() < 2) return;
  const double best = better == MetricInfo::Better::lower ? *values.begin() : *values.rbegin();
  // What most rows share singles nothing out.
  const auto rivals = std::span(rows).subspan(first);
  const std::size_t ties = std::ranges::count_if(rivals, [&](const auto& row) { return row[column].number == best; });
  if (ties > 2 && 2 * ties > rivals.size()) return;
  for (std::size_t r = first; r < rows.size(); ++r) rows[r][column].best = rows[r][column].number == best;
}

std::vector<std::string> notes_of(const Rows& rows) {
  std::vector<std::string> notes;
  std::set<std::string> seen;
  const auto add = [&](const std::string& note) {
    if (seen.insert(note).second) notes.push_back(note);
  };
  for (const Record* row : rows) {
    for (const std::string& note : row->notes) add(row->dataset + ": " + note);
    const auto depth = row->settings.find("hardware.pixels.depth");
    if (depth != row->settings.end() && depth->second != "early" && row->metrics.contains("overdraw")) {
      add(fmt::format("On {}, the order of opaque triangles gains nothing for pixels.", row->hardware));
    }
    if (const auto device = row->labels.find("device"); device != row->labels.end())
      add("OpenGL device: " + device->second);
    if (!row->error.empty()) add(fmt::format("{} on {} failed: {}", row->algorithm, row->dataset, row->error));
    if (const auto found = row->labels.find("break_even"); found != row->labels.end()) {
      add(fmt::format("{}, {}, {}: {}", row->dataset, row->hardware, row->algorithm, found->second));
    }
  }
  return notes;
}

Table leaderboard(const Rows& rows, const std::vector<std::string>& wanted) {
  Table table{.notes = notes_of(rows)};
  std::vector<std::string> shared;
  std::vector<std::string Record::*> columns;
  for (const Key& key : keys) {
    const bool same =
        std::ranges::all_of(rows, [&](const Record* r) { return r->*key.second == rows[0]->*key.second; });
    if (same && key.second != &Record::algorithm) {
      shared.push_back(fmt::format("{} {}", key.first, rows[0]->*key.second));
    } else {
      table.headings.emplace_back(key.first);
      columns.push_back(key.second);
    }
  }
  const std::string& experiment = rows[0]->experiment;
  table.title =
      fmt::format("{}{}{}", experiment, experiment.empty() || shared.empty() ? "" : ": ", fmt::join(shared, ", "));
  std::vector<MetricInfo> metrics;
  for (const std::string& name : wanted.empty() ? telling_metrics(rows) : wanted) {
    table.headings.push_back(metrics.emplace_back(metric_info(name)).heading);
  }
  const bool bound = std::ranges::any_of(rows, [](const Record* r) { return r->labels.contains("modelled_bound"); });
  const bool timed = wanted.empty() && std::ranges::any_of(rows, [](const Record* r) { return !r->timing.empty(); });
  if (bound) table.headings.emplace_back("modelled bound");
  if (timed) table.headings.emplace_back("seconds to order");

  for (const Rows& rivals : group_by(rows, contest_of)) {
    const std::size_t first = table.rows.size();
    for (const Record* record : rivals) {
      std::vector<Cell>& row = table.rows.emplace_back();
      for (const auto column : columns) row.push_back({record->*column});
      for (const MetricInfo& metric : metrics)
        row.push_back(number_cell(record->metrics, metric.name, metric.decimals));
      if (!record->error.empty() && !metrics.empty()) row[columns.size()].text = "failed";
      if (bound) row.push_back({record->labels.contains("modelled_bound") ? record->labels.at("modelled_bound") : ""});
      if (timed) row.push_back(number_cell(record->timing, "optimize_seconds", 3));
    }
    for (std::size_t m = 0; m < metrics.size(); ++m)
      mark_best(table.rows, first, columns.size() + m, metrics[m].better);
  }
  return table;
}

template <typename Map>
void add_columns(Table& table, const std::vector<Record>& records, Map Record::*member) {
  std::set<std::string> names;
  for (const Record& record : records) {
    for (const auto& entry : record.*member) names.insert(entry.first);
  }
  for (const std::string& name : names) {
    table.headings.push_back(name);
    for (std::size_t r = 0; r < records.size(); ++r) {
      const Map& values = records[r].*member;
      if constexpr (std::is_same_v<typename Map::mapped_type, double>) {
        table.rows[r].push_back(number_cell(values, name, metric_info(name).decimals));
      } else {
        table.rows[r].push_back({values.contains(name) ? values.at(name) : ""});
      }
    }
  }
}

}  // namespace
}  // namespace tribench::analysis

namespace tribench {

using namespace analysis;

std::vector<Table> leaderboards(const Results& results, const std::vector<std::string>& metrics) {
  Rows all;
  for (const Record& record : results.records) all.push_back(&record);
  std::vector<Table> tables;
  for (const Rows& rows : group_by(all, [](const Record& r) { return r.experiment; })) {
    tables.push_back(leaderboard(rows, metrics));
  }
  return tables;
}

Table full_table(const Results& results) {
  Table table{results.title, {"dataset", "algorithm", "hardware", "views"}};
  for (const Record& r : results.records) table.rows.push_back({{r.dataset}, {r.algorithm}, {r.hardware}, {r.views}});
  add_columns(table, results.records, &Record::metrics);
  add_columns(table, results.records, &Record::labels);
  add_columns(table, results.records, &Record::timing);
  add_columns(table, results.records, &Record::settings);
  table.headings.insert(table.headings.end(), {"experiment", "input_sha256", "version", "notes", "error"});
  for (std::size_t i = 0; i < results.records.size(); ++i) {
    const Record& r = results.records[i];
    table.rows[i].insert(
        table.rows[i].end(),
        {{r.experiment}, {r.input_sha256}, {r.version}, {fmt::format("{}", fmt::join(r.notes, "; "))}, {r.error}});
  }
  return table;
}

}  // namespace tribench
