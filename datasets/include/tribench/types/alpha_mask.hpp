// What the alpha test of a masked draw reads.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace tribench {

/// What a texture gives outside [0, 1].
enum class Wrap { repeat, clamp, mirror };

/// The alpha of an image, with its sampler. Rows count from the top, where v is 0.
class AlphaTexture {
 public:
  /// Without mipmaps, this is all that a sampler decides.
  struct Sampler {
    Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
    bool nearest = false;  ///< Its magnification filter; otherwise it is bilinear.
  };

  /// `alpha` has a byte for each texel, row by row. Throws Error if it has not.
  AlphaTexture(std::uint32_t width, std::uint32_t height, std::span<const std::uint8_t> alpha, Sampler sampler);

  /// Throws Error if an image of this size is empty or past the limits.
  static void check_size(std::uint64_t width, std::uint64_t height);

  [[nodiscard]] std::uint32_t width() const { return width_; }
  [[nodiscard]] std::uint32_t height() const { return height_; }
  [[nodiscard]] const Sampler& sampler() const { return sampler_; }

  /// The lowest alpha of any texel.
  [[nodiscard]] std::uint8_t least() const { return least_; }

  /// Any texel; those outside the image are wrapped.
  [[nodiscard]] std::uint8_t at(std::int64_t x, std::int64_t y) const;

  /// The image again, row by row.
  [[nodiscard]] std::vector<std::uint8_t> texels() const;

  /// Laid out so that one load gives the four texels of a sample. For x from −1 to the width and y from −1 to the
  /// height less 1, texel (x, y) is at 2 × ((y + 1) × (width + 2) + x + 1), and the one below it follows.
  [[nodiscard]] const std::uint8_t* pairs() const { return pairs_.data(); }

 private:
  std::uint32_t width_, height_;
  Sampler sampler_;
  std::uint8_t least_ = 255;
  std::vector<std::uint8_t> pairs_;
};

/// A fragment is kept if the factor, times the vertices' alpha, times the texture's, is at least the cutoff.
struct AlphaMask {
  std::shared_ptr<const AlphaTexture> texture;  ///< Null stands for an alpha of 1.
  float factor = 1, cutoff = 0.5F;
  /// The texture is read at (t[0] × u + t[1] × v + t[2], t[3] × u + t[4] × v + t[5]).
  std::array<double, 6> transform{1, 0, 0, 0, 1, 0};
  bool solid = false;  ///< It is known to keep every fragment, and so needs no test.
};

/// What the alpha test reads of a vertex.
struct MaskVertex {
  float u = 0, v = 0, alpha = 1;
  friend bool operator==(MaskVertex, MaskVertex) = default;
};

/// Where a vertex reads the texture.
inline std::array<double, 2> texture_point(const AlphaMask& mask, MaskVertex vertex) {
  const std::array<double, 6>& t = mask.transform;
  return {t[0] * vertex.u + t[1] * vertex.v + t[2], t[3] * vertex.u + t[4] * vertex.v + t[5]};
}

}  // namespace tribench
