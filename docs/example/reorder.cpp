// Loads a mesh, orders it, scores it before and after, and writes it. usage: reorder IN OUT
#include <tribench/bench/optimize.hpp>
#include <tribench/bench/scorer.hpp>

#include <iostream>

int main(int argc, char** argv) try {
  using namespace tribench;
  if (argc != 3) throw std::invalid_argument("usage: reorder IN OUT");
  const Dataset dataset = load_dataset(argv[1]);
  const Optimized optimized = optimize_dataset(dataset, {.algorithm = "layered:effort=2"});
  for (const std::string& note : optimized.notes) std::cout << note << '\n';

  const Scorer scorer(dataset.mesh, {load_views("42")});
  const std::vector<Hardware> gpu{load_hardware("nvidia")};
  for (const DrawPlan& plan : {make_plan("input", dataset.mesh), optimized.plan}) {
    const Score score = scorer.score(plan, gpu)[0];
    std::cout << "ACMR " << score.metrics.at("acmr") << ", overdraw " << score.metrics.at("overdraw") << '\n';
  }

  write_reordered(dataset, optimized.plan.buffers[0], argv[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
