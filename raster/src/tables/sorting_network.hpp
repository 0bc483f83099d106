// Sorts the fragments of many pixels at once, a pixel in each vector lane.
#pragma once

#include <bit>

#include "tables/stack_sorter.hpp"

namespace tribench {

// What sort_into_layers takes of a fragment.
inline std::uint64_t depth_and_layer(float depth, std::uint32_t layer) {
  return std::bit_cast<std::uint32_t>(depth) | std::uint64_t{layer} << 32;
}

// Sorts `count` lists of `depth` such words, in the blocks of SortedStacks, and leaves their layers. One word before
// the first block is read. Each list's summary has LayerTable::tied if any of its layers has, and bit 0 unless it
// equals the list before it in its block. `summaries` has room for whole blocks.
void sort_into_layers(std::uint64_t* keys, std::size_t depth, std::size_t count, std::uint64_t* summaries);

}  // namespace tribench
