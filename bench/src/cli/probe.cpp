// `probe`: a device's vertex reuse as a profile, with its error on meshes that the fit did not see.
#include "tribench/sim/probe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/console.hpp"
#include "tribench/raster/device.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench::cli {
namespace {

// The largest error of a model that is still said to fit.
constexpr double tolerance = 0.02;

struct Device {
  std::string name;
  InvocationCounter count;
  std::string kind;  // Of its figures.
};

Device open_device(const std::string& text) {
  const bool numbered = !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
  if (numbered) choose_device(parse_integer(text, "--device", 0, 1000));
  if (numbered || text == "opengl") return {device_name(), device_invocations, "measured"};
  const Hardware hardware = load_hardware(text);
  const auto count = [model = hardware.reuse](std::span<const Index> indices, std::size_t vertex_count) {
    return count_invocations(indices, vertex_count, model);
  };
  return {hardware.name + ", a simulated device", count, "simulated"};
}

std::vector<DatasetEntry> check_meshes(std::vector<std::string> sources) {
  if (sources.empty()) {
    sources = {"grid:100x100", "knot:20000", "character"};
    const CatalogueEntry* bunny = find_entry("bunny_69666");
    if (bunny != nullptr && !locate(*bunny).empty()) sources.push_back(bunny->name);
  }
  std::vector<DatasetEntry> meshes;
  for (const std::string& source : sources) {
    for (DatasetEntry& entry : suite::dataset_entries(source, {}, {})) meshes.push_back(std::move(entry));
  }
  suite::make_distinct(meshes);
  return meshes;
}

struct Check {
  Table table;
  double worst_error = 0;
};

Check check_on(const std::vector<DatasetEntry>& meshes, const Device& device, const ReuseModel& model) {
  Check check{{"Vertex shader invocations on " + device.name, {"mesh", "order", device.kind, "modelled", "error"}}};
  for (const DatasetEntry& entry : meshes) {
    const Mesh mesh = load_dataset(entry.source).mesh;
    for (const char* algorithm : {"input", "tipsify:k=16", "hilbert"}) {
      const std::vector<Index> indices = index_buffer(mesh.indices, make_plan(algorithm, mesh).buffers[0]);
      double counted = 0;
      double modelled = 0;
      for (const Range call : whole_draws(mesh)) {
        const auto part = std::span(indices).subspan(3 * std::size_t{call.first}, 3 * std::size_t{call.count});
        counted += static_cast<double>(device.count(part, mesh.positions.size()));
        modelled += static_cast<double>(count_invocations(part, mesh.positions.size(), model));
      }
      const double error = (modelled - counted) / std::max(counted, 1.0);
      check.worst_error = std::max(check.worst_error, std::abs(error));
      check.table.rows.push_back({{entry.name},
                                  {algorithm},
                                  {fmt::format("{:.0f}", counted), counted},
                                  {fmt::format("{:.0f}", modelled), modelled},
                                  {fmt::format("{:+.1f}%", 100 * error), error}});
    }
  }
  return check;
}

std::string verdict(const ReuseFit& fit, double mesh_error) {
  const double error = std::max(fit.worst_error, mesh_error);
  std::string text = error == 0           ? "The model fits exactly"
                     : error <= tolerance ? fmt::format("The model fits within {:.0f}%", 100 * tolerance)
                                          : "No model fits this device; this is only the nearest one found";
  if (!fit.repeatable) {
    text += ". The device's counts change from one draw to the next";
  } else if (!fit.ignores_numbering) {
    text += ". The device's counts depend on how vertices are numbered, in a way that no profile can express";
  }
  return text;
}

// The check of a preset, as comments that leave the profile readable.
std::string as_comments(const Table& table) {
  std::string text = "\n";
  for (const std::string& line : split(trim(to_terminal(table)), '\n')) text += "# " + line + "\n";
  return text;
}

Table check_preset(const std::vector<DatasetEntry>& meshes, const Device& device, const Hardware& preset) {
  Check check = check_on(meshes, device, preset.reuse);
  check.table.title = fmt::format("{} against {}, by tribench {}", preset.name, device.name, version());
  check.table.notes = {fmt::format("{} {} this device: its largest error is {:.1f}%.", preset.name,
                                   check.worst_error <= tolerance ? "describes" : "does not describe",
                                   100 * check.worst_error)};
  return check.table;
}

struct ProbeArguments {
  std::vector<std::string> inputs;
  std::string device = "opengl", against, output;

  Flags flags() {
    return {{"MESH", &inputs, "", "Meshes to check the fit on (default: generated ones, and Debian's bunny)"},
            {"--device", &device, "HARDWARE",
             "opengl, a number from `--device list`, or a profile to stand in for a device"},
            {"--against", &against, "HARDWARE",
             "A preset to check against the device; the profile then carries the counts"},
            {"-o,--output", &output, "FILE", "Gets the profile (default: standard output)"}};
  }
};

Status do_probe(const ProbeArguments& options) {
  const std::vector<DatasetEntry> meshes = check_meshes(options.inputs);
  const Device device = open_device(options.device);
  std::vector<Table> tables;
  if (!options.against.empty()) tables.push_back(check_preset(meshes, device, load_hardware(options.against)));
  const ReuseFit fit = fit_reuse_model(device.count);
  const Check check = check_on(meshes, device, fit.model);
  const Hardware profile{
      .name = options.output.empty() ? "probed" : std::filesystem::path(options.output).stem().string(),
      .summary = verdict(fit, check.worst_error),
      .source = "tribench probe on " + device.name,
      .checked = fmt::format(
          "Largest error: {:.1f}% on the {} index patterns of the fit (mean {:.1f}%), and {:.1f}% on "
          "{} orders of meshes that it did not see",
          100 * fit.worst_error, fit.patterns, 100 * fit.mean_error, 100 * check.worst_error, check.table.rows.size()),
      .reuse = fit.model};
  const std::string text = to_toml(profile) + (tables.empty() ? "" : as_comments(tables[0]));
  tables.insert(tables.begin(), check.table);
  if (options.output.empty()) {
    print(text);
  } else {
    write_file(options.output, text);
    print_tables(tables, "table");
  }
  say(std::max(fit.worst_error, check.worst_error) <= tolerance ? "note" : "warning",
      fmt::format("{}. {}", profile.summary, profile.checked));
  return done;
}

}  // namespace

Command probe_command() {
  return make_command("probe", "Measure a device's vertex reuse, and write its profile",
                      "  tribench probe -o my-gpu.toml\n"
                      "  tribench probe --against rdna -o my-gpu.toml\n"
                      "  tribench probe --device nvidia model.glb",
                      do_probe);
}

}  // namespace tribench::cli
