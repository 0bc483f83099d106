// The depth test of one fragment. targets-inl.hpp has its vector form, and for_each_shaded its form for sorted layers.
#pragma once

#include <limits>

namespace tribench {

inline constexpr float cleared_depth = std::numeric_limits<float>::infinity();
// What a fragment that hides nothing leaves in an empty pixel, to tell that it is covered.
inline constexpr float covered_depth = std::numeric_limits<float>::max();

// Tells whether a fragment is shaded, and leaves its mark. That cannot be predicted, so nothing here branches.
inline bool test_depth(float depth, bool hides, float& stored) {
  const float before = stored, written = hides ? depth : covered_depth;
  stored = before < written ? before : written;
  return depth < before;
}

}  // namespace tribench
