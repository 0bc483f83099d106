// The vertex side of a scene's draws: through a vertex cache, or as meshlets.
#pragma once

#include "tribench/algorithms/draw_plan.hpp"
#include "tribench/raster/render.hpp"
#include "tribench/sim/meshlets.hpp"
#include "tribench/sim/strips.hpp"

namespace tribench::measure {

// The vertex side of one selection from a plan.
struct VertexSide {
  std::vector<VertexCounts> by_hardware;
  StripCounts strips;
  std::uint64_t submitted = 0;
};

VertexSide count_vertex_side(const Mesh& mesh, const Order& order, std::span<const Range> calls,
                             std::span<const Hardware> hardware, bool renumber);

// Indices as hardware that shades blocks of vertices sees them: each vertex buffer starts a block.
struct BlockIndices {
  BlockIndices(const Mesh& mesh, const Order& order, std::uint32_t block, bool renumber);
  std::vector<Index> indices;
  std::size_t vertex_count = 0;
  std::vector<std::uint64_t> places;  // If blocks without a vertex in use were left out, each vertex's place in memory.

 private:
  void number_sparsely(const Mesh& mesh, std::uint32_t block);
};

// Some calls of an order, cut into meshlets, with their cones in one frame.
class MeshletCut {
 public:
  MeshletCut(const Mesh& mesh, std::size_t frame, Cull cull, const Order& order, std::span<const Range> calls,
             std::span<const std::uint32_t> starts, const MeshletModel& model);

  [[nodiscard]] const std::vector<Meshlet>& all() const { return meshlets_; }
  // Those that are not culled.
  [[nodiscard]] std::vector<Meshlet> submitted(const Camera& camera) const;

 private:
  std::vector<Meshlet> meshlets_;
  std::vector<NormalCone> cones_;
};

// Each draw's invocations under a static plan. With meshlets, they are means over the frames and the views.
std::vector<double> invocations_by_draw(const Mesh& mesh, const Order& order,
                                        std::span<const std::uint32_t> meshlet_starts, const Hardware& hardware,
                                        const ViewSet& views, Cull cull, bool renumber = false);

}  // namespace tribench::measure
