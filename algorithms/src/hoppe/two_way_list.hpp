// The faces of a sequence, forwards and backwards, with running totals of their misses. It is kept in chunks of about
// the root of its size, so that moving or reflecting an interval takes about that long too.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// Way 0 runs forwards and way 1 backwards. Each counts its places from its own start.
class TwoWayList {
 public:
  static constexpr std::size_t cache_count = 3;  // Of sizes k, k − 1 and k + 1.

  struct Slot {
    std::uint32_t start = 0;
    std::array<Index, 3> vertices{};
    std::array<std::uint8_t, cache_count> masks{};             // For each cache, bit i is set if vertex i misses.
    std::array<std::uint16_t, cache_count> misses_in_chunk{};  // Those before this slot.
  };

  /// A piece of one of the two ways. A perturbed sequence is four of them, of which some may be empty.
  struct Piece {
    std::uint32_t way = 0, first = 0, end = 0;
  };
  using Pieces = std::array<Piece, 4>;

  static constexpr std::uint32_t count_bits(std::uint32_t mask) { return mask - (mask >> 1) - (mask >> 2); }

  /// The faces of an order. Only their `start` is set.
  explicit TwoWayList(const Order& order);

  [[nodiscard]] std::uint32_t size() const { return size_; }

  [[nodiscard]] std::uint32_t place_of(std::uint32_t face) const {
    const Chunk& chunk = chunks_[index_of_[homes_[face].chunk]];
    return chunk.first + (chunk.reflected ? chunk.size - 1 - homes_[face].offset : homes_[face].offset);
  }

  /// The slots from a place to the end of its chunk.
  [[nodiscard]] std::span<Slot> from(std::size_t way, std::uint32_t place) {
    const auto [index, offset] = find(way, place);
    return std::span(chunks_[index].slots[way]).subspan(offset);
  }

  /// The slots from the start of a place's chunk, up to and with that place.
  [[nodiscard]] std::span<const Slot> up_to(std::size_t way, std::uint32_t place) const {
    const auto [index, offset] = find(way, place);
    return std::span(chunks_[index].slots[way]).first(offset + 1);
  }

  [[nodiscard]] const Slot& at(std::size_t way, std::uint32_t place) const { return up_to(way, place).back(); }

  /// The place may be size().
  [[nodiscard]] std::uint32_t misses_before(std::size_t way, std::size_t cache, std::uint32_t place) const {
    if (place == size_) return totals_[way][cache];
    const auto [index, offset] = find(way, place);
    return chunks_[index].before[way][cache] + chunks_[index].slots[way][offset].misses_in_chunk[cache];
  }

  /// Makes way 0 these pieces, of which the first and the last stay where they are. Call add_up afterwards.
  void rearrange(const Pieces& pieces);

  /// Tells that these places' masks have changed. Call add_up afterwards.
  void recount(std::size_t way, std::uint32_t first, std::uint32_t end);

  /// Brings misses_before up to date.
  void add_up();

 private:
  using Sums = std::array<std::uint32_t, cache_count>;

  struct Chunk {
    std::uint32_t first = 0, size = 0;  // In way 0.
    std::array<std::vector<Slot>, 2> slots;
    std::array<Sums, 2> before{}, own{};
    std::uint32_t name = 0;
    bool reflected = false;  // Since its faces' homes were written.
  };
  struct Home {
    std::uint32_t chunk, offset;  // The chunk by its name.
  };
  struct Found {
    std::uint32_t index, offset;
  };

  [[nodiscard]] Found find(std::size_t way, std::uint32_t place) const {
    const std::uint32_t forwards = way == 0 ? place : size_ - 1 - place;
    std::uint32_t index = index_near_[forwards >> near_bits_];
    while (forwards >= ends_[index]) ++index;
    return {index, way == 0 ? forwards - chunks_[index].first : ends_[index] - 1 - forwards};
  }

  static void count(Chunk& chunk, std::size_t way);
  void settle(Chunk& chunk);
  std::uint32_t new_name();
  std::size_t split_at(std::uint32_t place);
  void join_small_chunks();
  void index_chunks();

  std::uint32_t size_, capacity_, near_bits_;
  std::vector<Chunk> chunks_;
  std::vector<std::uint32_t> ends_;        // Of each chunk.
  std::vector<std::uint32_t> index_near_;  // The chunk of each place that is a multiple of 2^near_bits_.
  std::vector<std::uint32_t> index_of_, unused_names_;
  std::vector<Home> homes_;  // By face.
  std::array<Sums, 2> totals_{};
};

}  // namespace tribench
