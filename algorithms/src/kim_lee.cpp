// Kim and Lee 2022, "Mesh Clustering and Reordering Based on Normal Locality for Efficient Rendering": faces are
// sorted by the latitude and longitude of their normals, and only those that may face the eye are submitted.
#include "kim_lee.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "shared/parameters.hpp"
#include "shared/sorting.hpp"
#include "tipsify.hpp"
#include "tribench/raster/facing.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

constexpr double pi = std::numbers::pi;
// On the cosine between normal and view: far above the rounding of the angles, far below a cell.
constexpr double margin = 1e-6;
// Cells in a plan. Past this, the smallest draws are left whole.
constexpr std::uint64_t cell_budget = 1U << 24;

// From +Z towards +X, in turns: within [−0.5, 0.5].
double longitude(DVec3 v) { return v.x == 0 && v.z == 0 ? 0 : portable::atan2(v.x, v.z) / (2 * pi); }

std::uint32_t cell_of(DVec3 normal, const NormalCells& cells) {
  const auto step = [](double share, std::uint32_t steps) {
    return std::min(static_cast<std::uint32_t>(share * steps), steps - 1);
  };
  const DVec3 n = normalize(normal);
  const double turns = longitude(n);
  return step(portable::acos(std::clamp(n.y, -1.0, 1.0)) / pi, cells.stripes) * cells.sectors +
         step(turns < 0 ? turns + 1 : turns, cells.sectors);
}

// The sectors of a stripe that hold a normal n with n · e ≥ limit; they may wrap round.
Range visible_sectors(const NormalCells& cells, std::uint32_t stripe, DVec3 e, double limit) {
  const double top = portable::cos(pi * stripe / cells.stripes);
  const double bottom = portable::cos(pi * (stripe + 1) / cells.stripes);
  // Departure: the paper tries the top and bottom circles, but the widest arc lies at the height e.y / limit.
  const double widest = std::clamp(e.y / limit, bottom, top);
  const double across = std::sqrt(e.x * e.x + e.z * e.z);
  double least_cosine = 2;
  for (const double y : {top, bottom, widest}) {
    const double needed = limit - y * e.y;
    const double reach = std::sqrt(std::max(0.0, 1 - y * y)) * across;
    if (needed <= -reach) return {0, cells.sectors};
    if (needed <= reach) least_cosine = std::min(least_cosine, needed / reach);
  }
  if (least_cosine > 1) return {};
  const double half_arc = portable::acos(least_cosine) / (2 * pi);
  const double middle = longitude(e) + 2;  // Whole turns are added to stay above 0.
  const auto first = static_cast<std::uint32_t>((middle - half_arc) * cells.sectors);
  const auto last = static_cast<std::uint32_t>((middle + half_arc) * cells.sectors);
  if (last - first + 1 >= cells.sectors) return {0, cells.sectors};
  return {first % cells.sectors, last - first + 1};
}

void order_for_cache(const Patch& patch, std::span<std::uint32_t> part, std::uint32_t k) {
  if (part.size() < 3) return;
  reorder_part(patch, part, [&](std::span<const Index> indices, std::size_t vertex_count) {
    return tipsify(indices, vertex_count, k).order;
  });
}

// Which draws get cells: those whose back faces are culled and whose order is their own, the largest first.
std::vector<bool> draws_with_cells(const Job& job, std::uint64_t cells_per_draw) {
  std::vector<double> sizes;
  for (const Draw& draw : job.mesh.draws) {
    sizes.push_back(culls_backs(draw, job.cull) && !draw.blended && !draw.instance_of ? draw.count : 0);
  }
  std::vector<bool> chosen(sizes.size());
  std::uint64_t used = 0;
  for (const std::uint32_t d : sort_decreasing(sizes))
    chosen[d] = sizes[d] > 0 && (used += cells_per_draw) <= cell_budget;
  return chosen;
}

DrawPlan run_kim_lee(const Job& job) {
  const Mesh& mesh = job.mesh;
  NormalCells cells{job.integer("stripes"), job.integer("sectors"), bounding_sphere(mesh.positions, mesh.indices)};
  for (const Draw& draw : mesh.draws) cells.starts.push_back({draw.first, draw.first + draw.count});
  const std::vector<bool> has_cells = draws_with_cells(job, std::uint64_t{cells.stripes} * cells.sectors);
  const bool cache = job.flag("cache");
  const std::uint32_t k = job.integer("k");

  DrawPlan plan = plan_each_draw(mesh, [&](const Patch& patch) {
    std::vector<std::uint32_t>& starts = cells.starts[patch.draw];
    const std::uint32_t first = starts.front();
    Order order = identity_order(patch.triangle_count());
    if (has_cells[patch.draw]) {
      std::vector<std::uint32_t> keys(order.size());
      starts.assign(cells.stripes * cells.sectors + 1, 0);
      starts.front() = first;
      for (std::uint32_t t = 0; t < keys.size(); ++t) ++starts[(keys[t] = cell_of(patch.normal(t), cells)) + 1];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      order = sort_by_key(keys);
      for (std::uint32_t& start : order) start *= 3;
    }
    for (std::size_t c = 0; cache && c + 1 < starts.size(); ++c) {
      order_for_cache(patch, std::span(order).subspan(starts[c] - first, starts[c + 1] - starts[c]), k);
    }
    return ClusteredOrder{std::move(order)};
  });
  plan.rule = std::move(cells);
  return plan;
}

}  // namespace

std::vector<Range> potentially_visible(const NormalCells& cells, const Camera& camera) {
  // Somewhere in the sphere a face with normal n faces an eye at distance d exactly if n · e > −r / d.
  DVec3 e = camera.back;
  double limit = -margin;
  if (camera.projection == Projection::perspective) {
    const DVec3 offset = camera.eye - cells.bounds.centre;
    e = normalize(offset);
    limit -= length(offset) > cells.bounds.radius ? cells.bounds.radius / length(offset) : 1;
  }
  std::vector<Range> arcs(cells.stripes);
  for (std::uint32_t stripe = 0; stripe < cells.stripes; ++stripe)
    arcs[stripe] = visible_sectors(cells, stripe, e, limit);

  std::vector<Range> calls;
  const auto submit = [&](std::uint32_t first, std::uint32_t end) {
    if (end > first) calls.push_back({first, end - first});
  };
  for (const std::vector<std::uint32_t>& starts : cells.starts) {
    if (starts.size() == 2 || limit <= -1) {
      submit(starts.front(), starts.back());
      continue;
    }
    for (std::uint32_t stripe = 0; stripe < cells.stripes; ++stripe) {
      const std::uint32_t* const row = &starts[std::size_t{stripe} * cells.sectors];
      const std::uint32_t end = arcs[stripe].first + arcs[stripe].count;
      if (end > cells.sectors) submit(row[0], row[end - cells.sectors]);
      submit(row[arcs[stripe].first], row[std::min(end, cells.sectors)]);
    }
  }
  return calls;
}

void check_cells(const NormalCells& cells, const Mesh& mesh) {
  const std::uint64_t count = std::uint64_t{cells.stripes} * cells.sectors;
  if (count == 0 || count > cell_budget) throw Error(fmt::format("the plan must have 1 to {} cells", cell_budget));
  if (cells.starts.size() != mesh.draws.size()) throw Error("the plan does not have cells for each draw");
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const std::vector<std::uint32_t>& starts = cells.starts[d];
    const Draw& draw = mesh.draws[d];
    if ((starts.size() != 2 && starts.size() != count + 1) || starts.front() != draw.first ||
        starts.back() != draw.first + draw.count || !std::is_sorted(starts.begin(), starts.end())) {
      throw Error(fmt::format("the plan's cells do not tile draw {}", d));
    }
  }
}

Algorithm kim_lee_algorithm() {
  return {.name = "kim-lee",
          .summary = "Sorted by normal, so that most back faces are never submitted (Kim and Lee 2022)",
          .parameters = {{"stripes", Parameter::Kind::integer, "64", "V, the steps of latitude", 1, 1024},
                         {"sectors", Parameter::Kind::integer, "512", "N, the steps of longitude", 1, 8192},
                         {"cache", Parameter::Kind::flag, "false", "order each cell with Tipsify"},
                         cache_size_parameter()},
          .cache_aware = true,
          .run = run_kim_lee};
}

}  // namespace tribench
