// Coverage does not depend on order: a view is rasterized once, and any order is scored from its layers.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "tribench/raster/render.hpp"

namespace tribench {

/// For each pixel of one view that several triangles cover, those triangles from front to back. Pixels with the same
/// list are stored once, with their number. A fragment is shaded exactly when its triangle is drawn before every
/// opaque one in front of it or at its own depth.
class LayerTable {
 public:
  /// A layer is a triangle's number and these flags.
  static constexpr std::uint32_t tied = 1U << 31;     ///< At the same depth as the layer before it.
  static constexpr std::uint32_t blended = 1U << 30;  ///< Hides nothing: blended, or discarded by an alpha test.
  static constexpr std::uint32_t triangle_mask = blended - 1;

  /// Counts pixels that one triangle covers.
  void add_single(std::uint64_t pixels);

  /// Adds pixels that these layers cover.
  void add_stack(std::span<const std::uint32_t> layers, std::uint32_t pixels);

  /// Gives back spare memory, once everything is added.
  void shrink();

  /// What Renderer::draw gives for every triangle drawn once, without quads. `rank` is each triangle's place in the
  /// order (see ranks).
  [[nodiscard]] PixelCounts score(std::span<const std::uint32_t> rank) const;

  /// Calls visit(layers, pixels) for each stored list.
  void for_each_stack(const std::function<void(std::span<const std::uint32_t>, std::uint32_t)>& visit) const;

  /// Pixels with at least one fragment.
  [[nodiscard]] std::uint64_t covered() const { return covered_; }

  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const;

 private:
  std::uint64_t covered_ = 0, rasterized_ = 0, visible_ = 0, always_shaded_ = 0;
  // Stacks of 2 to 8 layers without flags, by depth, in blocks for vector instructions: the pixels of 16 stacks, their
  // first layers, their second layers; and so on. Unused places have no pixels.
  struct Blocks {
    std::vector<std::uint32_t> words;
    std::size_t stacks = 0;
  };
  std::array<Blocks, 7> shallow_;
  // Deeper stacks, and those with flags. Each holds pixels, the number of layers, the layers; and so on.
  std::vector<std::uint32_t> deep_, flagged_;
};

/// The rule of the depth test: calls shaded(place) for each of a stack's layers that passes it. rank_of(layer) tells
/// when a layer's triangle is drawn.
template <typename RankOf, typename Shaded>
void for_each_shaded(std::span<const std::uint32_t> layers, RankOf rank_of, Shaded shaded) {
  std::uint32_t earliest = UINT32_MAX;
  for (std::size_t first = 0, end = 0; first < layers.size(); first = end) {
    std::size_t winner = layers.size();
    do {
      if ((layers[end] & LayerTable::blended) != 0 || rank_of(layers[end]) >= earliest) continue;
      earliest = rank_of(layers[end]);
      winner = end;
    } while (++end < layers.size() && (layers[end] & LayerTable::tied) != 0);
    if (winner != layers.size()) shaded(winner);
    for (std::size_t i = first; i < end; ++i) {
      if ((layers[i] & LayerTable::blended) != 0 && rank_of(layers[i]) < earliest) shaded(i);
    }
  }
}

/// Each triangle's place in an order.
std::vector<std::uint32_t> ranks(std::span<const std::uint32_t> order);

}  // namespace tribench
