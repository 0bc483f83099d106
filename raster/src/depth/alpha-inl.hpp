// The vector form of MaskedTriangle::keeps, with the same arithmetic.
#if defined(TRIBENCH_ALPHA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_ALPHA_INL
#undef TRIBENCH_ALPHA_INL
#else
#define TRIBENCH_ALPHA_INL
#endif

#include <hwy/highway.h>

#include <cstring>

#include "depth/alpha_test.hpp"
#include "scan/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

using FloatMask = hn::Mask<decltype(df)>;

// Divides a pixel's number by the stride.
class RowFinder {
 public:
  explicit RowFinder(std::uint32_t stride) : per_row_((std::uint64_t{1} << 44) / stride + 1) {}
  [[nodiscard]] HWY_INLINE std::uint32_t operator()(std::uint32_t pixel) const { return pixel * per_row_ >> 44; }

 private:
  std::uint64_t per_row_;
};

// Fragments of one triangle that wait for their alpha test, packed into whole vectors. Reading the texels of many in
// one plain loop takes a third of the time that gathering each vector's does.
class AlphaQueue {
 public:
  explicit AlphaQueue(const RasterJob& job)
      : view_(job.scene, job.screen.camera),
        order_(job.order),
        row_of_(job.screen.stride),
        stride_(job.screen.stride),
        perspective_(job.screen.perspective) {}

  // Whether it must be emptied before a vector of this triangle is added.
  [[nodiscard]] HWY_INLINE bool is_due(std::int32_t place) const { return place != place_ || waiting >= full; }

  // Only while it is empty.
  HWY_INLINE void go_to(std::int32_t place) { place_ = place; }

  [[nodiscard]] HWY_INLINE bool keeps(std::int32_t pixel) {
    const auto row = static_cast<std::int32_t>(row_of_(pixel));
    return triangle().keeps(static_cast<float>(pixel - row * stride_), static_cast<float>(row));
  }

  // What is known of each pixel of a vector that starts at this one.
  [[nodiscard]] HWY_INLINE Ints codes_from(std::int32_t pixel) const {
    return hn::Iota(di, 0) + splat(pixel + static_cast<std::int32_t>(row_of_(pixel)) * (0x10000 - stride_));
  }

  // Adds some lanes after the first `after` fragments, and returns the new size, which the caller must then set.
  HWY_INLINE std::size_t add(std::size_t after, Ints codes, Floats depths, hn::Mask<decltype(di)> lanes) {
    const Packer pack(di, lanes);
    hn::StoreU(pack(codes), di, pixels_ + after);
    hn::StoreU(hn::BitCast(df, pack(hn::BitCast(di, depths))), df, depths_ + after);
    return after + hn::CountTrue(di, lanes);
  }

  // Calls take(pixels, depths, kept, count) for each vector, in which the first `count` lanes are fragments.
  template <typename Take>
  HWY_INLINE void empty(Take take) {
    const std::size_t lanes = hn::Lanes(df), size = std::exchange(waiting, 0);
    if (size == 0) return;
    read_texels(size);
    const auto texel = [](Ints bits) HWY_ATTR { return hn::ConvertTo(df, hn::And(bits, splat(255))); };
    const auto mix = [](Floats a, Floats b, Floats share) HWY_ATTR { return a + (b - a) * share; };
    static_assert(std::endian::native == std::endian::little);
    const Floats cutoff = splat(triangle_.cutoff);
    const Ints padding = splat(0x10000 - stride_);
    for (std::size_t at = 0; at < size; at += lanes) {
      const Ints four = hn::Load(di, texels_ + at), pixels = hn::Load(di, pixels_ + at);
      const Floats down = hn::Load(df, down_ + at);
      const Floats value =
          mix(mix(texel(four), texel(hn::ShiftRight<8>(four)), down),
              mix(texel(hn::ShiftRight<16>(four)), texel(hn::ShiftRight<24>(four)), down), hn::Load(df, across_ + at));
      take(pixels - hn::ShiftRight<16>(pixels) * padding, hn::Load(df, depths_ + at),
           hn::RebindMask(di, value * hn::Load(df, alpha_ + at) >= cutoff), std::min(lanes, size - at));
    }
  }

  static constexpr std::size_t full = 512, room = full + 2 * max_lanes;
  std::size_t waiting = 0;

 private:
  // A triangle that is wholly hidden is never set up.
  HWY_INLINE const MaskedTriangle& triangle() {
    if (set_up_ != place_) triangle_ = view_.set_up(order_[set_up_ = place_] / 3);
    return triangle_;
  }

  // Of a whole number from 0 to 2^22, without the checks that a conversion makes.
  HWY_INLINE static Ints whole(Floats value) { return hn::BitCast(di, value + splat(rounder)) - splat(rounder_bits); }

  HWY_NOINLINE void read_texels(std::size_t size) {
    const MaskedTriangle t = triangle();
    const AlphaTexture& texture = t.texture != nullptr ? *t.texture : white_;
    const AlphaTexture::Sampler sampler = texture.sampler();
    const auto width = static_cast<std::int32_t>(texture.width()), height = static_cast<std::int32_t>(texture.height());
    const std::size_t lanes = hn::Lanes(df);
    for (std::size_t at = 0; at < size; at += lanes) {
      const Ints pixels = hn::Load(di, pixels_ + at);
      const Floats rows = hn::ConvertTo(df, hn::ShiftRight<16>(pixels)),
                   columns = hn::ConvertTo(df, hn::And(pixels, splat(0xffff)));
      const auto plane = [&](const PixelPlane& p)
                             HWY_ATTR { return splat(p.x) * columns + (splat(p.y) * rows + splat(p.constant)); };
      Floats u = plane(t.u), v = plane(t.v), alpha = plane(t.alpha);
      if (perspective_) {
        const Floats per_w = splat(1.0F) / plane(t.w);
        u = u * per_w, v = v * per_w, alpha = alpha * per_w;
      }
      const Floats x = texel_places(splat(t.first_u) + u, sampler.wrap_u, sampler.nearest, width);
      const Floats y = texel_places(splat(t.first_v) + v, sampler.wrap_v, sampler.nearest, height);
      const Floats left = hn::Floor(x), top = hn::Floor(y);
      hn::Store(whole(top) * splat(width + 2) + whole(left), di, texels_ + at);
      hn::Store(x - left, df, across_ + at);
      hn::Store(y - top, df, down_ + at);
      hn::Store(splat(t.first_alpha) + alpha, df, alpha_ + at);
    }
    const std::uint8_t* const pairs = texture.pairs();
    for (std::int32_t* at = texels_; at < texels_ + size; at += lanes) {
#pragma GCC unroll 16
      for (std::size_t i = 0; i < lanes; ++i)
        std::memcpy(at + i, pairs + 2 * static_cast<std::size_t>(at[i]), sizeof *at);
    }
  }

  HWY_INLINE static Floats texel_places(Floats t, Wrap wrap, bool nearest, std::int32_t texels) {
    const Floats one = splat(1.0F), size = splat(static_cast<float>(texels));
    t = hn::IfThenElseZero(hn::Abs(t) < splat(largest_texture_coordinate), t);
    if (wrap == Wrap::repeat) {
      t = t - hn::Floor(t);
    } else if (wrap == Wrap::mirror) {
      t = one - hn::Abs(t - splat(2.0F) * hn::Floor(t * splat(0.5F)) - one);
    } else {
      t = hn::Min(hn::Max(t, splat(0.0F)), one);
    }
    return nearest ? hn::Min(hn::Floor(t * size) + one, size) : t * size + splat(0.5F);
  }

  MaskView view_;
  std::span<const std::uint32_t> order_;
  RowFinder row_of_;
  std::int32_t stride_, place_ = -1, set_up_ = -1;
  bool perspective_;
  MaskedTriangle triangle_;
  AlphaTexture white_{1, 1, std::array<std::uint8_t, 1>{255}, {}};
  alignas(64) std::int32_t pixels_[room] = {};  // A row in the upper half, and a column in the lower.
  alignas(64) float depths_[room] = {}, across_[room], down_[room], alpha_[room];
  alignas(64) std::int32_t texels_[room];  // At first, where they are.
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
