#include "measure/vertex_side.hpp"

#include <algorithm>
#include <map>
#include "tribench/raster/facing.hpp"

namespace tribench::measure {
namespace {

bool is_plain_lru(const Hardware& hardware) {
  return hardware.reuse == ReuseModel{Policy::lru, hardware.reuse.size} && !hardware.fetch &&
         hardware.pixels.depth != DepthTest::prepass;
}

std::size_t draw_at(const Mesh& mesh, std::uint32_t place) {
  return std::ranges::upper_bound(mesh.draws, place, {}, &Draw::first) - mesh.draws.begin() - 1;
}

}  // namespace

VertexSide count_vertex_side(const Mesh& mesh, const Order& order, std::span<const Range> calls,
                             std::span<const Hardware> hardware, bool renumber) {
  std::vector<Index> indices = index_buffer(mesh.indices, order);
  if (renumber) renumber_by_first_use(indices, mesh.positions.size());
  // A sweep over the size of an LRU takes one pass.
  std::uint32_t largest = 0;
  for (const Hardware& profile : hardware) largest = std::max(largest, is_plain_lru(profile) ? profile.reuse.size : 0);
  const bool sweep = std::ranges::count_if(hardware, is_plain_lru) >= 3 && calls.size() == 1;
  std::vector<std::uint64_t> curve;

  VertexSide side;
  for (const Range call : calls) {
    const auto drawn = std::span(indices).subspan(3 * std::size_t{call.first}, 3 * std::size_t{call.count});
    const StripCounts strips = count_strips(drawn);
    side.strips.strips += strips.strips;
    side.strips.indices += strips.indices;
    side.submitted += call.count;
    if (sweep) curve = lru_miss_curve(drawn, mesh.positions.size(), largest);
  }
  for (const Hardware& profile : hardware) {
    if (profile.reuse.block > 1) {
      const BlockIndices blocks(mesh, order, profile.reuse.block, renumber);
      side.by_hardware.push_back(count_vertex_work(blocks.indices, blocks.vertex_count, calls, profile, blocks.places));
      continue;
    }
    side.by_hardware.push_back(
        sweep && is_plain_lru(profile)
            ? VertexCounts{side.submitted, 1, curve[profile.reuse.size]}
            : count_vertex_work(indices, mesh.positions.size(), calls, profile,
                                renumber ? std::span<const std::uint64_t>() : mesh.vertex_numbers));
  }
  return side;
}

BlockIndices::BlockIndices(const Mesh& mesh, const Order& order, std::uint32_t block, bool renumber)
    : indices(index_buffer(mesh.indices, order)) {
  if (!renumber && !mesh.vertex_numbers.empty()) {
    number_sparsely(mesh, block);
    return;
  }
  std::map<Index, std::vector<std::span<Index>>> buffers;
  for (const Draw& draw : mesh.draws) buffers[draw.first_vertex].push_back(indices_of(*this, draw));
  constexpr Index unseen = UINT32_MAX;
  std::vector<Index> numbers(renumber ? mesh.positions.size() : 0, unseen);
  for (const auto& [first, draws] : buffers) {
    const auto start = static_cast<Index>((vertex_count + block - 1) / block * block);
    Index next = start;
    for (const std::span<Index> draw : draws) {
      for (Index& index : draw) {
        if (renumber && numbers[index] == unseen) numbers[index] = next++;
        index = renumber ? numbers[index] : start + (index - std::min(index, first));
        vertex_count = std::max<std::size_t>(vertex_count, index + 1);
      }
    }
  }
}

void BlockIndices::number_sparsely(const Mesh& mesh, std::uint32_t block) {
  std::map<Index, std::vector<const Draw*>> buffers;
  for (const Draw& draw : mesh.draws) buffers[draw.first_vertex].push_back(&draw);
  std::uint64_t end = 0;
  for (const auto& entry : buffers) {
    const std::uint64_t start = (end + block - 1) / block * block;
    std::map<std::uint64_t, Index> firsts;  // Of the blocks in use, by their place.
    for (const Draw* draw : entry.second) {
      for (Index& index : indices_of(*this, *draw)) {
        const std::uint64_t place = start + number_in_buffer(mesh, *draw, index), first = place - place % block;
        const auto [known, is_new] = firsts.emplace(first, places.size());
        for (std::uint32_t i = 0; is_new && i < block; ++i) places.push_back(first + i);
        index = known->second + static_cast<Index>(place % block);
        end = std::max(end, place + 1);
      }
    }
  }
  vertex_count = places.size();
}

MeshletCut::MeshletCut(const Mesh& mesh, std::size_t frame, Cull cull, const Order& order, std::span<const Range> calls,
                       std::span<const std::uint32_t> starts, const MeshletModel& model) {
  const std::vector<Index> indices = index_buffer(mesh.indices, order);
  meshlets_ = cut_meshlets(indices, mesh.positions.size(), calls, model, starts);
  for (const Meshlet& meshlet : meshlets_) {
    const Draw& draw = mesh.draws[draw_at(mesh, meshlet.triangles.first)];
    const bool culled = model.cull && culls_backs(draw, cull);
    const auto own =
        std::span(indices).subspan(3 * std::size_t{meshlet.triangles.first}, 3 * std::size_t{meshlet.triangles.count});
    cones_.push_back(culled ? NormalCone(frame_positions(mesh, frame), own, draw.mirrored) : NormalCone());
  }
}

std::vector<Meshlet> MeshletCut::submitted(const Camera& camera) const {
  std::vector<Meshlet> kept;
  for (std::size_t i = 0; i < meshlets_.size(); ++i) {
    const bool away = camera.projection == Projection::perspective ? cones_[i].faces_away_from_point(camera.eye)
                                                                   : cones_[i].faces_away_from_direction(camera.back);
    if (!away) kept.push_back(meshlets_[i]);
  }
  return kept;
}

std::vector<double> invocations_by_draw(const Mesh& mesh, const Order& order,
                                        std::span<const std::uint32_t> meshlet_starts, const Hardware& hardware,
                                        const ViewSet& views, Cull cull, bool renumber) {
  std::vector<double> sums(mesh.draws.size());
  const double passes = hardware.pixels.depth == DepthTest::prepass ? 2 : 1;
  if (!hardware.meshlets) {
    const BlockIndices numbered(mesh, order, hardware.reuse.block, renumber);
    for (std::size_t d = 0; d < sums.size(); ++d) {
      sums[d] = passes * static_cast<double>(count_invocations(indices_of(numbered, mesh.draws[d]),
                                                               numbered.vertex_count, hardware.reuse));
    }
    return sums;
  }
  ViewSet set = views;
  if (set.views.empty()) set.views = load_views("162");
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const MeshletCut cut(mesh, frame, cull, order, whole_draws(mesh), meshlet_starts, *hardware.meshlets);
    for (const Camera& camera :
         make_cameras(set, bounding_sphere(frame_positions(mesh, frame), mesh.indices), mesh.origin)) {
      for (const Meshlet& meshlet : cut.submitted(camera))
        sums[draw_at(mesh, meshlet.triangles.first)] += passes * meshlet.vertices;
    }
  }
  for (double& sum : sums) sum /= static_cast<double>(frame_count(mesh) * set.views.size());
  return sums;
}

}  // namespace tribench::measure
