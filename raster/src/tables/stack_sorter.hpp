// From a view's fragments to each pixel's layers, front to back.
#pragma once

#include <functional>

#include "scene.hpp"

namespace tribench {

// Lists of one length, each shared by some pixels. The same list may come again.
struct SortedStacks {
  // Lists lie side by side in blocks: their first layers, their second layers; and so on.
  static constexpr std::size_t block = 16;

  struct Stack {
    std::uint32_t start;        // In `words`.
    std::uint16_t first_pixel;  // Counted from the tile's.
    std::uint8_t pixels;        // At most `block`.
    bool has_ties;
  };

  // As in a LayerTable. At one depth, opaque layers come first, and then lower triangles.
  [[nodiscard]] std::uint32_t layer(const Stack& stack, std::size_t i) const {
    return static_cast<std::uint32_t>(words[stack.start + i * block]);
  }

  std::size_t depth;
  std::uint32_t tile_start;
  const std::uint64_t* words;
  std::span<const Stack> stacks;
};

class StackSink {
 public:
  virtual ~StackSink() = default;
  // Pixels with one fragment.
  virtual void take_singles(std::uint64_t pixels) = 0;
  // Tiles come from the top down. Within one, equal lists of the rasterizer come in the sequence of their pixels.
  virtual void take(const SortedStacks& stacks) = 0;
  virtual void end_band() {}
};

// Gives a view's fragments to a sink.
using FragmentSource = std::function<void(FragmentSink&)>;

inline constexpr std::size_t most_held_fragments = std::size_t{1} << 23;

// No more than about `most_fragments` are held at once: a deeper view is produced again for each band of pixels.
void sort_stacks(std::uint32_t resolution, const FragmentSource& produce, StackSink& sink,
                 std::size_t most_fragments = most_held_fragments);

}  // namespace tribench
