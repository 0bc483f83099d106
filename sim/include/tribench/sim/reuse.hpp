// Vertex reuse: how many times a GPU runs the vertex shader for an index buffer.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// Which vertex leaves a full cache.
enum class Policy {
  fifo,    ///< The one that entered first; a hit changes nothing.
  lru,     ///< The one that was asked for longest ago.
  belady,  ///< The one that is needed last: no hardware, but the bound for a given order.
};

/// A cache of transformed vertices, emptied at each draw call and each new batch. A limit of 0 is no limit.
struct ReuseModel {
  Policy policy = Policy::fifo;
  std::uint32_t size = 16;              ///< Vertices that the cache holds.
  std::uint32_t batch_indices = 0;      ///< A triangle that would pass this many indices opens a new batch.
  std::uint32_t batch_invocations = 0;  ///< So does one whose misses would pass this many invocations.
  std::uint32_t look_back = 0;          ///< A hit needs the same vertex at most this many indices earlier.
  /// Whether a triangle fits its batch is judged from the cache as it was before the triangle, as meshoptimizer does:
  /// a new vertex that is named twice then counts twice, and one that the triangle itself evicts does not count.
  bool check_upfront = false;
  /// Vertices are shaded in aligned blocks of so many numbers, and `size` then counts blocks.
  std::uint32_t block = 1;
  friend bool operator==(const ReuseModel&, const ReuseModel&) = default;
};

/// Throws Error for a model that no triangle fits, and for Belady's policy with a limit, where it would be no bound.
void check_reuse_model(const ReuseModel& model);

/// Vertex shader invocations for one draw call. Every index is below `vertex_count`.
std::uint64_t count_invocations(std::span<const Index> indices, std::size_t vertex_count, const ReuseModel& model);

/// For each triangle of one draw call, how many of its three indices miss; each miss shades a block.
std::vector<std::uint8_t> misses_by_triangle(std::span<const Index> indices, std::size_t vertex_count,
                                             const ReuseModel& model);

/// Entry k, from 0 to `largest_size`, is the invocations of one draw call under a plain LRU of size k.
std::vector<std::uint64_t> lru_miss_curve(std::span<const Index> indices, std::size_t vertex_count,
                                          std::uint32_t largest_size);

/// The size of the plain cache that a method which knows only "k" should aim at on this model.
std::uint32_t effective_cache_size(const ReuseModel& model);

}  // namespace tribench
