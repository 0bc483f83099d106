#include "hoppe/two_way_list.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tribench {

// A chunk's misses must fit 16 bits.
TwoWayList::TwoWayList(const Order& order)
    : size_(static_cast<std::uint32_t>(order.size())),
      capacity_(std::clamp(1U << (std::bit_width(size_) / 2), 32U, 8192U)),
      near_bits_(std::countr_zero(capacity_) - 3),
      index_near_((size_ >> near_bits_) + 1),
      homes_(size_) {
  for (std::uint32_t first = 0; first < size_; first += capacity_) {
    Chunk& chunk = chunks_.emplace_back(Chunk{.name = new_name()});
    for (const std::uint32_t start : std::span(order).subspan(first, std::min(capacity_, size_ - first))) {
      chunk.slots[0].push_back({start});
    }
    chunk.slots[1].assign(chunk.slots[0].rbegin(), chunk.slots[0].rend());
    settle(chunk);
  }
  index_chunks();
}

void TwoWayList::count(Chunk& chunk, std::size_t way) {
  Sums sums{};
  for (Slot& slot : chunk.slots[way]) {
    for (std::size_t cache = 0; cache < cache_count; ++cache) {
      slot.misses_in_chunk[cache] = static_cast<std::uint16_t>(sums[cache]);
      sums[cache] += count_bits(slot.masks[cache]);
    }
  }
  chunk.own[way] = sums;
}

// After a chunk has gained or lost faces.
void TwoWayList::settle(Chunk& chunk) {
  chunk.size = static_cast<std::uint32_t>(chunk.slots[0].size());
  chunk.reflected = false;
  for (std::uint32_t i = 0; i < chunk.size; ++i) homes_[chunk.slots[0][i].start / 3] = {chunk.name, i};
  count(chunk, 0);
  count(chunk, 1);
}

std::uint32_t TwoWayList::new_name() {
  if (unused_names_.empty()) {
    index_of_.push_back(0);
    return static_cast<std::uint32_t>(index_of_.size() - 1);
  }
  const std::uint32_t name = unused_names_.back();
  unused_names_.pop_back();
  return name;
}

// Returns the chunk that then starts at this place of way 0. Only the chunks' own `first` stays right.
std::size_t TwoWayList::split_at(std::uint32_t place) {
  if (place == size_) return chunks_.size();
  const auto cut = std::prev(std::ranges::upper_bound(chunks_, place, {}, &Chunk::first));
  const std::size_t index = cut - chunks_.begin();
  if (cut->first == place) return index;
  const std::uint32_t kept = place - cut->first, moved = cut->size - kept;
  auto& [forwards, backwards] = cut->slots;
  Chunk rest{.first = place, .name = new_name()};
  rest.slots[0].assign(forwards.begin() + kept, forwards.end());
  rest.slots[1].assign(backwards.begin(), backwards.begin() + moved);
  forwards.resize(kept);
  backwards.erase(backwards.begin(), backwards.begin() + moved);
  settle(*cut);
  settle(rest);
  chunks_.insert(cut + 1, std::move(rest));
  return index + 1;
}

void TwoWayList::rearrange(const Pieces& pieces) {
  const std::uint32_t first = pieces[0].end, end = pieces[3].first;
  const bool reflects = pieces[1].way == 1;
  const auto begin = static_cast<std::ptrdiff_t>(split_at(first));
  // Without a reflection, the second piece comes from behind the third.
  const auto middle = static_cast<std::ptrdiff_t>(reflects ? 0 : split_at(pieces[1].first));
  const auto stop = static_cast<std::ptrdiff_t>(split_at(end));
  if (reflects) {
    std::reverse(chunks_.begin() + begin, chunks_.begin() + stop);
    for (Chunk& chunk : std::span(chunks_).subspan(begin, stop - begin)) {
      chunk.slots[0].swap(chunk.slots[1]);
      std::swap(chunk.own[0], chunk.own[1]);
      chunk.reflected = !chunk.reflected;
    }
  } else {
    std::rotate(chunks_.begin() + begin, chunks_.begin() + middle, chunks_.begin() + stop);
  }
  join_small_chunks();
  index_chunks();
}

// Any two neighbours then hold more than one chunk may.
void TwoWayList::join_small_chunks() {
  std::size_t last = 0;
  for (std::size_t i = 1; i < chunks_.size(); ++i) {
    Chunk &front = chunks_[last], &next = chunks_[i];
    if (front.size + next.size > capacity_) {
      if (++last != i) chunks_[last] = std::move(next);
      continue;
    }
    front.slots[0].insert(front.slots[0].end(), next.slots[0].begin(), next.slots[0].end());
    front.slots[1].insert(front.slots[1].begin(), next.slots[1].begin(), next.slots[1].end());
    unused_names_.push_back(next.name);
    settle(front);
  }
  chunks_.resize(last + 1);
}

void TwoWayList::index_chunks() {
  ends_.resize(chunks_.size());
  std::uint32_t place = 0, near = 0;
  for (std::uint32_t i = 0; i < chunks_.size(); ++i) {
    chunks_[i].first = place;
    ends_[i] = place += chunks_[i].size;
    index_of_[chunks_[i].name] = i;
    for (; near << near_bits_ < place; ++near) index_near_[near] = i;
  }
}

void TwoWayList::recount(std::size_t way, std::uint32_t first, std::uint32_t end) {
  for (std::uint32_t place = first; place < end;) {
    const auto [index, offset] = find(way, place);
    count(chunks_[index], way);
    place += chunks_[index].size - offset;
  }
}

void TwoWayList::add_up() {
  totals_ = {};
  for (std::size_t i = 0; i < chunks_.size(); ++i) {
    for (std::size_t way = 0; way < 2; ++way) {
      Chunk& chunk = chunks_[way == 0 ? i : chunks_.size() - 1 - i];
      chunk.before[way] = totals_[way];
      for (std::size_t cache = 0; cache < cache_count; ++cache) totals_[way][cache] += chunk.own[way][cache];
    }
  }
}

}  // namespace tribench
