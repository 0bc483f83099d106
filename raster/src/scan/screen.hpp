// From scene coordinates to the sub-pixel grid, and the exact scalar path for clipped triangles.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "scene.hpp"

namespace tribench {

inline constexpr int subpixel_bits = 8;
inline constexpr int subpixels = 1 << subpixel_bits;
// Adding this to a float below 2^22 rounds it to a whole number, alike on every instruction set.
inline constexpr float rounder = 0x1.8p23F;
// Triangles that reach past this many sub-pixels from the image's middle are clipped.
inline constexpr float guard_band = 0x1p22F - 4096;

// A function of position that is linear plus a constant.
struct ScreenAxis {
  float x = 0, y = 0, z = 0, constant = 0;
  friend bool operator==(const ScreenAxis&, const ScreenAxis&) = default;
  // The vector path adds in this same sequence.
  [[nodiscard]] float operator()(Vec3 p) const { return (p.x * x + p.y * y) + (p.z * z + constant); }
};

// A corner on the screen: x right and y down, in sub-pixels from the centre of pixel (0, 0).
struct ScreenPoint {
  std::int32_t x, y;
  float depth;
};

// One view. Screen positions are x and y, divided by the distance under perspective, plus a shift; they count from the
// centre of pixel (middle, middle), which keeps them small.
struct Screen {
  Screen(const Camera& local_camera, std::uint32_t pixels, SamplePoint sample = {});

  [[nodiscard]] ScreenPoint project(Vec3 p) const;
  // Whether each point lands exactly where the other's mirror image has it, and nothing is clipped.
  [[nodiscard]] bool mirrors(const Screen& other) const;

  Camera camera;
  ScreenAxis x, y, distance;
  bool perspective;
  // Depth is depth_offset + depth_scale × the distance, or × its reciprocal under perspective.
  float depth_scale, depth_offset;
  float shift_x, shift_y;
  float near, far;
  bool may_clip;  // Some of the unit ball is outside the guard band or the depth range.
  std::int32_t resolution, middle;
  std::int32_t stride;  // From a row's pixel numbers to the next row's.
};

// The pixels of a triangle in one row. Pixel `first + i` has depth `depth + slope × i`.
struct Span {
  std::uint32_t first, count;
  float depth, slope;
};

// Appends a triangle's spans, unless it faces away.
void scan_triangle(std::array<ScreenPoint, 3> corners, bool two_sided, const Screen& screen, std::vector<Span>& spans);

// The same for a triangle that may cross the near plane, the far plane or the guard band.
void clip_and_scan(const Screen& screen, const std::array<Vec3, 3>& corners, bool two_sided, std::vector<Span>& spans);

}  // namespace tribench
