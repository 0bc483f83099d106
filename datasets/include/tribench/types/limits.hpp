// Sizes past which input is refused.
#pragma once

#include <cstdint>

namespace tribench::limits {

/// Triangles in a scene, instances counted.
inline constexpr std::uint64_t triangles = 500'000'000;
/// Vertices in a scene, instances counted.
inline constexpr std::uint64_t vertices = 1'500'000'000;
/// Draws in a glTF scene, instances counted.
inline constexpr std::uint64_t draws = 10'000'000;
/// Pixels along a side of the image.
inline constexpr std::uint32_t resolution = 16'384;
/// Texels of an image whose alpha is read: 8,192 × 8,192.
inline constexpr std::uint64_t texels = std::uint64_t{1} << 26;
/// Texels along a side of such an image.
inline constexpr std::uint32_t texture_side = 65'536;
/// Views in a view set.
inline constexpr std::uint32_t views = 1'000'000;
/// Frames in a clip.
inline constexpr std::uint32_t frames = 100'000;
/// Depth of JSON values and of node hierarchies.
inline constexpr std::uint32_t nesting = 1'024;
/// Bytes of a file or a buffer after decompression.
inline constexpr std::uint64_t decompressed_bytes = std::uint64_t{32} << 30;

}  // namespace tribench::limits
