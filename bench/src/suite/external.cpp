#include "suite/external.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "suite/process.hpp"
#include "suite/replaced.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::suite {
namespace {

namespace fs = std::filesystem;

// Finds the input's vertex at a position. Programs that write text round a little, so the nearest one will do.
class VertexFinder {
 public:
  explicit VertexFinder(const Mesh& mesh) : positions_(mesh.positions) {
    const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
    reach_ = 1e-5 * bounds.radius + 1e-6 * length(bounds.centre);
    for (Index v = 0; v < positions_.size(); ++v) sorted_.emplace_back(key(widen(positions_[v])), v);
    std::ranges::sort(sorted_);
  }

  // The first of the vertices that lie there.
  [[nodiscard]] Index find(DVec3 p) const {
    for (const double reach : {0.0, reach_}) {
      std::pair<double, Index> best{reach, UINT32_MAX};
      auto at = std::ranges::lower_bound(sorted_, std::pair{key(p) - reach, Index{0}});
      for (; at != sorted_.end() && at->first <= key(p) + reach; ++at) {
        best = std::min(best, {length(widen(positions_[at->second]) - p), at->second});
        if (best.first == 0 && best.second != UINT32_MAX) break;
      }
      if (best.second != UINT32_MAX) return best.second;
    }
    throw Error(
        fmt::format("the result has a vertex at ({:g}, {:g}, {:g}), where the input has none; "
                    "tell the program not to quantize or move the mesh",
                    p.x, p.y, p.z));
  }

 private:
  // Along a slanted axis, which tells apart the vertices of meshes that are aligned with the coordinates.
  static double key(DVec3 p) { return dot(p, DVec3{0.5471, 0.3139, 0.7759}); }

  std::span<const Vec3> positions_;
  std::vector<std::pair<double, Index>> sorted_;
  double reach_;
};

// A draw with only its own vertices, in their old sequence.
Mesh extract(const Mesh& mesh, const Draw& draw) {
  const auto first = mesh.indices.begin() + 3 * std::ptrdiff_t{draw.first};
  std::vector<Index> indices(first, first + 3 * std::ptrdiff_t{draw.count});
  std::vector<Index> used = indices;
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (Index& index : indices) index = static_cast<Index>(std::ranges::lower_bound(used, index) - used.begin());
  std::vector<Vec3> positions;
  positions.reserve(used.size());
  for (const Index vertex : used) {
    const Vec3 p = mesh.positions[vertex];
    positions.push_back({draw.mirrored ? -p.x : p.x, p.y, p.z});
  }
  return make_mesh(std::move(positions), std::move(indices));
}

Order run_on(const Mesh& part, const ExternalCommand& command, const fs::path& folder, std::uint32_t k) {
  const TemporaryFolder scratch;
  const fs::path input = scratch.path() / ("input." + command.input_format);
  const fs::path output = scratch.path() / ("output." + command.output_format);
  write_mesh(part, input);
  std::vector<std::string> arguments = command.arguments;
  const std::map<std::string, std::string> values{{"{input}", input}, {"{output}", output}, {"{k}", std::to_string(k)}};
  for (std::string& argument : arguments) {
    for (const auto& [word, value] : values) argument = replaced(argument, word, value);
  }
  try {
    run_program(arguments, folder, command.timeout_seconds);
    if (!fs::exists(output)) throw Error(fmt::format("{} wrote no output file", arguments[0]));
    return match_triangles(part, load_dataset(output).mesh);
  } catch (const Error& error) {
    // The message goes into results, which hold no absolute paths.
    std::string message = error.what();
    const std::string prefix = scratch.path().string() + "/";
    for (std::size_t at = 0; (at = message.find(prefix)) != std::string::npos;) message.erase(at, prefix.size());
    throw Error(message);
  }
}

DrawPlan run_external(const Job& job, const ExternalCommand& command, const fs::path& folder) {
  Order order = identity_order(job.mesh.triangle_count());
  for (const Draw& draw : job.mesh.draws) {
    if (draw.blended || draw.instance_of || draw.count == 0) continue;
    const Order part = run_on(extract(job.mesh, draw), command, folder, effective_cache_size(job.targets[0]));
    for (std::uint32_t i = 0; i < draw.count; ++i) order[draw.first + i] = part[i] + 3 * draw.first;
  }
  copy_to_instances(job.mesh, order);
  return static_plan(std::move(order));
}

}  // namespace

Order match_triangles(const Mesh& input, const Mesh& result) {
  const VertexFinder finder(input);
  const auto by_position = [&](const Mesh& mesh, DVec3 offset) {
    std::vector<Index> found(mesh.positions.size(), UINT32_MAX);
    std::vector<Index> indices = mesh.indices;
    for (Index& index : indices) {
      if (found[index] == UINT32_MAX) found[index] = finder.find(widen(mesh.positions[index]) + offset);
      index = found[index];
    }
    return indices;
  };
  const std::vector<Index> before = by_position(input, {});
  return order_from_indices(before, by_position(result, result.origin - input.origin));
}

AlgorithmEntry external_entry(const ExternalCommand& command, const fs::path& folder) {
  const auto mentions = [&](const char* word) {
    return std::ranges::any_of(command.arguments,
                               [&](const std::string& a) { return a.find(word) != std::string::npos; });
  };
  if (!mentions("{input}") || !mentions("{output}"))
    throw Error("a command needs both {input} and {output} among its arguments");
  const std::vector<std::string> formats{"ply", "obj", "off", "glb"};
  if (std::ranges::find(formats, command.input_format) == formats.end()) {
    throw Error(unknown_name("input format", command.input_format, formats));
  }
  if (command.output_format.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789") != std::string::npos) {
    throw Error(fmt::format("the output format must be an extension such as glb, not '{}'", command.output_format));
  }
  AlgorithmEntry entry{.name = command.name};
  entry.own = std::make_shared<Algorithm>(
      Algorithm{.name = command.name, .quick = false, .cache_aware = mentions("{k}"), .run = [=](const Job& job) {
                  return run_external(job, command, folder);
                }});
  entry.choice.algorithm = entry.own.get();
  // Records show no folders, but two programs of one name are still two programs.
  entry.fingerprint =
      sha256(fmt::format("{}\n{}\n{}", folder.string(), fmt::join(command.arguments, "\n"), command.timeout_seconds));
  std::vector<std::string> shown;
  for (const std::string& argument : command.arguments) {
    const fs::path file = shown.empty() ? find_program(argument, folder) : folder / argument;
    std::error_code ignored;
    if (fs::is_regular_file(file, ignored)) entry.fingerprint += sha256(read_file(file));
    shown.push_back(argument.starts_with('/') ? fs::path(argument).filename().string() : argument);
  }
  entry.settings["algorithm.command"] = fmt::format("{}", fmt::join(shown, " "));
  entry.settings["algorithm.formats"] = command.input_format + " " + command.output_format;
  return entry;
}

}  // namespace tribench::suite
