// Orders: to and from index buffers, and the check that every plan passes.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "tribench/types/contracts.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/mesh.hpp"

namespace tribench {
namespace {

using Corners = std::array<Index, 3>;

Corners corners_from(std::span<const Index> indices, std::size_t start) {
  const std::size_t base = start - start % 3;
  const std::size_t turn = start - base;
  return {indices[start], indices[base + (turn == 2 ? 0 : turn + 1)], indices[base + (turn == 0 ? 2 : turn - 1)]};
}

// Each triangle turned to its least form, with its number; sorted, so that equal lists are equal meshes.
std::vector<std::pair<Corners, std::uint32_t>> sorted_triangles(std::span<const Index> indices) {
  // First dealt into buckets by their least vertex, which leaves little to compare.
  const std::size_t count = indices.size() / 3;
  int shift = 0;
  const std::uint64_t largest = indices.empty() ? 0 : std::ranges::max(indices);
  while (largest >> shift > count) ++shift;
  const auto bucket = [&](std::size_t t) {
    return std::uint64_t{std::min({indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]})} >> shift;
  };
  std::vector<std::uint32_t> ends((largest >> shift) + 1);
  for (std::size_t t = 0; t < count; ++t) ++ends[bucket(t)];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  std::vector<std::pair<Corners, std::uint32_t>> triangles(count);
  for (std::uint32_t t = 0; t < count; ++t) {
    triangles[ends[bucket(t)]++] = {
        std::min({corners_from(indices, 3 * t), corners_from(indices, 3 * t + 1), corners_from(indices, 3 * t + 2)}),
        t};
  }
  std::uint32_t start = 0;
  for (const std::uint32_t end : ends)
    std::sort(triangles.begin() + std::exchange(start, end), triangles.begin() + end);
  return triangles;
}

}  // namespace

Order identity_order(std::size_t triangles) {
  Order order(triangles);
  for (std::uint32_t t = 0; t < triangles; ++t) order[t] = 3 * t;
  return order;
}

void copy_to_instances(const Mesh& mesh, std::span<std::uint32_t> order) {
  assert(order.size() == mesh.triangle_count());
  for (const Draw& draw : mesh.draws) {
    if (!draw.instance_of) continue;
    const std::uint32_t original = mesh.draws[*draw.instance_of].first;
    for (std::uint32_t i = 0; i < draw.count; ++i)
      order[draw.first + i] = order[original + i] + 3 * (draw.first - original);
  }
}

std::vector<Index> index_buffer(std::span<const Index> indices, std::span<const std::uint32_t> order) {
  assert(indices.size() % 3 == 0 && all_below(order, indices.size()));
  std::vector<Index> buffer(3 * order.size());
  for (std::size_t i = 0; i < order.size(); ++i) std::ranges::copy(corners_from(indices, order[i]), &buffer[3 * i]);
  return buffer;
}

Order order_from_indices(std::span<const Index> indices, std::span<const Index> reordered) {
  if (indices.size() != reordered.size()) {
    throw Error(fmt::format("the result has {} triangles, the input {}", reordered.size() / 3, indices.size() / 3));
  }
  const auto before = sorted_triangles(indices);
  const auto after = sorted_triangles(reordered);
  Order order(before.size());
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (before[i].first < after[i].first) {
      throw Error(fmt::format("the input's triangle {} is missing from the result, or flipped", before[i].second));
    }
    if (before[i].first > after[i].first) {
      throw Error(fmt::format("the result's triangle {} is not in the input, or flipped", after[i].second));
    }
    std::uint32_t start = 3 * before[i].second;
    while (corners_from(indices, start) != corners_from(reordered, 3 * after[i].second)) ++start;
    order[after[i].second] = start;
  }
  return order;
}

void check_order(const Mesh& mesh, std::span<const std::uint32_t> order) {
  if (order.size() != mesh.triangle_count()) {
    throw Error(fmt::format("the order has {} triangles, the mesh {}", order.size(), mesh.triangle_count()));
  }
  std::vector<std::uint8_t> seen(order.size());
  for (const Draw& draw : mesh.draws) {
    const std::uint32_t original = draw.instance_of ? mesh.draws[*draw.instance_of].first : draw.first;
    for (std::uint32_t i = 0; i < draw.count; ++i) {
      const std::uint32_t start = order[draw.first + i];
      const std::uint32_t triangle = start / 3;
      const char* fault = triangle - draw.first >= draw.count             ? "outside its draw"
                          : seen[triangle] != 0                           ? "twice"
                          : draw.blended && start != 3 * (draw.first + i) ? "out of place in a blended draw"
                          : start - 3 * draw.first != order[original + i] - 3 * original ? "unlike its other instances"
                                                                                         : nullptr;
      if (fault != nullptr) throw Error(fmt::format("the order draws triangle {} {}", triangle, fault));
      seen[triangle] = 1;
    }
  }
}

}  // namespace tribench
