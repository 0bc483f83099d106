#include "tribench/raster/layer_table.hpp"

#include <algorithm>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/layer_table.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

constexpr std::size_t block = 16;

// The fragments behind the first layer that are shaded. A view has too few pixels to overflow the sum.
std::uint32_t overdrawn(const std::vector<std::uint32_t>& blocks, std::size_t depth, const std::uint32_t* rank) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::CappedTag<std::int32_t, block> d;
  const auto* words = reinterpret_cast<const std::int32_t*>(blocks.data());
  const auto* places = reinterpret_cast<const std::int32_t*>(rank);
  auto sums = hn::Zero(d);
  for (std::size_t start = 0; start < blocks.size(); start += block * (1 + depth)) {
    for (std::size_t at = start; at < start + block; at += hn::Lanes(d)) {
      const auto pixels = hn::LoadU(d, words + at);
      auto earliest = hn::GatherIndex(d, places, hn::LoadU(d, words + at + block));
      for (std::size_t layer = 2; layer <= depth; ++layer) {
        const auto drawn = hn::GatherIndex(d, places, hn::LoadU(d, words + at + block * layer));
        sums = hn::Add(sums, hn::IfThenElseZero(hn::Lt(drawn, earliest), pixels));
        earliest = hn::Min(earliest, drawn);
      }
    }
  }
  return hn::GetLane(hn::SumOfLanes(d, sums));
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tribench {
namespace {

HWY_EXPORT(overdrawn);
using HWY_NAMESPACE::block;

// How many of a stack's layers pass the depth test, given when each triangle is drawn.
template <typename Rank>
std::uint32_t passing(std::span<const std::uint32_t> layers, Rank rank_of) {
  std::uint32_t count = 0;
  for_each_shaded(layers, rank_of, [&](std::size_t) { ++count; });
  return count;
}

}  // namespace

void LayerTable::add_single(std::uint64_t pixels) {
  covered_ += pixels;
  rasterized_ += pixels;
  visible_ += pixels;
  always_shaded_ += pixels;
}

void LayerTable::add_stack(std::span<const std::uint32_t> layers, std::uint32_t pixels) {
  assert(!layers.empty());
  covered_ += pixels;
  rasterized_ += std::uint64_t{pixels} * layers.size();
  const bool plain = std::ranges::all_of(layers, [](std::uint32_t layer) { return layer <= triangle_mask; });
  if (plain) always_shaded_ += pixels;
  // After a pre-pass, it is as if every opaque triangle had been drawn at once, before the blended ones.
  visible_ +=
      std::uint64_t{pixels} * (plain ? 1 : passing(layers, [](std::uint32_t layer) { return layer & blended; }));
  if (plain && layers.size() - 2 < shallow_.size()) {
    auto& [words, stacks] = shallow_[layers.size() - 2];
    const std::size_t size = block * (1 + layers.size());
    if (stacks % block == 0) words.resize(words.size() + size);
    std::uint32_t* column = &words[words.size() - size + stacks++ % block];
    *column = pixels;
    for (const std::uint32_t layer : layers) *(column += block) = layer;
    return;
  }
  std::vector<std::uint32_t>& list = plain ? deep_ : flagged_;
  list.push_back(pixels);
  list.push_back(static_cast<std::uint32_t>(layers.size()));
  list.insert(list.end(), layers.begin(), layers.end());
}

void LayerTable::shrink() {
  for (Blocks& blocks : shallow_) blocks.words.shrink_to_fit();
  deep_.shrink_to_fit();
  flagged_.shrink_to_fit();
}

PixelCounts LayerTable::score(std::span<const std::uint32_t> rank) const {
  std::uint64_t shaded = always_shaded_;
  for (std::size_t i = 0; i < shallow_.size(); ++i) {
    shaded += HWY_DYNAMIC_DISPATCH(overdrawn)(shallow_[i].words, i + 2, rank.data());
  }
  for (std::size_t at = 0; at < deep_.size(); at += 2 + deep_[at + 1]) {
    std::uint32_t earliest = rank[deep_[at + 2]];
    std::uint64_t count = 0;
    for (std::size_t i = 1; i < deep_[at + 1]; ++i) {
      const std::uint32_t drawn = rank[deep_[at + 2 + i]];
      count += drawn < earliest ? 1 : 0;
      earliest = std::min(earliest, drawn);
    }
    shaded += count * deep_[at];
  }
  for (std::size_t at = 0; at < flagged_.size(); at += 2 + flagged_[at + 1]) {
    shaded += std::uint64_t{flagged_[at]} * passing({&flagged_[at + 2], flagged_[at + 1]},
                                                    [&](std::uint32_t layer) { return rank[layer & triangle_mask]; });
  }
  return {.covered = covered_, .fragments = {rasterized_, shaded, visible_}};
}

void LayerTable::for_each_stack(const std::function<void(std::span<const std::uint32_t>, std::uint32_t)>& visit) const {
  std::array<std::uint32_t, std::tuple_size_v<decltype(shallow_)> + 1> layers{};
  for (std::size_t depth = 2; depth <= layers.size(); ++depth) {
    const Blocks& blocks = shallow_[depth - 2];
    for (std::size_t i = 0; i < blocks.stacks; ++i) {
      const std::uint32_t* column = &blocks.words[i / block * block * (1 + depth) + i % block];
      for (std::size_t layer = 0; layer < depth; ++layer) layers[layer] = column[block * (1 + layer)];
      visit({layers.data(), depth}, *column);
    }
  }
  for (const auto* list : {&deep_, &flagged_}) {
    const std::vector<std::uint32_t>& words = *list;
    for (std::size_t at = 0; at < words.size(); at += 2 + words[at + 1]) {
      visit({&words[at + 2], words[at + 1]}, words[at]);
    }
  }
}

std::size_t LayerTable::bytes() const {
  std::size_t words = deep_.capacity() + flagged_.capacity();
  for (const Blocks& blocks : shallow_) words += blocks.words.capacity();
  return sizeof(*this) + words * sizeof(std::uint32_t);
}

std::vector<std::uint32_t> ranks(std::span<const std::uint32_t> order) {
  std::vector<std::uint32_t> rank(order.size());
  for (std::uint32_t place = 0; place < order.size(); ++place) {
    assert(order[place] / 3 < order.size());
    rank[order[place] / 3] = place;
  }
  return rank;
}

}  // namespace tribench
#endif
