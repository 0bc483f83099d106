// Which fragments of a draw hide what is behind them: all, none, or those that the alpha test keeps. This has the
// vector forms of test_depth and of MaskedTriangle::keeps, with the same arithmetic.
#if defined(TRIBENCH_SURFACES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_SURFACES_INL
#undef TRIBENCH_SURFACES_INL
#else
#define TRIBENCH_SURFACES_INL
#endif

#include <hwy/highway.h>

#include "depth/alpha_test.hpp"
#include "depth/rule.hpp"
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

// A surface's `test` is test_depth for one pixel of a triangle, or for a vector of pixels side by side, in which a lane
// at cleared_depth has no fragment. Triangles are known by their places.
template <bool Hides>
struct UniformSurface {
  static constexpr bool needs_places = false, may_hide = Hides;

  HWY_INLINE static bool test(std::int32_t /*place*/, std::int32_t /*pixel*/, float depth, float& stored) {
    return test_depth(depth, Hides, stored);
  }

  HWY_INLINE static FloatMask test(std::int32_t /*place*/, std::int32_t /*pixel*/, Floats depths, float* stored) {
    const Floats before = hn::LoadU(df, stored);
    hn::StoreU(hn::Min(Hides ? depths : hn::Max(depths, splat(covered_depth)), before), df, stored);
    return depths < before;
  }
};
using OpaqueSurface = UniformSurface<true>;
using BlendedSurface = UniformSurface<false>;

// Only a fragment that passes the depth test reads the texture.
class MaskedSurface {
 public:
  static constexpr bool needs_places = true, may_hide = true;

  explicit MaskedSurface(const RasterJob& job)
      : view_(job.scene, job.screen.camera),
        order_(job.order),
        row_of_(job.screen.stride),
        stride_(job.screen.stride),
        perspective_(job.screen.perspective) {}

  HWY_INLINE bool test(std::int32_t place, std::int32_t pixel, float depth, float& stored) {
    if (!(depth < stored)) return false;
    const auto [column, row] = go_to(place, pixel);
    return test_depth(depth, triangle_.keeps(column, row), stored);
  }

  HWY_INLINE FloatMask test(std::int32_t place, std::int32_t pixel, Floats depths, float* stored) {
    const Floats before = hn::LoadU(df, stored);
    const FloatMask passes = depths < before;
    if (hn::AllFalse(df, passes)) return passes;
    const Floats written = hn::IfThenElse(keeps(place, pixel), depths, hn::Max(depths, splat(covered_depth)));
    hn::StoreU(hn::Min(written, before), df, stored);
    return passes;
  }

  HWY_INLINE FloatMask keeps(std::int32_t place, std::int32_t pixel) {
    const std::pair<float, float> at = go_to(place, pixel);
    const MaskedTriangle& t = triangle_;
    const Floats columns = hn::Iota(df, 0) + splat(at.first);
    const auto plane = [&](const PixelPlane& p) HWY_ATTR { return splat(p.x) * columns + splat(p.at_row(at.second)); };
    Floats u = plane(t.u), v = plane(t.v), alpha = plane(t.alpha);
    if (perspective_) {
      const Floats per_w = splat(1.0F) / plane(t.w);
      u = u * per_w, v = v * per_w, alpha = alpha * per_w;
    }
    const Floats texel =
        t.texture == nullptr ? splat(255.0F) : sample(*t.texture, splat(t.first_u) + u, splat(t.first_v) + v);
    return texel * (splat(t.first_alpha) + alpha) >= splat(t.cutoff);
  }

 private:
  // Returns the pixel's column and row.
  HWY_INLINE std::pair<float, float> go_to(std::int32_t place, std::int32_t pixel) {
    if (place != place_) triangle_ = view_.set_up(order_[place_ = place] / 3);
    const auto row = static_cast<std::int32_t>(row_of_(pixel));
    return {static_cast<float>(pixel - row * stride_), static_cast<float>(row)};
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

  HWY_INLINE static Floats sample(const AlphaTexture& texture, Floats u, Floats v) {
    const AlphaTexture::Sampler& sampler = texture.sampler();
    const auto width = static_cast<std::int32_t>(texture.width());
    const Floats x = texel_places(u, sampler.wrap_u, sampler.nearest, width);
    const Floats y = texel_places(v, sampler.wrap_v, sampler.nearest, static_cast<std::int32_t>(texture.height()));
    const Floats column = hn::Floor(x), row = hn::Floor(y);
    const Ints pair = hn::NearestInt(row) * splat(width + 2) + hn::NearestInt(column);
    const Ints four = hn::GatherOffset(di, reinterpret_cast<const std::int32_t*>(texture.pairs()), pair + pair);
    const auto texel = [](Ints bits) HWY_ATTR { return hn::ConvertTo(df, hn::And(bits, splat(255))); };
    const auto mix = [](Floats a, Floats b, Floats share) HWY_ATTR { return a + (b - a) * share; };
    static_assert(std::endian::native == std::endian::little);
    return mix(mix(texel(four), texel(hn::ShiftRight<8>(four)), y - row),
               mix(texel(hn::ShiftRight<16>(four)), texel(hn::ShiftRight<24>(four)), y - row), x - column);
  }

  MaskView view_;
  std::span<const std::uint32_t> order_;
  RowFinder row_of_;
  std::int32_t stride_, place_ = -1;
  bool perspective_;
  MaskedTriangle triangle_;
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
