#include "joints.hpp"

#include <algorithm>
#include <cmath>

#include "tribench/types/portable.hpp"

namespace tribench::beam {
namespace {

// A filling is shorter than the longest usual batch.
constexpr std::size_t longest_filling = 128;

Order last_of(const Order& order, std::size_t count) {
  return {order.end() - static_cast<std::ptrdiff_t>(count), order.end()};
}

// Drops the triangles of all complete batches from an order that starts with a batch.
void keep_open_batch(const Patch& patch, const ReuseModel& target, Order& order) {
  const auto misses = misses_by_triangle(index_buffer(patch.indices, order), patch.vertex_count(), target);
  std::size_t start = 0;
  for (std::size_t t = 0, loads = 0; t < misses.size(); ++t) {
    loads += misses[t];
    if ((target.batch_indices != 0 && t - start == target.batch_indices / 3) ||
        (target.batch_invocations != 0 && loads > target.batch_invocations)) {
      start = t;
      loads = misses[t];
    }
  }
  order.erase(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(start));
}

}  // namespace

bool is_batched(const ReuseModel& target) { return target.batch_indices != 0 || target.batch_invocations != 0; }

std::uint64_t invocations(const Patch& patch, const Order& order, const ReuseModel& target) {
  return count_invocations(index_buffer(patch.indices, order), patch.vertex_count(), target);
}

Joiner::Joiner(const Patch& patch, std::span<const ReuseModel> targets, bool hasty)
    : patch_(patch), judged_head_(hasty ? 384 : 1024), stirring_step_(hasty ? 4 : 1) {
  for (const ReuseModel& target : targets) {
    if (is_batched(target)) open_.push_back({target, {}});
  }
}

void Joiner::append(Order next) {
  if (!order_.empty() && next.size() >= 2 * judged_head_) {
    const Order filling = best_filling(next);
    next.resize(next.size() - filling.size());
    next.insert(next.begin(), filling.begin(), filling.end());
  }
  order_.insert(order_.end(), next.begin(), next.end());
  for (OpenBatch& open : open_) {
    open.triangles.insert(open.triangles.end(), next.begin(), next.end());
    keep_open_batch(patch_, open.target, open.triangles);
  }
}

Joiner::Trial Joiner::trial(const OpenBatch& open, const Order& filling, const Order& next) const {
  Order order = open.triangles;
  order.insert(order.end(), filling.begin(), filling.end());
  const auto before = static_cast<double>(invocations(patch_, order, open.target));
  order.insert(order.end(), next.begin(), next.begin() + static_cast<std::ptrdiff_t>(judged_head_));
  return {before, static_cast<double>(invocations(patch_, order, open.target)) - before};
}

Order Joiner::best_filling(const Order& next) const {
  using Choice = std::pair<double, std::size_t>;
  Choice best{INFINITY, 0};
  std::vector<Choice> best_alone(open_.size(), best);
  for (std::size_t length = 0; length < longest_filling; ++length) {
    double sum = 0;
    for (std::size_t t = 0; t < open_.size(); ++t) {
      const double cost = trial(open_[t], last_of(next, length), next).head;
      best_alone[t] = std::min(best_alone[t], {cost, length});
      sum += cost;
    }
    best = std::min(best, {sum, length});
  }
  double ideal = 0;
  std::vector<std::size_t> lengths{best.second};
  for (const auto& [cost, length] : best_alone) {
    ideal += cost;
    // A short filling leaves little to stir.
    const std::size_t longer = length < longest_filling / 2 ? length + longest_filling : length;
    if (std::ranges::count(lengths, longer) == 0) lengths.push_back(longer);
  }
  return best.first <= 1.005 * ideal ? last_of(next, best.second) : stirred_filling(next, lengths);
}

// No one length ends the batches of all targets. Shuffled triangles make a batch run out of invocations early, which
// moves its end and leaves those of longer batches where they are.
Order Joiner::stirred_filling(const Order& next, const std::vector<std::size_t>& lengths) const {
  // What the head gains, the rest of the order is taken to gain too.
  const double reach = static_cast<double>(next.size()) / static_cast<double>(judged_head_);
  Random random(next.size());
  std::pair<double, Order> best{INFINITY, {}};
  for (const std::size_t length : lengths) {
    const Order plain = last_of(next, length);
    double unstirred = 0;
    for (const OpenBatch& open : open_) unstirred += trial(open, plain, next).filling;
    for (std::size_t stirred = 0; stirred <= length; stirred += stirring_step_) {
      Order filling = plain;
      random.shuffle(std::span(filling).last(stirred));
      double cost = -unstirred;
      for (const OpenBatch& open : open_) {
        const Trial result = trial(open, filling, next);
        cost += result.filling + reach * result.head;
      }
      if (cost < best.first) best = {cost, std::move(filling)};
    }
  }
  return best.second;
}

}  // namespace tribench::beam
