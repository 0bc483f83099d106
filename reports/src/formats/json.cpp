// Every JSON form of results and findings.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "gate/findings.hpp"
#include "model/older_records.hpp"
#include "tribench/reports/explanation.hpp"
#include "tribench/reports/table.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/json.hpp"

namespace tribench::formats {
namespace {

using Json = nlohmann::ordered_json;

// File names need not be UTF-8.
std::string dump(const Json& json, int indent = 1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json number(double value) {
  return value == std::floor(value) && std::abs(value) < 0x1p53 ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

constexpr std::array plan_names{"static", "view-table", "normal-cells", "depth-sort"};
constexpr std::array family_fields{std::pair{"dataset", &Families::dataset},
                                   std::pair{"algorithm", &Families::algorithm},
                                   std::pair{"hardware", &Families::hardware}, std::pair{"views", &Families::views}};

Json encode(const Record& record) {
  Json json;
  const auto unless_empty = [&](const char* key, const auto& value) {
    if (!value.empty()) json[key] = value;
  };
  unless_empty("experiment", record.experiment);
  json["dataset"] = record.dataset;
  json["algorithm"] = record.algorithm;
  json["hardware"] = record.hardware;
  json["views"] = record.views;
  unless_empty("error", record.error);
  if (record.is_reference) json["reference"] = true;
  if (record.plan) json["plan"] = plan_names.at(static_cast<std::size_t>(*record.plan));
  for (const auto& [key, field] : family_fields) {
    if (!(record.families.*field).empty()) json["families"][key] = record.families.*field;
  }
  Json& metrics = json["metrics"] = Json::object();
  for (const auto& [name, value] : record.metrics) metrics[name] = number(value);
  unless_empty("labels", record.labels);
  unless_empty("series", record.series);
  unless_empty("timing", record.timing);
  unless_empty("timing_samples", record.timing_samples);
  unless_empty("notes", record.notes);
  json["settings"] = record.settings;
  json["input_sha256"] = record.input_sha256;
  json["version"] = record.version;
  return json;
}

template <typename Value>
void read_field(const Json& json, const char* key, Value& value, bool required = false) {
  if (!json.contains(key)) {
    if (required) throw Error(fmt::format("'{}' is missing", key));
    return;
  }
  try {
    json.at(key).get_to(value);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw Error(fmt::format("in '{}':{}", key, cause.substr(cause.find(']') + 1)));
  }
}

Record decode(const Json& json) {
  Record record;
  read_field(json, "experiment", record.experiment);
  read_field(json, "dataset", record.dataset, true);
  read_field(json, "algorithm", record.algorithm, true);
  read_field(json, "hardware", record.hardware, true);
  read_field(json, "views", record.views);
  read_field(json, "error", record.error);
  read_field(json, "reference", record.is_reference);
  read_field(json, "metrics", record.metrics, true);
  read_field(json, "labels", record.labels);
  read_field(json, "series", record.series);
  read_field(json, "timing", record.timing);
  read_field(json, "timing_samples", record.timing_samples);
  read_field(json, "notes", record.notes);
  read_field(json, "settings", record.settings);
  read_field(json, "input_sha256", record.input_sha256);
  read_field(json, "version", record.version);
  std::string plan;
  read_field(json, "plan", plan);
  if (const auto* found = std::ranges::find(plan_names, plan); found != plan_names.end()) {
    record.plan = static_cast<PlanKind>(found - plan_names.begin());
  }
  for (const auto& [key, field] : family_fields) {
    if (json.contains("families")) read_field(json["families"], key, record.families.*field);
  }
  record.frame = model::stored_frame(record);
  return record;
}

void decode_header(const Json& json, Results& results) {
  if (!json.contains("schema") || !json.contains("results") || !json["results"].is_array()) {
    throw Error("this is not a results file; `tribench score --format json` and `tribench run` write them");
  }
  if (!json["schema"].is_number() || json["schema"] < 1) throw Error("schema must be a number, such as 1");
  if (json["schema"] != results_schema) {
    throw Error(fmt::format("the schema is {}, and this release reads {}; use a newer tribench", json["schema"].dump(),
                            results_schema));
  }
  read_field(json, "title", results.title);
  read_field(json, "baseline", results.baseline);
  read_field(json, "errors", results.errors);
  read_field(json, "error_datasets", results.error_datasets);
  if (!json.contains("shard")) return;
  Shard& shard = results.shard.emplace();
  read_field(json["shard"], "index", shard.index, true);
  read_field(json["shard"], "count", shard.count, true);
  read_field(json["shard"], "suite_sha256", shard.suite_sha256, true);
  if (shard.index < 1 || shard.index > shard.count || shard.count > Shard::most) {
    throw Error(fmt::format("there cannot be a shard {} of {}", shard.index, shard.count));
  }
}

// Calls visit(record, metric, value) for the costs, which are what a benchmark service can track.
template <typename Visit>
void for_each_cost(const Results& results, Visit visit) {
  std::vector<Record> records = results.records;
  sort_records(records);
  for (const Record& record : records) {
    for (const auto& [name, value] : record.metrics) {
      const MetricInfo info = metric_info(name);
      if (info.better == MetricInfo::Better::lower) visit(record, info, value);
    }
  }
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

std::string to_json(const Results& results) {
  Json json{{"schema", results_schema}};
  if (!results.title.empty()) json["title"] = results.title;
  if (!results.baseline.empty()) json["baseline"] = results.baseline;
  if (const auto& shard = results.shard) {
    json["shard"] = {{"index", shard->index}, {"count", shard->count}, {"suite_sha256", shard->suite_sha256}};
  }
  if (!results.errors.empty()) json["errors"] = results.errors;
  if (!results.error_datasets.empty()) json["error_datasets"] = results.error_datasets;
  std::vector<Record> records = results.records;
  sort_records(records);
  Json& list = json["results"] = Json::array();
  for (const Record& record : records) list.push_back(encode(record));
  return dump(json);
}

Results parse_results(const std::string& text, const std::string& file) {
  Results results;
  std::string place;
  try {
    check_json_nesting(file, text);
    const Json json = Json::parse(text);
    decode_header(json, results);
    for (const Json& entry : json["results"]) {
      place = fmt::format("result {}: ", results.records.size() + 1);
      results.records.push_back(decode(entry));
    }
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw Error(file, cause.substr(cause.find(']') + 2));
  } catch (const Error& error) {
    throw Error(file, place + std::string(error.cause()));
  }
  return results;
}

Results read_results(const std::filesystem::path& path) { return parse_results(read_text_file(path), path.string()); }

std::string to_json_line(const Record& record) { return dump(encode(record), -1); }

std::optional<Record> parse_json_line(const std::string& line) {
  try {
    check_json_nesting("", line);
    return decode(Json::parse(line, nullptr, false));
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::string to_github_benchmark(const Results& results) {
  Json list = Json::array();
  for_each_cost(results, [&](const Record& record, const MetricInfo& metric, double value) {
    list.push_back({{"name", record_name(record) + ": " + metric.name}, {"unit", metric.unit}, {"value", value}});
  });
  return dump(list);
}

std::string to_bencher(const Results& results) {
  Json json = Json::object();
  for_each_cost(results, [&](const Record& record, const MetricInfo& metric, double value) {
    json[record_name(record)][metric.name]["value"] = value;
  });
  return dump(json);
}

std::string to_bencher_v1(const Results& results) {
  Json json = Json::object();
  for_each_cost(results, [&](const Record& record, const MetricInfo& metric, double value) {
    json[record_name(record)][0]["measures"][metric.name]["value"] = value;
  });
  return dump(json);
}

std::string findings_to_json(const std::vector<Finding>& findings) {
  Json list = Json::array();
  for (const Finding& finding : findings) {
    list.push_back({{"record", finding.record},
                    {"verdict", gate::kind_name(finding.kind)},
                    {"fails", finding.fails()},
                    {"details", finding.details}});
  }
  return dump({{"schema", 1}, {"passed", std::ranges::none_of(findings, &Finding::fails)}, {"findings", list}});
}

std::string to_json(const Explanation& e) {
  Json json{
      {"schema", 1}, {"dataset", e.dataset}, {"hardware", e.hardware}, {"views", e.views}, {"triangles", e.triangles}};
  if (e.pixels) json["overdraw"] = e.overdraw;
  for (std::size_t c = 0; e.pixels && c < cause_count; ++c) {
    if (static_cast<Cause>(c) != Cause::shared_pixels || e.causes[c] > 0)
      json["causes"][cause_name(static_cast<Cause>(c))] = e.causes[c];
  }
  json["vertex_invocations"] = number(e.vertex_invocations());
  json["vertex_causes"] = {{"needed", number(e.needed_invocations)},
                           {"split", number(e.split_invocations)},
                           {"shaded_again", number(e.repeated_invocations)}};
  Json& remedies = json["remedies"] = Json::array();
  for (const Remedy& remedy : e.remedies) {
    Json& entry = remedies.emplace_back(Json{{"name", remedy.name}, {"advice", remedy.advice}});
    if (!remedy.command.empty()) entry["command"] = remedy.command;
    if (remedy.overdraw) entry["overdraw"] = *remedy.overdraw;
    if (remedy.vertex_invocations) entry["vertex_invocations"] = number(*remedy.vertex_invocations);
    if (!remedy.materials.empty()) entry["materials"] = remedy.materials;
    if (!remedy.draws.empty()) entry["draws"] = remedy.draws;
  }
  Json& draws = json["draws"] = Json::array();
  for (const DrawCost& d : e.draws) {
    Json& entry = draws.emplace_back(Json{{"name", d.name},
                                          {"material", d.material},
                                          {"triangles", d.triangles},
                                          {"vertex_invocations", number(d.vertex_invocations)},
                                          {"double_sided", d.double_sided},
                                          {"blended", d.blended}});
    if (!e.pixels) continue;
    entry.update(Json{{"fragments_shaded", d.fragments_shaded},
                      {"fragments_wasted", d.fragments_wasted},
                      {"back_face_pixels", d.back_face_pixels},
                      {"triangles_never_seen", d.triangles_never_seen},
                      {"triangles_below_a_quad", d.triangles_below_a_quad}});
  }
  json["notes"] = e.notes;
  return dump(json);
}

}  // namespace tribench
