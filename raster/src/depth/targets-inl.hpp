// Depth testing on the spot, with and without quads.
#if defined(TRIBENCH_DEPTH_TARGET_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_DEPTH_TARGET_INL
#undef TRIBENCH_DEPTH_TARGET_INL
#else
#define TRIBENCH_DEPTH_TARGET_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "depth/surfaces-inl.hpp"
#include "scan/spans-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

// A vector loaded n places before the middle is −∞ in its first n lanes, and +∞ in the others.
alignas(64) constexpr auto lane_window = [] {
  std::array<float, 2 * max_lanes> window{};
  for (std::size_t i = 0; i < window.size(); ++i) window[i] = i < max_lanes ? -cleared_depth : cleared_depth;
  return window;
}();

// Moves all but the first `count` depths out of sight.
HWY_INLINE Floats only_first(Floats depths, std::ptrdiff_t count) {
  return hn::Max(depths, hn::LoadU(df, lane_window.data() + max_lanes - count));
}

HWY_INLINE Ints minus_one_if(hn::Mask<decltype(df)> mask) { return hn::BitCast(di, hn::VecFromMask(df, mask)); }
HWY_INLINE std::uint64_t total_of(Ints counts) { return hn::GetLane(hn::SumOfLanes(di, counts)); }

// The right and bottom sides are left out.
struct PixelBox {
  std::int32_t left, top, right, bottom;
};

// This thread's depths, which are all cleared_depth between views.
class DepthBuffer {
 public:
  explicit DepthBuffer(const Screen& screen, std::size_t views = 1)
      : stride_(views * screen.stride), size_(stride_ * (screen.resolution + 3)) {
    thread_local std::vector<float> buffer;
    if (buffer.size() < size_) buffer.assign(size_, cleared_depth);
    data_ = buffer.data();
  }
  DepthBuffer(const DepthBuffer&) = delete;
  DepthBuffer& operator=(const DepthBuffer&) = delete;
  ~DepthBuffer() { std::fill_n(data_, size_, cleared_depth); }

  [[nodiscard]] float* data() const { return data_; }

  // Lane by lane, how many are covered, and how many by an opaque fragment.
  struct Pixels {
    Ints covered, opaque;
  };

  // All that are covered lie in `area`.
  HWY_INLINE Pixels count_and_clear(PixelBox area) {
    Ints covered = splat(0), opaque = splat(0);
    for (std::int32_t row = area.top; row < area.bottom; ++row) {
      float* const end = data_ + row * stride_ + area.right;
      for (float* at = data_ + row * stride_ + area.left; at < end; at += hn::Lanes(df)) {
        const Floats depth = hn::LoadU(df, at);
        covered = covered - minus_one_if(depth < splat(cleared_depth));
        opaque = opaque - minus_one_if(depth < splat(covered_depth));
        hn::StoreU(splat(cleared_depth), df, at);
      }
    }
    size_ = 0;
    return {covered, opaque};
  }

 private:
  std::size_t stride_, size_;  // The size is of what the destructor must clear, after an exception.
  float* data_;
};

// Counts the fragments that are rasterized and that are shaded.
template <typename Surface>
struct FragmentTarget {
  static constexpr Extra extra = Surface::needs_places ? Extra::place : Extra::none;

  HWY_INLINE void fragments(const LaneFragments& lanes, std::size_t first, std::size_t end) {
    float* const pixels = buffer;
    std::uint64_t shaded = 0;
    for (std::size_t i = first; i < end; ++i) {
      const std::int32_t slot = lanes.sequence[i];
      const std::int32_t pixel = lanes.pixel[slot];
      shaded +=
          surface.test(Surface::needs_places ? lanes.place[slot] : 0, pixel, lanes.depth[slot], pixels[pixel]) ? 1 : 0;
    }
    counts.fragments.shaded += shaded;
    counts.fragments.rasterized += end - first;
  }

  HWY_INLINE void spans(const SpanList& list, std::size_t first, std::size_t end) {
    if constexpr (std::is_same_v<Surface, MaskedSurface>) {
      counts.fragments.shaded += surface.test_spans(list, first, end, buffer);
      counts.fragments.rasterized += std::accumulate(list.count + first, list.count + end, std::uint64_t{0});
    } else {
      uniform_spans(list, first, end);
    }
  }

  HWY_INLINE void uniform_spans(const SpanList& list, std::size_t first, std::size_t end) {
    const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(df));
    float* const pixels = buffer;
    const std::int32_t *const starts = list.first, *const lengths = list.count;
    const float *const depths = list.depth, *const slopes = list.slope;
    Ints shaded = splat(0);
    std::uint64_t rasterized = 0;
    for (std::size_t i = first; i < end; ++i) {
      const Floats depth = splat(depths[i]), slope = splat(slopes[i]);
      float* at = pixels + starts[i];
      __builtin_prefetch(pixels + starts[i + SpanList::ahead]);
      std::ptrdiff_t left = lengths[i];
      rasterized += left;
      Floats step = hn::Iota(df, 0);
      for (; left > lanes; left -= lanes, at += lanes, step = step + splat(static_cast<float>(lanes))) {
        shaded = shaded - minus_one_if(surface.test(0, 0, depth + slope * step, at));
      }
      const Floats last = only_first(depth + slope * step, left);
      shaded = shaded - minus_one_if(surface.test(0, 0, last, at));
    }
    counts.fragments.shaded += total_of(shaded);
    counts.fragments.rasterized += rasterized;
  }

  Surface& surface;
  float* buffer;
  PixelCounts& counts;
};

// This thread's pixels and quads. Triangles are known by their places.
class QuadBuffer {
 public:
  // The last triangle that reached a quad, and the last that was shaded in it.
  struct Quad {
    std::int32_t rasterized = -1, shaded = -1;
  };

  explicit QuadBuffer(const Screen& screen) : row_of(screen.stride), stride_(screen.stride) {
    thread_local std::vector<std::int32_t> places;
    thread_local std::vector<Quad> quads;
    // A place counts only where the depth is opaque, so those of earlier views may stay.
    places.resize(std::max<std::size_t>(places.size(), stride_ * (screen.resolution + 3)));
    quads.resize(stride_ / 2 * (screen.resolution / 2 + 1));
    nearest = places.data();
    quads_ = quads;
    forget_quads();
  }

  void forget_quads() { std::ranges::fill(quads_, Quad{}); }

  // Counts a fragment's quad, unless its triangle has been counted there. `passes` is 0 or 1.
  HWY_INLINE void add(std::uint32_t pixel, std::int32_t place, std::int32_t passes, DepthCounts& counts) const {
    Quad& quad = quads_[(pixel - (row_of(pixel) + 1) / 2 * stride_) / 2];
    const std::int32_t change = (quad.shaded ^ place) & -passes;
    quad.shaded ^= change;
    counts.rasterized += std::exchange(quad.rasterized, place) != place ? 1 : 0;
    counts.shaded += change != 0 ? 1 : 0;
  }

  // Pairs of a quad and an opaque triangle that is seen in it.
  [[nodiscard]] HWY_INLINE std::uint64_t count_visible(const float* depths, PixelBox area) const {
    const auto seen = [&](std::size_t pixel) HWY_ATTR {
      return hn::Or(hn::LoadU(di, nearest + pixel),
                    minus_one_if(hn::LoadU(df, depths + pixel) >= splat(covered_depth)));
    };
    const Ints none = splat(-1);
    // Each even lane takes a quad.
    const Ints even = hn::Not(hn::Neg(hn::And(hn::Iota(di, 0), splat(1))));
    const std::size_t step = std::max<std::size_t>(hn::Lanes(di), 2);
    Ints count = splat(0);
    for (std::size_t row = area.top & ~1; row < static_cast<std::size_t>(area.bottom); row += 2) {
      for (std::size_t at = row * stride_ + area.left; at < row * stride_ + area.right; at += step) {
        const Ints pixel[4] = {seen(at), seen(at + 1), seen(at + stride_), seen(at + stride_ + 1)};
        for (int i = 0; i < 4; ++i) {
          auto known = pixel[i] == none;
          for (int j = 0; j < i; ++j) known = hn::Or(known, pixel[i] == pixel[j]);
          count = count - hn::IfThenZeroElse(known, even);
        }
      }
    }
    return total_of(count);
  }

  std::int32_t* nearest;  // For each pixel, its nearest opaque triangle. Wrong behind holes.
  RowFinder row_of;

 private:
  std::size_t stride_;
  std::span<Quad> quads_;
};

// Counts quads as well.
template <typename Surface>
struct QuadTarget {
  static constexpr Extra extra = Extra::place;

  HWY_INLINE void fragment(std::uint32_t pixel, float depth, std::int32_t place, PixelCounts& sum) {
    const std::int32_t passes =
        -static_cast<std::int32_t>(surface.test(place, static_cast<std::int32_t>(pixel), depth, buffer[pixel]));
    if (Surface::may_hide) quads.nearest[pixel] ^= (quads.nearest[pixel] ^ place) & passes;
    sum.fragments.rasterized += 1;
    sum.fragments.shaded += passes & 1;
    quads.add(pixel, place, passes & 1, sum.quads);
  }

  HWY_INLINE void fragments(const LaneFragments& lanes, std::size_t first, std::size_t end) {
    PixelCounts sum = counts;
    for (std::size_t i = first; i < end; ++i) {
      const std::int32_t slot = lanes.sequence[i];
      fragment(lanes.pixel[slot], lanes.depth[slot], lanes.place[slot], sum);
    }
    counts = sum;
  }

  // Takes a triangle's two spans in a row of quads together. Where there is only one, the other is empty.
  HWY_INLINE void spans(const SpanList& list, std::size_t first, std::size_t end) {
    const auto lanes = static_cast<std::int32_t>(hn::Lanes(df));
    const std::int32_t step = std::max(lanes, 2);
    std::uint64_t rasterized = 0, shaded = 0, quads_reached = 0, quads_shaded = 0;
    for (std::size_t i = first; i < end; ++i) {
      const std::size_t one = i;
      const std::uint32_t row = quads.row_of(list.first[one]);
      const std::int32_t joined = static_cast<int>(i + 1 < end) & static_cast<int>(list.place[i + 1] == list.place[i]) &
                                  static_cast<int>(quads.row_of(list.first[i + 1]) / 2 == row / 2);
      const std::size_t other = i += joined;
      const std::int32_t down = stride & -joined;
      const std::int32_t starts[2] = {list.first[one], list.first[other] - down};
      const std::int32_t lengths[2] = {list.count[one], list.count[other] & -joined};
      rasterized += lengths[0] + lengths[1];
      const std::int32_t last = std::max(starts[0] + lengths[0], starts[1] + lengths[1]);
      for (std::int32_t at = std::min(starts[0], starts[1]) & ~1; at < last; at += step) {
        std::uint32_t reached = 0, passed = 0;
        for (std::int32_t k = 0; k < step; k += lanes) {
          const Bits a = test(list, one, at + k, at + k - starts[0], lengths[0]);
          const Bits b = test(list, other, at + k + stride, at + k - starts[1], lengths[1]);
          shaded += hwy::PopCount(a.passed | std::uint64_t{b.passed} << 32);
          reached |= (a.reached | b.reached) << k;
          passed |= (a.passed | b.passed) << k;
        }
        quads_reached += hwy::PopCount((reached | reached >> 1) & 0x5555U);
        quads_shaded += hwy::PopCount((passed | passed >> 1) & 0x5555U);
      }
    }
    counts.fragments.rasterized += rasterized;
    counts.fragments.shaded += shaded;
    counts.quads.rasterized += quads_reached;
    counts.quads.shaded += quads_shaded;
  }

  struct Bits {
    std::uint32_t reached, passed;
  };

  // Tests a vector of pixels, of which the first is number `offset` of a span.
  HWY_INLINE Bits test(const SpanList& list, std::size_t span, std::int32_t pixel, std::int32_t offset,
                       std::int32_t length) {
    const Ints step = hn::Iota(di, 0) + splat(offset);
    const auto inside = hn::RebindMask(df, hn::And(step > splat(-1), step < splat(length)));
    const Floats depth = splat(list.depth[span]) + splat(list.slope[span]) * hn::ConvertTo(df, step);
    const auto passes =
        surface.test(list.place[span], pixel, hn::IfThenElse(inside, depth, splat(cleared_depth)), buffer + pixel);
    if (Surface::may_hide) {
      const Ints before = hn::LoadU(di, quads.nearest + pixel);
      hn::StoreU(hn::IfThenElse(hn::RebindMask(di, passes), splat(list.place[span]), before), di,
                 quads.nearest + pixel);
    }
    return {bits_of(df, inside), bits_of(df, passes)};
  }

  Surface& surface;
  float* buffer;
  QuadBuffer& quads;
  std::int32_t stride;
  PixelCounts& counts;
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
