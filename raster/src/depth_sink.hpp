// Depth testing of listed fragments, for rays and for pictures.
#pragma once

#include "scene.hpp"

namespace tribench {

class DepthSink final : public FragmentSink {
 public:
  DepthSink(std::uint32_t resolution, bool quads);
  void take(std::span<const Fragment> fragments) override;
  [[nodiscard]] bool counts_quads() const override { return !quads_.empty(); }

  [[nodiscard]] PixelCounts counts() const;
  [[nodiscard]] ViewImage image() const;

 private:
  struct Pixel {
    float depth = cleared_depth;
    std::uint32_t triangle = ViewImage::background;  // The nearest opaque one.
    std::uint32_t shaded = 0;
  };
  // The last triangle that reached a quad, and the last that was shaded in it.
  struct Quad {
    std::uint32_t rasterized = ViewImage::background, shaded = ViewImage::background;
  };

  [[nodiscard]] std::size_t quad_of(std::uint32_t pixel) const;
  [[nodiscard]] std::uint64_t visible_opaque_quads() const;

  std::uint32_t resolution_;
  std::vector<Pixel> pixels_;
  std::vector<Quad> quads_;
  std::vector<Fragment> blended_;  // Those that passed; a later opaque draw may yet hide them.
  PixelCounts counts_;
};

}  // namespace tribench
