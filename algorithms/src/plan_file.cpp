// Plans as JSON, and the algorithm that reads one. In the file, places and triangles count from their draw's start.
#include "tribench/algorithms/plan_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/json.hpp"

namespace tribench {
namespace {

using Numbers = std::vector<std::uint32_t>;

constexpr std::uint32_t plan_version = 1;
constexpr const char* format_name = "tribench-plan";

// 64-bit FNV-1a over 32-bit words, each from its low byte up.
class Checksum {
 public:
  void add(std::uint32_t word) {
    for (int shift = 0; shift < 32; shift += 8) state_ = (state_ ^ ((word >> shift) & 0xff)) * 0x100000001b3U;
  }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  std::uint64_t state_ = 0xcbf29ce484222325U;
};

std::string index_checksum(const Mesh& mesh) {
  Checksum sum;
  for (const Index index : mesh.indices)
    sum.add(mesh.vertex_numbers.empty() ? index : static_cast<std::uint32_t>(mesh.vertex_numbers[index]));
  return sum.text();
}

std::string position_checksum(const Mesh& mesh) {
  Checksum sum;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    for (const Vec3 p : frame_positions(mesh, frame)) {
      for (const float value : {p.x, p.y, p.z}) sum.add(std::bit_cast<std::uint32_t>(value + 0.0F));
    }
  }
  return sum.text();
}

std::string in_quotes(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string point_text(DVec3 p) { return fmt::format("[{},{},{}]", p.x, p.y, p.z); }

std::string numbers_text(std::span<const std::uint32_t> numbers, std::uint32_t base = 0) {
  Numbers shifted(numbers.begin(), numbers.end());
  for (std::uint32_t& number : shifted) number -= base;
  return fmt::format("[{}]", fmt::join(shifted, ","));
}

// An array with one item a line.
template <typename Text>
std::string lines(std::size_t count, std::size_t indent, Text text_of) {
  std::string text = "[";
  for (std::size_t i = 0; i < count; ++i) text += (i == 0 ? "\n" : ",\n") + std::string(indent, ' ') + text_of(i);
  return text + "]";
}

std::string mesh_text(const Mesh& mesh) {
  const std::string clips = lines(mesh.clips.size(), 4, [&](std::size_t c) {
    return fmt::format(R"({{"name": {}, "frames": {}}})", in_quotes(mesh.clips[c].name), mesh.clips[c].frames.size());
  });
  return fmt::format(R"({{"triangles": {}, "indices": "{}", "positions": "{}", {}"origin": {}, "clips": {}}})",
                     mesh.triangle_count(), index_checksum(mesh), position_checksum(mesh),
                     mesh.vertex_numbers.empty() ? "" : R"("used_only": true, )", point_text(mesh.origin), clips);
}

std::string draw_text(const DrawPlan& plan, const Draw& draw, std::size_t number) {
  std::string text = fmt::format(R"({{"material": {}, "triangles": {})", in_quotes(draw.material), draw.count);
  if (draw.instance_of) {
    text += fmt::format(R"(, "instance_of": {})", *draw.instance_of);
  } else {
    text += R"(, "orders": )" + lines(plan.buffers.size(), 6, [&](std::size_t b) {
              return numbers_text(std::span(plan.buffers[b]).subspan(draw.first, draw.count), 3 * draw.first);
            });
  }
  if (const auto* cells = std::get_if<NormalCells>(&plan.rule)) {
    text += ",\n      \"cells\": " + numbers_text(cells->starts[number], draw.first);
  }
  if (!plan.meshlet_starts.empty()) {
    const auto first = std::ranges::lower_bound(plan.meshlet_starts, draw.first);
    const auto end = std::ranges::lower_bound(plan.meshlet_starts, draw.first + draw.count);
    text += ",\n      \"meshlets\": " + numbers_text({first, end}, draw.first);
  }
  return text + "}";
}

std::string rule_text(const WholeBuffer& /*rule*/) { return R"({"kind": "whole"})"; }

std::string rule_text(const DepthSort& /*rule*/) {
  throw Error("an order that is sorted anew for each view cannot be stored; `han` comes near it with a few buffers");
}

std::string rule_text(const NormalCells& cells) {
  return fmt::format(R"({{"kind": "normal-cells", "stripes": {}, "sectors": {}, "centre": {}, "radius": {}}})",
                     cells.stripes, cells.sectors, point_text(cells.bounds.centre), cells.bounds.radius);
}

std::string rule_text(const ViewTable& table) {
  const std::size_t cells = std::size_t{table.polar_steps} * table.azimuth_steps;
  const std::string frames = lines(table.centres.size(), 4, [&](std::size_t f) {
    return fmt::format(R"({{"centre": {}, "buffer": {}}})", point_text(table.centres[f]),
                       numbers_text(std::span(table.buffer).subspan(f * cells, cells)));
  });
  return fmt::format(R"({{"kind": "view-table", "polar_steps": {}, "azimuth_steps": {}, "frames": {}}})",
                     table.polar_steps, table.azimuth_steps, frames);
}

std::uint32_t count_at(const JsonNode& node, std::uint64_t end = UINT32_MAX) { return node.below(end); }

DVec3 point_at(const JsonNode& node) {
  const std::vector<double> n = node.required().numbers(3);
  return {n[0], n[1], n[2]};
}

// Appends `count` numbers, each below `end`, with `base` added.
void append_numbers(const JsonNode& list, Numbers& numbers, std::uint64_t count, std::uint64_t end,
                    std::uint32_t base = 0) {
  if (list.required().size() != count) list.fail(fmt::format("must be {} numbers, not {}", count, list.size()));
  std::size_t place = 0;
  for (const double value : list.numbers()) {
    // Only a wrong one is worth a node with its path.
    const bool fine = value >= 0 && value < static_cast<double>(end) && value == std::floor(value);
    numbers.push_back(base + (fine ? static_cast<std::uint32_t>(value) : count_at(list.item(place), end)));
    ++place;
  }
}

void check_same_mesh(const JsonNode& root, const Mesh& mesh) {
  const auto same = [](std::string_view what, std::size_t stored, std::size_t found) {
    if (stored == found) return;
    throw Error(
        fmt::format("this plan is for another mesh: it has {} {}, and this mesh {}. Give the mesh and the "
                    "options (--clip, --frames, --merge-draws) that it was made with",
                    stored, what, found));
  };
  const JsonNode stored = root["mesh"].required();
  same("triangles", count_at(stored["triangles"]), mesh.triangle_count());
  same("draws", root["draws"].required().size(), mesh.draws.size());
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    same(fmt::format("triangles in draw {}", d), count_at(root["draws"].item(d)["triangles"]), mesh.draws[d].count);
  }
  same("clips", stored["clips"].required().size(), mesh.clips.size());
  for (std::size_t c = 0; c < mesh.clips.size(); ++c) {
    const JsonNode clip = stored["clips"].item(c);
    same(fmt::format("frames of '{}'", clip["name"].required().text()), count_at(clip["frames"]),
         mesh.clips[c].frames.size());
  }
  if (stored["indices"].required().text() != index_checksum(mesh)) {
    throw Error(
        "this plan is for another mesh: the indices differ. Was it reordered since, or is --weld or --flip different?");
  }
  // A checksum that takes in vertices which were not read cannot be made again, and the indices must do.
  const bool comparable = mesh.vertex_numbers.empty() || stored["used_only"].flag();
  if (comparable && stored["positions"].required().text() != position_checksum(mesh)) {
    throw Error("this plan is for another mesh: the positions differ. Was it edited since, or is --clip different?");
  }
}

std::vector<Order> read_buffers(const JsonNode& root, const Mesh& mesh) {
  const JsonNode draws = root["draws"];
  const std::uint32_t count = count_at(root["buffers"], mesh.draws.empty() ? 1U << 16 : UINT32_MAX);
  std::vector<Order> buffers;
  for (std::uint32_t b = 0; b < count; ++b) {
    Order& buffer = buffers.emplace_back();
    for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
      const JsonNode own = draws.item(d);
      const JsonNode orders = draws.item(own["instance_of"] ? count_at(own["instance_of"], d) : d)["orders"];
      if (orders.required().size() != count) orders.fail(fmt::format("must be {} orders, one for each buffer", count));
      const Draw& draw = mesh.draws[d];
      append_numbers(orders.item(b), buffer, draw.count, 3 * std::uint64_t{draw.count}, 3 * draw.first);
    }
  }
  return buffers;
}

ViewTable read_table(const JsonNode& rule, std::size_t buffers) {
  ViewTable table{count_at(rule["polar_steps"]), count_at(rule["azimuth_steps"])};
  const JsonNode frames = rule["frames"].required();
  for (std::size_t f = 0; f < frames.size(); ++f) {
    table.centres.push_back(point_at(frames.item(f)["centre"]));
    append_numbers(frames.item(f)["buffer"], table.buffer, std::uint64_t{table.polar_steps} * table.azimuth_steps,
                   buffers);
  }
  return table;
}

NormalCells read_cells(const JsonNode& root, const Mesh& mesh) {
  const JsonNode rule = root["rule"];
  NormalCells cells{
      count_at(rule["stripes"]), count_at(rule["sectors"]), {point_at(rule["centre"]), rule["radius"].number()}};
  if (cells.bounds.radius < 0) rule["radius"].fail("must be 0 or more");
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const JsonNode starts = root["draws"].item(d)["cells"];
    append_numbers(starts, cells.starts.emplace_back(), starts.size(), mesh.draws[d].count + 1, mesh.draws[d].first);
  }
  return cells;
}

DrawPlan read_plan(const JsonNode& root, const Mesh& mesh) {
  if (!root.is_object() || root["format"].text() != format_name) {
    throw Error("this is not a plan; `tribench optimize IN -o NAME.json` writes one");
  }
  if (const std::uint32_t version = count_at(root["version"]); version != plan_version) {
    throw Error(fmt::format("this is version {} of the format; tribench reads version {}", version, plan_version));
  }
  check_same_mesh(root, mesh);
  DrawPlan plan{read_buffers(root, mesh)};
  const std::string_view kind = root["rule"]["kind"].required().text();
  if (kind == "view-table") {
    plan.rule = read_table(root["rule"], plan.buffers.size());
  } else if (kind == "normal-cells") {
    plan.rule = read_cells(root, mesh);
  } else if (kind != "whole") {
    throw Error(unknown_name("rule.kind", kind, std::vector<std::string>{"whole", "view-table", "normal-cells"}));
  }
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const JsonNode starts = root["draws"].item(d)["meshlets"];
    if (starts) append_numbers(starts, plan.meshlet_starts, starts.size(), mesh.draws[d].count, mesh.draws[d].first);
  }
  check_plan(plan, mesh);
  return plan;
}

}  // namespace

void check_exportable(const DrawPlan& plan) {
  if (const auto* sort = std::get_if<DepthSort>(&plan.rule)) rule_text(*sort);
}

void save_plan(const std::filesystem::path& path, const DrawPlan& plan, const Mesh& mesh, const std::string& made_by) {
  check_exportable(plan);
  check_plan(plan, mesh);
  const std::string draws =
      lines(mesh.draws.size(), 4, [&](std::size_t d) { return draw_text(plan, mesh.draws[d], d); });
  write_file(path, fmt::format("{{\n  \"format\": \"{}\",\n  \"version\": {},\n  \"made_by\": {},\n  \"mesh\": {},\n"
                               "  \"buffers\": {},\n  \"draws\": {},\n  \"rule\": {}\n}}\n",
                               format_name, plan_version, in_quotes(made_by), mesh_text(mesh), plan.buffers.size(),
                               draws, std::visit([](const auto& rule) { return rule_text(rule); }, plan.rule)));
}

DrawPlan load_plan(const std::filesystem::path& path, const Mesh& mesh) {
  try {
    return read_plan(JsonNode::parse(path.string(), read_text_file(path)), mesh);
  } catch (const Error& error) {
    throw Error(path.string(), error.cause());
  }
}

Algorithm plan_algorithm() {
  return {
      .name = "plan",
      .summary = "A plan that `tribench optimize` stored for this mesh",
      .parameters = {{.name = "file", .kind = Parameter::Kind::text, .help = "the plan's JSON file", .required = true}},
      .quick = false,
      .run = [](const Job& job) { return load_plan(job.text("file"), job.mesh); }};
}

}  // namespace tribench
