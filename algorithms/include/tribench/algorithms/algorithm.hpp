// Reordering algorithms by name, and the way to add one.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "tribench/algorithms/draw_plan.hpp"
#include "tribench/raster/render.hpp"
#include "tribench/sim/reuse.hpp"

namespace tribench {

/// Values by parameter name.
using Arguments = std::map<std::string, std::string>;

/// A setting of an algorithm. One named `k` with an empty default takes the size of the cache that is aimed at; one
/// named `views` is the view set that the method learns from.
struct Parameter {
  enum class Kind { integer, real, flag, choice, text };
  std::string name;
  Kind kind = Kind::integer;
  std::string default_value;
  std::string help;
  double low = 0;  ///< The range of a number.
  double high = 1e9;
  std::vector<std::string> choices;
  bool required = false;            ///< It has no default, so the algorithm cannot be run by its name alone.
  bool recorded_by_default = true;  ///< If not, records name it only when it has another value than its default.
  /// For a value that a user gives it, the defaults that other parameters then have.
  std::map<std::string, Arguments> implies = {};
};

/// What an algorithm is given.
struct Job {
  const Mesh& mesh;
  std::vector<ReuseModel> targets;  ///< The hardware to aim at: one or more. Most methods use the first.
  Cull cull = Cull::material;       ///< How the mesh will be drawn.
  Arguments arguments;              ///< A checked value for every parameter.

  /// An argument, by its parameter's kind.
  [[nodiscard]] std::uint32_t integer(const std::string& name) const;
  [[nodiscard]] double real(const std::string& name) const;
  [[nodiscard]] bool flag(const std::string& name) const;
  [[nodiscard]] const std::string& text(const std::string& name) const;
};

/// A method.
struct Algorithm {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  bool quick = true;         ///< Part of `-a all`: a second or so for 100,000 triangles.
  bool cache_aware = false;  ///< Its result depends on Job::targets.
  std::function<DrawPlan(const Job&)> run;
  std::string library = {};  ///< The outside library that decides its orders, with its version, if there is one.

  /// Whether some parameter is required.
  [[nodiscard]] bool needs_arguments() const;
};

/// Every algorithm: ours, then those registered.
std::vector<const Algorithm*> algorithms();

/// Adds an algorithm for the rest of the process. Throws Error if its name is taken.
void register_algorithm(Algorithm algorithm);

/// An algorithm, and the arguments that a user gave it.
struct AlgorithmChoice {
  const Algorithm* algorithm = nullptr;
  Arguments given;

  /// `name` or `name:key=value,...`, with keys sorted and numbers in their shortest form.
  [[nodiscard]] std::string label() const;
};

/// Reads `name` or `name:key=value,...`, and checks the values. Throws Error.
AlgorithmChoice parse_algorithm(const std::string& text);

/// The job for a choice: defaults filled in. A given `k` replaces the targets by one plain cache of that size.
Job make_job(const AlgorithmChoice& choice, const Mesh& mesh, std::vector<ReuseModel> targets = {ReuseModel{}},
             Cull cull = Cull::material);

/// Runs an algorithm, and checks its plan.
DrawPlan make_plan(const std::string& algorithm, const Mesh& mesh, std::vector<ReuseModel> targets = {ReuseModel{}},
                   Cull cull = Cull::material);

}  // namespace tribench
