// The list of algorithms. To add one, write a file that defines its function, and add a line here.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <mutex>

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/types/error.hpp"

namespace tribench {

// Declares `Algorithm function()`, and adds what it returns.
#define TRIBENCH_ADD(function) \
  extern Algorithm function(); \
  all.push_back(function())

std::deque<Algorithm> built_in_algorithms() {
  std::deque<Algorithm> all;
  TRIBENCH_ADD(input_algorithm);
  TRIBENCH_ADD(random_algorithm);
  TRIBENCH_ADD(front_to_back_algorithm);
  TRIBENCH_ADD(back_to_front_algorithm);
  TRIBENCH_ADD(strips_algorithm);
  TRIBENCH_ADD(hilbert_algorithm);
  TRIBENCH_ADD(hoppe_greedy_algorithm);
  TRIBENCH_ADD(hoppe_optimize_algorithm);
  TRIBENCH_ADD(d3dx_algorithm);
  TRIBENCH_ADD(bisection_algorithm);
  TRIBENCH_ADD(openccl_algorithm);
  TRIBENCH_ADD(forsyth_algorithm);
  TRIBENCH_ADD(k_cache_algorithm);
  TRIBENCH_ADD(nehab_algorithm);
  TRIBENCH_ADD(tipsify_algorithm);
  TRIBENCH_ADD(sander_algorithm);
  TRIBENCH_ADD(sander_per_frame_algorithm);
  TRIBENCH_ADD(han_algorithm);
  TRIBENCH_ADD(kim_lee_algorithm);
  TRIBENCH_ADD(meshopt_cache_algorithm);
  TRIBENCH_ADD(meshopt_fifo_algorithm);
  TRIBENCH_ADD(meshopt_overdraw_algorithm);
  TRIBENCH_ADD(meshopt_strip_algorithm);
  TRIBENCH_ADD(meshopt_meshlets_algorithm);
  TRIBENCH_ADD(beam_algorithm);
  TRIBENCH_ADD(layered_algorithm);
  TRIBENCH_ADD(plan_algorithm);
  return all;
}

namespace {

std::mutex registry_mutex;

// A deque, so that adding an algorithm moves none.
std::deque<Algorithm>& registry() {
  static std::deque<Algorithm> all = built_in_algorithms();
  return all;
}

}  // namespace

std::vector<const Algorithm*> algorithms() {
  const std::scoped_lock lock(registry_mutex);
  std::vector<const Algorithm*> all;
  for (const Algorithm& algorithm : registry()) all.push_back(&algorithm);
  return all;
}

void register_algorithm(Algorithm algorithm) {
  const std::string& name = algorithm.name;
  if (name.empty() || name == "all" || name.find_first_of(":,= ") != std::string::npos) {
    throw Error(fmt::format("'{}' cannot name an algorithm; use one word, other than 'all'", name));
  }
  if (!algorithm.run) throw Error(fmt::format("algorithm '{}' has nothing to run", name));
  const std::scoped_lock lock(registry_mutex);
  if (std::any_of(registry().begin(), registry().end(), [&](const Algorithm& other) { return other.name == name; })) {
    throw Error(fmt::format("there already is an algorithm named '{}'", name));
  }
  registry().push_back(std::move(algorithm));
}

}  // namespace tribench
