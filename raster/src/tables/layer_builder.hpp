// From a view's fragments to its layer table.
#pragma once

#include "tables/stack_sorter.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench {

// The arguments are those of sort_stacks.
LayerTable build_layers(std::uint32_t resolution, const FragmentSource& produce,
                        std::size_t most_fragments = most_held_fragments);

}  // namespace tribench
