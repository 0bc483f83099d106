// From a view's fragments to its contest table.
#pragma once

#include "tables/stack_sorter.hpp"
#include "tribench/raster/contest_table.hpp"

namespace tribench {

// `draw_of` is each triangle's draw, and `turns` tells when each draw is issued. The rest is as for sort_stacks.
ContestTable build_contests(const Scene& scene, std::span<const std::uint32_t> draw_of,
                            std::span<const std::uint32_t> turns, const FragmentSource& produce,
                            std::size_t most_fragments = most_held_fragments);

}  // namespace tribench
