// `beam`: a beam search for the order with the fewest vertex shader invocations on the hardware that it is aimed at.
// docs/algorithms.md explains it. This file cuts a draw into pieces that threads can search.
#include "beam.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "joints.hpp"
#include "partition.hpp"
#include "piece.hpp"
#include "search.hpp"
#include "shared/adjacency.hpp"
#include "shared/parameters.hpp"
#include "tipsify.hpp"
#include "tribench/raster/facing.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

using Triangles = std::vector<std::uint32_t>;

// Both depend on the mesh alone, so that the number of threads cannot change the result.
constexpr std::size_t largest_piece = 60'000;
constexpr std::size_t smallest_job = 10'000;

CompactIndices gather(const Patch& patch, std::span<const std::uint32_t> triangles) {
  std::vector<Index> indices;
  indices.reserve(3 * triangles.size());
  for (const std::uint32_t t : triangles) {
    for (std::uint32_t c = 0; c < 3; ++c) indices.push_back(patch.indices[3 * t + c]);
  }
  return compact_indices(indices);
}

// The same triangles, breadth first from the last one. A cut through that sequence follows the mesh's own rows.
Triangles spread_from_last(const Patch& patch, const Triangles& triangles) {
  const CompactIndices part = gather(patch, triangles);
  const VertexTriangles around(part.indices, part.vertices.size());
  std::vector<std::uint8_t> reached(part.vertices.size()), taken(triangles.size());
  Triangles queue;
  queue.reserve(triangles.size());
  std::size_t head = 0;
  for (auto seed = static_cast<std::uint32_t>(triangles.size()); seed-- > 0;) {
    if (std::exchange(taken[seed], 1) == 0) queue.push_back(seed);
    for (; head < queue.size(); ++head) {
      for (const Index vertex : std::span(part.indices).subspan(3 * std::size_t{queue[head]}, 3)) {
        // Through a hub it would jump all over the fan.
        if (std::exchange(reached[vertex], 1) != 0 || around[vertex].size() > beam::Piece::most_valence) continue;
        for (const std::uint32_t t : around[vertex]) {
          if (std::exchange(taken[t], 1) == 0) queue.push_back(t);
        }
      }
    }
  }
  for (std::uint32_t& t : queue) t = triangles[t];
  return queue;
}

void cut_into_pieces(const Patch& patch, Triangles triangles, std::vector<Triangles>& pieces) {
  if (triangles.size() <= largest_piece) return pieces.push_back(std::move(triangles));
  triangles = spread_from_last(patch, triangles);
  // A multiple of every usual batch, so that the second half starts one.
  const auto middle = triangles.begin() + static_cast<std::ptrdiff_t>(triangles.size() / 256 * 128);
  cut_into_pieces(patch, {triangles.begin(), middle}, pieces);
  cut_into_pieces(patch, {middle, triangles.end()}, pieces);
}

// Pieces that one thread searches in turn, each knowing how full the batches are.
struct Stretch {
  std::vector<Triangles> pieces;
  std::size_t size = 0;
  Order order;
  beam::Phases end{};
};

void search_stretch(const Patch& patch, const beam::Aim& aim, std::uint32_t width, Stretch& stretch) {
  for (const Triangles& triangles : stretch.pieces) {
    const CompactIndices part = gather(patch, triangles);
    for (const std::uint32_t corner : beam::search(part.indices, part.vertices.size(), aim, width, stretch.end)) {
      stretch.order.push_back(3 * triangles[corner / 3] + corner % 3);
    }
  }
}

DrawPlan run_beam(const Job& job) {
  // The search looks far enough ahead to fill a small batch well.
  if (const auto limits = meshlet_limits(job.targets.front());
      limits && limits->vertices > 32 && job.targets.size() == 1) {
    return plan_meshlets(job.mesh, [&, own = *limits](const Patch& patch) {
      const bool culled = culls_backs(job.mesh.draws[patch.draw], job.cull);
      return beam::partition(patch, {own.vertices, own.triangles, culled}, job.integer("effort"));
    });
  }
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    Order found = beam_order(patch, {}, job.targets, job.integer("effort"));
    // The search simplifies very large batched caches, and can then be out of step with their batches.
    if (std::ranges::none_of(job.targets, [](const ReuseModel& t) { return t.size > 32 && beam::is_batched(t); })) {
      return ClusteredOrder{std::move(found)};
    }
    Order plain = tipsify(patch.indices, patch.vertex_count(), job.integer("k")).order;
    double gain = 0;
    for (const ReuseModel& target : job.targets) {
      gain += static_cast<double>(beam::invocations(patch, plain, target)) -
              static_cast<double>(beam::invocations(patch, found, target));
    }
    return ClusteredOrder{std::move(gain < 0 ? plain : found)};
  });
}

}  // namespace

Parameter effort_parameter() {
  return {"effort", Parameter::Kind::integer, "5", "from 0, greedy, to 9; each step about doubles the time", 0, 9};
}

Order beam_order(const Patch& patch, std::span<const std::uint32_t> layers, std::span<const ReuseModel> targets,
                 std::uint32_t effort, const beam::WeightTable& weights) {
  assert(layers.empty() || layers.size() == patch.triangle_count());
  const std::uint32_t width = effort == 0 ? 0 : 1U << effort;
  std::vector<Triangles> by_layer(layers.empty() ? 1 : *std::ranges::max_element(layers) + 1);
  Order degenerate;
  for (std::uint32_t t = 0; t < patch.triangle_count(); ++t) {
    const Index* v = &patch.indices[3 * t];
    if (v[0] == v[1] || v[1] == v[2] || v[0] == v[2]) {
      degenerate.push_back(3 * t);
    } else {
      by_layer[layers.empty() ? 0 : layers[t]].push_back(t);
    }
  }
  std::vector<Triangles> pieces;
  for (Triangles& layer : by_layer) {
    if (!layer.empty()) cut_into_pieces(patch, std::move(layer), pieces);
  }
  std::vector<Stretch> stretches(1);
  for (Triangles& piece : pieces) {
    if (stretches.back().size >= smallest_job) stretches.emplace_back();
    stretches.back().size += piece.size();
    stretches.back().pieces.push_back(std::move(piece));
  }
  const beam::Aim aim = beam::make_aim(targets, width == 0, weights);
  parallel_for(stretches.size(), [&](std::size_t i) { search_stretch(patch, aim, width, stretches[i]); });
  beam::Joiner joiner(patch, targets, !layers.empty() && effort <= 1);
  for (Stretch& stretch : stretches) joiner.append(std::move(stretch.order));
  Order order = joiner.take();
  order.insert(order.end(), degenerate.begin(), degenerate.end());
  return order;
}

Algorithm beam_algorithm() {
  return {.name = "beam",
          .summary = "Searches for the fewest invocations on the hardware that it is aimed at (ours)",
          .parameters = {cache_size_parameter(), effort_parameter()},
          .quick = false,
          .cache_aware = true,
          .run = run_beam};
}

}  // namespace tribench
