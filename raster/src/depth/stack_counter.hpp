// Depth testing of fragments that come pixel by pixel and from front to back, as rays find them.
#pragma once

#include <utility>

#include "embree/ray_caster.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench {

class SortedFragmentCounter final : public FragmentSink {
 public:
  // `rank` tells when each triangle is drawn, if it is.
  explicit SortedFragmentCounter(std::span<const std::uint32_t> rank) : rank_(rank) {}

  void take(std::span<const Fragment> fragments) override {
    if (layers_.size() < fragments.size()) layers_.resize(2 * fragments.size());
    const auto rank_of = [&](std::uint32_t layer) { return rank_[layer & LayerTable::triangle_mask]; };
    for (std::size_t at = 0; at < fragments.size();) {
      std::size_t size = 0;
      std::uint32_t flags = 0, earliest = not_drawn, plainly_shaded = 0;
      float before = -1;
      for (const std::uint32_t pixel = fragments[at].pixel; at < fragments.size() && fragments[at].pixel == pixel;
           ++at) {
        const Fragment& fragment = fragments[at];
        const std::uint32_t rank = rank_of(fragment.layer);
        if (rank == not_drawn) continue;
        flags |= layers_[size++] =
            fragment.layer | (std::exchange(before, fragment.depth) == fragment.depth ? LayerTable::tied : 0);
        plainly_shaded += rank < earliest ? 1 : 0;
        earliest = std::min(earliest, rank);
      }
      if (size == 0) continue;
      ++counts.covered;
      counts.fragments.rasterized += size;
      if (flags <= LayerTable::triangle_mask) {
        counts.fragments.shaded += plainly_shaded;
        ++counts.fragments.visible;
        continue;
      }
      const std::span stack(layers_.data(), size);
      for_each_shaded(stack, rank_of, [&](std::size_t) { ++counts.fragments.shaded; });
      // After a pre-pass, it is as if every opaque triangle had been drawn at once, before the others.
      for_each_shaded(
          stack, [](std::uint32_t layer) { return layer & LayerTable::blended; },
          [&](std::size_t) { ++counts.fragments.visible; });
    }
  }

  PixelCounts counts;

 private:
  std::span<const std::uint32_t> rank_;
  std::vector<std::uint32_t> layers_;
};

}  // namespace tribench
