// Lin and Yu 2006, "An Improved Vertex Caching Scheme for 3D Mesh Rendering". We did not have the paper: this follows
// two independent ports where they agree, GPUPeople/vertex_batch_optimization and jackytck/VertexCacheOptimization.
#include <algorithm>
#include <limits>
#include <queue>

#include "shared/adjacency.hpp"
#include "shared/parameters.hpp"
#include "shared/patch.hpp"
#include "shared/trial_cache.hpp"

namespace tribench {
namespace {

struct Weights {
  double faces = 0, position = 0;  // Against 1 for a miss.
};

class FocusOrderer {
 public:
  FocusOrderer(const Patch& patch, std::uint32_t k, Weights weights)
      : indices_(patch.indices),
        k_(k),
        weights_(weights),
        faces_(patch.indices, patch.vertex_count()),
        live_(patch.vertex_count()),
        cache_(patch.vertex_count(), Policy::fifo, k),
        drawn_(patch.triangle_count()),
        is_touched_(patch.vertex_count()) {
    for (const Index vertex : indices_) ++live_[vertex];
    for (Index v = 0; v < patch.vertex_count(); ++v) touch(v);
  }

  Order run() {
    while (order_.size() < drawn_.size()) {
      const std::size_t first = order_.size();
      draw_around(choose_focus());
      for (std::size_t place = first; place < order_.size(); ++place) {
        for (const Index vertex : indices_.subspan(order_[place], 3)) {
          --live_[vertex];
          touch(vertex);
        }
      }
    }
    return std::move(order_);
  }

 private:
  // Departure: a vertex with more faces is not tried as a focus, nor searched for side faces, as a hub would make the
  // time quadratic. Its faces are drawn around their other vertices.
  static constexpr std::size_t largest_valence = 256;

  [[nodiscard]] bool is_hub(Index vertex) const { return faces_[vertex].size() > largest_valence; }
  [[nodiscard]] std::span<const Index> vertices(std::uint32_t face) const {
    return indices_.subspan(3 * std::size_t{face}, 3);
  }

  void output(std::uint32_t face) {
    drawn_[face] = 1;
    order_.push_back(3 * face);
  }

  // Draws the faces, other than the one that it was loaded for, which a vertex has just completed.
  void draw_side_faces(Index loaded, std::uint32_t current) {
    if (is_hub(loaded)) return;
    for (const std::uint32_t face : faces_[loaded]) {
      if (face == current || drawn_[face] != 0) continue;
      if (std::ranges::all_of(vertices(face), [&](Index vertex) { return cache_.contains(vertex); })) output(face);
    }
  }

  // Draws the focus's faces in their stored order, and returns the misses.
  std::uint32_t draw_around(Index focus) {
    std::uint32_t misses = 0;
    for (const std::uint32_t face : faces_[focus]) {
      if (drawn_[face] != 0) continue;
      for (const Index vertex : vertices(face)) {
        if (cache_.request(vertex) == 0) continue;
        ++misses;
        draw_side_faces(vertex, face);
      }
      output(face);
    }
    return misses;
  }

  // C1, the misses, less C2, the faces drawn, plus C3, how far the focus then is from leaving the cache. Then C1 alone.
  std::pair<double, double> cost(Index focus) {
    const TrialCache::Mark mark = cache_.mark();
    const std::size_t first = order_.size();
    const double misses = draw_around(focus);
    const auto faces = static_cast<double>(order_.size() - first);
    const double position = static_cast<double>(cache_.life(focus)) / k_;
    for (; order_.size() > first; order_.pop_back()) drawn_[order_.back() / 3] = 0;
    cache_.roll_back(mark);
    return {misses - weights_.faces * faces + weights_.position * position, misses};
  }

  // Of equal costs, one port takes the fewest misses and the other the newest vertex. We ask both, in that order.
  Index choose_focus() {
    Index best = absent;
    std::pair lowest{std::numeric_limits<double>::infinity(), 0.0};
    cache_.for_each_vertex([&](Index vertex) {
      if (live_[vertex] == 0 || is_hub(vertex)) return;
      if (const auto value = cost(vertex); value <= lowest) {
        lowest = value;
        best = vertex;
      }
    });
    return best != absent ? best : least_connected();
  }

  void touch(Index vertex) {
    if (is_touched_[vertex] == 0) touched_.push_back(vertex);
    is_touched_[vertex] = 1;
  }

  Index least_connected() {
    for (const Index vertex : touched_) {
      is_touched_[vertex] = 0;
      if (live_[vertex] != 0) by_valence_.emplace(live_[vertex], vertex);
    }
    touched_.clear();
    while (live_[by_valence_.top().second] == 0) by_valence_.pop();
    return by_valence_.top().second;
  }

  using Entry = std::pair<std::uint32_t, Index>;

  std::span<const Index> indices_;
  std::uint32_t k_;
  Weights weights_;
  VertexTriangles faces_;
  std::vector<std::uint32_t> live_;  // Each vertex's undrawn faces.
  TrialCache cache_;
  Order order_;
  std::vector<std::uint8_t> drawn_, is_touched_;
  std::vector<Index> touched_;  // Vertices whose entry in the heap is out of date.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> by_valence_;
};

DrawPlan run_k_cache(const Job& job) {
  const std::uint32_t k = job.integer("k");
  const Weights weights{job.real("faces"), job.real("position")};
  return plan_each_draw(job.mesh,
                        [&](const Patch& patch) { return ClusteredOrder{FocusOrderer(patch, k, weights).run()}; });
}

}  // namespace

Algorithm k_cache_algorithm() {
  return {.name = "k-cache",
          .summary = "Draws around the cheapest cached vertex (after Lin and Yu 2006)",
          .parameters = {cache_size_parameter(256),
                         {"faces", Parameter::Kind::real, "0.5", "what a face drawn is worth, in misses", 0, 100},
                         {"position", Parameter::Kind::real, "1.3", "the cost of a focus that is new in the cache", 0,
                          100}},
          .cache_aware = true,
          .run = run_k_cache};
}

}  // namespace tribench
