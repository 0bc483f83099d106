// Running a parser that we did not write where it can do no harm.
#pragma once

#include <functional>
#include <string>

namespace tribench::isolation {

/// What is to be parsed.
struct Task {
  std::string file;
  std::string parser;     ///< Its name, for messages.
  std::size_t bytes = 0;  ///< The limits grow with this.
};

/// Whether isolate_parsers is on, and this is not already a child.
bool wanted();

/// Returns what `work` returns in a forked child, or throws the Error that it throws. Throws Error too if the child
/// crashes or passes a limit. Any thread may call it.
std::string run_in_child(const Task& task, const std::function<std::string()>& work);

/// In a child, ends its limits: what follows is our own work, which grows with the options. Elsewhere it does nothing.
void lift_limits();

}  // namespace tribench::isolation
