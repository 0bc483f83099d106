// What a file allows for its draws, and the fences that no triangle may cross.
#include <algorithm>

#include "tribench/datasets/rewriting.hpp"

namespace tribench {

std::vector<DrawRules> draw_rules(const Dataset& dataset) {
  std::vector<DrawRules> all = dataset.rules;
  all.resize(dataset.mesh.draws.size());
  const auto heed = [](Obstacle& obstacle, const std::string& words) {
    if (words != obstacle.detail) obstacle = {words.empty() ? Reason::none : Reason::caller, words};
  };
  for (std::size_t d = 0; d < all.size(); ++d) {
    heed(all[d].order, d < dataset.unwritable.size() ? dataset.unwritable[d] : "");
    all[d].fences = d < dataset.fences.size() ? dataset.fences[d] : std::vector<std::uint32_t>();
    if (d >= dataset.storage.size()) continue;
    heed(all[d].sides, dataset.storage[d].keeps_sides);
    all[d].turned = dataset.storage[d].turned;
  }
  return all;
}

void set_draw_rules(Dataset& dataset, std::vector<DrawRules> rules) {
  rules.resize(dataset.mesh.draws.size());
  const bool fenced = std::ranges::any_of(rules, [](const DrawRules& own) { return !own.fences.empty(); });
  dataset.unwritable.clear();
  dataset.fences.clear();
  dataset.storage.clear();
  for (const DrawRules& own : rules) {
    dataset.unwritable.push_back(own.order.detail);
    if (fenced) dataset.fences.push_back(own.fences);
    if (own.sides.reason != Reason::no_file) dataset.storage.push_back({own.turned, own.sides.detail});
  }
  dataset.rules = std::move(rules);
}

Mesh cut_at_fences(const Dataset& dataset) {
  Mesh mesh = dataset.mesh;
  if (dataset.fences.empty()) return mesh;
  // No format has both fences and instances, so no draw refers to another by number.
  mesh.draws.clear();
  for (std::size_t d = 0; d < dataset.mesh.draws.size(); ++d) {
    const Draw& whole = dataset.mesh.draws[d];
    mesh.draws.push_back(whole);
    for (const std::uint32_t fence : dataset.fences.at(d)) {
      Draw rest = whole;
      rest.first += fence;
      rest.count -= fence;
      mesh.draws.back().count -= rest.count;
      mesh.draws.push_back(std::move(rest));
    }
  }
  return mesh;
}

bool keep_within_fences(const Dataset& dataset, Order& order) {
  bool moved = false;
  for (std::size_t d = 0; d < dataset.fences.size(); ++d) {
    const std::vector<std::uint32_t>& fences = dataset.fences[d];
    const Draw& draw = dataset.mesh.draws.at(d);
    const auto run_of = [&](std::uint32_t start) { return std::ranges::upper_bound(fences, start / 3 - draw.first); };
    const auto earlier = [&](std::uint32_t a, std::uint32_t b) { return run_of(a) < run_of(b); };
    const auto own = std::span(order).subspan(draw.first, draw.count);
    if (std::is_sorted(own.begin(), own.end(), earlier)) continue;
    std::stable_sort(own.begin(), own.end(), earlier);
    moved = true;
  }
  return moved;
}

}  // namespace tribench
