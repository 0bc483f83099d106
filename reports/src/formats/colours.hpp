// Colours that colour-blind readers can tell apart.
#pragma once

#include <cstdint>
#include <set>
#include <string_view>
#include <vector>

namespace tribench::formats {

// How an algorithm looks in every figure and table, whatever its parameters and its rivals.
struct Look {
  std::uint32_t colour = 0;
  int shape = 0;  // Tells apart the algorithms that share a colour.
};

Look look_of(std::string_view algorithm);

inline constexpr int shape_count = 6;

// Gives the curves of one figure different looks: the one that each asks for, or else the nearest that is free.
class Looks {
 public:
  Look take(Look wanted);

 private:
  std::set<std::pair<std::uint32_t, int>> taken_;
};

// For what is not an algorithm: Paul Tol's "muted" scheme.
const std::vector<std::uint32_t>& plain_colours();

}  // namespace tribench::formats
