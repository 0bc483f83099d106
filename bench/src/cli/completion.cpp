// `completion`, and the answers to its scripts. They come from the commands' own flags and the registries.
#include "cli/completion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/console.hpp"
#include "papers/papers.hpp"
#include "suite/entries.hpp"
#include "suite/suites.hpp"
#include "tribench/sim/fields.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

std::span<const EmbeddedFile> completion_scripts();

}  // namespace tribench

namespace tribench::cli::completion {
namespace {

// Keeps those of the words on offer that go on from what is typed.
struct Offers {
  std::string typed;
  std::string settled;  // The start of `typed` that the offers follow, such as "sander:".
  std::string paths = "none", lines;

  [[nodiscard]] std::string rest() const { return typed.substr(settled.size()); }

  // Returns whether the rest has one of these marks.
  bool settle_through_last(const char* marks) {
    const std::size_t at = rest().find_last_of(marks);
    if (at != std::string::npos) settled = typed.substr(0, settled.size() + at + 1);
    return at != std::string::npos;
  }

  void add(const std::string& word, const std::string& description = "") {
    if (word.starts_with(rest())) lines += fmt::format("{}{}\t{}\n", settled, word, description);
  }

  void add_all(const std::vector<std::string>& words) {
    for (const std::string& word : words) add(word);
  }
};

void offer_parameters(const Algorithm& algorithm, Offers& offers) {
  const std::string argument = offers.rest();
  const bool has_key = offers.settle_through_last("=");
  for (const Parameter& parameter : algorithm.parameters) {
    if (!has_key) offers.add(parameter.name + "=", parameter.help);
    if (!argument.starts_with(parameter.name + "=")) continue;
    offers.add_all(parameter.kind == Parameter::Kind::flag ? std::vector<std::string>{"true", "false"}
                                                           : parameter.choices);
  }
}

void offer_algorithms(const Flag& flag, Offers& offers) {
  const std::string given = offers.rest();
  const bool has_name = offers.settle_through_last(":,");
  for (const Algorithm* algorithm : algorithms()) {
    if (!has_name) offers.add(algorithm->name, algorithm->summary);
    if (given.starts_with(algorithm->name + ":")) offer_parameters(*algorithm, offers);
  }
  if (!has_name && std::holds_alternative<std::vector<std::string>*>(flag.target)) offers.add_all({"all", "every"});
}

void offer_hardware(Offers& offers) {
  const std::string given = offers.rest();
  bool wants_size = false;
  for (const std::string cache : {"fifo:", "lru:", "belady:"}) {
    offers.add(cache, "a plain cache; its size follows");
    wants_size |= given.starts_with(cache) && given.find(',') == std::string::npos;
  }
  if (wants_size) return;
  if (offers.settle_through_last(":,")) {
    for (const std::string& field : field_names()) offers.add(field + "=");
    return;
  }
  for (const Hardware& preset : hardware_presets()) offers.add(preset.name, preset.summary);
  offers.paths = "file";
}

void offer_catalogue(Offers& offers) {
  for (const CatalogueEntry& entry : catalogue()) {
    offers.add(entry.name, entry.credit);
    if (!entry.alias.empty()) offers.add(entry.alias, entry.name);
  }
}

void offer_meshes(Offers& offers) {
  offers.paths = "file";
  // Sixty names would hide the files of the folder.
  if (offers.rest().empty()) return;
  offer_catalogue(offers);
  for (const GeneratorInfo& generator : generators()) offers.add(generator.name + ":", generator.summary);
}

void offer_metrics(const char* ending, Offers& offers) {
  offers.settle_through_last(",");
  for (const MetricInfo& metric : known_metrics()) offers.add(metric.name + ending, metric.heading);
}

// A value is known by what the help calls it.
void offer_values(const Flag& flag, Offers& offers) {
  const std::string& kind = flag.kind.empty() ? flag.names : flag.kind;
  if (!flag.choices.empty()) {
    offers.add_all(flag.choices);
  } else if (kind == "KIND") {
    std::string key = flag.names.substr(2);
    std::ranges::replace(key, '-', '_');
    if (suite::view_choices().contains(key)) offers.add_all(suite::view_choices().at(key));
  } else if (kind == "ALGORITHM") {
    offer_algorithms(flag, offers);
  } else if (kind == "HARDWARE") {
    offer_hardware(offers);
  } else if (kind == "NAMES" || kind.starts_with("METRIC=")) {
    offer_metrics(kind == "NAMES" ? "" : "=", offers);
  } else if (kind == "MESH" || kind == "IN") {
    offer_meshes(offers);
  } else if (kind == "DATASET") {
    offers.add("all");
    offer_catalogue(offers);
  } else if (kind == "SUITE") {
    offers.paths = "file";
    for (const EmbeddedFile& file : built_in_suites()) offers.add(std::filesystem::path(file.name).stem().string());
  } else if (kind == "PAPER") {
    offers.paths = "directory";
    offers.add("all");
    offers.add_all(reproduce::paper_names());
  } else if (kind == "DIR") {
    offers.paths = "directory";
  } else if (kind == "RESULTS" || kind == "OUT" || kind == "FILE" || kind == "VIEWS") {
    offers.paths = "file";
  }
}

const Flag* flag_with_value(const Command& command, const std::string& word) {
  for (const Flag& flag : command.flags) {
    const bool named = word.starts_with('-') && std::ranges::count(split(flag.names, ','), word) != 0;
    if (named && !std::holds_alternative<bool*>(flag.target)) return &flag;
  }
  return nullptr;
}

void offer_flags(const Command& command, Offers& offers) {
  for (const Flag& flag : command.flags) {
    if (flag.names.starts_with('-')) offers.add(split(flag.names, ',').back(), flag.help);
  }
  offers.add("--help", "Print the options and examples");
}

// `earlier` are the finished words after the command's name.
void offer_arguments(const Command& command, std::span<const std::string> earlier, Offers& offers) {
  const Flag* waiting = nullptr;
  std::size_t positionals = 0;
  for (const std::string& word : earlier) {
    if (waiting == nullptr && !word.starts_with('-')) ++positionals;
    waiting = waiting == nullptr ? flag_with_value(command, word) : nullptr;
  }
  if (const std::size_t equals = offers.typed.find('='); waiting == nullptr && equals != std::string::npos) {
    waiting = flag_with_value(command, offers.typed.substr(0, equals));
    if (waiting != nullptr) offers.settled = offers.typed.substr(0, equals + 1);
  }
  if (waiting != nullptr) return offer_values(*waiting, offers);
  for (const Flag& flag : command.flags) {
    if (flag.names.starts_with('-') || offers.typed.starts_with('-')) continue;
    const bool list = std::holds_alternative<std::vector<std::string>*>(flag.target);
    const auto most = !list ? 1 : flag.count > 0 ? static_cast<std::size_t>(flag.count) : SIZE_MAX;
    if (positionals < most) return offer_values(flag, offers);
    positionals -= most;
  }
  offer_flags(command, offers);
}

struct Options {
  std::string shell;

  Flags flags() {
    return {{.names = "SHELL",
             .target = &shell,
             .help = "The shell",
             .required = true,
             .choices = {"bash", "zsh", "fish"}}};
  }
};

Status print_script(const Options& options) {
  for (const EmbeddedFile& file : completion_scripts()) {
    if (file.name.ends_with("." + options.shell)) print(file.content);
  }
  return done;
}

}  // namespace
}  // namespace tribench::cli::completion

namespace tribench::cli {

std::string complete(const std::vector<Command>& commands, std::span<const std::string> words) {
  completion::Offers offers{.typed = words.empty() ? "" : words.back()};
  for (const Command& command : commands) {
    if (words.size() <= 1) {
      offers.add(command.name, command.summary);
    } else if (command.name == words.front()) {
      completion::offer_arguments(command, words.subspan(1, words.size() - 2), offers);
    }
  }
  if (words.size() == 1 && offers.typed.starts_with('-')) offers.add_all({"--help", "--version"});
  return fmt::format("{}\n{}", offers.paths, offers.lines);
}

Command completion_command() {
  return make_command("completion", "Print the script that completes commands in a shell",
                      "  source <(tribench completion bash)\n"
                      "  tribench completion fish | source",
                      completion::print_script);
}

}  // namespace tribench::cli
