#include "suite/entries.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/text.hpp"

namespace tribench::suite {
namespace {

namespace fs = std::filesystem;

bool present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

fs::path whole_path(const fs::path& path) { return fs::absolute(path / "").lexically_normal().parent_path(); }

std::string short_path(const fs::path& file, const fs::path& source, const fs::path& folder) {
  const fs::path base = whole_path(folder.empty() ? "." : folder);
  const fs::path inside = whole_path(file).lexically_relative(base);
  const bool near = !inside.empty() && *inside.begin() != ".." && base != base.root_path();
  return (near ? inside : whole_path(file).lexically_relative(whole_path(source).parent_path())).generic_string();
}

template <typename Enum>
Enum choose(std::string key, const std::string& word) {
  const std::vector<std::string>& names = view_choices().at(key);
  const auto found = std::ranges::find(names, word);
  std::ranges::replace(key, '_', ' ');
  if (found == names.end()) throw Error(unknown_name(key, word, names));
  return static_cast<Enum>(found - names.begin());
}

std::string hash_views(const std::vector<View>& views) {
  std::string text;
  for (const View& view : views) {
    const DVec3 d = view.direction, e = view.eye.value_or(DVec3{});
    text += fmt::format("{} {} {} {} {} {} {}\n", d.x, d.y, d.z, e.x, e.y, e.z, view.field_of_view);
  }
  return sha256(text);
}

}  // namespace

std::string resolve_path(const std::string& text, const fs::path& folder) {
  if (folder.empty() || text.empty()) return text;
  // A profile's file may be followed by fields, and a numbered sequence names no one file.
  const bool pattern = text.find_first_of("%#") != std::string::npos;
  const bool here = present(folder / text) || present(folder / text.substr(0, text.find(':')));
  return (here && text.find_first_of("./") != std::string::npos) || pattern || fs::is_directory(folder / text)
             ? (folder / text).string()
             : text;
}

Words load_settings(const LoadOptions& options) {
  Words words;
  if (!options.clips.empty()) words["clips"] = fmt::format("{}", fmt::join(options.clips, "+"));
  if (!options.clips.empty() && options.frames > 0) words["frames"] = std::to_string(options.frames);
  if (options.merge_draws) words["merge_draws"] = "true";
  if (options.weld) words["weld"] = "true";
  if (options.flip) words["flip"] = "true";
  if (options.opaque_masks) words["masks"] = "opaque";
  if (!options.prepare.empty()) words["prepare"] = fmt::format("{}", fmt::join(options.prepare, "+"));
  return words;
}

std::vector<DatasetEntry> dataset_entries(const std::string& source, const LoadOptions& options, const fs::path& folder,
                                          const std::string& name) {
  const std::string resolved = resolve_path(source, folder);
  const std::vector<std::string> files = expand_source(resolved);
  std::vector<DatasetEntry> entries;
  for (const std::string& file : files) {
    const bool path = present(file) || file.find('/') != std::string::npos;
    std::string shown = path ? short_path(file, resolved, folder) : file;
    if (!name.empty()) shown = file == resolved ? name : name + "/" + short_path(file, resolved, resolved);
    const std::string family = path || !name.empty() ? "" : file.substr(0, file.find(':'));
    entries.push_back({shown, file, options, family == shown ? "" : family});
  }
  return entries;
}

void make_distinct(std::vector<DatasetEntry>& entries) {
  std::set<std::tuple<std::string, std::string, Words>> seen;
  std::erase_if(entries, [&](const DatasetEntry& entry) {
    const std::string source = present(entry.source) ? whole_path(entry.source).string() : entry.source;
    return !seen.emplace(entry.name, source, load_settings(entry.options)).second;
  });
  std::map<std::string, std::vector<DatasetEntry*>> by_name;
  for (DatasetEntry& entry : entries) by_name[entry.name].push_back(&entry);
  for (const auto& [name, group] : by_name) {
    if (group.size() == 1) continue;
    // Each gets the part of its path, or of its options, that the others do not share.
    fs::path common = whole_path(group[0]->source);
    for (const DatasetEntry* entry : group) {
      while (*whole_path(entry->source).lexically_relative(common).begin() == "..") common = common.parent_path();
    }
    for (DatasetEntry* entry : group) {
      const fs::path own = whole_path(entry->source).lexically_relative(common);
      if (own != ".") entry->name = own.generic_string();
      std::vector<std::string> differences;
      for (const auto& word : load_settings(entry->options)) {
        const auto has_it = [&](const DatasetEntry* other) {
          return load_settings(other->options)[word.first] == word.second;
        };
        if (!std::ranges::all_of(group, has_it))
          differences.push_back(word.second == "true" ? word.first : word.second);
      }
      const std::string suffix = differences.empty() ? "" : fmt::format(" ({})", fmt::join(differences, ", "));
      entry->name += suffix;
      if (!entry->family.empty()) entry->family += suffix;
    }
  }
}

std::vector<AlgorithmEntry> algorithm_entries(const std::string& text, const fs::path& folder) {
  std::vector<AlgorithmEntry> entries;
  const std::vector<const Algorithm*> known = algorithms();
  const bool slow_too = text == "every" && std::ranges::count(known, text, &Algorithm::name) == 0;
  if (text == "all" || slow_too) {
    for (const Algorithm* algorithm : known) {
      if (slow_too ? !algorithm->needs_arguments() : algorithm->quick)
        entries.push_back({algorithm->name, {algorithm}});
    }
    return entries;
  }
  return {algorithm_entry(parse_algorithm(text), folder)};
}

AlgorithmEntry algorithm_entry(const AlgorithmChoice& choice, const fs::path& folder) {
  AlgorithmEntry entry{.choice = choice};
  // An argument that names a file is known by its content, not by where it lies.
  AlgorithmChoice shown = entry.choice;
  for (const Parameter& parameter : entry.choice.algorithm->parameters) {
    if (parameter.kind != Parameter::Kind::text || !shown.given.contains(parameter.name)) continue;
    std::string& value = entry.choice.given[parameter.name];
    value = resolve_path(value, folder);
    if (!present(value) || fs::is_directory(value)) continue;
    shown.given[parameter.name] = fs::path(value).filename().string();
    entry.settings["algorithm." + parameter.name] = "sha256:" + sha256(read_text_file(value));
  }
  entry.name = shown.label();
  return entry;
}

const Words& view_defaults() {
  static const Words defaults{{"views", "162"},    {"resolution", "512"},    {"camera", "orthographic"},
                              {"distance", "3"},   {"visibility", "raster"}, {"cull", "material"},
                              {"series", "false"}, {"check", "none"},        {"draw_order", "stored"},
                              {"masks", "test"}};
  return defaults;
}

const std::map<std::string, std::vector<std::string>>& view_choices() {
  static const std::vector<std::string> back_ends{"raster", "embree", "opengl"};
  static const std::map<std::string, std::vector<std::string>> choices{
      {"camera", {"orthographic", "perspective"}},
      {"cull", {"material", "back", "none"}},
      {"visibility", back_ends},
      {"check", back_ends},
      {"masks", {"test", "opaque"}},
      {"draw_order", {"stored", "nearest-first", "material"}}};
  return choices;
}

void set_draw_order(ViewEntry& entry, const std::string& word) {
  entry.set.draw_order = choose<DrawOrder>("draw_order", word);
  if (entry.set.draw_order == DrawOrder::stored) return;
  entry.settings["views.draw_order"] = word;
  entry.name += " " + word;
  entry.family += " " + word;
}

bool parse_opaque_masks(const std::string& word) { return choose<int>("masks", word) == 1; }

ViewEntry placed_in(const Dataset& dataset, ViewEntry views) {
  try {
    views.set = placed(std::move(views.set), dataset.mesh);
  } catch (const Error& error) {
    if (dataset.file.empty()) throw;
    throw Error(dataset.file.string(), error.what());
  }
  return views;
}

bool has_eyes(const ViewEntry& views) {
  return views.set.placement ||
         std::ranges::any_of(views.set.views, [](const View& view) { return view.eye.has_value(); });
}

std::optional<std::string> warning_on_views(const Mesh& mesh, const ViewEntry& views) {
  if (!views.has_views() || has_eyes(views) || !is_mostly_interior(mesh)) return {};
  return "the mesh is mostly interior, and is seen here from outside; for what a player would see, use --views "
         "inside:200";
}

ViewEntry view_entry(const Words& given, const fs::path& folder) {
  Words words = given;
  words.insert(view_defaults().begin(), view_defaults().end());
  const std::string source = resolve_path(words["views"], folder);
  ViewEntry entry{.name = fs::path(source).filename().string()};
  entry.set.placement = parse_placement(source);
  if (!entry.set.placement) entry.set.views = load_views(source);
  entry.opaque_masks = parse_opaque_masks(words["masks"]);
  entry.set.projection = choose<Projection>("camera", words["camera"]);
  entry.set.distance = parse_real(words["distance"], "the distance", 1.01, 1e4);
  entry.render.resolution = parse_integer(words["resolution"], "the resolution", 1, limits::resolution);
  entry.render.cull = choose<Cull>("cull", words["cull"]);
  entry.render.visibility = choose<Visibility>("visibility", words["visibility"]);
  entry.series = parse_flag(words["series"], "series");
  if (words["check"] != "none") entry.check = choose<Visibility>("check", words["check"]);

  words["distance"] = fmt::format("{}", entry.set.distance);
  words["resolution"] = std::to_string(entry.render.resolution);
  entry.settings["views.set"] = entry.name;
  if (present(source) && !entry.set.views.empty()) {
    entry.file = source;
    entry.settings["views.sha256"] = hash_views(entry.set.views);
  }
  entry.family = source.starts_with("random:")   ? "random views"
                 : source.starts_with("inside:") ? "views from inside"
                                                 : "views";
  for (const std::string key : {"camera", "distance", "resolution", "cull", "visibility"}) {
    if (key == "distance" && entry.set.projection != Projection::perspective) continue;
    entry.settings["views." + key] = words[key];
    if (words[key] == view_defaults().at(key)) continue;
    const std::string word =
        key == "camera" || key == "visibility" ? " " + words[key] : fmt::format(" {}={}", key, words[key]);
    entry.name += word;
    entry.family += word;
  }
  set_draw_order(entry, words["draw_order"]);
  return entry;
}

}  // namespace tribench::suite

tribench::ViewEntry tribench::default_views() { return suite::view_entry({}); }
