// From `name:key=value,...` to a job.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "tribench/algorithms/algorithm.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

// The value in its shortest form.
std::string checked_value(const Algorithm& algorithm, const Parameter& parameter, const std::string& value) {
  const std::string what = fmt::format("{}'s {}", algorithm.name, parameter.name);
  switch (parameter.kind) {
    case Parameter::Kind::integer:
      return std::to_string(parse_integer(value, what, static_cast<std::int64_t>(parameter.low),
                                          static_cast<std::int64_t>(parameter.high)));
    case Parameter::Kind::real:
      return fmt::format("{}", parse_real(value, what, parameter.low, parameter.high));
    case Parameter::Kind::flag:
      return parse_flag(value, what) ? "true" : "false";
    case Parameter::Kind::choice:
      if (std::find(parameter.choices.begin(), parameter.choices.end(), value) != parameter.choices.end()) return value;
      throw Error(fmt::format("{}: {}", algorithm.name, unknown_name(parameter.name, value, parameter.choices)));
    case Parameter::Kind::text:
      break;
  }
  return value;
}

// The item with this name.
template <typename Items, typename Name>
auto find_named(const Items& items, const std::string& wanted, const std::string& what, Name name_of) {
  std::vector<std::string> known;
  for (const auto& item : items) {
    if (name_of(item) == wanted) return item;
    known.push_back(name_of(item));
  }
  throw Error(unknown_name(what, wanted, known));
}

std::string checked_argument(const Algorithm& algorithm, const std::string& key, const std::string& value) {
  const std::string what = algorithm.name + " parameter";
  return checked_value(algorithm, find_named(algorithm.parameters, key, what, [](const auto& p) { return p.name; }),
                       value);
}

}  // namespace

const std::string& Job::text(const std::string& name) const {
  const auto found = arguments.find(name);
  if (found == arguments.end()) throw Error(fmt::format("the algorithm has no parameter '{}'", name));
  return found->second;
}

std::uint32_t Job::integer(const std::string& name) const {
  return static_cast<std::uint32_t>(parse_integer(text(name), name, 0, std::numeric_limits<std::uint32_t>::max()));
}

double Job::real(const std::string& name) const {
  return parse_real(text(name), name, std::numeric_limits<double>::lowest(), std::numeric_limits<double>::max());
}

bool Job::flag(const std::string& name) const { return parse_flag(text(name), name); }

bool Algorithm::needs_arguments() const { return std::ranges::any_of(parameters, &Parameter::required); }

std::string AlgorithmChoice::label() const {
  std::string text = algorithm->name;
  char separator = ':';
  for (const auto& [key, value] : given) {
    text += fmt::format("{}{}={}", separator, key, value);
    separator = ',';
  }
  return text;
}

AlgorithmChoice parse_algorithm(const std::string& text) {
  const std::size_t colon = text.find(':');
  const std::vector<const Algorithm*> all = algorithms();
  AlgorithmChoice choice{find_named(all, text.substr(0, colon), "algorithm", [](const auto* a) { return a->name; })};
  if (colon == std::string::npos) return choice;
  for (const auto& [key, value] : parse_assignments(text.substr(colon + 1))) {
    choice.given[key] = checked_argument(*choice.algorithm, key, value);
  }
  return choice;
}

Job make_job(const AlgorithmChoice& choice, const Mesh& mesh, std::vector<ReuseModel> targets, Cull cull) {
  if (targets.empty()) targets.emplace_back();
  Job job{.mesh = mesh, .targets = std::move(targets), .cull = cull};
  for (const auto& [key, value] : choice.given) job.arguments[key] = checked_argument(*choice.algorithm, key, value);
  for (const Parameter& parameter : choice.algorithm->parameters) {
    if (!choice.given.contains(parameter.name)) continue;
    const auto implied = parameter.implies.find(job.text(parameter.name));
    if (implied != parameter.implies.end()) job.arguments.insert(implied->second.begin(), implied->second.end());
  }
  for (const Parameter& parameter : choice.algorithm->parameters) {
    if (parameter.required && job.arguments[parameter.name].empty()) {
      throw Error(
          fmt::format("{0} needs {1}: write {0}:{2}=...", choice.algorithm->name, parameter.help, parameter.name));
    }
    if (parameter.name != "k" || !parameter.default_value.empty()) {
      job.arguments.emplace(parameter.name, parameter.default_value);
    } else if (choice.given.contains("k")) {
      job.targets = {ReuseModel{.size = job.integer("k")}};
    } else {
      const double size = effective_cache_size(job.targets.front());
      job.arguments["k"] = std::to_string(static_cast<std::uint32_t>(std::clamp(size, parameter.low, parameter.high)));
    }
  }
  return job;
}

DrawPlan make_plan(const std::string& algorithm, const Mesh& mesh, std::vector<ReuseModel> targets, Cull cull) {
  const AlgorithmChoice choice = parse_algorithm(algorithm);
  check_mesh(mesh);
  DrawPlan plan = choice.algorithm->run(make_job(choice, mesh, std::move(targets), cull));
  check_plan(plan, mesh);
  return plan;
}

}  // namespace tribench
