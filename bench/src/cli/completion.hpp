// What may come next on a command line. The scripts in bench/completion ask for it at each Tab.
#pragma once

#include <span>

#include "cli/commands.hpp"

namespace tribench::cli {

// `words` follow the program's name, and the last is the unfinished one. The answer's first line says which paths the
// shell should add: file, directory or none. Each further line is a whole word, a tab and its description.
std::string complete(const std::vector<Command>& commands, std::span<const std::string> words);

}  // namespace tribench::cli
