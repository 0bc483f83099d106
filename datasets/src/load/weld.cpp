// The changes that keep every triangle in its place.
#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "load/prepare.hpp"

namespace tribench {
namespace {

void reverse_winding(std::span<Index> indices) {
  for (std::size_t i = 0; i < indices.size(); i += 3) std::swap(indices[i + 1], indices[i + 2]);
}

std::vector<Index> weld_partners(const Mesh& mesh) {
  // An instance keeps vertices of its own, even where it touches another.
  std::vector<std::uint32_t> groups(mesh.positions.size());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    if (!mesh.draws[d].instance_of) continue;
    for (const Index index : indices_of(mesh, mesh.draws[d])) groups[index] = d;
  }
  // Nor may welding move the holes of a mask.
  std::map<std::tuple<std::uint32_t, float, float, float>, std::uint32_t> seams;
  for (std::size_t v = 0; v < mesh.mask_vertices.size(); ++v) {
    const auto [u, w, alpha] = mesh.mask_vertices[v];
    groups[v] = seams.try_emplace({groups[v], u, w, alpha}, seams.size()).first->second;
  }
  return first_at_position(mesh, groups);
}

}  // namespace

std::vector<Index> first_at_position(const Mesh& mesh, std::span<const std::uint32_t> groups) {
  std::vector<std::span<const Vec3>> frames;
  for (std::size_t f = 0; f < frame_count(mesh); ++f) frames.push_back(frame_positions(mesh, f));
  const auto before = [&](Index a, Index b) {
    if (!groups.empty() && groups[a] != groups[b]) return groups[a] < groups[b];
    for (const auto frame : frames) {
      const Vec3 p = frame[a];
      const Vec3 q = frame[b];
      if (p != q) return std::tie(p.x, p.y, p.z) < std::tie(q.x, q.y, q.z);
    }
    return false;
  };
  std::vector<Index> sorted(mesh.positions.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::stable_sort(sorted.begin(), sorted.end(), before);
  std::vector<Index> first(sorted.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    first[sorted[i]] = i == 0 || before(sorted[i - 1], sorted[i]) ? sorted[i] : first[sorted[i - 1]];
  }
  return first;
}

void select_vertices(Mesh& mesh, std::span<const Index> sources) {
  const auto select = [&]<typename Value>(std::vector<Value>& positions) {
    std::vector<Value> chosen(sources.size());
    for (std::size_t v = 0; v < sources.size(); ++v) chosen[v] = positions[sources[v]];
    positions = std::move(chosen);
  };
  select(mesh.positions);
  if (!mesh.mask_vertices.empty()) select(mesh.mask_vertices);
  // The vertices are numbered anew, as one buffer.
  for (Draw& draw : mesh.draws) draw.first_vertex = 0;
  for (Clip& clip : mesh.clips) std::ranges::for_each(clip.frames, select);
}

void weld(Mesh& mesh) {
  std::vector<Index> number = weld_partners(mesh);
  std::vector<Index> kept;
  for (Index v = 0; v < number.size(); ++v) {
    const bool first = number[v] == v;
    number[v] = first ? static_cast<Index>(kept.size()) : number[number[v]];
    if (first) kept.push_back(v);
  }
  for (Index& index : mesh.indices) index = number[index];
  select_vertices(mesh, kept);
}

std::size_t vertices_once_welded(const Mesh& mesh) {
  const std::vector<Index> partners = weld_partners(mesh);
  std::vector<Index> indices = mesh.indices;
  for (Index& index : indices) index = partners[index];
  return referenced_vertices(indices, partners.size());
}

void flip(Mesh& mesh) { reverse_winding(mesh.indices); }

void merge_draws(Mesh& mesh) {
  for (const Draw& draw : mesh.draws) {
    if (draw.mirrored) reverse_winding(indices_of(mesh, draw));
  }
  const bool double_sided = std::ranges::all_of(mesh.draws, &Draw::double_sided);
  mesh.draws = {{.count = mesh.triangle_count(), .double_sided = double_sided}};
  mesh.mask_vertices.clear();
}

}  // namespace tribench
