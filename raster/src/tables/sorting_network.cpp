#include "tables/sorting_network.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "tribench/raster/layer_table.hpp"

#ifndef TRIBENCH_SORTING_NETWORK_ONCE
#define TRIBENCH_SORTING_NETWORK_ONCE
namespace tribench {
namespace {

constexpr std::size_t block = SortedStacks::block;
// The network has n log² n exchanges, so longer lists are sorted one by one.
constexpr std::size_t longest_network = 512;

// Where two keys of a list lie in its block.
using Exchange = std::array<std::uint16_t, 2>;

// Batcher's merge exchange: Knuth, The Art of Computer Programming, algorithm 5.2.2 M.
const std::vector<Exchange>& network_for(std::size_t depth) {
  thread_local std::vector<std::vector<Exchange>> networks(longest_network + 1);
  std::vector<Exchange>& network = networks[depth];
  if (!network.empty()) return network;
  const std::size_t top = std::bit_ceil(depth) / 2;
  for (std::size_t p = top; p > 0; p /= 2) {
    for (std::size_t q = top, r = 0, d = p; d > 0; d = q - p, q /= 2, r = p) {
      for (std::size_t i = 0; i + d < depth; ++i) {
        if ((i & p) != r) continue;
        network.push_back({static_cast<std::uint16_t>(i * block), static_cast<std::uint16_t>((i + d) * block)});
      }
    }
  }
  return network;
}

void sort_one_by_one(std::uint64_t* keys, std::size_t depth, std::size_t lists) {
  std::vector<std::uint64_t> list(depth);
  for (std::size_t lane = 0; lane < lists; ++lane) {
    for (std::size_t i = 0; i < depth; ++i) list[i] = keys[i * block + lane];
    std::ranges::sort(list);
    for (std::size_t i = 0; i < depth; ++i) keys[i * block + lane] = list[i];
  }
}

}  // namespace
}  // namespace tribench
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/sorting_network.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<std::uint64_t, block> dw;

// A key rises with the depth, and then with the layer. Both zeros give one key.
HWY_INLINE void make_keys(std::uint64_t* words, std::size_t depth, std::size_t lists) {
  const hn::RebindToSigned<decltype(dw)> ds;
  for (std::size_t lane = 0; lane < lists; lane += hn::Lanes(dw)) {
    for (std::uint64_t* at = words + lane; at < words + depth * block; at += block) {
      const auto word = hn::LoadU(dw, at);
      const auto sign = hn::BitCast(dw, hn::BroadcastSignBit(hn::BitCast(ds, hn::ShiftLeft<32>(word))));
      const auto size = hn::ShiftRight<2>(hn::ShiftLeft<33>(word));
      hn::StoreU(hn::Set(dw, std::uint64_t{1} << 62) + (hn::Xor(size, sign) - sign) + hn::ShiftRight<32>(word), dw, at);
    }
  }
}

// A key's bits are those of a finite positive double, which compares alike.
// That serves, since few instruction sets have a minimum of 64-bit integers.
HWY_INLINE void run_network(const std::vector<Exchange>& network, std::uint64_t* keys, std::size_t lists) {
  const hn::Rebind<double, decltype(dw)> real;
  for (const Exchange& exchange : network) {
    std::uint64_t *const low = keys + exchange[0], *const high = keys + exchange[1];
    for (std::size_t lane = 0; lane < lists; lane += hn::Lanes(dw)) {
      const auto a = hn::BitCast(real, hn::LoadU(dw, low + lane)), b = hn::BitCast(real, hn::LoadU(dw, high + lane));
      hn::StoreU(hn::BitCast(dw, hn::Min(a, b)), dw, low + lane);
      hn::StoreU(hn::BitCast(dw, hn::Max(a, b)), dw, high + lane);
    }
  }
}

HWY_INLINE void make_layers(std::uint64_t* keys, std::size_t depth, std::size_t lists) {
  const auto tied = hn::Set(dw, LayerTable::tied);
  for (std::size_t lane = 0; lane < lists; lane += hn::Lanes(dw)) {
    auto before = hn::Set(dw, UINT64_MAX);
    for (std::uint64_t* at = keys + lane; at < keys + depth * block; at += block) {
      const auto key = hn::LoadU(dw, at), distance = hn::ShiftRight<31>(key);
      hn::StoreU(hn::Or(hn::And(key, hn::Set(dw, LayerTable::tied - 1)), hn::IfThenElseZero(distance == before, tied)),
                 dw, at);
      before = distance;
    }
  }
}

HWY_INLINE void summarize(const std::uint64_t* layers, std::size_t depth, std::size_t lists, std::uint64_t* summaries) {
  for (std::size_t lane = 0; lane < lists; lane += hn::Lanes(dw)) {
    auto any = hn::Zero(dw), difference = hn::Zero(dw);
    for (const std::uint64_t* at = layers + lane; at < layers + depth * block; at += block) {
      any = hn::Or(any, hn::LoadU(dw, at));
      difference = hn::Or(difference, hn::Xor(hn::LoadU(dw, at), hn::LoadU(dw, at - 1)));
    }
    const auto is_new = hn::IfThenZeroElse(difference == hn::Zero(dw), hn::Set(dw, 1));
    hn::StoreU(hn::Or(hn::And(any, hn::Set(dw, LayerTable::tied)), is_new), dw, summaries + lane);
  }
  summaries[0] |= 1;
}

}  // namespace

void sort_into_layers(std::uint64_t* keys, std::size_t depth, std::size_t count, std::uint64_t* summaries) {
  const std::vector<Exchange>* network = depth <= longest_network ? &network_for(depth) : nullptr;
  for (std::size_t first = 0; first < count; first += block) {
    std::uint64_t* const own = keys + first * depth;
    const std::size_t lists = std::min(count - first, block);
    make_keys(own, depth, lists);
    if (network == nullptr) {
      sort_one_by_one(own, depth, lists);
    } else if (lists == block) {
      run_network(*network, own, block);  // A constant, so that its inner loop unrolls.
    } else {
      run_network(*network, own, lists);
    }
    make_layers(own, depth, lists);
    summarize(own, depth, lists, summaries + first);
  }
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tribench {

HWY_EXPORT(sort_into_layers);

void sort_into_layers(std::uint64_t* keys, std::size_t depth, std::size_t count, std::uint64_t* summaries) {
  HWY_DYNAMIC_DISPATCH(sort_into_layers)(keys, depth, count, summaries);
}

}  // namespace tribench
#endif
