// Depth testing with several samples. A triangle has one fragment in a pixel, however many of them it reaches.
#if defined(TRIBENCH_SAMPLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TRIBENCH_SAMPLES_INL
#undef TRIBENCH_SAMPLES_INL
#else
#define TRIBENCH_SAMPLES_INL
#endif

#include <hwy/highway.h>

#include <vector>

#include "depth/targets-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tribench::HWY_NAMESPACE {

// This thread's pixels, with an image of depths for each sample. They are all cleared between views.
class SampleBuffer {
 public:
  static constexpr std::int32_t unreached = -2;

  SampleBuffer(const RasterJob& job, bool visible)
      // An odd number of cache lines keeps the images in separate sets.
      : image(job.screen.stride * ((job.screen.resolution + 3) | 1)),
        samples_(job.samples.size()),
        stride_(job.screen.stride) {
    thread_local std::vector<float> all_depths;
    thread_local std::vector<std::int32_t> all_stamps, all_nearest;
    if (all_depths.size() < image * samples_) all_depths.assign(image * samples_, cleared_depth);
    if (all_stamps.size() < image) all_stamps.assign(image, unreached);
    if (visible) all_nearest.resize(std::max(all_nearest.size(), image * samples_));
    depths = all_depths.data(), stamps = all_stamps.data(), nearest = visible ? all_nearest.data() : nullptr;
  }
  SampleBuffer(const SampleBuffer&) = delete;
  SampleBuffer& operator=(const SampleBuffer&) = delete;
  ~SampleBuffer() {
    if (cleared_) return;
    std::fill_n(depths, image * samples_, cleared_depth);
    std::fill_n(stamps, image, unreached);
  }

  // So that triangles can be drawn again. The pixels stay covered.
  void forget_triangles() const {
    for (std::int32_t& stamp : std::span(stamps, image)) stamp = std::min(stamp, -1);
  }

  // Counts the covered pixels, and as visible the different opaque triangles in each. All of them lie in `area`.
  HWY_INLINE void count_and_clear(PixelBox area, PixelCounts& counts) {
    Ints covered = splat(0);
    for (std::int32_t row = area.top; row < area.bottom; ++row) {
      Ints visible = splat(0);
      for (std::size_t at = row * stride_ + area.left; at < row * stride_ + area.right; at += hn::Lanes(di)) {
        const auto reached = hn::LoadU(di, stamps + at) > splat(unreached);
        if (hn::AllFalse(di, reached)) continue;
        covered = covered - hn::VecFromMask(di, reached);
        hn::StoreU(splat(unreached), di, stamps + at);
        Ints seen[1 << sample_bits];
        for (std::size_t s = 0; s < samples_; ++s) {
          float* const own = depths + s * image + at;
          if (nearest != nullptr) {
            seen[s] = hn::Or(hn::LoadU(di, nearest + s * image + at),
                             minus_one_if(hn::LoadU(df, own) >= splat(covered_depth)));
            auto known = seen[s] == splat(-1);
            for (std::size_t other = 0; other < s; ++other) known = hn::Or(known, seen[s] == seen[other]);
            visible = visible + hn::IfThenZeroElse(known, splat(1));
          }
          hn::StoreU(splat(cleared_depth), df, own);
        }
      }
      counts.fragments.visible += total_of(visible);
    }
    counts.covered = total_of(covered);
    cleared_ = true;
  }

  std::size_t image;  // From a sample's pixels to the next one's.
  float* depths;
  std::int32_t* stamps;   // Twice the place of the last triangle that reached a pixel, plus 1 if it was shaded there.
  std::int32_t* nearest;  // For each sample, its nearest opaque triangle; null if those are not counted.

 private:
  std::size_t samples_, stride_;
  bool cleared_ = false;
};

// `Plain` is the usual case, without quads and nearest triangles.
template <typename Surface, bool Plain>
struct SampleTarget {
  static constexpr Extra extra = Extra::place;

  HWY_INLINE void fragments(const LaneFragments& lanes, std::size_t first, std::size_t end) {
    float* const depths = buffer.depths;
    std::int32_t* const stamps = buffer.stamps;
    const std::size_t image = buffer.image;
    std::uint64_t rasterized = 0, shaded = 0;
    for (std::size_t i = first; i < end; ++i) {
      const std::int32_t slot = lanes.sequence[i], pixel = lanes.pixel[slot], place = lanes.place[slot] >> sample_bits;
      const std::size_t at = (lanes.place[slot] & sample_mask) * image + pixel;
      const std::int32_t passes = surface.test(place, pixel, lanes.depth[slot], depths[at]) ? 1 : 0;
      const std::int32_t stamp = stamps[pixel], is_new = stamp >> 1 != place ? 1 : 0,
                         was_shaded = stamp == 2 * place + 1 ? 1 : 0;
      stamps[pixel] = 2 * place + (passes | was_shaded);
      rasterized += is_new;
      shaded += passes & ~was_shaded;
      if constexpr (!Plain) {
        const std::int32_t wrote = -(passes & static_cast<int>(depths[at] == lanes.depth[slot]));
        if (buffer.nearest != nullptr) buffer.nearest[at] ^= (buffer.nearest[at] ^ place) & wrote;
        if (quads != nullptr) quads->add(pixel, place, passes, counts.quads);
      }
    }
    counts.fragments.rasterized += rasterized;
    counts.fragments.shaded += shaded;
  }

  HWY_INLINE void spans(const SpanList& list, std::size_t first, std::size_t end) {
    const auto lanes = static_cast<std::int32_t>(hn::Lanes(df));
    float* const depths = buffer.depths;
    std::int32_t* const stamps = buffer.stamps;
    const std::size_t image = buffer.image;
    const SpanArrays in = list;
    Ints rasterized = splat(0), shaded = splat(0);
    for (std::size_t i = first; i < end; ++i) {
      const std::int32_t place = in.place[i] >> sample_bits;
      const std::size_t start = (in.place[i] & sample_mask) * image;
      __builtin_prefetch(depths + (in.place[i + SpanList::ahead] & sample_mask) * image +
                         in.first[i + SpanList::ahead]);
      __builtin_prefetch(stamps + in.first[i + SpanList::ahead]);
      const Floats base = splat(in.depth[i]), slope = splat(in.slope[i]);
      const Ints done = splat(2 * place + 1);
      Floats step = hn::Iota(df, 0);
      std::int32_t pixel = in.first[i], left = in.count[i];
      do {
        const Floats depth = only_first(base + slope * step, std::min(left, lanes));
        const Ints passes = minus_one_if(surface.test(place, pixel, depth, depths + start + pixel));
        const Ints stamp = hn::LoadU(di, stamps + pixel);
        const Ints is_new =
            hn::IfThenZeroElse(hn::Or(stamp, splat(1)) == done, minus_one_if(depth < splat(cleared_depth)));
        const Ints reached = hn::IfThenElse(hn::MaskFromVec(is_new), done - splat(1), stamp);
        const Ints newly_shaded = hn::IfThenZeroElse(stamp == done, passes);
        hn::StoreU(reached - newly_shaded, di, stamps + pixel);
        rasterized = rasterized - is_new;
        shaded = shaded - newly_shaded;
        if constexpr (!Plain) add_others(place, pixel, start, depth, is_new, passes);
        pixel += lanes, left -= lanes, step = step + splat(static_cast<float>(lanes));
      } while (left > 0);
    }
    counts.fragments.rasterized += total_of(rasterized);
    counts.fragments.shaded += total_of(shaded);
  }

  HWY_INLINE void add_others(std::int32_t place, std::int32_t pixel, std::size_t start, Floats depth, Ints is_new,
                             Ints passes) {
    if (Surface::may_hide && buffer.nearest != nullptr) {
      surface.flush();
      std::int32_t* const nearest = buffer.nearest + start + pixel;
      const Ints wrote = hn::And(passes, minus_one_if(hn::LoadU(df, buffer.depths + start + pixel) == depth));
      hn::StoreU(hn::IfThenElse(hn::MaskFromVec(wrote), splat(place), hn::LoadU(di, nearest)), di, nearest);
    }
    if (quads == nullptr) return;
    const std::uint32_t passed = bits_of(di, hn::MaskFromVec(passes));
    for (std::uint32_t left = passed | bits_of(di, hn::MaskFromVec(is_new)); left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      quads->add(pixel + lane, place, static_cast<std::int32_t>(passed >> lane & 1), counts.quads);
    }
  }

  static constexpr std::int32_t sample_mask = (1 << sample_bits) - 1;

  Surface& surface;
  SampleBuffer& buffer;
  QuadBuffer* quads;
  PixelCounts& counts;
};

}  // namespace tribench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
