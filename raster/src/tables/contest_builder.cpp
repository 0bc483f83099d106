// Walking a pixel's layers from the front, keep the earliest turn of any opaque one so far. A layer of a later turn is
// never shaded. One of an earlier turn always is, and if it is opaque it opens a contest, which those of its turn join.
#include "tables/contest_builder.hpp"

#include <algorithm>
#include <vector>

#include "tribench/raster/layer_table.hpp"

namespace tribench {

class ContestBuilder final : public StackSink {
 public:
  ContestBuilder(std::span<const std::uint32_t> draw_of, std::span<const std::uint32_t> turns, bool holes)
      : draw_of_(draw_of), turns_(turns), holes_(holes) {}

  void take_singles(std::uint64_t pixels) override {
    PixelCounts& counts = table_.counts_;
    counts.covered += pixels;
    counts.fragments.rasterized += pixels;
    counts.fragments.shaded += pixels;
    counts.fragments.visible += pixels;
  }

  void take(const SortedStacks& sorted) override {
    const std::size_t room = size_ + sorted.stacks.size() * sorted.depth + 1;
    if (entries_.size() < room) entries_.resize(room + room / 4);
    std::uint64_t pixels = 0, shaded = 0, visible = 0;
    for (const SortedStacks::Stack& stack : sorted.stacks) {
      // After a pre-pass the first opaque layer is shaded, and the blended ones before it, which are strictly nearer.
      std::uint64_t seen = 1;
      while (seen < sorted.depth && (sorted.layer(stack, seen - 1) & LayerTable::blended) != 0) ++seen;
      pixels += stack.pixels;
      visible += seen * stack.pixels;
      std::uint32_t flags = 0;
      for (std::size_t i = 0; holes_ && i < sorted.depth; ++i) flags |= sorted.layer(stack, i);
      shaded += (stack.has_ties || (flags & LayerTable::blended) != 0 ? add_with_ties(sorted, stack)
                                                                      : add_plain(sorted, stack)) *
                stack.pixels;
    }
    PixelCounts& counts = table_.counts_;
    counts.covered += pixels;
    counts.fragments.rasterized += pixels * sorted.depth;
    counts.fragments.shaded += shaded;
    counts.fragments.visible += visible;
  }

  ContestTable finish() {
    table_.plain_.assign(entries_.begin(), entries_.begin() + static_cast<std::ptrdiff_t>(size_));
    table_.with_ties_.shrink_to_fit();
    return std::move(table_);
  }

 private:
  using Entry = ContestTable::Entry;

  [[nodiscard]] std::uint32_t turn_of(std::uint32_t layer) const {
    return turns_[draw_of_[layer & LayerTable::triangle_mask]];
  }

  // Returns how many layers are always shaded. What becomes of a layer cannot be predicted, so nothing branches on it.
  std::uint64_t add_plain(const SortedStacks& sorted, const SortedStacks::Stack& stack) {
    Entry* next = entries_.data() + size_;
    const std::uint32_t pixels = stack.pixels;
    std::uint64_t always = 0;
    std::size_t alone = 0;  // 1 while the last contest has only its first entry, and so is none.
    std::uint32_t earliest = UINT32_MAX;
    for (std::size_t i = 0; i < sorted.depth; ++i) {
      const std::uint32_t layer = sorted.layer(stack, i), turn = turn_of(layer);
      const std::uint32_t if_opaque = turn | (0 - layer / LayerTable::blended);
      const std::size_t opens = if_opaque < earliest ? 1 : 0, joins = turn == earliest ? 1 : 0;
      always += turn < earliest ? 1 : 0;
      earliest = std::min(earliest, if_opaque);
      next -= opens & alone;
      *next = {layer, static_cast<std::int16_t>(pixels & (opens - 1)), static_cast<std::int16_t>(opens)};
      next += opens | joins;
      alone = opens | (alone & ~joins);
    }
    size_ = next - alone - entries_.data();
    return always;
  }

  std::uint64_t add_with_ties(const SortedStacks& sorted, const SortedStacks::Stack& stack) {
    std::vector<Entry>& list = table_.with_ties_;
    std::uint64_t always = 0;
    std::uint32_t earliest = UINT32_MAX;
    std::size_t opened = list.size();
    // A contest at a single depth decides nothing.
    const auto close = [&] {
      if (opened < list.size() && list.back().pixels == 0) list.resize(opened);
      opened = list.size();
    };
    for (std::size_t first = 0, end = 0; first < sorted.depth; first = end) {
      const std::uint32_t before = earliest;
      do {
        const std::uint32_t layer = sorted.layer(stack, end);
        if ((layer & LayerTable::blended) == 0) earliest = std::min(earliest, turn_of(layer));
      } while (++end < sorted.depth && (sorted.layer(stack, end) & LayerTable::tied) != 0);
      const bool opens = earliest < before;
      if (opens) close();
      always += opens ? 1 : 0;
      const std::size_t size = list.size();
      for (std::size_t i = first; i < end; ++i) {
        const std::uint32_t layer = sorted.layer(stack, i), turn = turn_of(layer);
        always += turn < earliest ? 1 : 0;
        if (turn != earliest) continue;
        // At one depth the opaque layers come first. One of their draw that hides nothing was discarded.
        const bool discarded = (layer & LayerTable::blended) != 0;
        if (!discarded && list.size() > size) list.back().flags |= ContestTable::continues;
        const bool is_first = opens && list.size() == size;
        list.push_back({layer & LayerTable::triangle_mask,
                        static_cast<std::int16_t>(opens && !discarded ? 0 : stack.pixels),
                        discarded  ? ContestTable::discarded
                        : is_first ? ContestTable::opens
                                   : std::int16_t{0}});
      }
    }
    close();
    return always;
  }

  std::span<const std::uint32_t> draw_of_, turns_;
  bool holes_;
  ContestTable table_;
  // Kept from view to view, as fresh pages cost more than filling them.
  static thread_local inline std::vector<Entry> spare_;
  std::vector<Entry>& entries_ = spare_;
  std::size_t size_ = 0;
};

ContestTable build_contests(const Scene& scene, std::span<const std::uint32_t> draw_of,
                            std::span<const std::uint32_t> turns, const FragmentSource& produce,
                            std::size_t most_fragments) {
  ContestBuilder builder(draw_of, turns, !scene.masks.empty());
  sort_stacks(scene.options.resolution, produce, builder, most_fragments);
  return builder.finish();
}

}  // namespace tribench
