#include "tribench/bench/command_line.hpp"

#include <array>
#include <csignal>
#include <cstdio>

#include "cli/completion.hpp"
#include "cli/console.hpp"
#include "tribench/datasets/isolation.hpp"

namespace tribench::cli {

Command score_command();
Command explain_command();
Command optimize_command();
Command run_command();
Command reproduce_command();
Command compare_command();
Command report_command();
Command fetch_command();
Command list_command();
Command probe_command();
Command completion_command();

std::vector<Command> all_commands() {
  return {score_command(),     explain_command(), optimize_command(),  run_command(),
          reproduce_command(), compare_command(), report_command(),    fetch_command(),
          list_command(),      probe_command(),   completion_command()};
}

}  // namespace tribench::cli

namespace tribench {

int run_command_line(int argc, const char* const* argv) {
  // A limit on file size then fails the write, with a message, rather than ending the process.
  std::signal(SIGXFSZ, SIG_IGN);
  isolate_parsers(true);
  try {
    if (argc > 1 && argv[1] == std::string("__complete")) {
      cli::print(cli::complete(cli::all_commands(), std::vector<std::string>(argv + 2, argv + argc)));
      return cli::done;
    }
    const std::array<const char*, 3> list_devices{"tribench", "list", "devices"};
    // Like --help, it needs none of a command's other arguments.
    for (int i = 2; i < argc; ++i) {
      const std::string word = argv[i];
      if (word == "--device=list" || (word == "list" && argv[i - 1] == std::string("--device")))
        return run_command_line(list_devices.size(), list_devices.data());
    }
    const std::vector<cli::Command> commands = cli::all_commands();
    const cli::Command* command = cli::parse_arguments(argc, argv, commands);
    return command != nullptr ? command->run() : cli::done;
  } catch (const std::bad_alloc&) {
    std::fputs(
        "tribench: error: out of memory. Files that were saved are whole, and `run` goes on from them. Allow "
        "more memory, or lower --table-memory, --threads or --resolution\n",
        stderr);
  } catch (const std::exception& error) {
    cli::say("error", error.what());
  }
  return cli::bad_input;
}

}  // namespace tribench
