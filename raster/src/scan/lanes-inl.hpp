// Culling, and the fragments of small triangles. rasterizer.cpp includes this once for each instruction set.
#if defined(TRIBENCH_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_LANES_INL
#undef TRIBENCH_LANES_INL
#else
#define TRIBENCH_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>

#include "depth/rule.hpp"
#include "scan/rasterizer.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t max_lanes = TriangleStream::lanes;
constexpr hn::CappedTag<float, max_lanes> df;
constexpr hn::RebindToSigned<decltype(df)> di;
constexpr hn::RebindToUnsigned<decltype(df)> du;
using Floats = hn::Vec<decltype(df)>;
using Ints = hn::Vec<decltype(di)>;
using Words = hn::Vec<decltype(du)>;

constexpr int box = 8;
constexpr std::int32_t rounder_bits = std::bit_cast<std::int32_t>(rounder);
constexpr std::int32_t needs_clipping = 1 << 30;

HWY_INLINE Ints splat(std::int32_t value) { return hn::Set(di, value); }
HWY_INLINE Floats splat(float value) { return hn::Set(df, value); }
HWY_INLINE Ints first_pixel(Ints low) { return hn::ShiftRight<subpixel_bits>(low + splat(subpixels - 1)); }
template <typename V>
HWY_INLINE V least(V a, V b, V c) {
  return hn::Min(hn::Min(a, b), c);
}
template <typename V>
HWY_INLINE V most(V a, V b, V c) {
  return hn::Max(hn::Max(a, b), c);
}

// What a fragment has besides its pixel and its depth. With `opposite`, it also has a depth in the opposite view, which
// is the mirror image of this one; see opposites-inl.hpp.
enum class Extra { none, place, opposite };

// With Extra::opposite, a survivor's place says instead which views draw it.
enum Views : std::int32_t { both_views, own_view, opposite_view };

// 1 where only the opposite view draws a survivor. The mirror gives it the centres on right edges, not left ones.
template <Extra extra, typename D>
HWY_INLINE hn::Vec<D> mirrored(D d, hn::Vec<D> place) {
  return extra == Extra::opposite ? hn::ShiftRight<1>(place) : hn::Zero(d);
}

// Triangles that passed culling, front-facing as far as floats can tell.
struct Survivors {
  static constexpr std::size_t batch = 256;
  static constexpr std::size_t room = batch + 3 * max_lanes;
  alignas(64) std::int32_t x[3][room] = {}, y[3][room] = {}, place[room] = {};
  alignas(64) float depth[6][room] = {};  // Of the corners, and then of the same in the opposite view.
  std::size_t size = 0;
};

// Fragments that wait for their depth test. Testing many at once lets the depth buffer's cache misses overlap.
struct LaneFragments {
  static constexpr std::size_t full = 768;
  static constexpr std::size_t room = full + box * box * max_lanes;
  // Slots. Of one vector of triangles, lane i has count[i] fragments, its k-th at k × lanes + i after the first.
  alignas(64) std::int32_t pixel[room], place[room];
  alignas(64) float depth[room], opposite_depth[room];
  alignas(64) std::int32_t count[max_lanes];            // −1 for a large triangle.
  alignas(64) std::int32_t sequence[room + max_lanes];  // The slots in drawing order.
  std::size_t slots = 0;
};

// For each mask of up to eight lanes, the numbers of its set lanes.
alignas(32) constexpr auto source_lanes = [] {
  std::array<std::array<std::int32_t, 8>, 256> table{};
  for (unsigned mask = 0; mask < 256; ++mask) {
    for (unsigned left = mask, i = 0; left != 0; left &= left - 1) table[mask][i++] = std::countr_zero(left);
  }
  return table;
}();

// Bit i is set if lane i is.
template <typename D>
HWY_INLINE std::uint32_t bits_of(D d, hn::Mask<D> mask) {
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(d, mask, bits);
  return hn::MaxLanes(d) <= 8 ? bits[0] : bits[0] | bits[1] << 8;
}

// Moves the lanes of a mask to the front. Without AVX-512, Highway 1.0's Compress copies its table at each call.
template <typename D>
class Packer {
 public:
  HWY_INLINE Packer(D d, hn::Mask<D> keep) : keep_(keep) {
    if constexpr (by_table) sources_ = source_lanes[bits_of(d, keep)].data();
  }

  HWY_INLINE hn::Vec<D> operator()(hn::Vec<D> values) const {
    if constexpr (by_table) return hn::TableLookupLanes(values, hn::SetTableIndices(D(), sources_));
    return hn::Compress(values, keep_);
  }

 private:
  static constexpr bool by_table = hn::MaxLanes(D()) <= 8;

  hn::Mask<D> keep_;
  const std::int32_t* sources_ = nullptr;
};

// The pixels that may have been drawn to, lane by lane.
struct DrawnBox {
  Ints left, top, right, bottom;
};

struct Corner {
  Floats x, y, depth, distance;
};

template <bool Perspective>
HWY_INLINE Corner project(const Screen& screen, const TriangleStream& stream, int corner, std::size_t place) {
  const Floats px = hn::LoadU(df, stream.coordinates(corner, 0) + place);
  const Floats py = hn::LoadU(df, stream.coordinates(corner, 1) + place);
  const Floats pz = hn::LoadU(df, stream.coordinates(corner, 2) + place);
  for (int axis = 0; axis < 3; ++axis)
    __builtin_prefetch(stream.coordinates(corner, axis) + place + TriangleStream::ahead);
  Corner c{};
  c.x = (px * splat(screen.x.x) + py * splat(screen.x.y)) + (pz * splat(screen.x.z) + splat(screen.x.constant));
  c.y = (px * splat(screen.y.x) + py * splat(screen.y.y)) + (pz * splat(screen.y.z) + splat(screen.y.constant));
  const ScreenAxis& d = screen.distance;
  c.distance = (px * splat(d.x) + py * splat(d.y)) + (pz * splat(d.z) + splat(d.constant));
  const Floats factor = Perspective ? splat(1.0F) / c.distance : c.distance;
  c.x = (Perspective ? c.x * factor : c.x) + splat(screen.shift_x + rounder);
  c.y = (Perspective ? c.y * factor : c.y) + splat(screen.shift_y + rounder);
  c.depth = splat(screen.depth_offset) + splat(screen.depth_scale) * factor;
  return c;
}

// Whether any pixel centre of the image lies in [low − margin, high + margin).
HWY_INLINE auto spans_a_centre(const Ints (&corners)[3], int resolution, int margin = 0) {
  const Ints low = least(corners[0], corners[1], corners[2]) + splat(subpixels - 1 - margin);
  const Ints high = most(corners[0], corners[1], corners[2]) + splat(subpixels - 1 + margin);
  return hn::Max(hn::ShiftRight<subpixel_bits>(low), hn::Zero(di)) <
         hn::Min(hn::ShiftRight<subpixel_bits>(high), splat(resolution));
}

// Adds the lanes that are kept after the first `size` survivors, and returns the new size.
template <int Depths>
HWY_INLINE std::size_t append(hn::Mask<decltype(di)> keep, const Ints (&x)[3], const Ints (&y)[3],
                              const Floats (&depth)[Depths], Ints places, Survivors& out, std::size_t size) {
  const Packer pack(di, keep);
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i) {
    hn::StoreU(pack(x[i]), di, out.x[i] + size);
    hn::StoreU(pack(y[i]), di, out.y[i] + size);
  }
#pragma GCC unroll 6
  for (int i = 0; i < Depths; ++i)
    hn::StoreU(hn::BitCast(df, pack(hn::BitCast(di, depth[i]))), df, out.depth[i] + size);
  hn::StoreU(pack(places), di, out.place + size);
  return size + hn::CountTrue(di, keep);
}

// Takes triangles from `place` until the batch is full or `end` is reached, and returns where it stopped.
// `Plain` is the usual case: single-sided, and nothing to clip.
template <bool Perspective, bool Plain>
HWY_NOINLINE std::size_t cull(const RasterJob& job, std::size_t place, std::size_t end, bool two_sided,
                              Survivors& out) {
  const Screen screen = job.screen;
  const Ints zero_bits = splat(rounder_bits - screen.middle * subpixels);
  const int margin = job.samples.empty() ? 0 : subpixels / 2;
  std::size_t size = 0;
  for (; place < end && size < Survivors::batch; place += hn::Lanes(df)) {
    const Corner a = project<Perspective>(screen, job.stream, 0, place);
    Corner b = project<Perspective>(screen, job.stream, 1, place);
    Corner c = project<Perspective>(screen, job.stream, 2, place);
    // Rounding keeps the order of the two products, so this never drops a front face.
    const auto back = (b.x - a.x) * (c.y - a.y) < (c.x - a.x) * (b.y - a.y);
    if (Plain && hn::AllTrue(df, back)) continue;
    if (!Plain && two_sided) {
      const Corner old = b;
      b = {hn::IfThenElse(back, c.x, b.x), hn::IfThenElse(back, c.y, b.y), hn::IfThenElse(back, c.depth, b.depth),
           b.distance};
      c = {hn::IfThenElse(back, old.x, c.x), hn::IfThenElse(back, old.y, c.y), hn::IfThenElse(back, old.depth, c.depth),
           c.distance};
    }
    const Ints x[3] = {hn::BitCast(di, a.x) - zero_bits, hn::BitCast(di, b.x) - zero_bits,
                       hn::BitCast(di, c.x) - zero_bits};
    const Ints y[3] = {hn::BitCast(di, a.y) - zero_bits, hn::BitCast(di, b.y) - zero_bits,
                       hn::BitCast(di, c.y) - zero_bits};
    auto keep = hn::And(spans_a_centre(x, screen.resolution, margin), spans_a_centre(y, screen.resolution, margin));
    if (Plain || !two_sided) keep = hn::AndNot(hn::RebindMask(di, back), keep);
    Ints places = splat(static_cast<std::int32_t>(place)) + hn::Iota(di, 0);
    const auto in_range = places < splat(static_cast<std::int32_t>(end));
    if (!Plain && screen.may_clip) {
      // A little wider than what clip_and_scan cuts, so that rounding cannot hide a triangle from it.
      const Floats farthest = most(a.distance, b.distance, c.distance);
      const Floats low = hn::Min(least(a.x, b.x, c.x), least(a.y, b.y, c.y));
      const Floats high = hn::Max(most(a.x, b.x, c.x), most(a.y, b.y, c.y));
      const auto by_depth = hn::Or(least(a.distance, b.distance, c.distance) < splat(screen.near * 1.001F),
                                   farthest > splat(screen.far * 0.9999F));
      const auto by_band =
          hn::Or(hn::Lt(low, splat(rounder - 0.99F * guard_band)), hn::Gt(high, splat(rounder + 0.99F * guard_band)));
      const auto clip = hn::RebindMask(di, hn::Or(by_depth, by_band));
      keep = hn::AndNot(hn::RebindMask(di, farthest < splat(screen.near * 0.999F)), hn::Or(keep, clip));
      places = hn::Or(places, hn::IfThenElseZero(clip, splat(needs_clipping)));
    }
    size = append(hn::And(keep, in_range), x, y, {a.depth, b.depth, c.depth}, places, out, size);
  }
  out.size = size;
  return place;
}

// With several samples, a triangle goes on once for each, moved so that the sample is at the pixel's centre. Its place
// then has the sample's number in these lowest bits.
constexpr int sample_bits = 3;

// Takes such pairs from number `pair` until the batch is full or none is left, and returns where it stopped.
HWY_NOINLINE inline std::size_t spread_samples(const RasterJob& job, const Survivors& in, std::size_t pair,
                                               Survivors& out) {
  const std::size_t samples = job.samples.size(), end = in.size * samples;
  const int bits = std::countr_zero(samples), resolution = job.screen.resolution;
  std::int32_t shift_x[2 * max_lanes], shift_y[2 * max_lanes];
  for (std::size_t i = 0; i < 2 * max_lanes; ++i) {
    shift_x[i] = (8 - job.samples[i & (samples - 1)].x) * (subpixels / 16);
    shift_y[i] = (8 - job.samples[i & (samples - 1)].y) * (subpixels / 16);
  }
  std::size_t size = 0;
  for (; pair < end && size < Survivors::batch; pair += hn::Lanes(di)) {
    const std::size_t first = pair >> bits, sample = pair & (samples - 1);
    const Ints numbers = hn::Iota(di, 0) + splat(static_cast<std::int32_t>(sample));
    const auto sources = hn::IndicesFromVec(di, hn::ShiftRightSame(numbers, bits));
    const auto spread = [&](const void* values) HWY_ATTR {
      return hn::TableLookupLanes(hn::LoadU(di, static_cast<const std::int32_t*>(values) + first), sources);
    };
    Ints x[3], y[3];
    Floats depth[3];
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      x[i] = spread(in.x[i]) + hn::LoadU(di, shift_x + sample);
      y[i] = spread(in.y[i]) + hn::LoadU(di, shift_y + sample);
      depth[i] = hn::BitCast(df, spread(in.depth[i]));
    }
    const Ints place = spread(in.place), clip = hn::And(place, splat(needs_clipping));
    const Ints places = hn::ShiftLeft<sample_bits>(place - clip) +
                        hn::And(numbers, splat(static_cast<std::int32_t>(samples) - 1)) + clip;
    const auto keep = hn::Or(hn::And(spans_a_centre(x, resolution), spans_a_centre(y, resolution)), clip > splat(0));
    size = append(hn::And(keep, hn::FirstN(di, std::min(end - pair, max_lanes))), x, y, depth, places, out, size);
  }
  out.size = size;
  return pair;
}

// An edge function in whole pixels, and its change from pixel to pixel. Within a box it fits 16 bits, so a lane holds
// it twice: the high half is two rows below the low one. The top bit of a half is set on the inner side.
struct Edge {
  Words value, across, down;
};

HWY_INLINE Edge make_edge(Ints ax, Ints ay, Ints bx, Ints by, Ints mirror) {
  const Ints dx = bx - ax;
  const Ints dy = by - ay;
  // Only top and left edges own the centres that lie on them.
  const Ints top_left = hn::ShiftRight<31>(hn::ShiftLeft<12>(hn::Xor(dy, hn::Neg(mirror)) + mirror) - dx);
  const Ints value = hn::ShiftRight<subpixel_bits>(dy * ax - dx * ay + hn::Not(top_left));
  const auto twice = [](Ints v) HWY_ATTR { return hn::BitCast(du, v) + hn::ShiftLeft<16>(hn::BitCast(du, v)); };
  return {twice(value) + hn::ShiftLeft<17>(hn::BitCast(du, dx)) + hn::Set(du, 0x80008000U), twice(ay - by), twice(dx)};
}

// A byte for each of four rows, a bit for each covered pixel.
template <int Columns>
HWY_INLINE Ints walk_rows(const Edge (&edges)[3]) {
  Words inside = hn::Zero(du);
#pragma GCC unroll 2
  for (int row = 0; row < 2; ++row) {
    const auto start = [&](const Edge& edge) HWY_ATTR { return row == 0 ? edge.value : edge.value + edge.down; };
    Words e0 = start(edges[0]), e1 = start(edges[1]), e2 = start(edges[2]);
#pragma GCC unroll 8
    for (int column = 0; column < Columns; ++column) {
      const Words covered = hn::And(hn::And(e0, e1), hn::And(e2, hn::Set(du, 0x80008000U)));
      inside = hn::Or(inside, hn::ShiftRightSame(covered, 15 - 8 * row - column));
      e0 = e0 + edges[0].across;
      e1 = e1 + edges[1].across;
      e2 = e2 + edges[2].across;
    }
  }
  return hn::BitCast(di, inside);
}

// The bits of the first `rows` rows and `columns` columns; the image's border may cut a box.
HWY_INLINE Ints within(Ints columns, Ints rows) {
  const Words one = hn::Set(du, 1);
  const Words half = hn::BitCast(du, hn::ShiftLeft<2>(hn::Min(rows, splat(4))));
  const Words each_row = hn::Set(du, 0x01010101);
  return hn::BitCast(di, hn::And((each_row << hn::BitCast(du, columns)) - each_row, (one << half << half) - one));
}

// One vector of small triangles: their boxes' first pixels, and their depths as planes through a corner at (x, y).
struct SmallTriangles {
  struct Plane {
    Floats depth, slope_x, slope_y;
    [[nodiscard]] HWY_INLINE Floats at(Floats dx, Floats dy) const { return depth + (slope_x * dx + slope_y * dy); }
  };
  Ints origin, x, y, place;
  Plane own, opposite;
};

// Lists the pixels of the upper and, if `Tall`, the lower four rows of each box. Returns how many each has.
template <bool Tall, Extra extra>
HWY_INLINE Ints list_pixels(const SmallTriangles& in, Ints upper, Ints lower, int stride, LaneFragments& out) {
  const Ints zero = splat(0);
  Ints count = zero, first_row = zero;
  std::size_t slot = out.slots;
  std::int32_t rounds = 0;
  for (;; slot += hn::Lanes(di), ++rounds) {
    if (Tall) {
      const Ints move_down = hn::VecFromMask(di, upper == zero);
      upper = hn::Or(upper, hn::And(move_down, lower));
      lower = hn::AndNot(move_down, lower);
      first_row = hn::Or(first_row, hn::And(move_down, splat(4)));
    }
    const auto done = upper == zero;
    if (hn::AllTrue(di, done)) break;
    count = count + hn::VecFromMask(di, done);
    const Ints bit = hn::And(upper, hn::Neg(upper));
    upper = hn::Xor(upper, bit);
    // The exponent of a power of two is its bit's number, plus 127.
    const Ints number = hn::ShiftRight<23>(hn::BitCast(di, hn::ConvertTo(df, bit))) + splat(1);
    const Ints column = hn::And(number, splat(7));
    const Ints row = hn::Or(hn::And(hn::ShiftRight<3>(number), splat(3)), first_row);
    hn::Store(in.origin + row * splat(stride) + column, di, out.pixel + slot);
    if (extra == Extra::place) hn::Store(in.place, di, out.place + slot);
    const Floats dx = hn::ConvertTo(df, hn::ShiftLeft<subpixel_bits>(column) - in.x);
    const Floats dy = hn::ConvertTo(df, hn::ShiftLeft<subpixel_bits>(row) - in.y);
    hn::Store(in.own.at(dx, dy), df, out.depth + slot);
    if (extra == Extra::opposite) hn::Store(in.opposite.at(dx, dy), df, out.opposite_depth + slot);
  }
  out.slots = slot;
  return count + splat(rounds);
}

// Finds the fragments of the small triangles among one vector of survivors, and returns a bit for each large one.
template <Extra extra>
HWY_INLINE std::uint32_t cover(const Survivors& in, std::size_t at, int resolution, int stride, DrawnBox& drawn,
                               LaneFragments& out) {
  Ints x[3], y[3];
  for (int i = 0; i < 3; ++i) x[i] = hn::Load(di, in.x[i] + at), y[i] = hn::Load(di, in.y[i] + at);
  const Ints place = hn::Load(di, in.place + at), mirror = mirrored<extra>(di, place);
  Ints left = first_pixel(least(x[0], x[1], x[2]) + mirror), top = first_pixel(least(y[0], y[1], y[2]));
  const Ints right = first_pixel(most(x[0], x[1], x[2]) + mirror), bottom = first_pixel(most(y[0], y[1], y[2]));
  const auto live = hn::FirstN(di, std::min(in.size - at, max_lanes));
  const auto large =
      hn::And(live, hn::Or(hn::Max(right - left, bottom - top) > splat(box), place > splat(needs_clipping - 1)));
  const auto small = hn::AndNot(large, live);
  // A lane past the end holds an earlier survivor or zeros, which can only widen the box.
  drawn = {hn::Min(drawn.left, left), hn::Min(drawn.top, top), hn::Max(drawn.right, right),
           hn::Max(drawn.bottom, bottom)};
  if (hn::AllFalse(di, small)) {
    hn::Store(hn::VecFromMask(di, large), di, out.count);
    return bits_of(di, large);
  }
  left = hn::Max(left, splat(0));
  top = hn::Max(top, splat(0));
  const Ints width = hn::IfThenElseZero(small, hn::Min(right, splat(resolution)) - left);
  const Ints height = hn::IfThenElseZero(small, hn::Min(bottom, splat(resolution)) - top);
  for (int i = 0; i < 3; ++i) {
    x[i] = hn::IfThenElseZero(small, x[i] - hn::ShiftLeft<subpixel_bits>(left));
    y[i] = hn::IfThenElseZero(small, y[i] - hn::ShiftLeft<subpixel_bits>(top));
  }

  const Floats bx = hn::ConvertTo(df, x[1] - x[0]), by = hn::ConvertTo(df, y[1] - y[0]);
  const Floats cx = hn::ConvertTo(df, x[2] - x[0]), cy = hn::ConvertTo(df, y[2] - y[0]);
  const Floats per_area = splat(1.0F) / hn::Max(bx * cy - cx * by, splat(1.0F));
  const auto plane = [&](int first, Views other_view) HWY_ATTR {
    Floats base = hn::Load(df, in.depth[first] + at);
    const Floats rise_b = hn::Load(df, in.depth[first + 1] + at) - base;
    const Floats rise_c = hn::Load(df, in.depth[first + 2] + at) - base;
    if (extra == Extra::opposite)
      base = hn::IfThenElse(hn::RebindMask(df, place == splat(other_view)), splat(cleared_depth), base);
    return SmallTriangles::Plane{base, (rise_b * cy - rise_c * by) * per_area, (rise_c * bx - rise_b * cx) * per_area};
  };
  const SmallTriangles triangles{top * splat(stride) + left, x[0], y[0], place, plane(0, opposite_view),
                                 plane(3, own_view)};

  Edge edges[3] = {make_edge(x[0], y[0], x[1], y[1], mirror), make_edge(x[1], y[1], x[2], y[2], mirror),
                   make_edge(x[2], y[2], x[0], y[0], mirror)};
  Ints count;
  if (hn::AllFalse(di, hn::Max(width, height) > splat(4))) {
    const Ints upper = hn::And(walk_rows<4>(edges), within(width, height));
    count = list_pixels<false, extra>(triangles, upper, upper, stride, out);
  } else {
    const Ints upper = hn::And(walk_rows<box>(edges), within(width, height));
    for (Edge& edge : edges) edge.value = edge.value + hn::ShiftLeft<2>(edge.down);
    const Ints lower = hn::And(walk_rows<box>(edges), within(width, hn::Max(height - splat(4), splat(0))));
    count = list_pixels<true, extra>(triangles, upper, lower, stride, out);
  }
  hn::Store(count + hn::VecFromMask(di, large), di, out.count);
  return bits_of(di, large);
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
