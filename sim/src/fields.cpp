#include "tribench/sim/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

constexpr std::uint32_t largest_count = 1U << 24;
constexpr std::uint32_t largest_set = 4096;  // A set is searched line by line.

struct Field {
  std::string name;
  std::function<std::string(Hardware&)> get;
  std::function<void(Hardware&, const std::string&)> set;
  bool word = false;
  std::string unsaid;  // The value at which it is left out of records.
};

// Naming a field of an optional part switches that part on.
ReuseModel& part(Hardware& hardware, ReuseModel*) { return hardware.reuse; }
PixelModel& part(Hardware& hardware, PixelModel*) { return hardware.pixels; }
FetchModel& part(Hardware& hardware, FetchModel*) {
  return hardware.fetch ? *hardware.fetch : hardware.fetch.emplace();
}
MeshletModel& part(Hardware& hardware, MeshletModel*) {
  return hardware.meshlets ? *hardware.meshlets : hardware.meshlets.emplace();
}
CostModel& part(Hardware& hardware, CostModel*) { return hardware.cost ? *hardware.cost : hardware.cost.emplace(); }

template <typename Part, typename Value, typename Parse, typename Print>
Field make_field(const char* name, Value Part::*member, Parse parse, Print print) {
  return {name, [=](Hardware& hardware) { return print(part(hardware, static_cast<Part*>(nullptr)).*member); },
          [=](Hardware& hardware, const std::string& text) {
            const auto value = static_cast<Value>(parse(text));
            part(hardware, static_cast<Part*>(nullptr)).*member = value;
          },
          std::is_enum_v<Value>};
}

constexpr auto shortest = [](auto value) { return fmt::format("{}", value); };

template <typename Part>
Field count(const char* name, std::uint32_t Part::*member, std::uint32_t low, std::uint32_t high = largest_count) {
  return make_field(
      name, member, [=](const std::string& text) { return parse_integer(text, name, low, high); }, shortest);
}

template <typename Part>
Field flag(const char* name, bool Part::*member) {
  return make_field(
      name, member, [=](const std::string& text) { return parse_flag(text, name); }, shortest);
}

Field price(const char* name, double CostModel::*member) {
  return make_field(
      name, member, [=](const std::string& text) { return parse_real(text, name, 0, 1e9); }, shortest);
}

template <typename Part, typename Enum>
Field word(const char* name, Enum Part::*member, const std::vector<std::string>& words) {
  const auto parse = [=](const std::string& text) {
    const auto found = std::find(words.begin(), words.end(), text);
    if (found == words.end()) throw Error(unknown_name(name, text, words));
    return found - words.begin();
  };
  return make_field(name, member, parse, [=](Enum value) { return words[static_cast<std::size_t>(value)]; });
}

Field unsaid_at(std::string value, Field field) {
  field.unsaid = std::move(value);
  return field;
}

const std::vector<Field>& fields() {
  static const std::vector<Field> all = {
      word("reuse.policy", &ReuseModel::policy, {"fifo", "lru", "belady"}),
      count("reuse.size", &ReuseModel::size, 1),
      count("reuse.batch_indices", &ReuseModel::batch_indices, 0),
      count("reuse.batch_invocations", &ReuseModel::batch_invocations, 0),
      count("reuse.look_back", &ReuseModel::look_back, 0),
      flag("reuse.check_upfront", &ReuseModel::check_upfront),
      unsaid_at("1", count("reuse.block", &ReuseModel::block, 1, 1024)),
      count("fetch.line_bytes", &FetchModel::line_bytes, 4, 4096),
      count("fetch.capacity_bytes", &FetchModel::capacity_bytes, 4, 1U << 27),
      count("fetch.ways", &FetchModel::ways, 0, largest_set),
      count("fetch.vertex_bytes", &FetchModel::vertex_bytes, 1, 4096),
      flag("fetch.every_index", &FetchModel::every_index),
      word("pixels.depth", &PixelModel::depth, {"early", "late", "prepass", "deferred"}),
      flag("pixels.quads", &PixelModel::quads),
      unsaid_at("1", count("pixels.samples", &PixelModel::samples, 1, 8)),
      count("meshlets.vertices", &MeshletModel::vertices, 3, 1024),
      count("meshlets.triangles", &MeshletModel::triangles, 1, 4096),
      flag("meshlets.cull", &MeshletModel::cull),
      price("cost.invocation", &CostModel::invocation),
      price("cost.triangle", &CostModel::triangle),
      price("cost.byte", &CostModel::byte),
      price("cost.fragment", &CostModel::fragment),
      price("cost.quad", &CostModel::quad),
      price("cost.draw_call", &CostModel::draw_call),
      flag("cost.overlapped", &CostModel::overlapped),
  };
  return all;
}

const Field& find_field(const std::string& name) {
  for (const Field& field : fields()) {
    if (field.name == name) return field;
  }
  // A bare "size" is nearer by spelling to other fields than to the one that is meant.
  for (const Field& field : fields()) {
    if (field.name.ends_with(fmt::format(".{}", name.substr(name.rfind('.') + 1)))) {
      throw Error(fmt::format("unknown field '{}'; did you mean '{}'?", name, field.name));
    }
  }
  throw Error(unknown_name("field", name, field_names()));
}

void check_fetch_model(const FetchModel& fetch) {
  const std::uint64_t set_bytes = std::uint64_t{fetch.line_bytes} * std::max(fetch.ways, 1U);
  if (set_bytes == 0 || fetch.vertex_bytes == 0 || fetch.capacity_bytes == 0) {
    throw Error("fetch.line_bytes, fetch.capacity_bytes and fetch.vertex_bytes must be above 0");
  }
  if (!std::has_single_bit(fetch.line_bytes)) {
    throw Error(fmt::format("fetch.line_bytes must be a power of two, not {}", fetch.line_bytes));
  }
  if (fetch.capacity_bytes % set_bytes != 0) {
    throw Error(fmt::format("fetch.capacity_bytes must be a multiple of line_bytes × ways, {}, not {}", set_bytes,
                            fetch.capacity_bytes));
  }
  if (fetch.ways == 0 && fetch.capacity_bytes / fetch.line_bytes > largest_set) {
    throw Error(fmt::format("fetch.ways is 0, and a fully associative cache holds at most {} lines; give it ways",
                            largest_set));
  }
}

}  // namespace

std::vector<std::string> field_names() {
  std::vector<std::string> names;
  for (const Field& field : fields()) names.push_back(field.name);
  return names;
}

std::string field_value(Hardware hardware, const std::string& field) { return find_field(field).get(hardware); }

bool is_word_field(const std::string& field) { return find_field(field).word; }

void set_field(Hardware& hardware, const std::string& field, const std::string& value) {
  find_field(field).set(hardware, value);
}

void check_hardware(const Hardware& hardware) {
  check_reuse_model(hardware.reuse);
  if (hardware.fetch) check_fetch_model(*hardware.fetch);
  if (!std::has_single_bit(hardware.pixels.samples) || hardware.pixels.samples > 8) {
    throw Error(fmt::format("pixels.samples must be 1, 2, 4 or 8, not {}", hardware.pixels.samples));
  }
  if (hardware.meshlets && (hardware.fetch || hardware.reuse.block > 1)) {
    throw Error(
        "meshlets.vertices and the other limits replace the vertex cache, so they go with neither [fetch] nor "
        "reuse.block");
  }
  // A price for work that is never counted would silently be no price.
  if (hardware.cost && hardware.cost->quad > 0 && !hardware.pixels.quads) {
    throw Error("cost.quad prices quads, which are not counted; set pixels.quads to true");
  }
  if (hardware.cost && hardware.cost->byte > 0 && !hardware.fetch) {
    throw Error("cost.byte prices fetched bytes, which are not counted; set a field such as fetch.vertex_bytes");
  }
}

std::map<std::string, std::string> hardware_fields(const Hardware& hardware) {
  Hardware copy = hardware;
  std::map<std::string, std::string> values;
  for (const Field& field : fields()) {
    if (field.name.starts_with("fetch.") && !hardware.fetch) continue;
    if (field.name.starts_with("cost.") && !hardware.cost) continue;
    if (field.name.starts_with("meshlets.") && !hardware.meshlets) continue;
    if (std::string value = field.get(copy); value != field.unsaid) values[field.name] = std::move(value);
  }
  return values;
}

}  // namespace tribench
