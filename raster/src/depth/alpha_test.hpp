// The alpha test, in its plain form. As on a GPU, it is made at a pixel's centre however many samples there are.
#pragma once

#include <array>
#include <vector>

#include "scene.hpp"

namespace tribench {

// A linear function of a pixel's column and row.
struct PixelPlane {
  float x = 0, y = 0, constant = 0;
  [[nodiscard]] float at_row(float row) const { return y * row + constant; }
  [[nodiscard]] float operator()(float column, float row) const { return x * column + at_row(row); }
};

// Coordinates that are larger, or not numbers, count as 0. A float has no fraction left there.
inline constexpr float largest_texture_coordinate = 0x1p22F;

// A masked triangle in one view. Each of its values is that at a corner, plus its plane divided by `w`.
struct MaskedTriangle {
  [[nodiscard]] bool keeps(float column, float row) const;

  const AlphaTexture* texture = nullptr;
  float cutoff = 0;  // From 0 to 255, as texels are.
  float first_u = 0, first_v = 0, first_alpha = 0;
  PixelPlane u, v, alpha, w{0, 0, 1};
};

// The masked triangles of a scene, as one camera sees them.
class MaskView {
 public:
  MaskView(const Scene& scene, const Camera& local_camera);

  // It must have a mask.
  [[nodiscard]] MaskedTriangle set_up(std::uint32_t triangle) const;

 private:
  const Scene& scene_;
  Camera camera_;
  double scale_, middle_;
};

// Passes the fragments of rays on, and marks those that are discarded as hiding nothing.
class MaskingSink final : public FragmentSink {
 public:
  MaskingSink(const Scene& scene, const Camera& local_camera, FragmentSink& next)
      : scene_(scene), view_(scene, local_camera), next_(next) {}

  void take(std::span<const Fragment> fragments) override;

 private:
  // Null if it has no holes. Rays meet a few triangles again and again, so the latest are kept.
  const MaskedTriangle* find(std::uint32_t layer);

  struct Known {
    std::uint32_t triangle = UINT32_MAX;
    MaskedTriangle masked;
  };

  const Scene& scene_;
  MaskView view_;
  FragmentSink& next_;
  std::vector<Known> known_ = std::vector<Known>(256);
  std::vector<Fragment> fragments_;
};

}  // namespace tribench
