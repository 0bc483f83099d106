// An outside program as an algorithm.
#pragma once

#include "tribench/bench/suite.hpp"

namespace tribench::suite {

struct ExternalCommand {
  std::string name;
  std::vector<std::string> arguments;  // The program first. `{input}`, `{output}` and `{k}` are replaced.
  std::string input_format = "ply";
  std::string output_format = "ply";
  double timeout_seconds = 60;
};

// The program runs in `folder`, once for each draw. Throws Error for a command that cannot work.
AlgorithmEntry external_entry(const ExternalCommand& command, const std::filesystem::path& folder);

// The order in which `result` has the triangles of `input`. Vertices are told by position, so the result may have
// renumbered or merged them. Throws Error if the triangles are not the same.
Order match_triangles(const Mesh& input, const Mesh& result);

}  // namespace tribench::suite
