// The reuse model. Batches and the look-back distance follow Kerbl, Kenzel, Ivanchenko, Schmalstieg and Steinberger
// 2018, "Revisiting the Vertex Cache"; the bound is Belady 1966, and the miss curve Mattson and others 1970.
#include "tribench/sim/reuse.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "miss_masks.hpp"
#include "stamps.hpp"
#include "tribench/sim/branchless.hpp"
#include "tribench/types/contracts.hpp"
#include "tribench/types/error.hpp"

namespace tribench {
namespace {

constexpr std::uint32_t never = std::numeric_limits<std::uint32_t>::max();
constexpr std::array<std::uint8_t, 8> bits_set = {0, 1, 1, 2, 1, 2, 2, 3};

thread_local Stamps entry_stamps;
thread_local Stamps request_stamps;

bool has_limits(const ReuseModel& model) {
  return model.batch_indices != 0 || model.batch_invocations != 0 || model.look_back != 0;
}

std::uint32_t limit_or_never(std::uint32_t limit) { return limit != 0 ? limit : never; }

// The clock counts misses, and a vertex's stamp is the last time at which it is still cached. Whether an index
// misses cannot be predicted, so nothing branches on it.
std::uint64_t count_plain_fifo(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t cache_size) {
  const auto size = static_cast<std::uint32_t>(std::min<std::size_t>(cache_size, indices.size()));
  const std::uint32_t start = entry_stamps.begin(vertex_count, indices.size() + size);
  std::uint32_t* const stamps = entry_stamps.data();
  std::int64_t clock = start;
#pragma GCC unroll 6
  for (const Index vertex : indices) {
    const std::uint32_t stamp = stamps[vertex];
    const std::int64_t miss = branchless::below(stamp, clock);
    stamps[vertex] = branchless::choose<std::uint32_t>(miss, clock + size, stamp);
    clock -= miss;
  }
  return clock - start;
}

// FIFO or LRU with a look-back distance. Requests are numbered by their place in the buffer; those before `oldest_`
// are forgotten. A triangle may be asked for again after clear().
template <Policy policy>
class Cache {
 public:
  Cache(std::span<const Index> indices, std::size_t vertex_count, const ReuseModel& model)
      : indices_(indices),
        size_(model.size),
        look_back_(limit_or_never(model.look_back)),
        start_(request_stamps.begin(vertex_count, indices.size())),
        requested_(request_stamps.data()),
        oldest_(start_) {
    if constexpr (policy == Policy::fifo) {
      clock_ = entry_stamps.begin(vertex_count, 2 * indices.size());
      entered_ = entry_stamps.data();
    }
  }

  // −1 for a miss, else 0.
  [[nodiscard]] std::int64_t misses(std::uint32_t place) const {
    using branchless::below;
    const Index vertex = indices_[place];
    const std::int64_t stale = below(requested_[vertex], std::max<std::int64_t>(oldest_, start_ + place - look_back_));
    if constexpr (policy == Policy::fifo) return stale | below(entered_[vertex] + size_, clock_);
    return stale;
  }

  // Returns 1 for a miss.
  unsigned request(std::uint32_t place) {
    const Index vertex = indices_[place];
    const std::int64_t miss = misses(place);
    if constexpr (policy == Policy::fifo) {
      entered_[vertex] = branchless::choose<std::uint32_t>(miss, clock_, entered_[vertex]);
      clock_ -= miss;
      requested_[vertex] = start_ + place;
    } else {
      held_ += requested_[vertex] < oldest_ ? 1 : 0;
      requested_[vertex] = start_ + place;
      // The least recently used vertex is that of the first request which no later one has repeated.
      for (; held_ > size_; ++oldest_) held_ -= requested_[indices_[oldest_ - start_]] == oldest_ ? 1 : 0;
    }
    return miss & 1;
  }

  // Empties the cache before the triangle that starts at `place`.
  void clear(std::uint32_t place) {
    for (std::uint32_t i = 0; i < 3; ++i) requested_[indices_[place + i]] = 0;
    oldest_ = start_ + place;
    held_ = 0;
  }

 private:
  std::span<const Index> indices_;
  std::int64_t size_, look_back_, start_;
  std::uint32_t* requested_;
  std::int64_t oldest_;
  std::int64_t held_ = 0;
  std::uint32_t* entered_ = nullptr;
  std::int64_t clock_ = 0;
};

template <Policy policy>
[[gnu::flatten]] void simulate_batches(std::span<const Index> indices, std::size_t vertex_count,
                                       const ReuseModel& model, std::span<std::uint8_t> masks) {
  Cache<policy> cache(indices, vertex_count, model);
  const auto draw = [&](std::uint32_t place) {
    unsigned mask = 0;
#pragma GCC unroll 3
    for (std::uint32_t i = 0; i < 3; ++i) mask |= cache.request(place + i) << i;
    return mask;
  };
  const std::uint32_t most_indices = limit_or_never(model.batch_indices);
  const std::uint32_t most_invocations = limit_or_never(model.batch_invocations);
  std::uint32_t batch_start = 0;
  std::uint32_t invocations = 0;
  for (std::uint32_t t = 0; t < masks.size(); ++t) {
    const std::uint32_t place = 3 * t;
    std::uint32_t expected = 0;
    for (std::uint32_t i = 0; model.check_upfront && i < 3; ++i) expected -= cache.misses(place + i);
    unsigned mask = draw(place);
    if (!model.check_upfront) expected = bits_set[mask];
    if (place + 3 - batch_start > most_indices || invocations + expected > most_invocations) {
      cache.clear(place);
      batch_start = place;
      invocations = 0;
      mask = draw(place);
    }
    invocations += bits_set[mask];
    masks[t] = static_cast<std::uint8_t>(mask);
  }
}

// Whether a batch ends before it can fill the cache. Then nothing is ever evicted, and the policy does not matter.
bool never_evicts(const ReuseModel& model) {
  return model.policy != Policy::belady &&
         std::min(limit_or_never(model.batch_invocations), limit_or_never(model.batch_indices)) <= model.size;
}

// For such a model an index misses if its vertex was last asked for before the batch, or too far back. When that was
// does not depend on any miss, so the triangles hardly wait for one another. Calls found(triangle, its mask),
// and returns the invocations.
template <bool upfront, bool looks_back, typename Found>
std::uint64_t simulate_roomy(std::span<const Index> indices, std::size_t vertex_count, const ReuseModel& model,
                             Found found) {
  const std::uint32_t start = request_stamps.begin(vertex_count, indices.size());
  std::uint32_t* const requested = request_stamps.data();
  const std::uint32_t most_triangles = limit_or_never(model.batch_indices) / 3, look_back = model.look_back;
  const std::uint32_t most_invocations = limit_or_never(model.batch_invocations);
  const std::size_t triangles = indices.size() / 3;
  std::uint64_t total = 0;
  for (std::size_t t = 0; t < triangles;) {
    const auto batch_start = static_cast<std::uint32_t>(start + 3 * t);
    const std::size_t end = std::min<std::size_t>(triangles, t + most_triangles);
    std::uint32_t invocations = 0;
    for (std::uint32_t now = batch_start; t < end; ++t, now += 3) {
      const std::array<Index, 3> vertices{indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]};
      const auto is_missing = [&](std::uint32_t i) -> std::uint32_t {
        const std::uint32_t last = requested[vertices[i]];
        return static_cast<int>(last < batch_start) | static_cast<int>(looks_back && now + i - last > look_back);
      };
      std::array<std::uint32_t, 3> misses{is_missing(0), is_missing(1), is_missing(2)};
      const std::uint32_t expected = misses[0] + misses[1] + misses[2];
      if (vertices[0] == vertices[1] || vertices[1] == vertices[2] || vertices[0] == vertices[2]) [[unlikely]] {
        if (vertices[1] == vertices[0]) misses[1] = 0;
        if (vertices[2] == vertices[0]) misses[2] = looks_back && look_back < 2 ? 1 : 0;
        if (vertices[2] == vertices[1]) misses[2] = 0;
      }
      const std::uint32_t actual = misses[0] + misses[1] + misses[2];
      if (invocations + (upfront ? expected : actual) > most_invocations) break;
      for (std::uint32_t i = 0; i < 3; ++i) requested[vertices[i]] = now + i;
      invocations += actual;
      found(t, misses[0] | misses[1] << 1 | misses[2] << 2);
    }
    total += invocations;
  }
  return total;
}

template <typename Found>
std::uint64_t simulate_roomy_batches(std::span<const Index> indices, std::size_t vertex_count, const ReuseModel& model,
                                     Found found) {
  const auto simulate =
      model.check_upfront
          ? (model.look_back != 0 ? simulate_roomy<true, true, Found> : simulate_roomy<true, false, Found>)
          : (model.look_back != 0 ? simulate_roomy<false, true, Found> : simulate_roomy<false, false, Found>);
  return simulate(indices, vertex_count, model, found);
}

// For each index, the place of the next request for its vertex, or `never`.
std::vector<std::uint32_t> next_requests(std::span<const Index> indices, std::size_t vertex_count) {
  const std::uint32_t start = request_stamps.begin(vertex_count, indices.size());
  std::uint32_t* const requested = request_stamps.data();
  std::vector<std::uint32_t> next(indices.size(), never);
  for (std::uint32_t place = 0; place < indices.size(); ++place) {
    std::uint32_t& last = requested[indices[place]];
    if (last >= start) next[last - start] = place;
    last = start + place;
  }
  return next;
}

void simulate_belady(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t size,
                     std::span<std::uint8_t> masks) {
  const std::vector<std::uint32_t> next = next_requests(indices, vertex_count);
  std::vector<std::uint8_t> will_hit(indices.size());
  std::vector<std::uint32_t> heap;  // The next requests of cached vertices, and requests that have since been served.
  std::size_t held = 0;
  for (std::uint32_t place = 0; place < 3 * masks.size(); ++place) {
    if (will_hit[place] == 0) {
      masks[place / 3] |= 1U << (place % 3);
      if (size == 0) continue;
      if (++held > size) {
        std::pop_heap(heap.begin(), heap.end());
        if (heap.back() != never) will_hit[heap.back()] = 0;
        heap.pop_back();
        --held;
      }
    }
    if (next[place] != never) will_hit[next[place]] = 1;
    heap.push_back(next[place]);
    std::push_heap(heap.begin(), heap.end());
    if (heap.size() > 4 * held + 64) {
      std::erase_if(heap, [&](std::uint32_t request) { return request <= place; });
      std::make_heap(heap.begin(), heap.end());
    }
  }
}

// A model of blocks is a plain one whose vertices are the blocks.
struct Blocks {
  Blocks(std::span<const Index> vertices, std::size_t vertex_count, const ReuseModel& in_vertices)
      : indices(vertices.begin(), vertices.end()), count(vertex_count / in_vertices.block + 1), model(in_vertices) {
    for (Index& index : indices) index /= model.block;
    model.batch_invocations /= std::exchange(model.block, 1);
  }
  std::vector<Index> indices;
  std::size_t count;
  ReuseModel model;
};

}  // namespace

void check_reuse_model(const ReuseModel& model) {
  if (model.block == 0) throw Error("reuse.block must be at least 1");
  if (model.block > 1 && model.batch_invocations != 0 && model.batch_invocations < 3 * model.block) {
    throw Error("reuse.batch_invocations must be at least three blocks, to hold a triangle, or 0 for no limit");
  }
  if (model.batch_indices == 1 || model.batch_indices == 2) {
    throw Error("reuse.batch_indices must be at least 3, to hold a triangle, or 0 for no limit");
  }
  if (model.batch_invocations == 1 || model.batch_invocations == 2) {
    throw Error("reuse.batch_invocations must be at least 3, to hold a triangle, or 0 for no limit");
  }
  if (model.policy == Policy::belady && has_limits(model)) {
    throw Error("reuse.policy belady is a bound for plain caches; set the batch limits and look_back to 0");
  }
}

std::vector<std::uint8_t> miss_masks(std::span<const Index> indices, std::size_t vertex_count,
                                     const ReuseModel& model) {
  assert(all_below(indices, vertex_count));
  check_reuse_model(model);
  if (model.block > 1) {
    const Blocks blocks(indices, vertex_count, model);
    return miss_masks(blocks.indices, blocks.count, blocks.model);
  }
  std::vector<std::uint8_t> masks(indices.size() / 3);
  if (never_evicts(model)) {
    simulate_roomy_batches(indices, vertex_count, model, [out = masks.data()](std::size_t t, std::uint32_t mask) {
      out[t] = static_cast<std::uint8_t>(mask);
    });
    return masks;
  }
  if (model.policy == Policy::fifo) simulate_batches<Policy::fifo>(indices, vertex_count, model, masks);
  if (model.policy == Policy::lru) simulate_batches<Policy::lru>(indices, vertex_count, model, masks);
  if (model.policy == Policy::belady) simulate_belady(indices, vertex_count, model.size, masks);
  return masks;
}

std::uint64_t count_invocations(std::span<const Index> indices, std::size_t vertex_count, const ReuseModel& model) {
  assert(all_below(indices, vertex_count));
  if (model.block != 1) {
    check_reuse_model(model);
    const Blocks blocks(indices, vertex_count, model);
    return model.block * count_invocations(blocks.indices, blocks.count, blocks.model);
  }
  if (model.policy == Policy::fifo && !has_limits(model)) return count_plain_fifo(indices, vertex_count, model.size);
  if (never_evicts(model)) {
    check_reuse_model(model);
    return simulate_roomy_batches(indices, vertex_count, model, [](std::size_t, std::uint32_t) {});
  }
  std::uint64_t invocations = 0;
  for (const std::uint8_t mask : miss_masks(indices, vertex_count, model)) invocations += bits_set[mask];
  return invocations;
}

std::vector<std::uint8_t> misses_by_triangle(std::span<const Index> indices, std::size_t vertex_count,
                                             const ReuseModel& model) {
  std::vector<std::uint8_t> misses = miss_masks(indices, vertex_count, model);
  for (std::uint8_t& mask : misses) mask = bits_set[mask];
  return misses;
}

std::vector<std::uint64_t> lru_miss_curve(std::span<const Index> indices, std::size_t vertex_count,
                                          std::uint32_t largest_size) {
  assert(all_below(indices, vertex_count));
  const std::uint32_t start = request_stamps.begin(vertex_count, indices.size());
  std::uint32_t* const requested = request_stamps.data();
  std::vector<std::uint64_t> hits_at_depth(std::size_t{largest_size} + 1);
  // A Fenwick tree, indexed from the end, of requests that a later one has repeated.
  std::vector<std::uint32_t> repeated(indices.size() + 1);
  for (std::uint32_t place = 0; place < indices.size(); ++place) {
    std::uint32_t& last = requested[indices[place]];
    if (last >= start) {
      const std::size_t node = indices.size() - (last - start);
      std::uint32_t depth = start + place - last;
      for (std::size_t i = node; i > 0; i &= i - 1) depth -= repeated[i];
      for (std::size_t i = node; i < repeated.size(); i += i & (~i + 1)) ++repeated[i];
      if (depth <= largest_size) ++hits_at_depth[depth];
    }
    last = start + place;
  }
  std::vector<std::uint64_t> curve;
  curve.reserve(hits_at_depth.size());
  std::uint64_t misses = indices.size();
  for (const std::uint64_t hits : hits_at_depth) curve.push_back(misses -= hits);
  return curve;
}

std::uint32_t effective_cache_size(const ReuseModel& model) {
  // A row of a stripe must lie within the look-back distance, and a batch must hold two rows to reuse any.
  const std::uint32_t size =
      std::min({model.size, limit_or_never(model.look_back) / 3, limit_or_never(model.batch_invocations) / 2,
                limit_or_never(model.batch_indices) / 6});
  return std::max(size, 3U);
}

}  // namespace tribench
