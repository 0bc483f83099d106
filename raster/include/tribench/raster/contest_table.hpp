// Scoring many orders of one view at once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "tribench/raster/render.hpp"

namespace tribench {

/// When each of several orders draws each triangle, laid out so that a vector holds one triangle of many orders.
class RankMatrix {
 public:
  /// Each order keeps its triangles within their draws (see check_order).
  RankMatrix(const Mesh& mesh, std::span<const std::span<const std::uint32_t>> orders);

 private:
  friend class ContestTable;

  std::size_t orders_, width_;
  // Places within the draw, a row for each triangle. Only one is filled: the narrow one if every draw fits it.
  std::vector<std::int16_t> narrow_;
  std::vector<std::int32_t> wide_;
};

/// The fragments of one view whose fate depends on the order. Triangles never leave their draw, so once the sequence
/// of draws is known, such fragments compete only with those of their own draw at their own pixel. That list, from
/// front to back, is a contest. Made by Renderer::contests.
class ContestTable {
 public:
  /// For each order, what Renderer::draw gives without quads.
  [[nodiscard]] std::vector<PixelCounts> score(const RankMatrix& ranks) const;

  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const;

  /// One layer of a contest that so many pixels share.
  struct Entry {
    std::uint32_t triangle;
    std::int16_t pixels;  ///< 0 at the contest's nearest depth, where one fragment is shaded in any order.
    std::int16_t flags;
  };
  static constexpr std::int16_t opens = 1;      ///< The first entry of its contest.
  static constexpr std::int16_t continues = 2;  ///< The next entry is at the same depth.
  static constexpr std::int16_t discarded = 4;  ///< By the alpha test, so it hides nothing.

 private:
  friend class ContestBuilder;

  PixelCounts counts_;                    // With the fragments that every order shades.
  std::vector<Entry> plain_, with_ties_;  // The second has those with discarded entries too.
};

}  // namespace tribench
