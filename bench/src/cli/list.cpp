// `list`: what is built in.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/console.hpp"
#include "suite/suites.hpp"
#include "tribench/raster/device.hpp"
#include "tribench/sim/fields.hpp"

namespace tribench::cli {
namespace {

std::vector<Table> algorithm_tables() {
  Table methods{"Algorithms", {"name", "in -a all", "what it does"}};
  Table parameters{"Parameters, as in -a sander:lambda=0.75", {"algorithm", "parameter", "default", "meaning"}};
  for (const Algorithm* algorithm : algorithms()) {
    methods.rows.push_back({{algorithm->name}, {algorithm->quick ? "yes" : "no"}, {algorithm->summary}});
    for (const Parameter& p : algorithm->parameters) {
      const std::string choices = p.choices.empty() ? "" : fmt::format(" ({})", fmt::join(p.choices, ", "));
      parameters.rows.push_back({{algorithm->name}, {p.name}, {p.default_value}, {p.help + choices}});
    }
  }
  return {methods, parameters};
}

std::vector<Table> hardware_tables() {
  Table table{"Hardware", {"name", "what it is"}};
  table.rows = {{{"fifo:K"}, {"A first-in, first-out cache of K vertices; fifo:16 is the default"}},
                {{"lru:K"}, {"A least-recently-used cache of K vertices"}},
                {{"belady:K"}, {"Optimal replacement: the bound for a given order"}}};
  Table evidence{"How each preset's fields are known", {"name", "how", "fields"}};
  for (const Hardware& preset : hardware_presets()) {
    table.rows.push_back({{preset.name}, {preset.summary}});
    for (const auto& [how, fields] :
         {std::pair{"measured", preset.measured}, {"documented", preset.documented}, {"guessed", preset.guessed}}) {
      if (!fields.empty()) evidence.rows.push_back({{preset.name}, {how}, {fields}});
    }
    evidence.notes.push_back(fmt::format("{}. Source: {}. Checked: {}.", preset.name, preset.source, preset.checked));
  }
  return {table, evidence};
}

std::vector<Table> field_tables() {
  Table table{"Fields of a profile, as in --hardware nvidia:reuse.size=24", {"name", "default"}};
  for (const std::string& field : field_names()) table.rows.push_back({{field}, {field_value({}, field)}});
  table.notes = {"Fetch, meshlets and cost are modelled only once one of their fields is set."};
  return {table};
}

std::vector<Table> dataset_tables() {
  Table files{"Catalogue; `tribench fetch NAME` gets what is absent", {"name", "triangles", "here", "credit", "terms"}};
  for (const CatalogueEntry& entry : catalogue()) {
    files.rows.push_back({{entry.name},
                          {std::to_string(entry.triangles), static_cast<double>(entry.triangles)},
                          {locate(entry).empty() ? "no" : "yes"},
                          {entry.credit},
                          {entry.terms}});
  }
  Table made{"Generators", {"form", "what it makes"}};
  for (const GeneratorInfo& generator : generators()) made.rows.push_back({{generator.usage}, {generator.summary}});
  return {files, made};
}

std::vector<Table> suite_tables() {
  Table table{"Suites", {"name", "title"}};
  for (const EmbeddedFile& file : built_in_suites()) {
    const std::string name = std::filesystem::path(file.name).replace_extension();
    table.rows.push_back({{name}, {parse_suite(std::string(file.content), name, {}).title}});
  }
  return {table};
}

std::vector<Table> metric_tables() {
  Table table{"Metrics", {"name", "in tables", "unit", "better"}};
  for (const MetricInfo& metric : known_metrics()) {
    using enum MetricInfo::Better;
    table.rows.push_back({{metric.name},
                          {metric.heading},
                          {metric.unit},
                          {metric.better == lower    ? "lower"
                           : metric.better == higher ? "higher"
                                                     : ""}});
  }
  return {table};
}

std::vector<Table> device_tables() {
  Table table{"OpenGL devices, for --device", {"number", "kind", "name"}};
  for (const DeviceInfo& device : list_devices()) {
    table.rows.push_back({{std::to_string(table.rows.size())},
                          {!device.usable    ? "unusable"
                           : device.software ? "software"
                                             : "GPU"},
                          {device.name}});
  }
  table.notes = {table.rows.empty() ? "There are none, or this build has no OpenGL."
                                    : "The default is the first GPU, or without one, software."};
  return {table};
}

struct ListArguments {
  std::string what, format = "table";

  Flags flags() {
    return {{.names = "WHAT",
             .target = &what,
             .help = "What to list",
             .required = true,
             .choices = {"algorithms", "hardware", "fields", "datasets", "suites", "metrics", "devices"}},
            format_flag(format, {"table", "csv", "markdown"})};
  }
};

Status do_list(const ListArguments& options) {
  const std::map<std::string, std::vector<Table> (*)()> makers{
      {"algorithms", algorithm_tables}, {"hardware", hardware_tables}, {"datasets", dataset_tables},
      {"suites", suite_tables},         {"metrics", metric_tables},    {"devices", device_tables},
      {"fields", field_tables}};
  print_tables(makers.at(options.what)(), options.format);
  return done;
}

}  // namespace

Command list_command() {
  return make_command("list", "List algorithms, hardware, its fields, datasets, suites, metrics or OpenGL devices",
                      "  tribench list algorithms", do_list);
}

}  // namespace tribench::cli
