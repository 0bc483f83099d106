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
    const Floats before = hn::LoadU(df, stored);
    hn::StoreU(hn::Min(Hides ? depths : hn::Max(depths, splat(covered_depth)), before), df, stored);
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
    flush();
    if (!(depth < stored)) return false;
    queue_.go_to(place);
    return test_depth(depth, queue_.keeps(pixel), stored);
  }

  // A triangle does not hide itself, so its depths can wait until the next one comes.
  HWY_INLINE FloatMask test(std::int32_t place, std::int32_t pixel, Floats depths, float* stored) {
    if (queue_.is_due(place)) {
      flush();
      queue_.go_to(place);
    }
    const FloatMask passes = depths < hn::LoadU(df, stored);
    queue_.add({pixel, 0, stored}, depths, !hn::AllFalse(df, passes));
    return passes;
  }

  HWY_NOINLINE void flush() {
    queue_.empty([](const AlphaQueue::Entry& entry, Floats depths, FloatMask kept) HWY_ATTR {
      OpaqueSurface::test(0, 0, hn::IfThenElse(kept, depths, hn::Max(depths, splat(covered_depth))), entry.stored);
    });
  }

 private:
  AlphaQueue queue_;
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
