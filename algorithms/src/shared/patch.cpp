#include "shared/patch.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "shared/sorting.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

void visit_draw(const Mesh& mesh, std::uint32_t d, const std::function<void(const Patch&)>& visit) {
  const Draw& draw = mesh.draws[d];
  const auto indices = indices_of(mesh, draw);
  if (indices.size() == mesh.indices.size()) return visit({indices, mesh.positions, d, draw.mirrored});
  const CompactIndices compact = compact_indices(indices);
  std::vector<Vec3> positions;
  positions.reserve(compact.vertices.size());
  for (const Index vertex : compact.vertices) positions.push_back(mesh.positions[vertex]);
  visit({compact.indices, positions, d, draw.mirrored});
}

std::vector<std::uint32_t> number_clusters(const Mesh& mesh, const std::vector<ClusteredOrder>& orders) {
  std::vector<std::uint32_t> clusters(mesh.triangle_count());
  std::uint32_t next = 0;
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    const ClusteredOrder& local = orders[draw.instance_of.value_or(d)];
    if (local.starts.empty() && draw.count != 0) std::fill_n(&clusters[draw.first], draw.count, next++);
    for (std::size_t c = 0; c < local.starts.size(); ++c, ++next) {
      const Range range = local.cluster(c);
      for (std::uint32_t i = 0; i < range.count; ++i) clusters[draw.first + local.order[range.first + i] / 3] = next;
    }
  }
  return clusters;
}

}  // namespace

CompactIndices compact_indices(std::span<const Index> indices) {
  CompactIndices compact{.indices = std::vector<Index>(indices.size())};
  Index low = UINT32_MAX, high = 0;
  for (const Index index : indices) low = std::min(low, index), high = std::max(high, index);
  // A draw's vertices mostly lie together, and then need no sort.
  if (low <= high && high - low < 4 * indices.size()) {
    std::vector<Index> numbers(high - low + 1);
    for (const Index index : indices) numbers[index - low] = 1;
    for (Index i = 0; i < numbers.size(); ++i) {
      if (std::exchange(numbers[i], static_cast<Index>(compact.vertices.size())) != 0)
        compact.vertices.push_back(low + i);
    }
    for (std::size_t i = 0; i < indices.size(); ++i) compact.indices[i] = numbers[indices[i] - low];
    return compact;
  }
  for (const std::uint32_t place : sort_by_key(indices)) {
    if (compact.vertices.empty() || compact.vertices.back() != indices[place]) {
      compact.vertices.push_back(indices[place]);
    }
    compact.indices[place] = static_cast<Index>(compact.vertices.size() - 1);
  }
  return compact;
}

ClusteredOrder permute_clusters(const ClusteredOrder& clustered, std::span<const std::uint32_t> sequence) {
  ClusteredOrder result;
  result.order.reserve(clustered.order.size());
  for (const std::uint32_t c : sequence) {
    const Range range = clustered.cluster(c);
    const auto first = clustered.order.begin() + range.first;
    result.starts.push_back(static_cast<std::uint32_t>(result.order.size()));
    result.order.insert(result.order.end(), first, first + range.count);
  }
  return result;
}

void reorder_part(const Patch& patch, std::span<std::uint32_t> part,
                  const std::function<Order(std::span<const Index>, std::size_t)>& reorder) {
  const Order before(part.begin(), part.end());
  const CompactIndices compact = compact_indices(index_buffer(patch.indices, before));
  const Order local = reorder(compact.indices, compact.vertices.size());
  for (std::size_t i = 0; i < part.size(); ++i) {
    const std::uint32_t start = before[local[i] / 3];
    part[i] = start - start % 3 + (start % 3 + local[i] % 3) % 3;
  }
}

void for_each_patch(const Mesh& mesh, const std::function<void(const Patch&)>& visit) {
  std::vector<std::uint32_t> free_draws;
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    if (draw.count != 0 && !draw.blended && !draw.instance_of) free_draws.push_back(d);
  }
  // A lone draw keeps the threads for its own loops.
  if (free_draws.size() == 1) return visit_draw(mesh, free_draws.front(), visit);
  // The largest first, so that the threads finish together.
  std::ranges::stable_sort(free_draws, std::greater{}, [&](std::uint32_t d) { return mesh.draws[d].count; });
  parallel_for(free_draws.size(), [&](std::size_t i) { visit_draw(mesh, free_draws[i], visit); });
}

DrawPlan assemble_plan(const Mesh& mesh, std::vector<ClusteredOrder> orders) {
  DrawPlan plan;
  if (std::any_of(orders.begin(), orders.end(), [](const ClusteredOrder& local) { return !local.starts.empty(); })) {
    plan.clusters = number_clusters(mesh, orders);
  }
  if (orders.size() == 1 && !orders.front().order.empty()) {
    plan.buffers.push_back(std::move(orders.front().order));
    return plan;
  }
  Order& order = plan.buffers.emplace_back(identity_order(mesh.triangle_count()));
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    assert(orders[d].order.empty() || orders[d].order.size() == draw.count);
    std::uint32_t place = draw.first;
    for (const std::uint32_t start : orders[d].order) order[place++] = 3 * draw.first + start;
  }
  copy_to_instances(mesh, order);
  return plan;
}

DrawPlan plan_each_draw(const Mesh& mesh, const std::function<ClusteredOrder(const Patch&)>& reorder) {
  std::vector<ClusteredOrder> orders(mesh.draws.size());
  for_each_patch(mesh, [&](const Patch& patch) { orders[patch.draw] = reorder(patch); });
  return assemble_plan(mesh, std::move(orders));
}

}  // namespace tribench
