#include "han/patches.hpp"

#include <algorithm>
#include <numeric>

namespace tribench::han {
namespace {

// Adds up the pixels of equal stacks. One that has lost its slot is stored again, which costs only memory.
class StackTally {
 public:
  void add(std::span<const std::uint32_t> layers, std::uint32_t pixels) {
    std::uint32_t hash = 0;
    for (const std::uint32_t layer : layers) hash = (hash ^ layer) * 0x9e3779b1U;
    std::size_t& slot = slots_[hash >> (32 - slot_bits)];
    if (slot == 0 || !std::ranges::equal(layers_at(slot), layers)) {
      words_.insert(words_.end(), {0, static_cast<std::uint32_t>(layers.size())});
      slot = words_.size();
      words_.insert(words_.end(), layers.begin(), layers.end());
    }
    words_[slot - 2] += pixels;
  }

  [[nodiscard]] LayerTable table(std::uint64_t covered) const {
    LayerTable result;
    for (std::size_t at = 2; at < words_.size(); at += words_[at - 1] + 2)
      result.add_stack(layers_at(at), words_[at - 2]);
    result.add_single(covered - result.covered());
    result.shrink();
    return result;
  }

 private:
  static constexpr int slot_bits = 12;

  [[nodiscard]] std::span<const std::uint32_t> layers_at(std::size_t at) const { return {&words_[at], words_[at - 1]}; }

  std::vector<std::size_t> slots_ = std::vector<std::size_t>(1U << slot_bits);
  std::vector<std::uint32_t> words_;  // Pixels, the number of layers, the layers; and so on.
};

}  // namespace

Patches::Patches(const Mesh& mesh, const std::function<ClusteredOrder(const Patch&)>& cut) : mesh_(mesh) {
  DrawPlan plan = plan_each_draw(mesh, cut);
  base_.order = std::move(plan.buffers.front());
  place_of_ = ranks(base_.order);
  plan.clusters.resize(mesh.triangle_count());  // There are none if every draw is blended.
  of_triangle_.resize(mesh.triangle_count());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    first_of_draw_.push_back(static_cast<std::uint32_t>(size()));
    for (std::uint32_t place = draw.first; place < draw.first + draw.count; ++place) {
      const std::uint32_t triangle = base_.order[place] / 3;
      if (place == draw.first || plan.clusters[triangle] != plan.clusters[base_.order[place - 1] / 3]) {
        base_.starts.push_back(place);
        draw_of_.push_back(d);
      }
      of_triangle_[triangle] = static_cast<std::uint32_t>(size() - 1);
    }
  }
  first_of_draw_.push_back(static_cast<std::uint32_t>(size()));
}

std::span<const std::uint32_t> Patches::entries(std::size_t patch) const {
  const Range range = base_.cluster(patch);
  return std::span(base_.order).subspan(range.first, range.count);
}

std::uint32_t Patches::original(std::size_t patch) const {
  const std::uint32_t d = draw_of_[patch];
  return static_cast<std::uint32_t>(patch) - first_of_draw_[d] + first_of_draw_[draw(patch).instance_of.value_or(d)];
}

Order Patches::sorted_by(std::span<const double> keys) const {
  std::vector<std::uint32_t> sequence(size());
  std::iota(sequence.begin(), sequence.end(), 0U);
  for (std::size_t d = 0; d < mesh_.draws.size(); ++d) {
    std::stable_sort(sequence.begin() + first_of_draw_[d], sequence.begin() + first_of_draw_[d + 1],
                     [&](std::uint32_t a, std::uint32_t b) { return keys[a] < keys[b]; });
  }
  return permute_clusters(base_, sequence).order;
}

std::vector<std::uint32_t> Patches::place_ranks(const Order& order) const {
  std::vector<std::uint32_t> rank(order.size());
  for (std::uint32_t i = 0; i < order.size(); ++i) rank[place_of_[order[i] / 3]] = i;
  return rank;
}

// Within a patch only the sequence of a stack's triangles matters. So the first of them to be drawn is renamed to the
// patch's first place, the second to its second, and most stacks become equal.
LayerTable Patches::merge(const LayerTable& table) const {
  StackTally tally;
  std::vector<std::uint64_t> by_place;
  std::vector<std::uint32_t> renamed;
  table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
    by_place.resize(layers.size());
    renamed.resize(layers.size());
    for (std::size_t i = 0; i < layers.size(); ++i) {
      by_place[i] = std::uint64_t{place_of_[layers[i] & LayerTable::triangle_mask]} << 32 | i;
    }
    if (layers.size() > 2) {
      std::ranges::sort(by_place);
    } else {
      by_place = {std::min(by_place.front(), by_place.back()), std::max(by_place.front(), by_place.back())};
    }
    std::uint32_t next = 0;
    for (const std::uint64_t entry : by_place) {
      const auto i = static_cast<std::uint32_t>(entry);
      next = std::max(next, base_.starts[of_triangle_[layers[i] & LayerTable::triangle_mask]]);
      renamed[i] = next++ | (layers[i] & ~LayerTable::triangle_mask);
    }
    tally.add(renamed, pixels);
  });
  return tally.table(table.covered());
}

}  // namespace tribench::han
