// The one file that knows CLI11.
#include <CLI/CLI.hpp>

#include "cli/console.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/overloaded.hpp"

namespace tribench::cli {
namespace {

template <typename Number>
CLI::Option* add_number(CLI::App& app, const Flag& flag, Number& value) {
  CLI::Option* option = app.add_option(flag.names, value, flag.help);
  option->check(CLI::Range(static_cast<Number>(flag.low), static_cast<Number>(flag.high)));
  return value != 0 ? option->capture_default_str() : option;
}

CLI::Option* add_list(CLI::App& app, const Flag& flag, std::vector<std::string>& values) {
  CLI::Option* option = app.add_option(flag.names, values, flag.help);
  if (flag.names.starts_with('-')) option->allow_extra_args(false);
  if (flag.count > 0) option->expected(flag.count);
  return flag.commas ? option->delimiter(',') : option;
}

void add(CLI::App& app, const Flag& flag) {
  CLI::Option* option = std::visit(
      Overloaded{
          [&](bool* value) { return app.add_flag(flag.names, *value, flag.help); },
          [&](std::string* value) { return app.add_option(flag.names, *value, flag.help)->capture_default_str(); },
          [&](std::vector<std::string>* values) { return add_list(app, flag, *values); },
          [&](std::uint32_t* value) { return add_number(app, flag, *value); },
          [&](double* value) { return add_number(app, flag, *value); }},
      flag.target);
  if (!flag.kind.empty()) option->type_name(flag.kind);
  if (!flag.choices.empty()) option->check(CLI::IsMember(flag.choices));
  if (!flag.excludes.empty()) option->excludes(flag.excludes);
  option->required(flag.required);
}

}  // namespace

const Command* parse_arguments(int argc, const char* const* argv, const std::vector<Command>& commands) {
  CLI::App app("Tells what a triangle order costs on a GPU.", "tribench");
  app.set_version_flag("--version", "tribench " + version());
  app.require_subcommand(1);
  app.footer(
      "`tribench COMMAND --help` has each command's options and examples.\n"
      "Exit status: 0 done; 1 a regression or a failed check; 2 bad usage or input.");
  std::vector<std::string> names;
  for (const Command& command : commands) {
    CLI::App& own = *app.add_subcommand(command.name, command.summary);
    for (const Flag& flag : command.flags) add(own, flag);
    own.footer("Examples:\n" + command.examples);
    names.push_back(command.name);
  }
  const bool named = argc > 1 && std::ranges::find(names, argv[1]) != names.end();
  if (argc > 1 && !named && argv[1][0] != '-') throw Error(unknown_name("command", argv[1], names));
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return nullptr;
  } catch (const CLI::ParseError& error) {
    throw Error(std::string(error.what()) + "; see `tribench " + (named ? std::string(argv[1]) + " " : "") + "--help`");
  }
  return &*std::ranges::find_if(commands, [&](const Command& c) { return app.got_subcommand(c.name); });
}

}  // namespace tribench::cli
