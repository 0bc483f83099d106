#include "targets.hpp"

#include <algorithm>
#include <cassert>

namespace tribench::beam {
namespace {

constexpr std::uint32_t longest_life = 128;

std::uint32_t limit(std::uint32_t value) { return value != 0 ? value : unlimited; }

Weights weights_for(const Target& target, bool greedy, const WeightTable& table) {
  if (target.clock == Clock::indices) return greedy ? table.greedy_look_back : table.look_back;
  const bool small = target.life <= 20;
  if (greedy) return small ? table.greedy_small : table.greedy_large;
  return small && target.clock == Clock::misses ? table.small_fifo : table.other;
}

Target make_target(const ReuseModel& model, bool greedy, const WeightTable& weights) {
  Target target{model.policy == Policy::fifo ? Clock::misses : Clock::vertices,
                static_cast<std::uint8_t>(std::clamp(model.size, 3U, longest_life)),
                model.batch_indices != 0 ? model.batch_indices / 3 : unlimited, limit(model.batch_invocations)};
  // A look-back distance spans about one vertex for each three indices. Where both bind, the tighter stands for both.
  if (model.look_back != 0 && (model.look_back / 3 < model.size || model.size >= target.batch_invocations)) {
    target.clock = Clock::indices;
    target.life = static_cast<std::uint8_t>(std::clamp(model.look_back, 3U, 255U));
  }
  target.weights = weights_for(target, greedy, weights);
  return target;
}

// About how many vertices with work left it holds.
std::uint32_t reach(const Target& target) {
  return std::min<std::uint32_t>(target.clock == Clock::indices ? target.life / 2 : target.life,
                                 target.batch_invocations);
}

}  // namespace

Aim make_aim(std::span<const ReuseModel> models, bool greedy, const WeightTable& weights) {
  assert(!models.empty());
  Aim aim{};
  for (const ReuseModel& model : models) aim.targets.push_back(make_target(model, greedy, weights));
  std::ranges::stable_sort(aim.targets, {}, reach);
  // A cache several times the smallest is served by any order that is local, and would slow the search.
  const std::uint32_t smallest = reach(aim.targets.front());
  std::erase_if(aim.targets, [&](const Target& target) { return reach(target) > 4 * smallest; });
  // A search for three or more takes several times as long, which a cache of twice the smallest does not repay.
  while (aim.targets.size() > 2 && reach(aim.targets.back()) >= 2 * smallest) aim.targets.pop_back();
  aim.targets.resize(std::min(aim.targets.size(), most_targets));
  aim.window = reach(aim.targets.back());
  return aim;
}

}  // namespace tribench::beam
