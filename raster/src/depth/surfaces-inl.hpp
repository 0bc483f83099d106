// Which fragments of a draw hide what is behind them: all, none, or those that the alpha test keeps. This has the
// vector form of test_depth.
#if defined(TRIBENCH_SURFACES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_SURFACES_INL
#undef TRIBENCH_SURFACES_INL
#else
#define TRIBENCH_SURFACES_INL
#endif

#include <hwy/highway.h>

#include "depth/alpha-inl.hpp"
#include "depth/rule.hpp"
#include "scan/spans-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

// A surface's `test` is test_depth for one pixel of a triangle, or for a vector of pixels side by side, in which a lane
// at cleared_depth has no fragment. Triangles are known by their places. Depths may be written as late as `flush`.
template <bool Hides>
struct UniformSurface {
  static constexpr bool needs_places = false, may_hide = Hides;

  HWY_INLINE static bool test(std::int32_t /*place*/, std::int32_t /*pixel*/, float depth, float& stored) {
    return test_depth(depth, Hides, stored);
  }

  HWY_INLINE static FloatMask test(std::int32_t /*place*/, std::int32_t /*pixel*/, Floats depths, float* stored) {
    return test_lanes(df, depths, stored);
  }

  template <typename D>
  HWY_INLINE static hn::Mask<D> test_lanes(D d, hn::Vec<D> depths, float* stored) {
    const hn::Vec<D> before = hn::LoadU(d, stored);
    hn::StoreU(hn::Min(Hides ? depths : hn::Max(depths, hn::Set(d, covered_depth)), before), d, stored);
    return depths < before;
  }

  static void flush() {}
};
using OpaqueSurface = UniformSurface<true>;
using BlendedSurface = UniformSurface<false>;

// Only a fragment that passes the depth test reads the texture.
class MaskedSurface {
 public:
  static constexpr bool needs_places = true, may_hide = true;

  explicit MaskedSurface(const RasterJob& job) : queue_(job) {}

  HWY_INLINE bool test(std::int32_t place, std::int32_t pixel, float depth, float& stored) {
    if (queue_.waiting > 0) flush();
    if (!(depth < stored)) return false;
    queue_.go_to(place);
    return test_depth(depth, queue_.keeps(pixel), stored);
  }

  // A triangle does not hide itself, so its depths can wait until the next one comes.
  HWY_INLINE FloatMask test(std::int32_t place, std::int32_t pixel, Floats depths, float* stored) {
    if (HWY_UNLIKELY(queue_.is_due(place) || stored - pixel != image_)) {
      flush();
      queue_.go_to(place);
      image_ = stored - pixel;
    }
    const FloatMask passes = BlendedSurface::test(place, pixel, depths, stored);
    queue_.waiting = queue_.add(queue_.waiting, queue_.codes_from(pixel), depths, hn::RebindMask(di, passes));
    return passes;
  }

  // The same for whole spans, with less to do for each vector. Returns how many fragments pass.
  HWY_INLINE std::uint64_t test_spans(const SpanArrays list, std::size_t first, std::size_t end, float* image) {
    const auto lanes = static_cast<std::int32_t>(hn::Lanes(df));
    std::uint64_t shaded = 0;
    flush();
    image_ = image;
    std::size_t size = 0;
    const auto empty = [&]() HWY_ATTR {
      shaded += queue_.waiting = std::exchange(size, 0);
      flush();
    };
    for (std::size_t i = first; i < end; ++i) {
      if (HWY_UNLIKELY(queue_.is_due(list.place[i]))) {
        empty();
        queue_.go_to(list.place[i]);
      }
      const Floats base = splat(list.depth[i]), slope = splat(list.slope[i]);
      float* at = image + list.first[i];
      __builtin_prefetch(image + list.first[i + SpanList::ahead]);
      Ints codes = queue_.codes_from(list.first[i]);
      Floats step = hn::Iota(df, 0);
      const Floats count = hn::ConvertTo(df, splat(list.count[i]));
      for (float* const last = at + list.count[i]; at < last; at += lanes) {
        if (HWY_UNLIKELY(size >= AlphaQueue::full)) empty();
        const Floats depths = hn::IfThenElse(step < count, base + slope * step, splat(cleared_depth));
        size = queue_.add(size, codes, depths, hn::RebindMask(di, BlendedSurface::test(0, 0, depths, at)));
        codes = codes + splat(lanes), step = step + splat(static_cast<float>(lanes));
      }
    }
    empty();
    return shaded;
  }

  HWY_NOINLINE void flush() {
    std::int32_t pixels[AlphaQueue::room];
    float depths[AlphaQueue::room];
    std::size_t size = 0;
    queue_.empty([&](Ints at, Floats own, hn::Mask<decltype(di)> kept, std::size_t count) HWY_ATTR {
      kept = hn::And(kept, hn::FirstN(di, count));
      const Packer pack(di, kept);
      hn::StoreU(pack(at), di, pixels + size);
      hn::StoreU(hn::BitCast(df, pack(hn::BitCast(di, own))), df, depths + size);
      size += hn::CountTrue(di, kept);
    });
    float* const image = image_;
    for (std::size_t i = 0; i < size; ++i) image[pixels[i]] = depths[i];
  }

 private:
  AlphaQueue queue_;
  float* image_ = nullptr;  // Each sample has its own.
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
