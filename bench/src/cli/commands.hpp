// Commands and their flags, as data.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace tribench::cli {

enum Status : int { done = 0, failed_check = 1, bad_input = 2 };

// A flag, or without dashes, a positional argument. A flag whose target is a list may be repeated.
struct Flag {
  std::string names;
  std::variant<bool*, std::string*, std::vector<std::string>*, std::uint32_t*, double*> target;
  std::string kind;  // What the help calls its value.
  std::string help;
  bool required = false;
  std::vector<std::string> choices;
  double low = 0, high = 0;  // The range of a number.
  int count = 0;             // Of a list's values, if it is fixed.
  bool commas = false;       // A value may be several, between commas.
  std::string excludes;      // A flag, defined earlier, that it cannot go with.
};

using Flags = std::vector<Flag>;

inline Flags operator+(Flags a, const Flags& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

struct Command {
  std::string name, summary, examples;
  Flags flags;  // They point into the options that `run` holds.
  std::function<Status()> run;
};

// A command with an options struct of its own, whose flags() bind its fields.
template <typename Options>
Command make_command(const char* name, const char* summary, const char* examples, Status (*run)(const Options&)) {
  const auto options = std::make_shared<Options>();
  return {name, summary, examples, options->flags(), [options, run] { return run(*options); }};
}

// Every command, with its options at their defaults.
std::vector<Command> all_commands();

// Fills in the options of the command to run, and returns it; none if help or the version was printed. Throws Error.
const Command* parse_arguments(int argc, const char* const* argv, const std::vector<Command>& commands);

}  // namespace tribench::cli
