// The spans of large triangles: a lane for each triangle to set it up, and then a lane for each of its rows.
// The result is that of scan_triangle, bit for bit.
#if defined(TRIBENCH_SPANS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_SPANS_INL
#undef TRIBENCH_SPANS_INL
#else
#define TRIBENCH_SPANS_INL
#endif

#include <hwy/highway.h>

#include <vector>

#include "scan/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

constexpr hn::CappedTag<double, max_lanes / 2> dd;
constexpr hn::Rebind<std::int32_t, decltype(dd)> dd_int;
constexpr hn::Rebind<float, decltype(dd)> dd_float;
using Doubles = hn::Vec<decltype(dd)>;

HWY_INLINE Doubles splat(double value) { return hn::Set(dd, value); }

// Span i is as a Span of first[i], count[i] and so on. None is empty.
struct SpanArrays {
  std::int32_t *first, *count, *place;
  float *depth, *slope;
  float *opposite_depth, *opposite_slope;  // That depth is of the last pixel, where the opposite view's span starts.
};

// Spans that wait for their depth test.
class SpanList : public SpanArrays {
 public:
  static constexpr std::size_t full = 384;
  // So far past the last span, `first` may be read, and holds some pixel.
  static constexpr std::size_t ahead = 8;

  // Beyond `full` there is room for one more triangle. An odd number of cache lines keeps the arrays in separate sets.
  explicit SpanList(std::size_t resolution) : SpanArrays() {
    const std::size_t room = (((full + resolution) / max_lanes + 2) | 1) * max_lanes;
    integers_.resize(3 * room);
    floats_.resize(4 * room);
    first = integers_.data(), count = first + room, place = count + room;
    depth = floats_.data(), slope = depth + room, opposite_depth = slope + room, opposite_slope = opposite_depth + room;
  }
  SpanList(const SpanList&) = delete;
  SpanList& operator=(const SpanList&) = delete;

  void set_first(const Span& span, std::int32_t its_place) const {
    *first = static_cast<std::int32_t>(span.first), *count = static_cast<std::int32_t>(span.count), *place = its_place;
    *depth = span.depth, *slope = span.slope;
  }

 private:
  std::vector<std::int32_t> integers_;
  std::vector<float> floats_;
};

// One vector of survivors, ready to be scanned.
struct LargeTriangles {
  // In row r, an edge's first pixel centre on or to its right is floor(start + r × step). `start` lies half of the
  // least possible distance from a whole number, which is at least ten times what rounding can add.
  struct Side {
    alignas(64) double start[max_lanes], step[max_lanes];
  };
  Side whole, upper, lower;
  // Depths, through the first corner at (x, y), in pixels.
  struct Plane {
    alignas(64) double depth[max_lanes], slope_x[max_lanes], slope_y[max_lanes];
  };
  Plane own, opposite{};
  alignas(64) double x[max_lanes], y[max_lanes];
  alignas(64) double middle_row[max_lanes];
  alignas(64) std::int32_t first_row[max_lanes], end_row[max_lanes];
};

struct RealPoint {
  Doubles x, y;
};

HWY_INLINE void put_upper_first(RealPoint& a, RealPoint& b) {
  const auto swap = b.y < a.y;
  const RealPoint upper{hn::IfThenElse(swap, b.x, a.x), hn::Min(a.y, b.y)};
  b = {hn::IfThenElse(swap, a.x, b.x), hn::Max(a.y, b.y)};
  a = upper;
}

// Products of two coordinates are below 2^47, and so exact.
HWY_INLINE void set_up_side(RealPoint top, RealPoint bottom, Doubles nudge, LargeTriangles::Side& side,
                            std::size_t lane) {
  const Doubles dx = bottom.x - top.x, dy = hn::Max(bottom.y - top.y, splat(1.0));
  const Doubles per_row = splat(1.0) / dy;
  const Doubles start = (top.x * dy - dx * top.y + nudge) * splat(1.0 / subpixels) + dy;
  hn::Store(start * per_row, dd, side.start + lane);
  hn::Store(dx * per_row, dd, side.step + lane);
}

// `wanted` has a bit for each lane.
template <Extra extra>
HWY_INLINE void set_up_large(const Survivors& in, std::size_t at, std::uint32_t wanted, int resolution, bool two_sided,
                             LargeTriangles& out) {
  const Doubles per_pixel = splat(1.0 / subpixels), zero = splat(0.0);
  const auto row_of = [&](RealPoint p) HWY_ATTR {
    return hn::Min(hn::Max(hn::Ceil(p.y * per_pixel), zero), splat(static_cast<double>(resolution)));
  };
  for (std::size_t lane = 0; lane < hn::Lanes(di); lane += hn::Lanes(dd)) {
    if ((wanted >> lane & ((1U << hn::Lanes(dd)) - 1)) == 0) continue;
    const auto corner = [&](int i) HWY_ATTR {
      return RealPoint{hn::PromoteTo(dd, hn::Load(dd_int, in.x[i] + at + lane)),
                       hn::PromoteTo(dd, hn::Load(dd_int, in.y[i] + at + lane))};
    };
    const auto depth = [&](int i) HWY_ATTR { return hn::PromoteTo(dd, hn::Load(dd_float, in.depth[i] + at + lane)); };
    RealPoint a = corner(0), b = corner(1), c = corner(2);
    const Doubles bx = b.x - a.x, by = b.y - a.y, cx = c.x - a.x, cy = c.y - a.y;
    const Doubles area = bx * cy - cx * by;
    const auto drawn = (two_sided ? hn::Abs(area) : area) > zero;
    // Turning a back face over negates both factors of each slope, so the signed area gives the same bits.
    const Doubles per_area = splat(1.0) / hn::IfThenElse(drawn, area, splat(1.0)) * splat(1.0 * subpixels);
    const auto set_up_plane = [&](int first, LargeTriangles::Plane& plane) HWY_ATTR {
      const Doubles rise_b = depth(first + 1) - depth(first), rise_c = depth(first + 2) - depth(first);
      hn::Store((rise_b * cy - rise_c * by) * per_area, dd, plane.slope_x + lane);
      hn::Store((rise_c * bx - rise_b * cx) * per_area, dd, plane.slope_y + lane);
      hn::Store(depth(first), dd, plane.depth + lane);
    };
    set_up_plane(0, out.own);
    if (extra == Extra::opposite) set_up_plane(3, out.opposite);
    hn::Store(a.x * per_pixel, dd, out.x + lane);
    hn::Store(a.y * per_pixel, dd, out.y + lane);

    put_upper_first(a, b);
    put_upper_first(b, c);
    put_upper_first(a, b);
    const Doubles nudge =
        hn::PromoteTo(dd, mirrored<extra>(dd_int, hn::Load(dd_int, in.place + at + lane))) - splat(0.5);
    set_up_side(a, c, nudge, out.whole, lane);
    set_up_side(a, b, nudge, out.upper, lane);
    set_up_side(b, c, nudge, out.lower, lane);
    hn::Store(row_of(b), dd, out.middle_row + lane);
    hn::Store(hn::DemoteTo(dd_int, row_of(a)), dd_int, out.first_row + lane);
    hn::Store(hn::DemoteTo(dd_int, hn::IfThenElseZero(drawn, row_of(c))), dd_int, out.end_row + lane);
  }
}

// Appends one triangle's spans after the first `size`, and returns the new size.
template <Extra extra>
HWY_INLINE std::size_t scan_large(const LargeTriangles& in, std::size_t lane, std::int32_t place, const Screen& screen,
                                  const SpanList& list, std::size_t size) {
  // Everything is read before the loop, as the compiler must assume that a store may change it.
  const auto rows = static_cast<std::int32_t>(hn::Lanes(dd));
  const std::int32_t first_row = in.first_row[lane], end_row = in.end_row[lane];
  const auto of = [&](const double* values) HWY_ATTR { return splat(values[lane]); };
  const Doubles starts[3] = {of(in.whole.start), of(in.upper.start), of(in.lower.start)};
  const Doubles steps[3] = {of(in.whole.step), of(in.upper.step), of(in.lower.step)};
  const Doubles x = of(in.x), y = of(in.y), base = of(in.own.depth), slope_x = of(in.own.slope_x),
                slope_y = of(in.own.slope_y);
  const Doubles other_base = of(in.opposite.depth), other_x = of(in.opposite.slope_x),
                other_y = of(in.opposite.slope_y);
  const Doubles middle = of(in.middle_row), border = splat(static_cast<double>(screen.resolution));
  const auto slope = hn::Set(dd_float, static_cast<float>(in.own.slope_x[lane]));
  const auto other_slope = hn::Set(dd_float, static_cast<float>(in.opposite.slope_x[lane]));
  // The least depth in each view, which hides a triangle from the one that does not draw it.
  static constexpr float least_depths[3][2] = {
      {-cleared_depth, -cleared_depth}, {-cleared_depth, cleared_depth}, {cleared_depth, -cleared_depth}};
  const float* const least_depth = least_depths[extra == Extra::opposite ? place : 0];
  const auto down = hn::Set(dd_int, rows * screen.stride), last = hn::Set(dd_int, end_row * screen.stride);
  const SpanArrays out = list;
  const auto numbers = hn::Iota(dd_int, 0) + hn::Set(dd_int, first_row);
  auto row_start = numbers * hn::Set(dd_int, screen.stride);
  Doubles row = hn::PromoteTo(dd, numbers);
  for (std::int32_t at = first_row; at < end_row; at += rows) {
    const Doubles one = starts[0] + row * steps[0];
    const Doubles other = hn::IfThenElse(row < middle, starts[1] + row * steps[1], starts[2] + row * steps[2]);
    const Doubles left = hn::Floor(hn::Max(hn::Min(one, other), splat(0.0)));
    const auto start = hn::DemoteTo(dd_int, left);
    const auto end = hn::DemoteTo(dd_int, hn::Min(hn::Max(one, other), border));
    auto depth = hn::DemoteTo(dd_float, base + slope_x * (left - x) + slope_y * (row - y));
    const auto keep = hn::And(start < end, row_start < last);
    const Packer pack(dd_int, keep);
    if (extra == Extra::opposite) {
      const Doubles right = hn::PromoteTo(dd, end) - splat(1.0);
      const auto behind = hn::Max(hn::DemoteTo(dd_float, other_base + other_x * (right - x) + other_y * (row - y)),
                                  hn::Set(dd_float, least_depth[1]));
      depth = hn::Max(depth, hn::Set(dd_float, least_depth[0]));
      hn::StoreU(hn::BitCast(dd_float, pack(hn::BitCast(dd_int, behind))), dd_float, out.opposite_depth + size);
      hn::StoreU(other_slope, dd_float, out.opposite_slope + size);
    }
    hn::StoreU(pack(row_start + start), dd_int, out.first + size);
    hn::StoreU(pack(end - start), dd_int, out.count + size);
    hn::StoreU(hn::BitCast(dd_float, pack(hn::BitCast(dd_int, depth))), dd_float, out.depth + size);
    hn::StoreU(slope, dd_float, out.slope + size);
    if (extra == Extra::place) hn::StoreU(hn::Set(dd_int, place), dd_int, out.place + size);
    row = row + splat(static_cast<double>(rows));
    row_start = row_start + down;
    size += hn::CountTrue(dd_int, keep);
  }
  return size;
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
