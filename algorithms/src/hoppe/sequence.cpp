// "Fast cost re-evaluation" of Hoppe 1999. Each face keeps which of its vertices miss, in both directions. After a cut
// the cache is simulated only until it has had k misses just as stored: from there on it is the stored cache.
#include "hoppe/sequence.hpp"

#include <algorithm>

#include "shared/adjacency.hpp"
#include "tribench/sim/branchless.hpp"

namespace tribench {
namespace {

// A FIFO need never agree again. A price gives up after this many faces for each entry of the cache.
constexpr std::uint32_t patience_per_entry = 16;

constexpr auto count_bits = TwoWayList::count_bits;

}  // namespace

FaceSequence::FaceSequence(std::span<const Index> indices, std::size_t vertex_count, const Order& order,
                           std::uint32_t k)
    : indices_(indices),
      sizes_{k, k - 1, k + 1},
      opposite_(opposite_corners(indices, vertex_count)),
      home_(order.size()),
      list_(order),
      entered_(vertex_count) {
  for (const std::uint32_t start : order) home_[start / 3] = start;
  for (std::size_t way = 0; way < 2; ++way) {
    std::uint32_t from = absent;
    for (std::uint32_t place = 0; place < size(); ++place) {
      Slot& slot = list_.from(way, place).front();
      slot = slot_after(from, slot.start / 3);
      from = slot.start / 3;
    }
    repair(way, 0, size(), true);
  }
  list_.add_up();
}

// The corner of `face` whose edge it shares with `from`.
std::uint32_t FaceSequence::entry(std::uint32_t from, std::uint32_t face) const {
  for (std::uint32_t corner = 3 * face; corner < 3 * face + 3; ++corner) {
    if (opposite_[corner] / 3 == from) return corner;
  }
  return absent;
}

FaceSequence::Slot FaceSequence::slot_after(std::uint32_t from, std::uint32_t face) const {
  const std::uint32_t shared = entry(from, face);
  const std::uint32_t start = shared != absent ? shared : home_[face];
  return {start, {indices_[start], indices_[next_corner(start)], indices_[previous_corner(start)]}};
}

bool FaceSequence::breaks_before(std::uint32_t place) const {
  return place == 0 || place == size() || entry(face_at(place - 1), face_at(place)) == absent;
}

Order FaceSequence::order() const {
  Order order(size());
  for (std::uint32_t place = 0; place < size(); ++place) order[place] = list_.at(0, place).start;
  return order;
}

std::optional<FaceSequence::Pieces> FaceSequence::cut(const Perturbation& change) const {
  const std::uint32_t n = size();
  const std::uint32_t x = change.x;
  const std::uint32_t y = change.y;
  if (change.kind == Perturbation::Kind::reflect) {
    if (x == y) return std::nullopt;
    const std::uint32_t first = std::min(x, y);
    const std::uint32_t end = std::max(x, y) + 1;
    return Pieces{{{0, 0, first}, {1, n - end, n - first}, {}, {0, end, n}}};
  }
  const std::uint32_t count = change.kind == Perturbation::Kind::insert_one ? 1 : 2;
  if (y + 1 < count) return std::nullopt;
  const Piece moved{0, y + 1 - count, y + 1};
  if (x < moved.first) return Pieces{{{0, 0, x}, moved, {0, x, moved.first}, {0, moved.end, n}}};
  if (x > moved.end) return Pieces{{{0, 0, moved.first}, {0, moved.end, x}, moved, {0, x, n}}};
  return std::nullopt;
}

std::int64_t FaceSequence::strips_added(const Pieces& pieces) const {
  std::int64_t added = 0;
  std::uint32_t from = absent;
  for (const Piece& piece : pieces) {
    if (piece.first == piece.end) continue;
    added += entry(from, list_.at(piece.way, piece.first).start / 3) == absent ? 1 : 0;
    added -= breaks_before(piece.way == 0 ? piece.first : size() - piece.end) ? 1 : 0;
    from = list_.at(piece.way, piece.end - 1).start / 3;
  }
  return added;
}

// Departure: running totals, without which a reflection's price would need its whole interval.
std::uint32_t FaceSequence::misses(std::size_t way, std::size_t cache, std::uint32_t first, std::uint32_t end) const {
  return first == end ? 0 : list_.misses_before(way, cache, end) - list_.misses_before(way, cache, first);
}

// Makes the simulated cache what the stored one is before `place`: its last misses.
bool FaceSequence::load(std::size_t way, std::size_t cache, std::uint32_t place, std::uint32_t patience) {
  const std::uint32_t cache_size = sizes_[cache];
  clock_ += 2 * sizes_.back() + 4;
  std::int64_t time = clock_;
  const std::int64_t full = clock_ - cache_size;
  const std::uint32_t stop = place - std::min(place, patience);
  for (std::span<const Slot> slots; place > stop && time > full; slots = slots.first(slots.size() - 1), --place) {
    if (slots.empty()) slots = list_.up_to(way, place - 1);
    const Slot& slot = slots.back();
    const std::uint32_t mask = slot.masks[cache];
#pragma GCC unroll 3
    for (std::uint32_t i = 3; i-- > 0;) {
      const std::int64_t miss = (mask >> i) & 1U;
      time -= miss;
      std::int64_t& entered = entered_[slot.vertices[i]];
      entered = branchless::choose(-miss & branchless::below(entered, time), time, entered);
    }
  }
  return place == 0 || time <= full;
}

inline std::uint32_t FaceSequence::request(const Slot& slot, std::uint32_t cache_size) {
  std::uint32_t mask = 0;
  std::int64_t clock = clock_;
#pragma GCC unroll 3
  for (std::uint32_t i = 0; i < 3; ++i) {
    std::int64_t& entered = entered_[slot.vertices[i]];
    const std::int64_t miss = branchless::below(entered + cache_size, clock);
    entered = branchless::choose(miss, clock, entered);
    clock -= miss;
    mask |= miss & (1U << i);
  }
  clock_ = clock;
  return mask;
}

std::optional<std::int64_t> FaceSequence::misses_added(const Pieces& pieces, std::size_t cache) {
  const std::uint32_t cache_size = sizes_[cache];
  const std::uint32_t patience = patience_per_entry * cache_size;
  const std::uint32_t kept = pieces[0].end;
  if (!load(0, cache, kept, patience)) return std::nullopt;
  std::int64_t added = -static_cast<std::int64_t>(misses(0, cache, kept, size()));
  std::uint32_t from = kept > 0 ? face_at(kept - 1) : absent;
  for (std::size_t p = 1; p < pieces.size(); ++p) {
    const Piece& piece = pieces[p];
    if (piece.first == piece.end) continue;
    const std::size_t way = piece.way;
    std::span<const Slot> slots = list_.from(way, piece.first);
    added += count_bits(request(slot_after(from, slots.front().start / 3), cache_size));
    std::uint32_t place = piece.first + 1;
    for (std::uint32_t agreed = 0; place < piece.end && agreed < cache_size; ++place) {
      if (place - piece.first > patience) return std::nullopt;
      slots = slots.size() > 1 ? slots.subspan(1) : list_.from(way, place);
      const std::uint32_t mask = request(slots.front(), cache_size);
      added += count_bits(mask);
      agreed = mask == slots.front().masks[cache] ? agreed + count_bits(mask) : 0;
    }
    added += misses(way, cache, place, piece.end);
    if (place < piece.end && p + 1 < pieces.size() && !load(way, cache, piece.end, patience)) return std::nullopt;
    from = list_.at(way, piece.end - 1).start / 3;
  }
  return added;
}

std::optional<std::int64_t> FaceSequence::price(const Perturbation& change, std::int64_t limit) {
  const std::optional<Pieces> pieces = cut(change);
  if (!pieces) return std::nullopt;
  constexpr std::array<std::int64_t, cache_count> costs = {miss_cost, smaller_cost, larger_cost};
  std::int64_t total = strip_cost * strips_added(*pieces);
  for (std::size_t cache = 0; cache < cache_count; ++cache) {
    const std::optional<std::int64_t> added = misses_added(*pieces, cache);
    if (!added) return std::nullopt;
    total += costs[cache] * *added;
    if (cache == 0 && total > limit) return std::nullopt;
  }
  return total;
}

// Brings the masks up to date from a cut at `first`.
void FaceSequence::repair(std::size_t way, std::uint32_t first, std::uint32_t end, bool to_the_end) {
  std::uint32_t changed = first;
  for (std::size_t cache = 0; cache < cache_count; ++cache) {
    load(way, cache, first, absent);
    std::uint32_t place = first;
    std::span<Slot> slots;
    for (std::uint32_t agreed = 0; place < end && (to_the_end || agreed < sizes_[cache]); ++place) {
      slots = slots.size() > 1 ? slots.subspan(1) : list_.from(way, place);
      const std::uint32_t mask = request(slots.front(), sizes_[cache]);
      agreed = place > first && mask == slots.front().masks[cache] ? agreed + count_bits(mask) : 0;
      slots.front().masks[cache] = static_cast<std::uint8_t>(mask);
    }
    changed = std::max(changed, place);
  }
  list_.recount(way, first, changed);
}

void FaceSequence::apply(const Perturbation& change) {
  std::optional<Pieces> pieces = cut(change);
  if (!pieces) return;
  list_.rearrange(*pieces);
  for (std::size_t way = 0; way < 2; ++way) {
    std::uint32_t place = pieces->front().end - pieces->front().first;
    for (const Piece& piece : std::span(*pieces).subspan(1)) {
      const std::uint32_t count = piece.end - piece.first;
      if (count == 0) continue;
      Slot& slot = list_.from(way, place).front();
      slot = slot_after(place > 0 ? list_.at(way, place - 1).start / 3 : absent, slot.start / 3);
      repair(way, place, place + count, false);
      place += count;
    }
    std::ranges::reverse(*pieces);  // Read backwards, they come in the other sequence.
  }
  list_.add_up();
}

}  // namespace tribench
