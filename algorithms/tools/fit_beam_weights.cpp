// Fits one row of beam/weights.hpp by coordinate descent, starting from its present values, and prints it.
// usage: fit_beam_weights ROW EFFORT HARDWARE[+HARDWARE...] MESH[@TRIANGLES]...
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "beam/beam.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/sim/hardware.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/text.hpp"

namespace tribench::beam {
namespace {

const std::map<std::string, Weights WeightTable::*> rows{{"look_back", &WeightTable::look_back},
                                                         {"small_fifo", &WeightTable::small_fifo},
                                                         {"other", &WeightTable::other},
                                                         {"greedy_look_back", &WeightTable::greedy_look_back},
                                                         {"greedy_small", &WeightTable::greedy_small},
                                                         {"greedy_large", &WeightTable::greedy_large}};

const std::vector<std::pair<std::string, int Weights::*>> columns{{"reload", &Weights::reload},
                                                                  {"base", &Weights::base},
                                                                  {"per_life", &Weights::per_life},
                                                                  {"per_triangle", &Weights::per_triangle},
                                                                  {"most", &Weights::most},
                                                                  {"per_open", &Weights::per_open},
                                                                  {"per_batch_triangle", &Weights::per_batch_triangle}};

// The search adds up a state's worth in 16 bits.
constexpr int largest_weight = 250;

struct Training {
  std::vector<Mesh> meshes;
  std::vector<ReuseModel> models;
  std::uint32_t effort = 0;

  // Over every mesh on every model, each aimed at alone.
  [[nodiscard]] double mean_acmr(const WeightTable& weights) const {
    std::vector<double> acmr(meshes.size() * models.size());
    parallel_for(acmr.size(), [&](std::size_t i) {
      const Mesh& mesh = meshes[i / models.size()];
      const ReuseModel& model = models[i % models.size()];
      const Order order = beam_order({mesh.indices, mesh.positions}, {}, {&model, 1}, effort, weights);
      acmr[i] =
          static_cast<double>(count_invocations(index_buffer(mesh.indices, order), mesh.positions.size(), model)) /
          mesh.triangle_count();
    });
    double sum = 0;
    for (const double value : acmr) sum += value;
    return sum / static_cast<double>(acmr.size());
  }
};

Training read_training(const std::vector<std::string>& arguments) {
  Training training{.effort = static_cast<std::uint32_t>(parse_integer(arguments[1], "the effort", 0, 9))};
  for (const std::string& name : split(arguments[2], '+')) training.models.push_back(load_hardware(name).reuse);
  for (const std::string& source : std::span(arguments).subspan(3)) {
    const std::size_t at = source.rfind('@');
    LoadOptions options{.merge_draws = true};
    if (at != std::string::npos) options.prepare = {"simplify:" + source.substr(at + 1)};
    training.meshes.push_back(load_dataset(source.substr(0, at), options).mesh);
  }
  return training;
}

void fit(const std::vector<std::string>& arguments) {
  if (arguments.size() < 4)
    throw Error("usage: fit_beam_weights ROW EFFORT HARDWARE[+HARDWARE...] MESH[@TRIANGLES]...");
  std::vector<std::string> names;
  names.reserve(rows.size());
  for (const auto& entry : rows) names.push_back(entry.first);
  if (!rows.contains(arguments[0])) throw Error(unknown_name("row", arguments[0], names));
  const auto row = rows.at(arguments[0]);
  const Training training = read_training(arguments);
  WeightTable best = fitted_weights;
  const double before = training.mean_acmr(best);
  double least = before;
  for (const int divisor : {2, 4, 8}) {
    for (const auto& column : columns) {
      for (int sign : {1, -1}) {
        for (bool gained = true; gained;) {
          WeightTable trial = best;
          int& weight = trial.*row.*column.second;
          weight = std::clamp(weight + sign * std::max(weight / divisor, 1), 0, largest_weight);
          const double acmr = training.mean_acmr(trial);
          gained = acmr < least;
          if (gained) std::tie(best, least) = std::pair(trial, acmr);
        }
      }
    }
  }
  fmt::print("// Mean ACMR {:.4f}, from {:.4f}.\n.{} = {{", least, before, arguments[0]);
  for (const auto& [name, weight] : columns)
    fmt::print(".{} = {}{}", name, best.*row.*weight, name == columns.back().first ? "},\n" : ", ");
}

}  // namespace
}  // namespace tribench::beam

int main(int argc, char** argv) {
  try {
    tribench::beam::fit({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
