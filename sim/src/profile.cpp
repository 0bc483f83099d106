// Profiles by name, and as TOML files.
#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "tribench/sim/fields.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench {

std::span<const EmbeddedFile> hardware_files();

namespace {

constexpr int profile_version = 1;

constexpr std::array<std::pair<std::string_view, std::string Hardware::*>, 7> descriptions = {{
    {"name", &Hardware::name},
    {"summary", &Hardware::summary},
    {"source", &Hardware::source},
    {"checked", &Hardware::checked},
    {"measured", &Hardware::measured},
    {"documented", &Hardware::documented},
    {"guessed", &Hardware::guessed},
}};

const std::vector<std::string> sections = {"reuse", "fetch", "pixels", "meshlets", "cost"};

std::string text_of(const toml::node& node, const std::string& key) {
  if (const auto* value = node.as_string()) return value->get();
  if (const auto* value = node.as_integer()) return fmt::format("{}", value->get());
  if (const auto* value = node.as_floating_point()) return fmt::format("{}", value->get());
  if (const auto* value = node.as_boolean()) return value->get() ? "true" : "false";
  throw Error(fmt::format("{} must be one number, word or flag", key));
}

void set_top_level(Hardware& hardware, const std::string& key, const toml::node& node) {
  std::vector<std::string> known = {"version"};
  for (const auto& [name, member] : descriptions) {
    known.emplace_back(name);
    if (key != name) continue;
    hardware.*member = text_of(node, key);
    if (hardware.name.empty()) throw Error("name must not be empty");
    return;
  }
  if (std::find(sections.begin(), sections.end(), key) != sections.end()) {
    throw Error(fmt::format("{0} is a section; write [{0}], and its fields below", key));
  }
  for (const std::string& field : field_names()) {
    const std::size_t dot = field.find('.');
    if (field.substr(dot + 1) == key) throw Error(fmt::format("{} belongs below [{}]", key, field.substr(0, dot)));
    known.push_back(field);
  }
  throw Error(unknown_name("field", key, known));
}

Hardware parse_profile(std::string_view text, const std::string& file) {
  Hardware hardware{.name = std::filesystem::path(file).stem().string()};
  std::map<std::string, std::size_t> lines;
  std::size_t line = 1;
  check_toml_nesting(file, text);
  try {
    toml::table root = toml::parse(text);
    if (root.empty()) throw Error("the file is empty; a profile needs at least a [reuse] section");
    if (const toml::node* version = root.get("version")) {
      line = version->source().begin.line;
      const std::string given = text_of(*version, "version");
      if (given != std::to_string(profile_version)) {
        throw Error(fmt::format("this is version {} of the format; tribench reads version {}", given, profile_version));
      }
      root.erase("version");
    }
    for (const auto& [key, node] : root) {
      const std::string name(key.str());
      line = node.source().begin.line;
      if (!node.is_table()) {
        set_top_level(hardware, name, node);
        continue;
      }
      if (std::find(sections.begin(), sections.end(), name) == sections.end()) {
        throw Error(unknown_name("section", name, sections));
      }
      if (name == "fetch") hardware.fetch.emplace();
      if (name == "meshlets") hardware.meshlets.emplace();
      if (name == "cost") hardware.cost.emplace();
      lines[name] = line;
      for (const auto& [inner_key, value] : *node.as_table()) {
        const std::string field = fmt::format("{}.{}", name, inner_key.str());
        lines[field] = line = value.source().begin.line;
        set_field(hardware, field, text_of(value, field));
      }
    }
  } catch (const toml::parse_error& error) {
    throw Error(file, error.source().begin.line, error.description());
  } catch (const Error& error) {
    throw Error(file, line, error.what());
  }
  try {
    check_hardware(hardware);
  } catch (const Error& error) {
    // Each such message opens with the field at fault, which the file may have left at its default.
    const std::string field = split(error.what(), ' ').front();
    throw Error(file, lines[lines.contains(field) ? field : split(field, '.').front()], error.what());
  }
  return hardware;
}

bool is_file(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

Hardware load_base(const std::string& text) {
  std::vector<std::string> known;
  for (const Hardware& preset : hardware_presets()) {
    if (preset.name == text) return preset;
    known.push_back(preset.name);
  }
  for (const std::string policy : {"fifo", "lru", "belady"}) {
    known.push_back(policy + ":16");
    if (text == policy) throw Error(fmt::format("hardware '{0}' needs a size, as in {0}:16", policy));
    if (!text.starts_with(policy + ":")) continue;
    Hardware hardware;
    set_field(hardware, "reuse.policy", policy);
    set_field(hardware, "reuse.size", text.substr(policy.size() + 1));
    hardware.name = fmt::format("{}:{}", policy, hardware.reuse.size);
    hardware.family = policy;
    return hardware;
  }
  if (is_file(text) || lower_case(text).ends_with(".toml") || text.find('/') != std::string::npos) {
    return parse_profile(read_text_file(text), text);
  }
  throw Error(unknown_name("hardware", text, known));
}

std::string in_quotes(const std::string& text) {
  std::string out = "\"";
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < 0x20 || c == 0x7f) {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') out += '\\';
    out += c;
  }
  return out + '"';
}

}  // namespace

Hardware load_hardware(const std::string& text) {
  // The changes start at the last separator before an equals sign, but a file's own name may hold any of these.
  std::size_t cut = std::string::npos;
  for (std::size_t equals = text.find('='); equals != std::string::npos; equals = text.find('=', equals + 1)) {
    const std::size_t separator = text.find_last_of(":,", equals);
    if (cut == std::string::npos || is_file(text.substr(0, separator))) cut = separator;
  }
  if (cut == std::string::npos || is_file(text)) return load_base(text);
  Hardware hardware = load_base(text.substr(0, cut));
  char separator = hardware.name.find(':') == std::string::npos ? ':' : ',';
  for (const auto& [field, value] : parse_assignments(text.substr(cut + 1))) {
    set_field(hardware, field, value);
    const std::string change = fmt::format("{}={}", field, field_value(hardware, field));
    if (hardware.family.empty()) hardware.family = hardware.name;
    if (field != "reuse.size") hardware.family += ' ' + change;
    hardware.name += separator + change;
    separator = ',';
  }
  check_hardware(hardware);
  return hardware;
}

std::string to_toml(const Hardware& hardware) {
  std::string out = fmt::format("version = {}\n", profile_version);
  for (const auto& [name, member] : descriptions) {
    if (!(hardware.*member).empty()) out += fmt::format("{} = {}\n", name, in_quotes(hardware.*member));
  }
  const auto values = hardware_fields(hardware);
  std::string section;
  for (const std::string& field : field_names()) {
    if (!values.contains(field)) continue;
    const std::vector<std::string> parts = split(field, '.');
    if (parts[0] != section) out += fmt::format("\n[{}]\n", section = parts[0]);
    out += fmt::format("{} = {}\n", parts[1], is_word_field(field) ? in_quotes(values.at(field)) : values.at(field));
  }
  return out;
}

const std::vector<Hardware>& hardware_presets() {
  static const std::vector<Hardware> presets = [] {
    std::vector<Hardware> all;
    for (const EmbeddedFile& file : hardware_files())
      all.push_back(parse_profile(file.content, std::string(file.name)));
    return all;
  }();
  return presets;
}

std::vector<Hardware> default_aim() {
  return {load_hardware("nvidia"), load_hardware("amd"), load_hardware("intel"), load_hardware("rdna")};
}

std::vector<ReuseModel> reuse_models(std::span<const Hardware> hardware) {
  std::vector<ReuseModel> models;
  for (const Hardware& profile : hardware) {
    const auto& limits = profile.meshlets;
    models.push_back(limits ? ReuseModel{Policy::fifo, limits->vertices, 3 * limits->triangles, limits->vertices}
                            : profile.reuse);
  }
  return models;
}

}  // namespace tribench
