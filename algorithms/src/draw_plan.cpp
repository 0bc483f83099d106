// The run-time side of a plan, and its check.
#include "tribench/algorithms/draw_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <numbers>

#include "kim_lee.hpp"
#include "shared/sorting.hpp"
#include "tribench/raster/render.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/overloaded.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

std::uint32_t look_up(const ViewTable& table, std::size_t frame, const Camera& camera) {
  constexpr double pi = std::numbers::pi;
  const DVec3 e = camera.projection == Projection::orthographic ? camera.back : camera.eye - table.centres[frame];
  const auto step = [](double share, std::uint32_t steps) {
    return std::min(static_cast<std::uint32_t>(std::max(share, 0.0) * steps), steps - 1);
  };
  const std::uint32_t polar = step(portable::acos(std::clamp(normalize(e).y, -1.0, 1.0)) / pi, table.polar_steps);
  const std::uint32_t azimuth = step((portable::atan2(e.z, e.x) + pi) / (2 * pi), table.azimuth_steps);
  return table.buffer[(frame * table.polar_steps + polar) * table.azimuth_steps + azimuth];
}

Order sort_by_depth(const Order& buffer, const Mesh& mesh, std::size_t frame, const Camera& camera, bool front_first) {
  const std::span<const Vec3> positions = frame_positions(mesh, frame);
  const DVec3 axis = front_first ? -camera.back : camera.back;
  Order sorted = buffer;
  std::vector<std::uint32_t> keys;
  for (const Draw& draw : mesh.draws) {
    if (draw.blended || draw.count == 0) continue;
    // Depths are taken from a point of the draw, so that a far eye costs no precision.
    const DVec3 origin = centroid(positions, mesh.indices, draw.first);
    keys.resize(draw.count);
    for (std::uint32_t i = 0; i < draw.count; ++i) {
      keys[i] = sortable(dot(centroid(positions, mesh.indices, buffer[draw.first + i] / 3) - origin, axis));
    }
    std::uint32_t place = draw.first;
    for (const std::uint32_t i : sort_by_key(keys)) sorted[place++] = buffer[draw.first + i];
  }
  return sorted;
}

void check_table(const ViewTable& table, const DrawPlan& plan, const Mesh& mesh) {
  const std::size_t frames = frame_count(mesh);
  if (table.centres.size() != frames) {
    throw Error(fmt::format("the plan is for {} frames, but the mesh has {}", table.centres.size(), frames));
  }
  const std::uint64_t cells = std::uint64_t{table.polar_steps} * table.azimuth_steps;
  if (cells == 0 || table.buffer.size() % frames != 0 || table.buffer.size() / frames != cells) {
    throw Error("the plan's table does not have one entry for each frame and direction");
  }
  if (*std::max_element(table.buffer.begin(), table.buffer.end()) >= plan.buffers.size()) {
    throw Error("the plan's table names a buffer that the plan does not have");
  }
}

}  // namespace

DrawPlan static_plan(Order order) {
  DrawPlan plan;
  plan.buffers.push_back(std::move(order));
  return plan;
}

Selection select(const DrawPlan& plan, const Mesh& mesh, std::size_t frame, const Camera& camera) {
  assert(!plan.buffers.empty() && frame < frame_count(mesh));
  const auto whole = [&](const WholeBuffer&) { return Selection{.calls = whole_draws(mesh)}; };
  const auto by_table = [&](const ViewTable& table) {
    return Selection{look_up(table, frame, camera), {}, whole_draws(mesh)};
  };
  const auto by_cells = [&](const NormalCells& cells) {
    // Cells hold the first frame's normals, and say nothing of a later one.
    return Selection{.calls = frame == 0 ? potentially_visible(cells, camera) : whole_draws(mesh)};
  };
  const auto by_depth = [&](const DepthSort& sort) {
    return Selection{0, sort_by_depth(plan.buffers.front(), mesh, frame, camera, sort.front_first), whole_draws(mesh)};
  };
  return std::visit(Overloaded{whole, by_table, by_cells, by_depth}, plan.rule);
}

void check_plan(const DrawPlan& plan, const Mesh& mesh) {
  if (plan.buffers.empty()) throw Error("the plan has no index buffer");
  for (const Order& buffer : plan.buffers) check_order(mesh, buffer);
  if (!plan.clusters.empty() && plan.clusters.size() != mesh.triangle_count()) {
    throw Error("the plan does not give a cluster for each triangle");
  }
  const std::vector<std::uint32_t>& starts = plan.meshlet_starts;
  if (!starts.empty() && (!std::holds_alternative<WholeBuffer>(plan.rule) || starts.back() >= mesh.triangle_count() ||
                          std::ranges::adjacent_find(starts, std::greater_equal{}) != starts.end())) {
    throw Error("the plan's meshlets must start at rising places of one static order");
  }
  std::visit(Overloaded{[](const WholeBuffer&) {}, [&](const ViewTable& table) { check_table(table, plan, mesh); },
                        [&](const NormalCells& cells) { check_cells(cells, mesh); }, [](const DepthSort&) {}},
             plan.rule);
}

}  // namespace tribench
