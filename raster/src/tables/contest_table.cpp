// Each vector lane takes an order, so a layer is one load of its triangle's ranks.
#include "tribench/raster/contest_table.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

#include "tables/stack_sorter.hpp"
#include "tribench/types/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/contest_table.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Entries = std::span<const ContestTable::Entry>;

// For each lane: the earliest rank of the present contest, that before the present depth, and the shaded fragments.
template <typename Rank>
struct LaneState {
  Rank earliest[64] = {}, before[64] = {}, sums[64] = {};
};

// Not inlined, so that nothing else takes its registers. Entries up to `ahead` further on are read too.
template <bool Ties, std::size_t Vectors, typename D, typename Rank>
HWY_NOINLINE void score_stretch(D d, Entries entries, std::size_t ahead, const Rank* ranks, std::size_t width,
                                LaneState<Rank>& state) {
  static constexpr Rank floors[2] = {std::numeric_limits<Rank>::min(), std::numeric_limits<Rank>::max()};
  const std::size_t lanes = hn::Lanes(d);
  hn::Vec<D> earliest[Vectors], before[Vectors], sums[Vectors];
  // Unless every loop over them is unrolled, GCC keeps these in memory.
#pragma GCC unroll 4
  for (std::size_t v = 0; v < Vectors; ++v) {
    earliest[v] = hn::LoadU(d, state.earliest + v * lanes);
    before[v] = hn::LoadU(d, state.before + v * lanes);
    sums[v] = hn::Zero(d);
  }
  for (const ContestTable::Entry& entry : entries) {
    const Rank *const row = ranks + entry.triangle * width, *const soon = ranks + (&entry + ahead)->triangle * width;
    for (std::size_t at = 0; at < Vectors * lanes; at += 64 / sizeof(Rank)) __builtin_prefetch(soon + at);
    const bool settles = !Ties || (entry.flags & ContestTable::continues) == 0;
    const auto pixels = hn::Set(d, entry.pixels), floor = hn::Set(d, floors[entry.flags & ContestTable::opens]);
    const auto kept = hn::Set(d, floors[(entry.flags & ContestTable::discarded) != 0 ? 1 : 0]);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < Vectors; ++v) {
      const auto known = Ties ? before[v] : earliest[v];
      const auto reached = hn::Min(hn::Max(earliest[v], floor), hn::LoadU(d, row + v * lanes));
      // A discarded entry leaves the earliest rank as it is.
      earliest[v] = Ties ? hn::Max(reached, hn::Min(earliest[v], kept)) : reached;
      if (!settles) continue;
      sums[v] = sums[v] + hn::IfThenElseZero(reached < known, pixels);
      if (Ties) before[v] = earliest[v];
    }
  }
#pragma GCC unroll 4
  for (std::size_t v = 0; v < Vectors; ++v) {
    hn::StoreU(earliest[v], d, state.earliest + v * lanes);
    if (Ties) hn::StoreU(before[v], d, state.before + v * lanes);
    hn::StoreU(sums[v], d, state.sums + v * lanes);
  }
}

// Adds what `Vectors` vectors of orders shade behind the nearest depth of each contest.
template <bool Ties, std::size_t Vectors, typename D, typename Rank>
void score_lanes(D d, Entries entries, const Rank* ranks, std::size_t width, std::uint64_t* shaded) {
  // So many entries cannot overflow a sum of 16 bits.
  constexpr std::size_t stretch = std::numeric_limits<std::int16_t>::max() / SortedStacks::block;
  LaneState<Rank> state;
  while (!entries.empty()) {
    const Entries part = entries.first(std::min(stretch, entries.size()));
    entries = entries.subspan(part.size());
    score_stretch<Ties, Vectors>(d, part, std::min<std::size_t>(entries.size(), 32), ranks, width, state);
    for (std::size_t lane = 0; lane < Vectors * hn::Lanes(d); ++lane) shaded[lane] += state.sums[lane];
  }
}

template <typename Rank>
void score_orders(Entries plain, Entries with_ties, const Rank* ranks, std::size_t width, std::size_t orders,
                  std::uint64_t* shaded) {
  const hn::CappedTag<Rank, 16> narrow;
  const hn::CappedTag<Rank, 32> wide;
  std::size_t first = 0;
  const auto take = [&](auto d, auto vectors) {
    const std::size_t taken = vectors * hn::Lanes(d);
    for (; first + taken - hn::Lanes(narrow) < orders; first += taken) {
      score_lanes<false, vectors>(d, plain, ranks + first, width, shaded + first);
      score_lanes<true, vectors>(d, with_ties, ranks + first, width, shaded + first);
    }
  };
  take(wide, std::integral_constant<std::size_t, std::min<std::size_t>(4, 64 / hn::MaxLanes(wide))>());
  take(narrow, std::integral_constant<std::size_t, 2>());
  take(narrow, std::integral_constant<std::size_t, 1>());
}

}  // namespace

void score_narrow(Entries plain, Entries with_ties, const std::int16_t* ranks, std::size_t width, std::size_t orders,
                  std::uint64_t* shaded) {
  score_orders(plain, with_ties, ranks, width, orders, shaded);
}

void score_wide(Entries plain, Entries with_ties, const std::int32_t* ranks, std::size_t width, std::size_t orders,
                std::uint64_t* shaded) {
  score_orders(plain, with_ties, ranks, width, orders, shaded);
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tribench {
namespace {

HWY_EXPORT(score_narrow);
HWY_EXPORT(score_wide);

// The most lanes of a vector. The last vector of a row may reach into the next, and those lanes' sums go unread.
constexpr std::size_t most_lanes = 16;

// Element 0 tells where the rows start, which is on a cache line.
template <typename Rank>
std::vector<Rank> rank_rows(const Mesh& mesh, std::span<const std::span<const std::uint32_t>> orders,
                            std::size_t width) {
  constexpr std::size_t together = 64 / sizeof(Rank);
  std::vector<Rank> all(together + mesh.triangle_count() * width + most_lanes);
  all[0] = static_cast<Rank>(together - reinterpret_cast<std::uintptr_t>(all.data()) % 64 / sizeof(Rank));
  Rank* const rows = all.data() + all[0];
  // Threads take the orders of a cache line each.
  parallel_for((orders.size() + together - 1) / together, [&](std::size_t part) {
    for (const Draw& draw : mesh.draws) {
      for (std::size_t lane = part * together; lane < std::min(orders.size(), (part + 1) * together); ++lane) {
        assert(orders[lane].size() == mesh.triangle_count());
        std::int32_t rank = std::numeric_limits<std::int16_t>::min();
        for (const std::uint32_t start : orders[lane].subspan(draw.first, draw.count)) {
          assert(start / 3 - draw.first < draw.count);
          rows[start / 3 * width + lane] = static_cast<Rank>(rank++);
        }
      }
    }
  });
  return all;
}

}  // namespace

RankMatrix::RankMatrix(const Mesh& mesh, std::span<const std::span<const std::uint32_t>> orders)
    : orders_(orders.size()),
      width_(orders_ <= most_lanes ? orders_ : (orders_ + most_lanes - 1) / most_lanes * most_lanes) {
  if (std::ranges::all_of(mesh.draws, [](const Draw& draw) { return draw.count <= 1U << 16; })) {
    narrow_ = rank_rows<std::int16_t>(mesh, orders, width_);
  } else {
    wide_ = rank_rows<std::int32_t>(mesh, orders, width_);
  }
}

std::vector<PixelCounts> ContestTable::score(const RankMatrix& ranks) const {
  std::vector<std::uint64_t> shaded(ranks.orders_ + most_lanes);
  if (ranks.wide_.empty()) {
    HWY_DYNAMIC_DISPATCH(score_narrow)
    (plain_, with_ties_, &ranks.narrow_[ranks.narrow_[0]], ranks.width_, ranks.orders_, shaded.data());
  } else {
    HWY_DYNAMIC_DISPATCH(score_wide)
    (plain_, with_ties_, &ranks.wide_[ranks.wide_[0]], ranks.width_, ranks.orders_, shaded.data());
  }
  std::vector<PixelCounts> counts(ranks.orders_, counts_);
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i].fragments.shaded += shaded[i];
  return counts;
}

std::size_t ContestTable::bytes() const {
  return sizeof(*this) + (plain_.capacity() + with_ties_.capacity()) * sizeof(Entry);
}

}  // namespace tribench
#endif
