// What the three back ends share: one frame in a unit ball, and the fragments found in it.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "tribench/raster/facing.hpp"

namespace tribench {

// A frame, moved and scaled into the unit ball so that floats serve any file's units.
struct Scene {
  Scene(const Mesh& source, std::size_t frame, const RenderOptions& render_options);

  // The draw that holds a triangle, or a place in an order: the two agree.
  [[nodiscard]] const Draw& draw_at(std::uint32_t triangle) const {
    return *std::prev(std::ranges::upper_bound(mesh.draws, triangle, {}, &Draw::first));
  }
  [[nodiscard]] bool two_sided(const Draw& draw) const { return !culls_backs(draw, options.cull); }
  // A camera in the coordinates of `positions`.
  [[nodiscard]] Camera localize(Camera camera) const;

  const Mesh& mesh;
  RenderOptions options;
  Sphere bounds;
  std::vector<Vec3> positions;
  bool any_blended = false;
  // For each triangle its mask, or null if it has no holes. Empty if none has.
  std::vector<const AlphaMask*> masks;
};

// Arithmetic on a triangle starts at its least position, so that rounding does not depend on the corner that a file or
// an order starts it at.
inline std::size_t least_corner(Vec3 a, Vec3 b, Vec3 c) {
  const auto less = [](Vec3 p, Vec3 q) { return std::tie(p.x, p.y, p.z) < std::tie(q.x, q.y, q.z); };
  return less(b, a) ? (less(c, b) ? 2 : 1) : (less(c, a) ? 2 : 0);
}

// A triangle at a pixel's centre.
struct Fragment {
  std::uint32_t pixel;  // Row by row from the top.
  float depth;          // Grows with distance.
  std::uint32_t layer;  // The triangle, with LayerTable::blended.
};

// Fragments of one triangle, side by side. Pixel `first + i` has depth `depth + slope × i`.
struct FragmentSpan {
  std::uint32_t first, count;
  float depth, slope;
  std::uint32_t layer;
};

// Where a pixel is sampled, in sixteenths of it from its top left corner.
struct SamplePoint {
  int x = 8, y = 8;
};

// The standard positions of the Vulkan specification. Throws Error unless there are 1, 2, 4 or 8.
std::span<const SamplePoint> sample_points(std::uint32_t samples);

// Takes fragments in batches. Within each 2 × 2 quad they come in drawing order.
class FragmentSink {
 public:
  virtual ~FragmentSink() = default;
  virtual void take(std::span<const Fragment> fragments) = 0;

  // A sink that does not mind their sequence may take some fragments as spans instead.
  [[nodiscard]] virtual bool takes_spans() const { return false; }
  virtual void take_spans(std::span<const FragmentSpan> /*spans*/) {}
};

}  // namespace tribench
