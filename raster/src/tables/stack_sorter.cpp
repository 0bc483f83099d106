// Fragments are first dealt into tiles, so that the rest stays within the cache. In a tile, the pixels that have
// equally many are laid side by side and sorted together, and no loop's length changes from pixel to pixel.
#include "tables/stack_sorter.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "tables/sorting_network.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench {
namespace {

// A tile is so many pixels, row after row.
constexpr std::uint32_t tile_pixels = 2048;

// A span as a tile keeps it. It may begin before the tile, and end after it.
struct TileSpan {
  std::int16_t first;
  std::uint16_t count;
  float depth, slope;
  std::uint32_t layer;
};

struct Tile {
  std::uint32_t start = 0, pixels = 0;
  std::vector<Fragment> fragments;
  std::vector<TileSpan> spans;
  std::size_t in_spans = 0;  // Their fragments within the tile.

  // The part of a span that is within the tile.
  [[nodiscard]] std::pair<int, int> clip(const TileSpan& span) const {
    return {std::max<int>(span.first, 0), std::min<int>(span.first + span.count, static_cast<int>(pixels))};
  }
};

// The fragments of each tile in a band of pixels.
class TiledFragments final : public FragmentSink {
 public:
  void start(Range band, std::size_t room) {
    band_ = band;
    room_ = band.count > 1 ? room : SIZE_MAX;
    offered_ = 1;
    // Each tile keeps room for the most that it has ever held, which must not add up without bound.
    std::size_t held = 0;
    for (const Tile& tile : tiles_) held += tile.fragments.capacity() + tile.spans.capacity();
    if (held > 2 * most_held_fragments) tiles_.clear();
    tiles_.resize((band.count + tile_pixels - 1) / tile_pixels);
    std::uint32_t at = 0;
    for (Tile& tile : tiles_) {
      tile.start = band.first + at;
      at += tile.pixels = std::min(tile_pixels, band.count - at);
      tile.fragments.clear();
      tile.spans.clear();
      tile.in_spans = 0;
    }
  }

  void take(std::span<const Fragment> fragments) override {
    const Range band = band_;
    const bool keeps = offered_ <= room_;
    Tile* const tiles = tiles_.data();
    std::size_t taken = 0;
    for (const Fragment& fragment : fragments) {
      const std::uint32_t pixel = fragment.pixel - band.first;
      if (pixel >= band.count) continue;
      ++taken;
      if (keeps) tiles[pixel / tile_pixels].fragments.push_back(fragment);
    }
    offered_ += taken;
  }

  [[nodiscard]] bool takes_spans() const override { return true; }

  void take_spans(std::span<const FragmentSpan> spans) override {
    const Range band = band_;
    const bool keeps = offered_ <= room_;
    std::size_t taken = 0;
    for (const FragmentSpan& span : spans) {
      const std::uint32_t end = std::min(span.first + span.count, band.first + band.count);
      for (std::uint32_t at = std::max(span.first, band.first); at < end;) {
        Tile& tile = tiles_[(at - band.first) / tile_pixels];
        const std::uint32_t count = std::min(end, tile.start + tile_pixels) - at;
        at += count;
        taken += count;
        if (!keeps) continue;
        tile.in_spans += count;
        // Field by field: a copy of the whole would wait for the narrow stores.
        TileSpan& kept = tile.spans.emplace_back();
        kept.first = static_cast<std::int16_t>(span.first - tile.start);
        kept.count = static_cast<std::uint16_t>(span.count);
        kept.depth = span.depth, kept.slope = span.slope, kept.layer = span.layer;
      }
    }
    offered_ += taken;
  }

  // Into how many bands this one must be cut; 1 if everything fitted.
  [[nodiscard]] std::uint32_t pieces() const {
    return offered_ > room_ ? static_cast<std::uint32_t>(std::min<std::size_t>(band_.count, 2 * offered_ / room_)) : 1;
  }

  [[nodiscard]] std::span<const Tile> tiles() const { return tiles_; }

 private:
  Range band_;
  std::size_t room_ = 0, offered_ = 0;
  std::vector<Tile> tiles_;
};

class TileSorter {
 public:
  void sort(const Tile& tile, StackSink& sink) {
    const std::size_t size = tile.fragments.size() + tile.in_spans;
    if (size == 0) return;
    // At first, how many fragments each pixel has; then, if it has several, where its next key goes.
    PixelWords of_pixel{};
    const std::size_t count =
        tile.in_spans < tile_pixels / 2 ? count_one_by_one(tile, of_pixel) : count_by_sums(tile, of_pixel);
    if (count == 0) return sink.take_singles(size);
    sink.take_singles(size - lay_out(std::span(shared_).first(count), of_pixel));

    std::uint64_t* const keys = keys_.data();
    for_each_fragment(tile, [&](std::uint32_t pixel, float depth, std::uint32_t layer) {
      keys[std::exchange(of_pixel[pixel], of_pixel[pixel] + block)] = depth_and_layer(depth, layer);
    });
    for (const Group& group : groups_) hand_over(group, tile.start, sink);
  }

 private:
  static constexpr std::uint32_t block = SortedStacks::block;
  using PixelWords = std::array<std::uint32_t, tile_pixels + 1>;

  // Calls visit(the pixel's number within the tile, depth, layer).
  template <typename Visit>
  static void for_each_fragment(const Tile& tile, Visit visit) {
    const std::uint32_t start = tile.start;
    for (const Fragment& fragment : tile.fragments) visit(fragment.pixel - start, fragment.depth, fragment.layer);
    for (const TileSpan span : tile.spans) {
      const auto [first, end] = tile.clip(span);
      auto step = static_cast<float>(first - span.first);
      for (int pixel = first; pixel < end; ++pixel, step += 1) visit(pixel, span.depth + span.slope * step, span.layer);
    }
  }

  // These two count each pixel's fragments, list those with several in shared_, and return how many those are.
  std::size_t count_one_by_one(const Tile& tile, PixelWords& counts) {
    std::size_t count = 0;
    for_each_fragment(tile, [&](std::uint32_t pixel, float, std::uint32_t) {
      const std::uint32_t before = counts[pixel]++;
      shared_[count] = static_cast<std::uint16_t>(pixel);
      count += before == 1 ? 1 : 0;
    });
    return count;
  }

  std::size_t count_by_sums(const Tile& tile, PixelWords& counts) {
    const std::uint32_t start = tile.start;
    for (const Fragment& fragment : tile.fragments) ++counts[fragment.pixel - start];
    PixelWords changes{};
    for (const TileSpan& span : tile.spans) {
      const auto [first, end] = tile.clip(span);
      ++changes[first];
      --changes[end];
    }
    constexpr std::uint32_t part = 32;
    std::size_t count = 0;
    std::uint32_t spans = 0;
    for (std::uint32_t first = 0; first < tile_pixels; first += part) {
      // Most of an image is background.
      std::uint32_t any = spans;
      for (std::size_t i = 0; i < part; ++i) any |= counts[first + i] | changes[first + i];
      if (any == 0) continue;
#pragma GCC unroll 4
      for (std::uint32_t pixel = first; pixel < first + part; ++pixel) {
        const std::uint32_t own = counts[pixel] += spans += changes[pixel];
        shared_[count] = static_cast<std::uint16_t>(pixel);
        count += own > 1 ? 1 : 0;
      }
    }
    return count;
  }

  // The pixels that have one number of fragments.
  struct Group {
    std::uint32_t depth, start, first, pixels;  // `start` is among the keys, and `first` in pixels_.
  };

  // Gives each shared pixel its place among the keys, and returns how many fragments they have. The first block is
  // left for the keys of the other pixels, which nobody reads.
  std::size_t lay_out(std::span<const std::uint16_t> shared, PixelWords& of_pixel) {
    std::uint32_t deepest = 0;
    for (const std::uint16_t pixel : shared) deepest = std::max(deepest, of_pixel[pixel]);
    by_depth_.assign(deepest + 1, {});
    for (const std::uint16_t pixel : shared) ++by_depth_[of_pixel[pixel]].pixels;
    groups_.clear();
    std::uint32_t start = block, first = 0;
    std::size_t fragments = 0;
    for (std::uint32_t depth = 2; depth <= deepest; ++depth) {
      const std::uint32_t pixels = std::exchange(by_depth_[depth], {depth, start, first, 0}).pixels;
      if (pixels == 0) continue;
      groups_.push_back({depth, start, first, pixels});
      first += pixels;
      start += (pixels + block - 1) / block * block * depth;
      fragments += std::size_t{pixels} * depth;
    }
    for (const std::uint16_t pixel : shared) {
      Group& group = by_depth_[of_pixel[pixel]];
      pixels_[group.first + group.pixels] = pixel;
      of_pixel[pixel] = start_of(group, group.pixels++);
    }
    if (keys_.size() < start) keys_.resize(start + start / 4);
    return fragments;
  }

  static std::uint32_t start_of(const Group& group, std::uint32_t i) {
    return group.start + i / block * block * group.depth + i % block;
  }

  // Neighbours often have the same list, and then go as one.
  void hand_over(const Group& group, std::uint32_t tile_start, StackSink& sink) {
    sort_into_layers(keys_.data() + group.start, group.depth, group.pixels, summaries_.data());
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < group.pixels; ++i) {
      firsts_[count] = static_cast<std::uint16_t>(i);
      count += summaries_[i] & 1;
    }
    firsts_[count] = static_cast<std::uint16_t>(group.pixels);
    for (std::size_t i = 0; i < count; ++i) {
      stacks_[i] = {start_of(group, firsts_[i]), pixels_[group.first + firsts_[i]],
                    static_cast<std::uint8_t>(firsts_[i + 1] - firsts_[i]), summaries_[firsts_[i]] >= LayerTable::tied};
    }
    sink.take({group.depth, tile_start, keys_.data(), std::span(stacks_).first(count)});
  }

  std::vector<Group> by_depth_, groups_;
  std::vector<std::uint64_t> keys_;
  std::array<std::uint64_t, tile_pixels> summaries_{};
  std::array<std::uint16_t, tile_pixels + 1> shared_{}, pixels_{}, firsts_{};
  std::array<SortedStacks::Stack, tile_pixels> stacks_{};
};

}  // namespace

void sort_stacks(std::uint32_t resolution, const FragmentSource& produce, StackSink& sink, std::size_t most_fragments) {
  // Kept from view to view, as fresh pages cost more than rasterizing.
  thread_local TiledFragments fragments;
  thread_local const auto sorter = std::make_unique<TileSorter>();
  std::vector<Range> bands{{0, resolution * resolution}};
  while (!bands.empty()) {
    const Range band = bands.back();
    bands.pop_back();
    fragments.start(band, most_fragments);
    produce(fragments);
    const std::uint64_t pieces = fragments.pieces();
    if (pieces == 1) {
      for (const Tile& tile : fragments.tiles()) sorter->sort(tile, sink);
      sink.end_band();
      continue;
    }
    for (std::uint64_t i = 0; i < pieces; ++i) {
      const auto first = static_cast<std::uint32_t>(band.count * i / pieces);
      bands.push_back({band.first + first, static_cast<std::uint32_t>(band.count * (i + 1) / pieces) - first});
    }
  }
}

}  // namespace tribench
