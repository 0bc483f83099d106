// Short stand-ins for vertices and triangles, by which two files are compared.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "tribench/types/portable.hpp"

namespace tribench::check {

using Digest = std::uint64_t;

inline Digest digest(std::string_view bytes) { return std::hash<std::string_view>()(bytes); }

/// Depends on their sequence.
inline Digest joined(Digest first, Digest second) { return Random(Random(first).next() + second).next(); }

inline Digest from_corner(const std::array<Digest, 3>& corners, std::size_t turn) {
  return joined(joined(corners[turn], corners[(turn + 1) % 3]), corners[(turn + 2) % 3]);
}

/// The same whichever corner comes first, but not for the other winding.
inline Digest from_any_corner(const std::array<Digest, 3>& corners) {
  return std::min({from_corner(corners, 0), from_corner(corners, 1), from_corner(corners, 2)});
}

}  // namespace tribench::check
