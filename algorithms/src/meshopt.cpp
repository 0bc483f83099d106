// The orders of Kapoulkine's meshoptimizer, from the library itself.
#include <fmt/format.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <numeric>

#include "shared/meshlet_plans.hpp"
#include "shared/parameters.hpp"
#include "shared/patch.hpp"

namespace tribench {
namespace {

using LibraryOrder = std::function<void(const Patch&, Index* destination)>;

// The library writes 0.18 as 180, and 1.2 as 1020.
std::string meshopt_version() {
  return fmt::format("meshoptimizer {}.{}", MESHOPTIMIZER_VERSION / 1000, MESHOPTIMIZER_VERSION % 1000 / 10);
}

DrawPlan run_library(const Job& job, const LibraryOrder& optimize) {
  return plan_each_draw(job.mesh, [&](const Patch& patch) {
    std::vector<Index> reordered(patch.indices.size());
    optimize(patch, reordered.data());
    return ClusteredOrder{order_from_indices(patch.indices, reordered)};
  });
}

// Departure: the library's time is quadratic in a vertex's triangles, so it sees a hub as several vertices.
struct SplitHubs {
  std::vector<Index> indices;
  std::vector<Index> original;  // of each vertex that the library sees
};

SplitHubs split_hubs(const Patch& patch) {
  constexpr std::uint32_t hub_valence = 1024;
  SplitHubs split{.indices = {}, .original = std::vector<Index>(patch.vertex_count())};
  std::iota(split.original.begin(), split.original.end(), 0U);
  std::vector<Index> alias = split.original;
  std::vector<std::uint32_t> uses(patch.vertex_count());
  split.indices.reserve(patch.indices.size());
  for (const Index vertex : patch.indices) {
    if (++uses[vertex] > hub_valence) {
      uses[vertex] = 1;
      alias[vertex] = static_cast<Index>(split.original.size());
      split.original.push_back(vertex);
    }
    split.indices.push_back(alias[vertex]);
  }
  return split;
}

void optimize_split(const Patch& patch, Index* destination,
                    void (*optimize)(Index*, const Index*, std::size_t, std::size_t)) {
  const auto [indices, original] = split_hubs(patch);
  optimize(destination, indices.data(), indices.size(), original.size());
  for (Index& index : std::span(destination, indices.size())) index = original[index];
}

void optimize_cache(const Patch& patch, Index* destination) {
  optimize_split(patch, destination, meshopt_optimizeVertexCache);
}

void optimize_strips(const Patch& patch, Index* destination) {
  optimize_split(patch, destination, meshopt_optimizeVertexCacheStrip);
}

DrawPlan run_fifo(const Job& job) {
  const std::uint32_t k = job.integer("k");
  return run_library(job, [&](const Patch& patch, Index* destination) {
    meshopt_optimizeVertexCacheFifo(destination, patch.indices.data(), patch.indices.size(), patch.vertex_count(), k);
  });
}

// The library takes front faces to be counter-clockwise, so a mirrored draw is mirrored back.
std::vector<Vec3> unmirrored(const Patch& patch) {
  std::vector<Vec3> positions(patch.positions.begin(), patch.positions.end());
  for (Vec3& position : positions) position.x = patch.mirrored ? -position.x : position.x;
  return positions;
}

DrawPlan run_meshlets(const Job& job) {
  const MeshletModel limits = meshlet_limits(job.targets.front()).value_or(MeshletModel{});
  // The library's own limits.
  const std::size_t vertices = std::min(limits.vertices, 255U),
                    triangles = std::clamp(limits.triangles / 4 * 4, 4U, 512U);
  const auto cone_weight = static_cast<float>(job.real("cone_weight"));
  return plan_meshlets(job.mesh, [&](const Patch& patch) {
    const auto [indices, original] = split_hubs(patch);
    std::vector<Vec3> positions = unmirrored(patch);
    positions.resize(original.size());
    for (std::size_t v = patch.vertex_count(); v < original.size(); ++v) positions[v] = positions[original[v]];
    std::vector<meshopt_Meshlet> meshlets(meshopt_buildMeshletsBound(patch.indices.size(), vertices, triangles));
    std::vector<Index> own_vertices(meshlets.size() * vertices), reordered;
    std::vector<unsigned char> corners(meshlets.size() * triangles * 3);
    meshlets.resize(meshopt_buildMeshlets(meshlets.data(), own_vertices.data(), corners.data(), indices.data(),
                                          indices.size(), &positions.front().x, positions.size(), sizeof(Vec3),
                                          vertices, triangles, cone_weight));
    ClusteredOrder result;
    for (const meshopt_Meshlet& meshlet : meshlets) {
      result.starts.push_back(static_cast<std::uint32_t>(reordered.size() / 3));
      for (const unsigned char corner :
           std::span(corners).subspan(meshlet.triangle_offset, 3 * std::size_t{meshlet.triangle_count})) {
        reordered.push_back(original[own_vertices[meshlet.vertex_offset + corner]]);
      }
    }
    result.order = order_from_indices(patch.indices, reordered);
    return result;
  });
}

DrawPlan run_overdraw(const Job& job) {
  const auto threshold = static_cast<float>(job.real("threshold"));
  return run_library(job, [&](const Patch& patch, Index* destination) {
    const std::vector<Vec3> positions = unmirrored(patch);
    optimize_cache(patch, destination);
    meshopt_optimizeOverdraw(destination, destination, patch.indices.size(), &positions.front().x, positions.size(),
                             sizeof(Vec3), threshold);
  });
}

}  // namespace

Algorithm meshopt_cache_algorithm() {
  return {.name = "meshopt-cache",
          .summary = "meshopt_optimizeVertexCache",
          .run = [](const Job& job) { return run_library(job, optimize_cache); },
          .library = meshopt_version()};
}

Algorithm meshopt_fifo_algorithm() {
  return {.name = "meshopt-fifo",
          .summary = "meshopt_optimizeVertexCacheFifo",
          .parameters = {cache_size_parameter()},
          .cache_aware = true,
          .run = run_fifo,
          .library = meshopt_version()};
}

Algorithm meshopt_overdraw_algorithm() {
  return {.name = "meshopt-overdraw",
          .summary = "meshopt_optimizeVertexCache, then meshopt_optimizeOverdraw",
          .parameters = {{"threshold", Parameter::Kind::real, "1.05", "the factor by which ACMR may grow", 1, 1000}},
          .run = run_overdraw,
          .library = meshopt_version()};
}

Algorithm meshopt_strip_algorithm() {
  return {.name = "meshopt-strip",
          .summary = "meshopt_optimizeVertexCacheStrip, which compresses best",
          .run = [](const Job& job) { return run_library(job, optimize_strips); },
          .library = meshopt_version()};
}

Algorithm meshopt_meshlets_algorithm() {
  return {.name = "meshopt-meshlets",
          .summary = "meshopt_buildMeshlets, for the hardware's limits or else for 64 vertices and 124 triangles",
          .parameters = {{"cone_weight", Parameter::Kind::real, "0", "what narrow normal cones are worth", 0, 1}},
          .quick = false,
          .cache_aware = true,
          .run = run_meshlets,
          .library = meshopt_version()};
}

}  // namespace tribench
