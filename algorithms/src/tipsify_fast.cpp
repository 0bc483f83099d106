// plain_tipsify of tipsify.cpp, step for step, without the branches that cannot be predicted. Read that one first.
#include "tipsify.hpp"

#include <cassert>
#include <limits>
#include <utility>

#include "shared/adjacency.hpp"
#include "tribench/sim/branchless.hpp"

namespace tribench {
namespace {

using branchless::below;
using branchless::choose;

class Tipsifier {
 public:
  Tipsifier(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k)
      : indices_(indices),
        k_(k),
        around_(indices, vertex_count),
        vertices_(vertex_count),
        emitted_(indices.size() / 3),
        clock_(2 * k + 1) {
    for (Index v = 0; v < vertex_count; ++v) vertices_[v].live = static_cast<std::int32_t>(around_[v].size());
  }

  ClusteredOrder run() {
    const std::size_t triangles = emitted_.size();
    // With a spare place, as an entry is written before it is known whether it stays.
    ClusteredOrder result{Order(triangles + 1)};
    std::uint32_t* const order = result.order.data();
    std::uint8_t* const emitted = emitted_.data();
    std::uint32_t count = 0;
    Index centre = absent;
    while (count < triangles) {
      if (centre == absent) {
        centre = leave_dead_end();
        // A dead end is a hard boundary only if the new vertex is long out of the cache.
        if (clock_ - vertices_[centre].entered > 2 * k_) result.starts.push_back(count);
      }
      const std::uint32_t first = count;
      const std::span<const std::uint32_t> fan = around_[centre];
      for (auto t = fan.rbegin(); t != fan.rend(); ++t) {
        __builtin_prefetch(&indices_[3 * *t]);
        order[count] = 3 * *t;
        count += 1 - std::exchange(emitted[*t], 1);
      }
      centre = draw_fan(centre, {order + first, order + count});
    }
    result.order.pop_back();
    return result;
  }

 private:
  struct Vertex {
    std::int32_t live = 0;      // Triangles that are still to be drawn; below 0 once it has been a centre.
    std::uint32_t entered = 0;  // The clock, which counts misses, when it entered the cache.
  };

  // Returns the next vertex to fan around: the oldest that would stay cached through its own fan. One that would not
  // counts as of age 0. Nothing here can be predicted, so it is written without branches.
  Index draw_fan(Index centre, std::span<const std::uint32_t> fan) {
    if (stack_.size() < depth_ + 3 * fan.size()) stack_.resize(2 * depth_ + 3 * fan.size());
    Vertex* const vertices = vertices_.data();
    Index* top = stack_.data() + depth_;
    const Index* const indices = indices_.data();
    const std::int64_t began = clock_;
    const std::int64_t k = k_;
    std::int64_t clock = began;
    std::int64_t best_age = std::numeric_limits<std::int32_t>::min();
    Index best = absent;
    vertices[centre].live = 0;
    for (const std::uint32_t start : fan) {
#pragma GCC unroll 3
      for (std::size_t i = 0; i < 3; ++i) {
        const Index v = indices[start + i];
        Vertex& vertex = vertices[v];
        const std::int64_t miss = below(vertex.entered + k, clock);
        const auto entered = choose<std::int64_t>(miss, clock, vertex.entered);
        const std::int64_t live = --vertex.live;
        vertex.entered = static_cast<std::uint32_t>(entered);
        clock -= miss;
        *top = v;
        top -= miss;
        const std::int64_t age = (began - entered) & ~below(k, began - entered + 2 * live);
        const std::int64_t better = below(best_age, age) & below(0, live);
        best = choose(better, v, best);
        best_age = choose(better, age, best_age);
      }
    }
    clock_ = static_cast<std::uint32_t>(clock);
    depth_ = top - stack_.data();
    return best;
  }

  Index leave_dead_end() {
    while (depth_ > 0) {
      const Index v = stack_[--depth_];
      if (vertices_[v].live > 0) return v;
    }
    while (vertices_[indices_[cursor_]].live <= 0) ++cursor_;
    return indices_[cursor_];
  }

  std::span<const Index> indices_;
  std::uint32_t k_;
  VertexTriangles around_;
  std::vector<Vertex> vertices_;
  std::vector<std::uint8_t> emitted_;
  std::vector<Index> stack_;
  std::size_t depth_ = 0;
  std::uint32_t clock_;
  std::size_t cursor_ = 0;
};

}  // namespace

ClusteredOrder tipsify(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k) {
  ClusteredOrder result = Tipsifier(indices, vertex_count, k).run();
  assert(result.order == plain_tipsify(indices, vertex_count, k).order);
  return result;
}

}  // namespace tribench
