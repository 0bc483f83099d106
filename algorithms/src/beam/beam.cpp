// `beam`: a beam search for the order with the fewest vertex shader invocations on the hardware that it is aimed at.
// docs/optimizer.md explains it. This file cuts a draw into pieces that threads can search, and joins their orders.
#include "beam.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "partition.hpp"
#include "piece.hpp"
#include "search.hpp"
#include "shared/adjacency.hpp"
#include "shared/parameters.hpp"
#include "tipsify.hpp"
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

bool is_batched(const ReuseModel& target) { return target.batch_indices != 0 || target.batch_invocations != 0; }

std::uint64_t invocations(const Patch& patch, const Order& order, const ReuseModel& target) {
  return count_invocations(index_buffer(patch.indices, order), patch.vertex_count(), target);
}

// Drops the triangles of all complete batches from an order that starts with a batch.
void keep_open_batch(const Patch& patch, const ReuseModel& target, Order& order) {
  const auto misses = misses_by_triangle(index_buffer(patch.indices, order), patch.vertex_count(), target);
  std::size_t start = 0;
  for (std::size_t t = 0, loads = 0; t < misses.size(); ++t) {
    loads += misses[t];
    if ((target.batch_indices != 0 && t - start == target.batch_indices / 3) ||
        (target.batch_invocations != 0 && loads > target.batch_invocations)) {
      start = t;
      loads = misses[t];
    }
  }
  order.erase(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(start));
}

// Each stretch was searched from the start of a batch, and is worth little unless it starts at one. So the batch that
// is open is first filled up with the stretch's own last triangles.
Order join(const Patch& patch, std::span<const ReuseModel> targets, std::vector<Stretch>& stretches) {
  constexpr std::ptrdiff_t longest_filling = 128, head = 1024;
  std::vector<std::pair<ReuseModel, Order>> open_batches;
  for (const ReuseModel& target : targets) {
    if (is_batched(target)) open_batches.emplace_back(target, Order{});
  }
  Order order;
  for (Stretch& stretch : stretches) {
    Order& next = stretch.order;
    std::pair<std::uint64_t, std::ptrdiff_t> best{UINT64_MAX, 0};
    for (std::ptrdiff_t filling = 0; !order.empty() && std::ssize(next) >= 2 * head && filling < longest_filling;
         ++filling) {
      std::uint64_t cost = 0;
      for (const auto& [target, open] : open_batches) {
        Order trial = open;
        trial.insert(trial.end(), next.end() - filling, next.end());
        cost -= invocations(patch, trial, target);
        trial.insert(trial.end(), next.begin(), next.begin() + head);
        cost += invocations(patch, trial, target);
      }
      best = std::min(best, {cost, filling});
    }
    std::rotate(next.begin(), next.end() - best.second, next.end());
    order.insert(order.end(), next.begin(), next.end());
    for (auto& [target, open] : open_batches) {
      open.insert(open.end(), next.begin(), next.end());
      keep_open_batch(patch, target, open);
    }
  }
  return order;
}

DrawPlan run_beam(const Job& job) {
  // The search looks far enough ahead to fill a small batch well.
  if (const auto limits = meshlet_limits(job.targets.front());
      limits && limits->vertices > 32 && job.targets.size() == 1) {
    return plan_meshlets(job.mesh, [&, own = *limits](const Patch& patch) {
      const bool culled =
          job.cull == Cull::back || (job.cull == Cull::material && !job.mesh.draws[patch.draw].double_sided);
      return beam::partition(patch, {own.vertices, own.triangles, culled}, job.integer("effort"));
    });
  }
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    Order found = beam_order(patch, {}, job.targets, job.integer("effort"));
    // The search simplifies very large batched caches, and can then be out of step with their batches.
    if (std::ranges::none_of(job.targets, [](const ReuseModel& t) { return t.size > 32 && is_batched(t); })) {
      return ClusteredOrder{std::move(found)};
    }
    Order plain = tipsify(patch.indices, patch.vertex_count(), job.integer("k")).order;
    double gain = 0;
    for (const ReuseModel& target : job.targets) {
      gain += static_cast<double>(invocations(patch, plain, target)) -
              static_cast<double>(invocations(patch, found, target));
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
  Order order = join(patch, targets, stretches);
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
