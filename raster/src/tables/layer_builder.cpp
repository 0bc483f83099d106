#include "tables/layer_builder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>
#include <vector>

namespace tribench {
namespace {

// Counts how many pixels have each list of layers.
class StackCounter final : public StackSink {
 public:
  void start(LayerTable& table) {
    table_ = &table;
    if (slots_.empty() || used_ != 0) forget();  // An exception may have ended the last view.
  }

  void take_singles(std::uint64_t pixels) override { table_->add_single(pixels); }

  void take(const SortedStacks& sorted) override {
    const std::size_t depth = sorted.depth;
    make_room(sorted.stacks.size(), depth);
    const std::size_t mask = slots_.size() - 1;
    // All hashes come first, so that the cache misses of their slots overlap.
    hashes_.clear();
    for (const SortedStacks::Stack& stack : sorted.stacks) {
      std::uint64_t hash = 0;
      for (std::size_t i = 0; i < depth; ++i) hash = (hash + sorted.layer(stack, i)) * 0x9e3779b97f4a7c15U;
      __builtin_prefetch(&slots_[hashes_.emplace_back(hash >> 32) & mask]);
    }
    for (std::size_t s = 0; s < hashes_.size(); ++s) {
      const SortedStacks::Stack& stack = sorted.stacks[s];
      for (std::size_t at = hashes_[s];; ++at) {
        Slot& slot = slots_[at & mask];
        if (slot.start == 0) {
          slot = {hashes_[s], append(sorted, stack)};
        } else if (slot.hash != hashes_[s] || !holds(slot.start, sorted, stack)) {
          continue;
        }
        words_[slot.start - 2] += stack.pixels;
        break;
      }
    }
  }

  // `layered` samples a table's lists, so their sequence is part of its result. They go by their second lowest
  // triangle, and then by their first pixel.
  void end_band() override {
    sort_lists(&List::first_pixel);
    sort_lists(&List::second_triangle);
    for (const List& list : lists_) {
      table_->add_stack({&words_[list.start], words_[list.start - 1]}, words_[list.start - 2]);
    }
    forget();
  }

 private:
  // `start` is where a list's layers are in words_; 0 for none.
  struct Slot {
    std::uint32_t hash = 0, start = 0;
  };
  struct List {
    std::uint32_t second_triangle, first_pixel, start;
  };

  void forget() {
    // The next view is likely to need as many slots as this one.
    slots_.assign(std::bit_ceil(2 * lists_.size() + 1024), {});
    lists_.clear();
    used_ = 0;
  }

  void make_room(std::size_t lists, std::size_t depth) {
    if (words_.size() < used_ + lists * (depth + 2)) words_.resize(used_ + used_ / 4 + lists * (depth + 2));
    if (2 * (lists_.size() + lists) <= slots_.size()) return;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(std::bit_ceil(3 * (lists_.size() + lists))))) {
      if (slot.start == 0) continue;
      std::size_t at = slot.hash;
      while (slots_[at & (slots_.size() - 1)].start != 0) ++at;
      slots_[at & (slots_.size() - 1)] = slot;
    }
  }

  [[nodiscard]] bool holds(std::uint32_t start, const SortedStacks& sorted, const SortedStacks::Stack& stack) const {
    if (words_[start - 1] != sorted.depth) return false;
    std::uint32_t difference = 0;
    for (std::size_t i = 0; i < sorted.depth; ++i) difference |= words_[start + i] ^ sorted.layer(stack, i);
    return difference == 0;
  }

  std::uint32_t append(const SortedStacks& sorted, const SortedStacks::Stack& stack) {
    const auto start = static_cast<std::uint32_t>(used_ + 2);
    std::uint32_t* const layers = &words_[start];
    layers[-2] = 0;
    layers[-1] = static_cast<std::uint32_t>(sorted.depth);
    std::uint32_t lowest = UINT32_MAX, second = UINT32_MAX;
    for (std::size_t i = 0; i < sorted.depth; ++i) {
      const std::uint32_t triangle = (layers[i] = sorted.layer(stack, i)) & LayerTable::triangle_mask;
      second = std::min(second, std::max(lowest, triangle));
      lowest = std::min(lowest, triangle);
    }
    used_ = start + sorted.depth;
    lists_.push_back({second, sorted.tile_start + stack.first_pixel, start});
    return start;
  }

  // A stable radix sort.
  void sort_lists(std::uint32_t List::*key) {
    constexpr int bits = 9;
    std::uint32_t any = 0;
    for (const List& list : lists_) any |= list.*key;
    spare_.resize(lists_.size());
    for (int shift = 0; std::uint64_t{any} >> shift != 0; shift += bits) {
      const auto digit = [&](const List& list) { return list.*key >> shift & ((1U << bits) - 1); };
      std::array<std::uint32_t, 1U << bits> next{};
      for (const List& list : lists_) ++next[digit(list)];
      std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
      for (const List& list : lists_) spare_[next[digit(list)]++] = list;
      lists_.swap(spare_);
    }
  }

  LayerTable* table_ = nullptr;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> words_;  // Pixels, the number of layers, the layers; and so on.
  std::size_t used_ = 0;
  std::vector<List> lists_, spare_;
  std::vector<std::uint32_t> hashes_;
};

}  // namespace

LayerTable build_layers(std::uint32_t resolution, const FragmentSource& produce, std::size_t most_fragments) {
  thread_local StackCounter counter;
  LayerTable table;
  counter.start(table);
  sort_stacks(resolution, produce, counter, most_fragments);
  table.shrink();
  return table;
}

}  // namespace tribench
