// Fragments are first dealt into tiles, so that the rest stays within the cache. In a tile, the pixels that have
// equally many are laid side by side and sorted together, and no loop's length changes from pixel to pixel.
#include "stack_sorter.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "sorting_network.hpp"
#include "tribench/raster/layer_table.hpp"

namespace tribench {
namespace {

// A tile is so many pixels, row after row.
constexpr std::uint32_t tile_pixels = 2048;
// Its fragments are kept in a chain of pages.
constexpr std::uint32_t page_fragments = 128;

template <typename T>
T* with_room(std::vector<T>& values, std::size_t size) {
  if (values.size() < size) values.resize(size + size / 4);
  return values.data();
}

// The fragments of each tile in a band of pixels, in the sequence in which they came.
class TiledFragments final : public FragmentSink {
 public:
  void start(Range band, std::size_t room) {
    band_ = band;
    room_ = band.count > 1 ? room : SIZE_MAX;
    offered_ = 1;
    tiles_.assign((band.count + tile_pixels - 1) / tile_pixels, {});
    next_page_.clear();
  }

  void take(std::span<const Fragment> fragments) override {
    const Range band = band_;
    std::size_t taken = 0;
    if (offered_ > room_) {
      for (const Fragment& fragment : fragments) taken += fragment.pixel - band.first < band.count ? 1 : 0;
      offered_ += taken;
      return;
    }
    for (const Fragment *at = fragments.data(), *const end = at + fragments.size(); at != end;) {
      if (at->pixel - band.first >= band.count) {
        ++at;
        continue;
      }
      const std::uint32_t number = (at->pixel - band.first) / tile_pixels, first = band.first + number * tile_pixels;
      const std::uint32_t pixels = std::min(tile_pixels, band.count - number * tile_pixels);
      Tile& tile = tiles_[number];
      const std::size_t used = tile.size % page_fragments;
      if (used == 0) add_page(tile);
      // Fragments mostly stay in one tile for a while.
      const Fragment* const from = at;
      const Fragment* const stop = at + std::min<std::size_t>(end - at, page_fragments - used);
      Fragment* to = pool_.data() + std::size_t{tile.last_page} * page_fragments + used;
      do {
        *to++ = *at++;
      } while (at != stop && at->pixel - first < pixels);
      tile.size += at - from;
      taken += at - from;
    }
    offered_ += taken;
  }

  // Into how many bands this one must be cut; 1 if everything fitted.
  [[nodiscard]] std::uint32_t pieces() const {
    return offered_ > room_ ? static_cast<std::uint32_t>(std::min<std::size_t>(band_.count, 2 * offered_ / room_)) : 1;
  }

  [[nodiscard]] std::size_t tile_count() const { return tiles_.size(); }
  [[nodiscard]] std::uint32_t start_of(std::size_t tile) const { return band_.first + tile * tile_pixels; }
  [[nodiscard]] std::size_t size_of(std::size_t tile) const { return tiles_[tile].size; }

  // Calls visit(fragment, its pixel's number within the tile). The first visit finds the pages `Cold`.
  template <bool Cold, typename Visit>
  void for_each(std::size_t tile, Visit visit) const {
    const std::uint32_t first = start_of(tile);
    std::size_t page = tiles_[tile].first_page;
    for (std::size_t left = tiles_[tile].size; left > 0; page = next_page_[page]) {
      const std::size_t count = std::min<std::size_t>(left, page_fragments);
      for (std::size_t i = 0; Cold && i < page_fragments; i += 64 / sizeof(Fragment)) {
        __builtin_prefetch(&pool_[std::size_t{next_page_[page]} * page_fragments + i]);
      }
#pragma GCC unroll 4
      for (const Fragment& fragment : std::span(pool_).subspan(page * page_fragments, count)) {
        visit(fragment, fragment.pixel - first);
      }
      left -= count;
    }
  }

 private:
  struct Tile {
    std::uint32_t first_page = 0, last_page = 0;
    std::size_t size = 0;
  };

  void add_page(Tile& tile) {
    const auto page = static_cast<std::uint32_t>(next_page_.size());
    (tile.size == 0 ? tile.first_page : next_page_[tile.last_page]) = page;
    tile.last_page = page;
    next_page_.push_back(0);
    const Fragment* const added = with_room(pool_, next_page_.size() * page_fragments) + page * page_fragments;
    for (std::size_t i = 0; i < page_fragments; i += 64 / sizeof(Fragment)) __builtin_prefetch(added + i, 1);
  }

  Range band_;
  std::size_t room_ = 0, offered_ = 0;
  std::vector<Tile> tiles_;
  std::vector<std::uint32_t> next_page_;
  std::vector<Fragment> pool_;
};

class TileSorter {
 public:
  void sort(const TiledFragments& fragments, std::size_t tile, StackSink& sink) {
    const std::size_t size = fragments.size_of(tile);
    if (size == 0) return;
    // At first, how many fragments each pixel has; then, if it has several, where its next key goes.
    std::array<std::uint32_t, tile_pixels> of_pixel{};
    std::array<std::uint16_t, tile_pixels + 1> shared;
    std::size_t count = 0;
    fragments.for_each<true>(tile, [&](const Fragment&, std::uint32_t pixel) {
      const std::uint32_t before = of_pixel[pixel]++;
      shared[count] = static_cast<std::uint16_t>(pixel);
      count += before == 1 ? 1 : 0;
    });
    if (count == 0) return sink.take_singles(size);
    sink.take_singles(size - lay_out(std::span(shared).first(count), of_pixel));

    std::uint64_t* const keys = keys_.data();
    fragments.for_each<false>(tile, [&](const Fragment& fragment, std::uint32_t pixel) {
      keys[std::exchange(of_pixel[pixel], of_pixel[pixel] + block)] = depth_and_layer(fragment);
    });
    for (const Group& group : groups_) hand_over(group, fragments.start_of(tile), sink);
  }

 private:
  static constexpr std::uint32_t block = SortedStacks::block;

  // The pixels that have one number of fragments.
  struct Group {
    std::uint32_t depth, start, first, pixels;  // `start` is among the keys, and `first` in pixels_.
  };

  // Gives each shared pixel its place among the keys, and returns how many fragments they have. The first block is
  // left for the keys of the other pixels, which nobody reads.
  std::size_t lay_out(std::span<const std::uint16_t> shared, std::array<std::uint32_t, tile_pixels>& of_pixel) {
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
    with_room(keys_, start);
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
  std::array<std::uint16_t, tile_pixels + 1> pixels_{}, firsts_{};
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
      for (std::size_t tile = 0; tile < fragments.tile_count(); ++tile) sorter->sort(fragments, tile, sink);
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
