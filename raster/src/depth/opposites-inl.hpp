// Two opposite orthographic views are mirror images, so a triangle is projected and scanned once for both. Each pixel
// of the first view holds two depths: its own, and that of its mirror pixel in the other view. The counts are those of
// drawing each view alone, bit for bit.
#if defined(TRIBENCH_OPPOSITES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_OPPOSITES_INL
#undef TRIBENCH_OPPOSITES_INL
#else
#define TRIBENCH_OPPOSITES_INL
#endif

#include <hwy/highway.h>

#include <array>

#include "depth/targets-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

// As cull. A single-sided triangle goes on for the view that it faces. A double-sided one goes on for both, but for
// each apart if a pixel centre may lie on its border, since the fill rule is not symmetric.
template <bool TwoSided>
HWY_NOINLINE std::size_t cull_both_ways(const RasterJob& job, const Screen& opposite, std::size_t place,
                                        std::size_t end, Survivors& out) {
  const Screen screen = job.screen, other = opposite;
  const Ints zero_bits = splat(rounder_bits - screen.middle * subpixels), zero = splat(0);
  std::size_t size = 0;
  for (; place < end && size < Survivors::batch; place += hn::Lanes(df)) {
    const auto own = [&](int corner) HWY_ATTR { return project<false>(screen, job.stream, corner, place); };
    const Corner corners[3] = {own(0), own(1), own(2)};
    Ints x[3], y[3];
    Floats depth[6];
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      x[i] = hn::BitCast(di, corners[i].x) - zero_bits, y[i] = hn::BitCast(di, corners[i].y) - zero_bits;
      depth[i] = corners[i].depth, depth[3 + i] = project<false>(other, job.stream, i, place).depth;
    }
    // These may overflow, but their lowest bits hold. Their sum is twice the area where that is small.
    const auto cross = [&](int a, int b) HWY_ATTR { return x[a] * y[b] - x[b] * y[a]; };
    const Ints edges[3] = {cross(0, 1), cross(1, 2), cross(2, 0)};
    const auto& [a, b, c] = corners;
    const Floats plus = (b.x - a.x) * (c.y - a.y), minus = (c.x - a.x) * (b.y - a.y);
    const auto back =
        hn::Or(plus < minus, hn::And(plus == minus, hn::RebindMask(df, edges[0] + edges[1] + edges[2] < zero)));
    auto keep = hn::And(hn::And(spans_a_centre(x, screen.resolution, 1), spans_a_centre(y, screen.resolution)),
                        hn::FirstN(di, std::min(end - place, max_lanes)));
    const auto fraction = [](Ints v) HWY_ATTR { return hn::And(v, splat(subpixels - 1)); };
    const auto apart = hn::Min(least(fraction(edges[0]), fraction(edges[1]), fraction(edges[2])),
                               hn::Min(fraction(least(x[0], x[1], x[2])), fraction(most(x[0], x[1], x[2])))) == zero;
    const auto swap_if = [](auto mask, auto& one, auto& two) HWY_ATTR {
      const auto old = one;
      one = hn::IfThenElse(mask, two, one), two = hn::IfThenElse(mask, old, two);
    };
    const auto turned = hn::RebindMask(di, back);
    swap_if(turned, x[1], x[2]), swap_if(turned, y[1], y[2]);
    swap_if(back, depth[1], depth[2]), swap_if(back, depth[4], depth[5]);
    Ints views = TwoSided ? hn::IfThenElse(apart, splat(own_view), splat(both_views))
                          : hn::IfThenElse(turned, splat(opposite_view), splat(own_view));
    for (std::uint32_t left = TwoSided ? bits_of(di, hn::And(keep, apart)) : 0; left != 0; left &= left - 1) {
      const Ints after = hn::Iota(di, 0) - splat(std::countr_zero(left));
      size = append(hn::AndNot(after > zero, keep), x, y, depth, views, out, size);
      keep = hn::AndNot(after < zero, keep);
      views = hn::IfThenElse(after == zero, splat(opposite_view), views);
    }
    size = append(keep, x, y, depth, views, out, size);
  }
  out.size = size;
  return place;
}

#if HWY_TARGET != HWY_SCALAR

// Even lanes count for the first view, and odd ones for the second.
template <typename V>
HWY_INLINE void add_by_view(V lanes, std::uint64_t& first, std::uint64_t& second) {
  const hn::DFromV<V> d;
  first += hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Zero(d), lanes)));
  second += hn::GetLane(hn::SumOfLanes(d, hn::OddEven(lanes, hn::Zero(d))));
}

// A fragment is at cleared_depth in a view that does not draw it.
template <typename Surface>
class BothWaysTarget {
 public:
  static constexpr Extra extra = Extra::opposite;

  HWY_INLINE BothWaysTarget(float* buffer, std::array<PixelCounts, 2>& counts) : buffer_(buffer), counts_(counts) {}

  HWY_INLINE void fragments(const LaneFragments& lanes, std::size_t first, std::size_t end) {
    float* const pixels = buffer_;
    Tally<hn::Full64<float>> tally = small_;
    for (std::size_t i = first; i < end; ++i) {
      const std::int32_t slot = lanes.sequence[i];
      tally.test(tally.pairs(lanes.depth[slot], lanes.opposite_depth[slot]), pixels + 2 * lanes.pixel[slot]);
    }
    small_ = tally;
  }

  HWY_INLINE void spans(const SpanList& list, std::size_t first, std::size_t end) {
    const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(df));
    float* const pixels = buffer_;
    const SpanArrays in = list;
    const Floats columns = hn::ConvertTo(df, hn::ShiftRight<1>(hn::Iota(di, 0)));
    Tally<decltype(df)> tally = large_;
    for (std::size_t i = first; i < end; ++i) {
      const Floats depth = tally.pairs(in.depth[i], in.opposite_depth[i]),
                   slope = tally.pairs(in.slope[i], in.opposite_slope[i]);
      float* at = pixels + 2 * in.first[i];
      for (const std::size_t line : {0, 16}) __builtin_prefetch(pixels + 2 * in.first[i + SpanList::ahead] + line);
      std::ptrdiff_t left = 2 * in.count[i];
      // The opposite view steps from the other end.
      Floats step = hn::OddEven(columns - hn::ConvertTo(df, splat(in.count[i]) - splat(1)), columns);
      for (; left > lanes; left -= lanes, at += lanes, step = step + splat(0.5F * static_cast<float>(lanes)))
        tally.test(depth + slope * step, at);
      tally.test(only_first(depth + slope * step, left), at);
    }
    large_ = tally;
  }

  // Before the lanes can overflow.
  HWY_INLINE void settle() {
    small_.move_to(counts_);
    large_.move_to(counts_);
  }

 private:
  template <typename D>
  struct Tally {
    static constexpr D d{};
    static constexpr hn::RebindToSigned<D> whole{};

    HWY_INLINE Tally() : shaded(hn::Zero(whole)), rasterized(hn::Zero(whole)) {}

    HWY_INLINE static hn::Vec<D> pairs(float own, float opposite) {
      return hn::OddEven(hn::Set(d, opposite), hn::Set(d, own));
    }

    HWY_INLINE void test(hn::Vec<D> depths, float* stored) {
      shaded = shaded - hn::BitCast(whole, hn::VecFromMask(d, Surface::test_lanes(d, depths, stored)));
      rasterized = rasterized - hn::BitCast(whole, hn::VecFromMask(d, depths < hn::Set(d, cleared_depth)));
    }

    HWY_INLINE void move_to(std::array<PixelCounts, 2>& counts) {
      add_by_view(std::exchange(shaded, hn::Zero(whole)), counts[0].fragments.shaded, counts[1].fragments.shaded);
      add_by_view(std::exchange(rasterized, hn::Zero(whole)), counts[0].fragments.rasterized,
                  counts[1].fragments.rasterized);
    }

    hn::Vec<decltype(whole)> shaded, rasterized;
  };

  float* buffer_;
  std::array<PixelCounts, 2>& counts_;
  Tally<hn::Full64<float>> small_;
  Tally<decltype(df)> large_;
};

#endif

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
