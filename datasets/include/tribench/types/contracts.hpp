// What functions assert of their arguments, in builds without NDEBUG. Not a stable part of the interface.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <span>

namespace tribench {

/// Whether every value is below the bound.
inline bool all_below(std::span<const std::uint32_t> values, std::size_t bound) {
  return std::ranges::all_of(values, [bound](std::uint32_t value) { return value < bound; });
}

/// Whether these are whole triangles on so many vertices.
inline bool are_triangles(std::span<const std::uint32_t> indices, std::size_t vertex_count) {
  return indices.size() % 3 == 0 && all_below(indices, vertex_count);
}

}  // namespace tribench
