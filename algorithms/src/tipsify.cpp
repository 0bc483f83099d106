// Sander, Nehab and Barczak 2007, "Fast Triangle Reordering for Vertex Locality and Reduced Overdraw": the cache order.
#include "tipsify.hpp"

#include <optional>

#include "shared/adjacency.hpp"
#include "shared/parameters.hpp"

namespace tribench {
namespace {

// Where the paper's pseudocode and the authors' program (AMD Tootle) differ, this follows the program, which made the
// published figures: a candidate is judged as it is drawn, by its age when the fan began, and only misses go on the
// dead-end stack. `meshopt-fifo` gives the pseudocode's order.
class PlainTipsifier {
 public:
  PlainTipsifier(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k)
      : indices_(indices),
        k_(k),
        around_(indices, vertex_count),
        live_(vertex_count),
        entered_(vertex_count),
        drawn_(indices.size() / 3),
        clock_(2 * k_ + 1) {
    for (const Index vertex : indices) ++live_[vertex];
  }

  ClusteredOrder run() {
    std::optional<Index> centre;
    while (result_.order.size() < drawn_.size()) {
      if (!centre) {
        centre = leave_dead_end();
        // A dead end is a hard boundary only if the new vertex is long out of the cache.
        if (clock_ - entered_[*centre] > 2 * k_) result_.starts.push_back(result_.order.size());
      }
      centre = draw_fan(*centre);
    }
    return std::move(result_);
  }

 private:
  // Draws all that is left around a vertex. Returns the next to fan around; none at a dead end.
  std::optional<Index> draw_fan(Index centre) {
    const std::int64_t began = clock_;
    std::optional<Index> best;
    std::int64_t best_priority = 0;
    for (auto triangle = around_[centre].rbegin(); triangle != around_[centre].rend(); ++triangle) {
      if (drawn_[*triangle]) continue;
      drawn_[*triangle] = true;
      result_.order.push_back(3 * *triangle);
      for (const Index vertex : indices_.subspan(3 * std::size_t{*triangle}, 3)) {
        request(vertex);
        if (--live_[vertex] == 0 || vertex == centre) continue;
        // The oldest vertex wins, if it would stay cached through its own fan.
        const std::int64_t age = began - entered_[vertex];
        const std::int64_t priority = age + 2 * live_[vertex] <= k_ ? age : 0;
        if (best && priority <= best_priority) continue;
        best = vertex;
        best_priority = priority;
      }
    }
    return best;
  }

  void request(Index vertex) {
    if (clock_ - entered_[vertex] <= k_) return;
    entered_[vertex] = clock_++;
    dead_ends_.push_back(vertex);
  }

  // The latest miss that has triangles left; failing that, the next such vertex of the input.
  Index leave_dead_end() {
    for (; !dead_ends_.empty(); dead_ends_.pop_back()) {
      if (live_[dead_ends_.back()] > 0) return dead_ends_.back();
    }
    while (live_[indices_[cursor_]] == 0) ++cursor_;
    return indices_[cursor_];
  }

  std::span<const Index> indices_;
  std::int64_t k_;
  VertexTriangles around_;
  std::vector<std::int64_t> live_;     // Each vertex's triangles that are still to be drawn.
  std::vector<std::int64_t> entered_;  // The clock when it last entered the cache.
  std::vector<bool> drawn_;
  std::vector<Index> dead_ends_;
  std::int64_t clock_;  // Counts misses.
  std::size_t cursor_ = 0;
  ClusteredOrder result_;
};

DrawPlan run_tipsify(const Job& job) {
  const std::uint32_t k = job.integer("k");
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    return ClusteredOrder{tipsify(patch.indices, patch.vertex_count(), k).order};
  });
}

}  // namespace

ClusteredOrder plain_tipsify(std::span<const Index> indices, std::size_t vertex_count, std::uint32_t k) {
  return PlainTipsifier(indices, vertex_count, k).run();
}

Algorithm tipsify_algorithm() {
  return {.name = "tipsify",
          .summary = "Fans around cached vertices, in linear time (Sander, Nehab and Barczak 2007)",
          .parameters = {cache_size_parameter()},
          .cache_aware = true,
          .run = run_tipsify};
}

}  // namespace tribench
