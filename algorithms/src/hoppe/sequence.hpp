// A face sequence that prices a perturbation in a time that does not depend on its length (Hoppe 1999, section 6).
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "hoppe/two_way_list.hpp"
#include "tribench/types/mesh.hpp"

namespace tribench {

/// A change to a sequence, by two of its places.
struct Perturbation {
  enum class Kind {
    reflect,     ///< The faces from x to y are reversed.
    insert_one,  ///< The face at y goes before that at x.
    insert_two,  ///< The faces at y − 1 and y do.
  };
  Kind kind = Kind::reflect;
  std::uint32_t x = 0, y = 0;
};

/// Faces in order. One that shares an edge with the face before it starts at that edge; any other starts where it did
/// in the first order.
class FaceSequence {
 public:
  /// The paper's cost in thousandths of a byte: for a miss at k, a strip, a miss at k − 1 and a miss at k + 1.
  static constexpr std::int64_t miss_cost = 32000, strip_cost = 6000, smaller_cost = 3, larger_cost = 2;

  FaceSequence(std::span<const Index> indices, std::size_t vertex_count, const Order& order, std::uint32_t k);

  [[nodiscard]] std::uint32_t size() const { return list_.size(); }
  [[nodiscard]] std::uint32_t face_at(std::uint32_t place) const { return list_.at(0, place).start / 3; }
  [[nodiscard]] std::uint32_t place_of(std::uint32_t face) const { return list_.place_of(face); }
  [[nodiscard]] std::uint32_t misses_at(std::uint32_t place) const {
    return TwoWayList::count_bits(list_.at(0, place).masks[0]);
  }
  /// Whether a strip ends before this place, which may be size().
  [[nodiscard]] bool breaks_before(std::uint32_t place) const;
  [[nodiscard]] Order order() const;

  /// The exact change in cost. None if the perturbation changes nothing, if its primary cost alone is above `limit`,
  /// or if the caches take too long to agree again.
  std::optional<std::int64_t> price(const Perturbation& change, std::int64_t limit);

  /// Takes a perturbation that has a price.
  void apply(const Perturbation& change);

 private:
  static constexpr std::size_t cache_count = TwoWayList::cache_count;
  using Slot = TwoWayList::Slot;
  using Piece = TwoWayList::Piece;
  using Pieces = TwoWayList::Pieces;

  [[nodiscard]] std::optional<Pieces> cut(const Perturbation& change) const;
  [[nodiscard]] std::uint32_t entry(std::uint32_t from, std::uint32_t face) const;
  [[nodiscard]] Slot slot_after(std::uint32_t from, std::uint32_t face) const;
  [[nodiscard]] std::int64_t strips_added(const Pieces& pieces) const;
  [[nodiscard]] std::uint32_t misses(std::size_t way, std::size_t cache, std::uint32_t first, std::uint32_t end) const;
  bool load(std::size_t way, std::size_t cache, std::uint32_t place, std::uint32_t patience);
  std::uint32_t request(const Slot& slot, std::uint32_t cache_size);
  std::optional<std::int64_t> misses_added(const Pieces& pieces, std::size_t cache);
  void repair(std::size_t way, std::uint32_t first, std::uint32_t end, bool to_the_end);

  std::span<const Index> indices_;
  std::array<std::uint32_t, cache_count> sizes_;
  std::vector<std::uint32_t> opposite_, home_;
  TwoWayList list_;
  std::vector<std::int64_t> entered_;  // The one simulated FIFO: the clock, in misses, when each vertex entered.
  std::int64_t clock_ = 0;
};

}  // namespace tribench
