// Finds the reuse model of a device from its counts of vertex shader invocations.
#pragma once

#include <functional>

#include "tribench/sim/reuse.hpp"

namespace tribench {

/// A device: its invocations for one draw call. Every index is below `vertex_count`.
using InvocationCounter = std::function<std::uint64_t(std::span<const Index> indices, std::size_t vertex_count)>;

/// The nearest model, and how near it is.
struct ReuseFit {
  ReuseModel model;
  std::size_t patterns = 0;  ///< The index patterns that it was fitted to; none is a mesh.
  double mean_error = 0;     ///< Of |modelled − counted| / counted over those; 0 if every count is equal.
  double worst_error = 0;
  bool repeatable = true;         ///< Drawing a pattern again gave the same count.
  bool ignores_numbering = true;  ///< So did drawing it on other vertices, or other blocks of them.
};

/// The largest cache, batch or look-back distance that a fit can see.
inline constexpr std::uint32_t probe_reach = 1U << 16;

/// Of models that the patterns cannot tell apart, gives a FIFO with the fewest limits. Throws Error if the device
/// counts nothing.
ReuseFit fit_reuse_model(const InvocationCounter& device);

}  // namespace tribench
