// Meshlets are grown in spirals, a little short of full, and their borders are then annealed.
#include "partition.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "hoppe/greedy.hpp"
#include "shared/adjacency.hpp"
#include "shared/live_triangles.hpp"
#include "shared/sorting.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::beam {
namespace {

// The order inside a meshlet changes no count, but NVIDIA's GPUs rasterize it faster if neighbours follow each other
// (Kapoulkine 2024). Nobody has published how, so we take strips that keep to the last few triangles' vertices.
constexpr std::uint32_t local_cache = 6;

// Tried on Spot, the feline, glmark2's horse and an icosphere, where nearby values change the result by about 1%.
constexpr double grown_share = 0.97;     // Of the limit on vertices; borders can move only where there is room.
constexpr double first_heat = 0.25;      // In vertices.
constexpr double cone_per_spread = 2.2;  // The sine of a cone's angle, over the deviation of its normals.
constexpr double cull_share = 0.5;       // Of the views, for a flat meshlet.

constexpr std::size_t largest_valence = 32;  // A border does not move past a vertex with more triangles.

using Parts = std::vector<std::uint32_t>;  // The meshlet of each triangle.

class Grower {
 public:
  Grower(const Patch& patch, const MeshletModel& limits)
      : indices_(patch.indices),
        limits_(limits),
        live_(patch.indices, patch.vertex_count()),
        parts_(patch.triangle_count(), absent),
        holder_(patch.vertex_count(), absent) {}

  Parts run() {
    for (std::size_t left = parts_.size(); left > 0; ++part_) {
      std::uint32_t triangle = seed(), triangles = 0;
      members_.clear();
      while (members_.size() + fresh(triangle) <= limits_.vertices && triangles++ < limits_.triangles) {
        add(triangle);
        if (--left == 0) break;
        triangle = next();
      }
      frontier_.insert(frontier_.end(), members_.begin(), members_.end());
    }
    return std::move(parts_);
  }

 private:
  [[nodiscard]] std::span<const Index> corners(std::uint32_t triangle) const {
    return indices_.subspan(3 * std::size_t{triangle}, 3);
  }

  [[nodiscard]] std::uint32_t fresh(std::uint32_t triangle) const {
    return std::ranges::count_if(corners(triangle), [&](Index vertex) { return holder_[vertex] != part_; });
  }

  void add(std::uint32_t triangle) {
    parts_[triangle] = part_;
    live_.remove(triangle);
    for (const Index vertex : corners(triangle)) {
      if (std::exchange(holder_[vertex], part_) != part_) members_.push_back(vertex);
    }
  }

  // The fewest new vertices, and of those, the triangle at the oldest vertex.
  std::uint32_t next() {
    std::pair<std::uint32_t, std::uint32_t> best{absent, absent};
    for (const Index vertex : members_) {
      for (const std::uint32_t corner : live_.corners(vertex)) {
        if (fresh(corner / 3) < best.first) best = {fresh(corner / 3), corner / 3};
      }
    }
    return best.second != absent ? best.second : seed();
  }

  // In the tightest corner of the oldest part of the frontier, so that no slivers are left between meshlets.
  std::uint32_t seed() {
    while (head_ < frontier_.size() && live_.count(frontier_[head_]) == 0) ++head_;
    std::pair<std::uint32_t, std::uint32_t> best{absent, absent};
    for (std::size_t at = head_; at < std::min<std::size_t>(frontier_.size(), head_ + limits_.vertices); ++at) {
      for (const std::uint32_t corner : live_.corners(frontier_[at])) {
        std::uint32_t open = 0;
        for (const Index vertex : corners(corner / 3)) open += live_.count(vertex);
        best = std::min(best, {open, corner / 3});
      }
    }
    while (parts_[cursor_] != absent) ++cursor_;
    return best.second != absent ? best.second : cursor_;
  }

  std::span<const Index> indices_;
  MeshletModel limits_;
  LiveTriangles live_;
  Parts parts_;
  std::vector<std::uint32_t> holder_;  // The last meshlet that took each vertex.
  std::vector<Index> members_, frontier_;
  std::size_t head_ = 0;
  std::uint32_t part_ = 0, cursor_ = 0;
};

// A move takes a vertex out of a meshlet, by giving the triangles around it to another meshlet that has it too.
class BorderAnnealer {
 public:
  BorderAnnealer(const Patch& patch, const MeshletModel& limits, Parts& parts)
      : indices_(patch.indices),
        limits_(limits),
        around_(patch.indices, patch.vertex_count()),
        parts_(parts),
        vertex_count_(patch.vertex_count()),
        sums_(*std::ranges::max_element(parts) + 1) {
    for (std::uint32_t t = 0; t < parts.size(); ++t) {
      sums_[parts[t]].normal += normals_.emplace_back(narrow(normalize(patch.normal(t))));
      ++sums_[parts[t]].triangles;
    }
    std::vector<Index> counted(sums_.size(), absent);
    for (Index vertex = 0; vertex < vertex_count_; ++vertex) {
      for (const std::uint32_t t : around_[vertex])
        sums_[parts[t]].vertices += std::exchange(counted[parts[t]], vertex) != vertex ? 1 : 0;
    }
  }

  void cool(std::uint32_t sweeps) {
    Random random(1);
    for (std::uint32_t sweep = sweeps; sweep-- > 0;) {
      const double heat = first_heat * sweep / sweeps;
      for (Index vertex = 0; vertex < vertex_count_; ++vertex) {
        const auto fan = around_[vertex];
        if (fan.size() < 2 || fan.size() > largest_valence) continue;
        const std::uint32_t first = random.below(fan.size()), from = parts_[fan[first]];
        const auto elsewhere = [&](std::uint32_t t) { return parts_[t] != from; };
        auto other = std::find_if(fan.begin() + first, fan.end(), elsewhere);
        if (other == fan.end()) other = std::ranges::find_if(fan, elsewhere);
        if (other != fan.end()) try_move(vertex, from, parts_[*other], heat, random);
      }
    }
  }

 private:
  struct Sums {
    std::uint32_t vertices = 0, triangles = 0;
    Vec3 normal;
  };

  // Its vertices, less the share of views from which it is likely to be culled.
  [[nodiscard]] double cost(const Sums& sums) const {
    if (!limits_.cull || sums.triangles == 0) return sums.vertices;
    const double spread = std::sqrt(std::max(0.0, 2 - 2.0 * length(sums.normal) / sums.triangles));
    return sums.vertices * (1 - cull_share * std::max(0.0, 1 - cone_per_spread * spread));
  }

  void try_move(Index centre, std::uint32_t from, std::uint32_t to, double heat, Random& random) {
    Sums giver = sums_[from], taker = sums_[to];
    moved_.clear();
    touched_.clear();
    for (const std::uint32_t t : around_[centre]) {
      if (parts_[t] != from || (!moved_.empty() && moved_.back() == t)) continue;
      moved_.push_back(t);
      giver.normal += -normals_[t];
      taker.normal += normals_[t];
      for (const Index vertex : indices_.subspan(3 * std::size_t{t}, 3)) {
        if (vertex != centre && std::ranges::find(touched_, vertex) == touched_.end()) touched_.push_back(vertex);
      }
    }
    giver.triangles -= moved_.size();
    taker.triangles += moved_.size();
    --giver.vertices;
    if (taker.triangles > limits_.triangles) return;
    for (const Index vertex : touched_) {
      if (around_[vertex].size() > largest_valence) return;
      bool kept = false, held = false;
      for (const std::uint32_t t : around_[vertex]) {
        held |= parts_[t] == to;
        kept |= parts_[t] == from && std::ranges::find(moved_, t) == moved_.end();
      }
      giver.vertices -= kept ? 0 : 1;
      if (!held && ++taker.vertices > limits_.vertices) return;
    }
    const double rise = cost(giver) + cost(taker) - cost(sums_[from]) - cost(sums_[to]);
    if (rise > 0 && (rise > 10 * heat || random.real() >= portable::exp(-rise / heat))) return;
    for (const std::uint32_t t : moved_) parts_[t] = to;
    sums_[from] = giver;
    sums_[to] = taker;
  }

  std::span<const Index> indices_;
  MeshletModel limits_;
  VertexTriangles around_;
  Parts& parts_;
  std::size_t vertex_count_;
  std::vector<Sums> sums_;
  std::vector<Vec3> normals_;
  std::vector<std::uint32_t> moved_;
  std::vector<Index> touched_;
};

}  // namespace

ClusteredOrder partition(const Patch& patch, const MeshletModel& limits, std::uint32_t effort) {
  MeshletModel roomy = limits;
  if (effort > 0) roomy.vertices = std::max(3U, static_cast<std::uint32_t>(grown_share * limits.vertices));
  Parts parts = Grower(patch, roomy).run();
  if (effort > 0) BorderAnnealer(patch, limits, parts).cool(12U << effort);
  ClusteredOrder result{sort_by_key(parts)};
  for (std::uint32_t place = 0; place < parts.size(); ++place) {
    if (place == 0 || parts[result.order[place]] != parts[result.order[place - 1]]) result.starts.push_back(place);
  }
  for (std::uint32_t& start : result.order) start *= 3;
  parallel_for(result.starts.size(), [&](std::size_t m) {
    const Range meshlet = result.cluster(m);
    reorder_part(
        patch, std::span(result.order).subspan(meshlet.first, meshlet.count),
        [](std::span<const Index> indices, std::size_t count) { return grow_strips(indices, count, local_cache); });
  });
  return result;
}

}  // namespace tribench::beam
