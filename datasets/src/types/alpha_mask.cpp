#include "tribench/types/alpha_mask.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

std::size_t wrapped_texel(std::int64_t place, std::int64_t size, Wrap wrap) {
  if (place >= 0 && place < size) return place;
  if (wrap == Wrap::clamp) return std::clamp<std::int64_t>(place, 0, size - 1);
  const std::int64_t period = wrap == Wrap::mirror ? 2 * size : size, within = (place % period + period) % period;
  return within < size ? within : period - 1 - within;
}

}  // namespace

AlphaTexture::AlphaTexture(std::uint32_t width, std::uint32_t height, std::span<const std::uint8_t> alpha,
                           Sampler sampler)
    : width_(width), height_(height), sampler_(sampler) {
  check_size(width, height);
  if (alpha.size() != std::size_t{width} * height) throw Error("a texture needs a byte for each of its texels");
  least_ = std::ranges::min(alpha);
  pairs_.resize(2 * (std::size_t{width} + 2) * (height + 1));
  std::uint8_t* next = pairs_.data();
  for (std::int64_t y = -1; y < height; ++y) {
    const std::uint8_t* upper = &alpha[wrapped_texel(y, height, sampler.wrap_v) * width];
    const std::uint8_t* lower = &alpha[wrapped_texel(y + 1, height, sampler.wrap_v) * width];
    const auto add = [&](std::size_t x) { *next++ = upper[x], *next++ = lower[x]; };
    add(wrapped_texel(-1, width, sampler.wrap_u));
    for (std::size_t x = 0; x < width; ++x) add(x);
    add(wrapped_texel(width, width, sampler.wrap_u));
  }
}

void AlphaTexture::check_size(std::uint64_t width, std::uint64_t height) {
  if (std::min(width, height) > 0 && std::max(width, height) <= limits::texture_side &&
      width * height <= limits::texels)
    return;
  throw Error(fmt::format("it has {} × {} texels, and the limit is {} in all and {} a side", width, height,
                          limits::texels, limits::texture_side));
}

std::uint8_t AlphaTexture::at(std::int64_t x, std::int64_t y) const {
  const std::size_t row = wrapped_texel(y, height_, sampler_.wrap_v) + 1;
  return pairs_[2 * (row * (width_ + 2) + wrapped_texel(x, width_, sampler_.wrap_u) + 1)];
}

std::vector<std::uint8_t> AlphaTexture::texels() const {
  std::vector<std::uint8_t> all;
  all.reserve(std::size_t{width_} * height_);
  for (std::uint32_t y = 0; y < height_; ++y) {
    for (std::uint32_t x = 0; x < width_; ++x) all.push_back(at(x, y));
  }
  return all;
}

}  // namespace tribench
