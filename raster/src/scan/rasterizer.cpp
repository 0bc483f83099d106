// Most triangles cover a pixel or none, so each vector lane takes a triangle. A first pass projects, culls and packs
// the survivors; a second walks their boxes together. Triangles over 8 pixels across become spans, a row in each lane.
// Every lane does the same arithmetic whatever the vector's width, so all instruction sets give the same bits.
#include "scan/rasterizer.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "tribench/raster/layer_table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scan/rasterizer.cpp"
#include <hwy/foreach_target.h>

#include "depth/opposites-inl.hpp"
#include "depth/samples-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {
namespace {

// Hands fragments on, with the same depths as FragmentTarget tests.
class SinkTarget {
 public:
  SinkTarget(FragmentSink& sink, const RasterJob& job)
      : sink_(sink),
        order_(job.order),
        alpha_(job),
        batch_(full + LaneFragments::room + job.screen.resolution + max_lanes),
        spans_(full + SpanList::full + job.screen.resolution) {}

  void start_draw(const Draw& draw, bool masked) {
    flags_ = draw.blended ? LayerTable::blended : 0;
    masked_ = masked;
  }

  static constexpr Extra extra = Extra::place;

  HWY_INLINE void fragments(const LaneFragments& lanes, std::size_t first, std::size_t end) {
    Fragment* next = batch_.data() + size_;
    for (std::size_t i = first; i < end; ++i) {
      const auto slot = static_cast<std::uint32_t>(lanes.sequence[i]);
      *next++ = {static_cast<std::uint32_t>(lanes.pixel[slot]), lanes.depth[slot], layer(lanes.place[slot])};
    }
    for (std::size_t i = first; masked_ && i < end; ++i) {
      const std::int32_t slot = lanes.sequence[i];
      alpha_.go_to(lanes.place[slot]);
      batch_[size_ + i - first].layer |= alpha_.keeps(lanes.pixel[slot]) ? 0 : LayerTable::blended;
    }
    advance(end - first);
  }

  HWY_INLINE void spans(const SpanList& list, std::size_t first, std::size_t end) {
    if (masked_) return mask_spans(list, first, end);
    if (sink_.takes_spans()) return pass_spans(list, first, end);
    static_assert(sizeof(Fragment) == 3 * sizeof(std::int32_t));
    for (std::size_t i = first; i < end; ++i) {
      const Ints triangle = splat(static_cast<std::int32_t>(layer(list.place[i]))), start = splat(list.first[i]);
      const Floats depth = splat(list.depth[i]), slope = splat(list.slope[i]);
      const std::int32_t count = list.count[i];
      for (std::int32_t k = 0; k < count; k += hn::Lanes(di)) {
        const Ints step = hn::Iota(di, 0) + splat(k);
        hn::StoreInterleaved3(start + step, hn::BitCast(di, depth + slope * hn::ConvertTo(df, step)), triangle, di,
                              reinterpret_cast<std::int32_t*>(batch_.data() + size_ + k));
      }
      advance(count);
    }
  }

  void finish() {
    sink_.take({batch_.data(), std::exchange(size_, 0)});
    sink_.take_spans({spans_.data(), std::exchange(span_count_, 0)});
  }

 private:
  static constexpr std::size_t full = 512;
  [[nodiscard]] std::uint32_t layer(std::int32_t place) const { return order_[place] / 3 | flags_; }
  void pass_spans(const SpanList& list, std::size_t first, std::size_t end) {
    FragmentSpan* next = spans_.data() + span_count_;
    for (std::size_t i = first; i < end; ++i) {
      *next++ = {static_cast<std::uint32_t>(list.first[i]), static_cast<std::uint32_t>(list.count[i]), list.depth[i],
                 list.slope[i], layer(list.place[i])};
    }
    span_count_ += end - first;
    if (span_count_ >= full) finish();
  }
  HWY_NOINLINE void mask_spans(const SpanList& list, std::size_t first, std::size_t end) {
    const auto lanes = static_cast<std::int32_t>(hn::Lanes(di));
    std::int32_t triangle = 0;
    const auto take = [&](Ints pixels, Floats depths, hn::Mask<decltype(di)> kept, std::size_t count) HWY_ATTR {
      const Ints flags = hn::IfThenZeroElse(kept, splat(static_cast<std::int32_t>(LayerTable::blended)));
      hn::StoreInterleaved3(pixels, hn::BitCast(di, depths), splat(triangle) + flags, di,
                            reinterpret_cast<std::int32_t*>(batch_.data() + size_));
      advance(count);
    };
    for (std::size_t i = first; i < end; ++i) {
      for (std::int32_t k = 0; k < list.count[i]; k += lanes) {
        if (alpha_.is_due(list.place[i])) {
          alpha_.empty(take);
          alpha_.go_to(list.place[i]);
        }
        triangle = static_cast<std::int32_t>(layer(list.place[i]));
        const Floats depths =
            splat(list.depth[i]) + splat(list.slope[i]) * hn::ConvertTo(df, hn::Iota(di, 0) + splat(k));
        alpha_.waiting = alpha_.add(alpha_.waiting, alpha_.codes_from(list.first[i] + k), depths,
                                    hn::FirstN(di, std::min(lanes, list.count[i] - k)));
      }
    }
    alpha_.empty(take);
  }
  void advance(std::size_t count) {
    size_ += count;
    if (size_ >= full) finish();
  }

  FragmentSink& sink_;
  std::span<const std::uint32_t> order_;
  AlphaQueue alpha_;
  bool masked_ = false;
  std::vector<Fragment> batch_;
  std::vector<FragmentSpan> spans_;
  std::size_t size_ = 0, span_count_ = 0;
  std::uint32_t flags_ = 0;
};

// Takes calls through all stages, to a target that has `fragments` and `spans`.
class Pipeline {
 public:
  explicit Pipeline(const RasterJob& job) : job_(job), spans_(job.screen.resolution) {
    drawn_ = {splat(job.screen.resolution), splat(job.screen.resolution), splat(0), splat(0)};
    for (const SamplePoint sample : job.samples)
      sample_screens_.emplace_back(job.screen.camera, job.screen.resolution, sample).stride = job.screen.stride;
  }

  template <typename Target>
  void draw(Range call, const Draw& draw, Target&& target) {
    const bool two_sided = job_.scene.two_sided(draw);
    const bool plain = !two_sided && !job_.screen.may_clip;
    const auto cull_some = job_.screen.perspective ? (plain ? cull<true, true> : cull<true, false>)
                                                   : (plain ? cull<false, true> : cull<false, false>);
    const std::size_t end = call.first + call.count;
    for (std::size_t place = call.first; place < end;) {
      place = cull_some(job_, place, end, two_sided, job_.samples.empty() ? survivors_ : unspread_);
      std::size_t pair = 0;
      do {
        if (!job_.samples.empty()) pair = spread_samples(job_, unspread_, pair, survivors_);
        draw_survivors(two_sided, target);
      } while (pair < unspread_.size * job_.samples.size());
    }
  }

  template <typename Target>
  void draw_both_ways(Range call, const Draw& draw, const Screen& opposite, Target&& target) {
    const auto cull_some = job_.scene.two_sided(draw) ? cull_both_ways<true> : cull_both_ways<false>;
    const std::size_t end = call.first + call.count;
    for (std::size_t place = call.first; place < end;) {
      place = cull_some(job_, opposite, place, end, survivors_);
      draw_survivors(false, target);
    }
  }

  // Holds every fragment so far. Its left side is a whole number of vectors into a row.
  [[nodiscard]] PixelBox drawn() const {
    const std::int32_t side = job_.screen.resolution;
    if (job_.screen.may_clip) return {0, 0, side, side};
    const auto low = [](Ints v) HWY_ATTR { return std::max(hn::GetLane(hn::MinOfLanes(di, v)), 0); };
    const auto high = [&](Ints v) HWY_ATTR { return std::min(hn::GetLane(hn::MaxOfLanes(di, v)), side); };
    return {low(drawn_.left) & -static_cast<std::int32_t>(max_lanes), low(drawn_.top), high(drawn_.right),
            high(drawn_.bottom)};
  }

 private:
  // How much is listed. Fragments and spans take turns, and each turn ends at such a mark.
  struct Mark {
    std::size_t fragments = 0, spans = 0;
  };

  template <typename Target>
  HWY_NOINLINE void draw_survivors(bool two_sided, Target& target) {
    const std::size_t lanes = hn::Lanes(di);
    const auto width = static_cast<std::int32_t>(lanes);
    const Screen& screen = job_.screen;
    std::size_t listed = 0, spans = 0, turn = 0;
    const auto flush = [&]() HWY_ATTR {
      marks_[turn + 1] = {listed, spans};
      test_listed(turn + 1, target);
      listed = spans = turn = 0;
    };
    for (std::size_t at = 0; at < survivors_.size; at += lanes) {
      const Ints first_slots = hn::Iota(di, 0) * splat(width) + splat(static_cast<std::int32_t>(found_.slots));
      const std::uint32_t large =
          cover<Target::extra>(survivors_, at, screen.resolution, screen.stride, drawn_, found_);
      if (large != 0) set_up_large<Target::extra>(survivors_, at, large, screen.resolution, two_sided, large_);
      // Depth tests must run triangle by triangle, so list the slots in that sequence.
      for (std::int32_t lane = 0; lane < width; ++lane) {
        const std::int32_t count = found_.count[lane];
        hn::StoreU(first_slots + splat(lane), di, found_.sequence + listed);
        if (HWY_LIKELY(static_cast<std::uint32_t>(count) <= lanes)) {
          listed += count;
        } else if (count > 0) {
          for (std::int32_t k = width; k < count; k += width) {
            hn::StoreU(first_slots + splat(lane + k * width), di, found_.sequence + listed + k);
          }
          listed += count;
        } else if (const std::int32_t place = survivors_.place[at + lane]; HWY_LIKELY(place < needs_clipping)) {
          spans = scan_large<Target::extra>(large_, lane, place, screen, spans_, spans);
          turn += static_cast<int>(turn == 0) | static_cast<int>(marks_[turn].fragments != listed);
          marks_[turn] = {listed, spans};
          if (spans >= SpanList::full) flush();
        } else {
          flush();
          draw_clipped(place - needs_clipping, two_sided, target);
        }
      }
      if (found_.slots < LaneFragments::full && at + lanes < survivors_.size) continue;
      flush();
      found_.slots = 0;
    }
  }

  template <typename Target>
  HWY_NOINLINE void test_listed(std::size_t turns, Target& target) {
    for (std::size_t i = 0; i < turns; ++i) {
      target.fragments(found_, marks_[i].fragments, marks_[i + 1].fragments);
      target.spans(spans_, marks_[i].spans, marks_[i + 1].spans);
    }
    if constexpr (Target::extra == Extra::opposite) target.settle();
  }

  template <typename Target>
  HWY_NOINLINE void draw_clipped(std::int32_t place, bool two_sided, Target& target) {
    const bool sampled = !job_.samples.empty();
    const auto corner = [&](int c) { return job_.stream.position(sampled ? place >> sample_bits : place, c); };
    clipped_.clear();
    clip_and_scan(sampled ? sample_screens_[place % (1 << sample_bits)] : job_.screen,
                  {corner(0), corner(1), corner(2)}, two_sided, clipped_);
    // The pieces of a polygon may share quads, so it goes as single fragments where those are counted.
    for (const Span& span : clipped_) {
      if constexpr (requires { target.stride; }) {
        for (std::uint32_t i = 0; i < span.count; ++i) {
          target.fragment(span.first + i, span.depth + span.slope * static_cast<float>(i), place, target.counts);
        }
      } else {
        spans_.set_first(span, place);
        target.spans(spans_, 0, 1);
      }
    }
  }

  const RasterJob& job_;
  DrawnBox drawn_{};  // GCC 12 cannot compile its implicit constructor for NEON.
  Survivors survivors_, unspread_;
  LaneFragments found_;
  LargeTriangles large_;
  SpanList spans_;
  std::array<Mark, Survivors::room + 2> marks_;
  std::vector<Span> clipped_;
  std::vector<Screen> sample_screens_;
};

// Rows a power of two apart would share a few cache sets. Every row holds a whole number of vectors.
RasterJob with_padded_rows(RasterJob job) {
  job.screen.stride = (job.screen.resolution + 15) / 16 * 16 | 16;
  return job;
}

// target(surface, sum) makes a target that adds to a sum. Returns what is shaded, hides nothing and stays unhidden. For
// that, the blended and masked calls that depth was written after are drawn again at the end, writing none.
// Before that, `forget` is called.
template <typename MakeTarget, typename Forget>
PixelCounts draw_calls(const RasterJob& job, Pipeline& pipeline, bool visible, PixelCounts& counts, MakeTarget target,
                       Forget forget) {
  OpaqueSurface opaque;
  BlendedSurface blended;
  MaskedSurface masked(job);
  PixelCounts last;  // Of the blended calls that no other one follows.
  std::vector<Range> again;
  std::size_t followed = 0;
  const auto settle = [&] {
    for (const auto kind : {&PixelCounts::fragments, &PixelCounts::quads}) {
      (counts.*kind).rasterized += (last.*kind).rasterized;
      (counts.*kind).shaded += (last.*kind).shaded;
    }
  };
  for (const Range call : job.calls) {
    if (call.count == 0) continue;
    const Draw& draw = job.scene.draw_at(call.first);
    if (draw.blended) {
      pipeline.draw(call, draw, target(blended, last));
      again.push_back(call);
      continue;
    }
    settle();
    last = {};
    if (has_holes(job.scene.mesh, draw)) {
      pipeline.draw(call, draw, target(masked, counts));
      masked.flush();
      again.push_back(call);
    } else {
      pipeline.draw(call, draw, target(opaque, counts));
    }
    followed = visible ? again.size() : 0;
  }
  settle();
  if (followed > 0) forget();
  for (const Range call : std::span(again).first(followed)) {
    pipeline.draw(call, job.scene.draw_at(call.first), target(blended, last));
  }
  return last;
}

template <bool Plain>
PixelCounts count_samples(const RasterJob& job, Pipeline& pipeline, const CountOptions& options) {
  SampleBuffer buffer(job, options.visible);
  std::optional<QuadBuffer> quads;
  if (options.quads) quads.emplace(job.screen);
  const auto target = [&]<typename Surface>(Surface& surface, PixelCounts& sum) {
    return SampleTarget<Surface, Plain>{surface, buffer, quads ? &*quads : nullptr, sum};
  };
  PixelCounts counts;
  const PixelCounts unhidden =
      draw_calls(job, pipeline, options.visible, counts, target, [&] { buffer.forget_triangles(); });
  buffer.count_and_clear(pipeline.drawn(), counts);
  counts.fragments.visible += unhidden.fragments.shaded;
  return counts;
}

}  // namespace

PixelCounts count_fragments(const RasterJob& unpadded, const CountOptions& options) {
  RasterJob job = with_padded_rows(unpadded);
  if (options.samples != 1) job.samples = sample_points(options.samples);
  Pipeline pipeline(job);
  if (options.samples != 1)
    return (options.quads || options.visible ? count_samples<false> : count_samples<true>)(job, pipeline, options);
  DepthBuffer depths(job.screen);
  float* const buffer = depths.data();
  PixelCounts counts, unhidden;
  if (options.quads) {
    QuadBuffer quads(job.screen);
    const auto target = [&]<typename Surface>(Surface& surface, PixelCounts& sum) {
      return QuadTarget<Surface>{surface, buffer, quads, job.screen.stride, sum};
    };
    unhidden = draw_calls(job, pipeline, options.visible, counts, target, [&] { quads.forget_quads(); });
    if (options.visible) counts.quads.visible = quads.count_visible(buffer, pipeline.drawn()) + unhidden.quads.shaded;
  } else {
    const auto target = [&]<typename Surface>(Surface& surface, PixelCounts& sum) {
      return FragmentTarget<Surface>{surface, buffer, sum};
    };
    unhidden = draw_calls(job, pipeline, options.visible, counts, target, [] {});
  }
  const DepthBuffer::Pixels pixels = depths.count_and_clear(pipeline.drawn());
  counts.covered = total_of(pixels.covered);
  counts.fragments.visible = total_of(pixels.opaque) + unhidden.fragments.shaded;
  return counts;
}

std::array<PixelCounts, 2> count_both_ways(const RasterJob& unpadded, const Screen& opposite) {
  const RasterJob job = with_padded_rows(unpadded);
#if HWY_TARGET == HWY_SCALAR  // A vector cannot hold a pixel's two depths.
  RasterJob other = unpadded;
  other.screen = opposite;
  return {HWY_NAMESPACE::count_fragments(job, {}), HWY_NAMESPACE::count_fragments(other, {})};
#else
  Pipeline pipeline(job);
  DepthBuffer depths(job.screen, 2);
  std::array<PixelCounts, 2> counts;
  for (const Range call : job.calls) {
    if (call.count == 0) continue;
    const Draw& draw = job.scene.draw_at(call.first);
    if (draw.blended) {
      pipeline.draw_both_ways(call, draw, opposite, BothWaysTarget<BlendedSurface>{depths.data(), counts});
    } else {
      pipeline.draw_both_ways(call, draw, opposite, BothWaysTarget<OpaqueSurface>{depths.data(), counts});
    }
  }
  const PixelBox area = pipeline.drawn();
  add_by_view(depths.count_and_clear({2 * area.left, area.top, 2 * area.right, area.bottom}).covered, counts[0].covered,
              counts[1].covered);
  return counts;
#endif
}

void rasterize(const RasterJob& job, FragmentSink& sink) {
  Pipeline pipeline(job);
  SinkTarget target(sink, job);
  for (const Range call : job.calls) {
    if (call.count == 0) continue;
    const Draw& draw = job.scene.draw_at(call.first);
    target.start_draw(draw, has_holes(job.scene.mesh, draw));
    pipeline.draw(call, draw, target);
  }
  target.finish();
}

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tribench {

HWY_EXPORT(count_fragments);
HWY_EXPORT(count_both_ways);
HWY_EXPORT(rasterize);

bool has_fast_path(const Scene& scene, const CountOptions& options) {
  if (options.quads && options.visible && (options.samples != 1 || !scene.masks.empty())) return false;
  return options.samples == 1 ||
         scene.mesh.triangle_count() < HWY_NAMESPACE::needs_clipping >> HWY_NAMESPACE::sample_bits;
}

PixelCounts count_fragments(const RasterJob& job, const CountOptions& options) {
  return HWY_DYNAMIC_DISPATCH(count_fragments)(job, options);
}
std::array<PixelCounts, 2> count_both_ways(const RasterJob& job, const Screen& opposite) {
  return HWY_DYNAMIC_DISPATCH(count_both_ways)(job, opposite);
}
void rasterize(const RasterJob& job, FragmentSink& sink) { HWY_DYNAMIC_DISPATCH(rasterize)(job, sink); }

}  // namespace tribench
#endif
