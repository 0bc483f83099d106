// Suite files; docs/suites.md describes them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <utility>

#include "suite/entries.hpp"
#include "suite/external.hpp"
#include "suite/suites.hpp"
#include "suite/toml_nodes.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/text.hpp"

namespace tribench::suite {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_combinations = 100'000;
const std::vector<std::string> list_keys{"datasets", "algorithms", "hardware", "aim",  "views",
                                         "renumber", "draw_order", "compress", "masks"};

// Every combination of the values of a table's keys. Inner tables give dotted keys.
void cross(const toml::table& table, const std::string& prefix, std::vector<Words>& combinations) {
  for (const auto& entry : table) {
    const std::string key = prefix + std::string(entry.first.str());
    if (entry.second.is_table()) {
      cross(*entry.second.as_table(), key + ".", combinations);
      continue;
    }
    const Nodes values = items(entry.second);
    if (combinations.size() * values.size() > most_combinations) {
      throw Error(fmt::format("the lists give more than {} combinations", most_combinations));
    }
    std::vector<Words> longer;
    for (const Words& combination : combinations) {
      for (const toml::node* value : values) longer.emplace_back(combination)[key] = word(*value);
    }
    combinations = std::move(longer);
  }
}

// The combinations of an item. A lone word stands for a table that has only `main_key`.
std::vector<Words> combinations_of(const toml::node& item, const char* main_key) {
  if (!item.is_table()) return {{{main_key, word(item)}}};
  std::vector<Words> combinations(1);
  cross(*item.as_table(), "", combinations);
  return combinations;
}

// "name:key=value,…" from a combination whose `main_key` is the name.
std::string spell(Words combination, const char* main_key) {
  if (!combination.contains(main_key)) throw Error(fmt::format("'{}' is missing", main_key));
  std::string text = combination.extract(main_key).mapped();
  for (const auto& [key, value] : combination) {
    text += fmt::format("{}{}={}", text.find(':') == std::string::npos ? ':' : ',', key, value);
  }
  return text;
}

template <typename Entry>
void append(std::vector<Entry>& list, const std::vector<Entry>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

void read_dataset(const toml::node& item, const fs::path& folder, std::vector<DatasetEntry>& list) {
  if (!item.is_table()) return append(list, dataset_entries(word(item), {}, folder));
  const toml::table& table = *item.as_table();
  check_keys(table, {"source", "name", "sizes", "clips", "frames", "merge_draws", "weld", "flip", "prepare", "masks"});
  if (!table.contains("source")) throw Error("'source' is missing");
  LoadOptions options{.clips = words(table.get("clips")), .prepare = words(table.get("prepare"))};
  options.frames = parse_integer(word_or(table, "frames", "0"), "frames", 0, limits::frames);
  options.merge_draws = parse_flag(word_or(table, "merge_draws", "false"), "merge_draws");
  options.weld = parse_flag(word_or(table, "weld", "false"), "weld");
  options.flip = parse_flag(word_or(table, "flip", "false"), "flip");
  options.opaque_masks = parse_opaque_masks(word_or(table, "masks", "test"));
  const std::string name = word_or(table, "name", "");
  for (const std::string& source : words(table.get("source"))) {
    if (!table.contains("sizes")) append(list, dataset_entries(source, options, folder, name));
    const bool generated = std::ranges::any_of(generators(), [&](const GeneratorInfo& g) { return g.name == source; });
    for (const std::string& size : words(table.get("sizes"))) {
      LoadOptions sized = options;
      if (!generated)
        sized.prepare.push_back("simplify:" + std::to_string(parse_integer(size, "a size", 1, limits::triangles)));
      for (DatasetEntry entry :
           dataset_entries(generated ? fmt::format("{}:{}", source, size) : source, sized, folder, name)) {
        if (!generated || !name.empty()) entry.family = std::exchange(entry.name, entry.name + ":" + size);
        list.push_back(std::move(entry));
      }
    }
  }
}

void read_algorithm(const toml::node& item, const fs::path& folder, std::vector<AlgorithmEntry>& list) {
  if (const toml::table* table = item.as_table(); table != nullptr && table->contains("command")) {
    check_keys(*table, {"name", "command", "format", "output_format", "timeout"});
    if (!table->get("command")->is_array()) throw Error("a command is a list of arguments, as it runs without a shell");
    const std::string format = word_or(*table, "format", "ply");
    const ExternalCommand command{required(*table, "name"), words(table->get("command")), format,
                                  word_or(*table, "output_format", format),
                                  parse_real(word_or(*table, "timeout", "60"), "the timeout", 0.001, 1e7)};
    return list.push_back(external_entry(command, folder));
  }
  for (const Words& combination : combinations_of(item, "name"))
    append(list, algorithm_entries(spell(combination, "name"), folder));
}

void read_hardware(const toml::node& item, const fs::path& folder, std::vector<Hardware>& list) {
  for (Words combination : combinations_of(item, "profile")) {
    std::string& profile = combination.try_emplace("profile", "fifo:16").first->second;
    profile = resolve_path(profile, folder);
    // A sweep over the size of a plain cache reads best as fifo:8, fifo:16, …
    const std::string policy = profile.substr(0, profile.find(':'));
    if ((policy == "fifo" || policy == "lru" || policy == "belady") && profile.find(',') == std::string::npos &&
        combination.contains("reuse.size")) {
      profile = policy + ":" + combination.extract("reuse.size").mapped();
    }
    list.push_back(load_hardware(spell(combination, "profile")));
  }
}

// An inner list is one aim at several profiles.
void read_aim(const toml::node& item, const fs::path& folder, std::vector<std::vector<Hardware>>& list) {
  std::vector<Hardware> profiles;
  for (const toml::node* inner : items(item)) read_hardware(*inner, folder, profiles);
  if (item.is_array()) return list.push_back(profiles);
  for (const Hardware& profile : profiles) list.push_back({profile});
}

void read_views(const toml::node& item, const fs::path& folder, std::vector<ViewEntry>& list) {
  std::vector<std::string> known;
  for (const auto& entry : view_defaults()) known.push_back(entry.first);
  if (item.is_table()) check_keys(*item.as_table(), known);
  for (const Words& combination : combinations_of(item, "views")) list.push_back(view_entry(combination, folder));
}

// Replaces the lists that a table gives.
void read_lists(const toml::table& table, const fs::path& folder, Experiment& experiment) {
  const auto read = [&](const char* key, auto& list, auto read_item) {
    if (!table.contains(key)) return;
    list.clear();
    for (const toml::node* item : items(*table.get(key))) at(*item, [&] { read_item(*item, folder, list); });
  };
  read("datasets", experiment.datasets, read_dataset);
  read("algorithms", experiment.algorithms, read_algorithm);
  read("hardware", experiment.hardware, read_hardware);
  read("aim", experiment.aims, read_aim);
  read("views", experiment.views, read_views);
  read("renumber", experiment.renumber, [](const toml::node& item, const fs::path&, std::vector<bool>& list) {
    list.push_back(parse_flag(word(item), "renumber"));
  });
  if (table.contains("compress")) experiment.compress = parse_flag(word_or(table, "compress", ""), "compress");
  make_distinct(experiment.datasets);
}

// Each view set that names no draw order of its own is taken with each of these.
void cross_draw_orders(const toml::node& orders, Experiment& experiment) {
  std::vector<ViewEntry> crossed;
  for (const ViewEntry& views : experiment.views) {
    for (const toml::node* order : items(orders)) {
      crossed.push_back(views);
      if (views.set.draw_order == DrawOrder::stored) at(*order, [&] { set_draw_order(crossed.back(), word(*order)); });
    }
  }
  experiment.views = std::move(crossed);
}

// Each view set is taken with each of these words, if there are any. Names change only where both kinds meet, so that
// `opaque` can be compared with a baseline from before the alpha test.
void cross_masks(const toml::node* kinds, Experiment& experiment) {
  std::vector<ViewEntry> crossed;
  for (const ViewEntry& views : experiment.views) {
    if (kinds == nullptr || views.opaque_masks) {
      crossed.push_back(views);
      continue;
    }
    for (const toml::node* kind : items(*kinds))
      at(*kind, [&] { crossed.emplace_back(views).opaque_masks = parse_opaque_masks(word(*kind)); });
  }
  const bool both = !std::ranges::all_of(crossed, &ViewEntry::opaque_masks);
  for (ViewEntry& views : crossed) {
    if (both && views.opaque_masks) views.name += " masks=opaque", views.family += " masks=opaque";
  }
  experiment.views = std::move(crossed);
}

std::vector<std::string> with_lists(std::vector<std::string> keys) {
  append(keys, list_keys);
  return keys;
}

Suite read_suite(const toml::table& root, const fs::path& folder) {
  check_keys(root, with_lists({"schema", "title", "experiment", "baseline", "skip_absent"}));
  Suite suite{.title = word_or(root, "title", "")};
  suite.baseline = word_or(root, "baseline", "");
  suite.skip_absent = parse_flag(word_or(root, "skip_absent", "false"), "skip_absent");
  Experiment shared{
      .algorithms = algorithm_entries("input"), .hardware = {load_hardware("fifo:16")}, .views = {view_entry({})}};
  read_lists(root, folder, shared);
  std::set<std::string> names;
  for (const toml::node* item : root.contains("experiment") ? items(*root.get("experiment")) : Nodes{&root}) {
    at(*item, [&] {
      Experiment& experiment = suite.experiments.emplace_back(shared);
      if (item != &root) {
        if (!item->is_table()) throw Error("an experiment is a table: write [[experiment]]");
        check_keys(*item->as_table(), with_lists({"name"}));
        experiment.name = required(*item->as_table(), "name");
        if (!names.insert(experiment.name).second)
          throw Error(fmt::format("two experiments are named '{}'", experiment.name));
        read_lists(*item->as_table(), folder, experiment);
      }
      const toml::node* own = item->as_table()->get("draw_order");
      if (const toml::node* orders = own != nullptr ? own : root.get("draw_order"))
        cross_draw_orders(*orders, experiment);
      cross_masks((item->as_table()->contains("masks") ? *item->as_table() : root).get("masks"), experiment);
      if (experiment.datasets.empty()) throw Error(R"(there are no datasets; add a line such as datasets = ["bunny"])");
    });
  }
  return suite;
}

}  // namespace
}  // namespace tribench::suite

namespace tribench {

using namespace suite;

Suite parse_suite(const std::string& text, const std::string& file, const fs::path& folder) {
  return read_document(text, file, [&](const toml::table& root) { return read_suite(root, folder); });
}

Suite load_suite(const std::string& file_or_name) {
  const fs::path path = file_or_name;
  std::error_code ignored;
  if ((fs::exists(path, ignored) && !fs::is_directory(path, ignored)) || path.has_extension()) {
    return parse_suite(read_text_file(path), file_or_name, path.parent_path());
  }
  std::vector<std::string> names;
  for (const EmbeddedFile& file : built_in_suites()) {
    names.push_back(fs::path(file.name).replace_extension().string());
    if (names.back() == file_or_name) return parse_suite(std::string(file.content), std::string(file.name), {});
  }
  throw Error(unknown_name("suite", file_or_name, names));
}

}  // namespace tribench
