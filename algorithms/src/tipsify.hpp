// The steps of Sander, Nehab and Barczak 2007, for the methods that build on them.
#pragma once

#include "shared/patch.hpp"
#include "tribench/algorithms/algorithm.hpp"

namespace tribench {

/// Tipsify for a FIFO of `k`, cut at its hard boundaries.
ClusteredOrder tipsify(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k);

/// The same, written to be read. The tests hold the fast one to it.
ClusteredOrder plain_tipsify(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k);

/// Tipsify, also cut wherever a cluster's own ACMR, from an empty cache, has fallen to `lambda`.
ClusteredOrder linear_clusters(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k,
                               double lambda);

/// The clusters by decreasing (cluster centroid − patch centroid) · cluster normal.
std::vector<std::uint32_t> dot_rule_sequence(const Patch& patch, const ClusteredOrder& clustered);

/// The whole method.
Algorithm sander_algorithm();

}  // namespace tribench
