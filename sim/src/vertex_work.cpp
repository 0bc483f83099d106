// The vertex side of a frame: reuse, and the cache of memory lines behind it.
#include <algorithm>
#include <bit>
#include <limits>

#include "miss_masks.hpp"
#include "tribench/sim/hardware.hpp"
#include "tribench/types/contracts.hpp"

namespace tribench {
namespace {

// A set-associative cache, each set kept from the most to the least recently used line.
class LineCache {
 public:
  explicit LineCache(const FetchModel& model)
      : model_(model),
        lines_(model.capacity_bytes / model.line_bytes, std::numeric_limits<std::uint64_t>::max()),
        ways_(model.ways != 0 ? model.ways : lines_.size()),
        sets_(lines_.size() / ways_),
        line_bits_(std::countr_zero(model.line_bytes)) {}

  // Returns the bytes that come from memory.
  std::uint64_t read(std::uint64_t vertex) {
    const std::uint64_t address = vertex * model_.vertex_bytes;
    const std::uint64_t last = (address + model_.vertex_bytes - 1) >> line_bits_;
    std::uint64_t bytes = 0;
    for (std::uint64_t line = address >> line_bits_; line <= last; ++line) {
      std::uint64_t* const set = &lines_[((sets_ & (sets_ - 1)) == 0 ? line & (sets_ - 1) : line % sets_) * ways_];
      std::uint64_t carried = line;
      for (std::size_t way = 0; way < ways_; ++way) {
        std::swap(carried, set[way]);
        if (carried == line) break;
      }
      if (carried != line) bytes += model_.line_bytes;
    }
    return bytes;
  }

 private:
  FetchModel model_;
  std::vector<std::uint64_t> lines_;
  std::size_t ways_, sets_;
  int line_bits_;
};

}  // namespace

VertexCounts count_vertex_work(std::span<const Index> indices, std::size_t vertex_count, std::span<const Range> calls,
                               const Hardware& hardware) {
  return count_vertex_work(indices, vertex_count, calls, hardware, {});
}

VertexCounts count_vertex_work(std::span<const Index> indices, std::size_t vertex_count, std::span<const Range> calls,
                               const Hardware& hardware, std::span<const std::uint64_t> places) {
  check_hardware(hardware);
  VertexCounts counts{.draw_calls = calls.size()};
  std::optional<LineCache> lines;
  if (hardware.fetch) lines.emplace(*hardware.fetch);
  const bool every_index = hardware.fetch && hardware.fetch->every_index;
  std::vector<Index> missed;
  for (const Range call : calls) {
    assert(3 * (std::size_t{call.first} + call.count) <= indices.size());
    const auto drawn = indices.subspan(3 * std::size_t{call.first}, 3 * std::size_t{call.count});
    counts.triangles += call.count;
    if (!lines) {
      counts.invocations += count_invocations(drawn, vertex_count, hardware.reuse);
      continue;
    }
    const std::vector<std::uint8_t> masks = miss_masks(drawn, vertex_count, hardware.reuse);
    // The misses are gathered first, without a branch that could not be predicted.
    missed.resize(drawn.size() + 1);
    std::size_t count = 0;
    for (std::size_t t = 0; t < masks.size(); ++t) {
      for (std::size_t i = 0; i < 3; ++i) {
        missed[count] = drawn[3 * t + i];
        count += (masks[t] >> i) & 1U;
      }
    }
    const std::uint32_t block = hardware.reuse.block;
    counts.invocations += count * block;
    for (const Index index : every_index ? drawn : std::span<const Index>(missed).first(count)) {
      const std::uint64_t vertex = places.empty() ? index : places[index];
      if (block == 1 || every_index) {
        counts.bytes_fetched += lines->read(vertex);
        continue;
      }
      for (Index i = 0; i < block; ++i) counts.bytes_fetched += lines->read(vertex - vertex % block + i);
    }
  }
  if (hardware.pixels.depth != DepthTest::prepass) return counts;
  return {2 * counts.triangles, 2 * counts.draw_calls, 2 * counts.invocations, 2 * counts.bytes_fetched};
}

void renumber_by_first_use(std::span<Index> indices, std::size_t vertex_count) {
  assert(all_below(indices, vertex_count));
  constexpr Index unseen = std::numeric_limits<Index>::max();
  std::vector<Index> numbers(vertex_count, unseen);
  Index next = 0;
  for (Index& index : indices) {
    if (numbers[index] == unseen) numbers[index] = next++;
    index = numbers[index];
  }
}

}  // namespace tribench
