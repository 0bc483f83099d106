#include "optimize/canonical.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "optimize/twins.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

struct SortKey {
  Corners positions{};
  std::array<Index, 3> vertices{};
  std::uint32_t start = 0;
  friend bool operator<(const SortKey& a, const SortKey& b) {
    return std::tie(a.positions, a.vertices, a.start) < std::tie(b.positions, b.vertices, b.start);
  }
};

SortKey key_from_corner(const Mesh& mesh, std::uint32_t first, std::uint32_t turn) {
  SortKey key{.positions = corners_from(mesh, first + turn), .start = first + turn};
  bool collapsed = false;
  for (std::uint32_t c = 0; c < 3; ++c) {
    key.vertices[c] = mesh.indices[first + (turn + c) % 3];
    collapsed |= key.positions[c] == key.positions[(c + 1) % 3];
  }
  // Twins keep their sequence, which settles their ties. Collapsed triangles do not, so their vertices must.
  if (!collapsed) key.vertices = {};
  return key;
}

}  // namespace

void sort_by_position(const Mesh& mesh, std::span<std::uint32_t> starts) {
  std::vector<SortKey> keys;
  keys.reserve(starts.size());
  for (const std::uint32_t first : starts) {
    keys.push_back(
        std::min({key_from_corner(mesh, first, 0), key_from_corner(mesh, first, 1), key_from_corner(mesh, first, 2)}));
  }
  std::sort(keys.begin(), keys.end());
  for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = keys[i].start;
}

CanonicalMesh::CanonicalMesh(const Mesh& source, const std::vector<bool>& free)
    : source_triangles_(source.triangle_count()) {
  Order sorted = identity_order(source_triangles_);
  parallel_for(source.draws.size(), [&](std::size_t d) {
    const Draw& draw = source.draws[d];
    if (free[d] && !draw.instance_of) sort_by_position(source, std::span(sorted).subspan(draw.first, draw.count));
  });
  copy_to_instances(source, sorted);
  std::vector<std::uint32_t> moved_to(source.draws.size());
  for (std::size_t d = 0; d < source.draws.size(); ++d) {
    if (!free[d]) continue;
    moved_to[d] = static_cast<std::uint32_t>(mesh_.draws.size());
    Draw& draw = mesh_.draws.emplace_back(source.draws[d]);
    for (std::uint32_t place = draw.first; place < draw.first + draw.count; ++place) {
      starts_.push_back(sorted[place]);
      places_.push_back(place);
    }
    draw.first = static_cast<std::uint32_t>(starts_.size()) - draw.count;
    draw.first_vertex = 0;
    if (draw.instance_of) draw.instance_of = moved_to[*draw.instance_of];
  }
  mesh_.indices = index_buffer(source.indices, starts_);
  std::vector<Index> numbers(source.positions.size(), UINT32_MAX), vertices;
  for (Index& index : mesh_.indices) {
    if (numbers[index] == UINT32_MAX) {
      numbers[index] = static_cast<Index>(vertices.size());
      vertices.push_back(index);
    }
    index = numbers[index];
  }
  const auto chosen = [&]<typename Value>(const std::vector<Value>& all) {
    std::vector<Value> values(all.empty() ? 0 : vertices.size());
    for (std::size_t v = 0; v < values.size(); ++v) values[v] = all[vertices[v]];
    return values;
  };
  mesh_.positions = chosen(source.positions);
  mesh_.mask_vertices = chosen(source.mask_vertices);
  mesh_.cameras = source.cameras;
  mesh_.origin = source.origin;
  for (const Clip& clip : source.clips)
    std::ranges::transform(clip.frames, std::back_inserter(mesh_.clips.emplace_back(Clip{clip.name}).frames), chosen);
}

Order CanonicalMesh::in_source(const Order& order) const {
  Order result = identity_order(source_triangles_);
  const Order starts = composed(starts_, order);
  for (std::size_t i = 0; i < starts.size(); ++i) result[places_[i]] = starts[i];
  return result;
}

Order composed(const Order& outer, const Order& inner) {
  Order order(inner.size());
  std::ranges::transform(inner, order.begin(), [&](std::uint32_t start) {
    return outer[start / 3] / 3 * 3 + (outer[start / 3] % 3 + start % 3) % 3;
  });
  return order;
}

}  // namespace tribench::optimize
