// The preparations that experiments ask for.
#include "load/prepare.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>
#include <tuple>
#include <unordered_map>

#include "formats/formats.hpp"
#include "load/memory.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

constexpr Index none = std::numeric_limits<Index>::max();

std::uint64_t edge_key(Index a, Index b) { return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b); }
std::size_t next_corner(std::size_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }

// Keeps the order of the vertices that stay.
void drop_unused_vertices(Mesh& mesh) {
  std::vector<Index> number(mesh.positions.size(), none);
  for (const Index index : mesh.indices) number[index] = 0;
  std::vector<Index> kept;
  for (Index v = 0; v < number.size(); ++v) {
    if (number[v] == none) continue;
    number[v] = static_cast<Index>(kept.size());
    kept.push_back(v);
  }
  for (Index& index : mesh.indices) index = number[index];
  select_vertices(mesh, kept);
}

// The triangles of a simpler draw, as corners of the old one, so that its instances can follow.
std::vector<std::uint32_t> simplified_corners(const Mesh& mesh, const Draw& draw, std::size_t target) {
  const auto old = indices_of(mesh, draw);
  std::unordered_map<Index, Index> numbers;
  std::vector<std::uint32_t> first_corners;
  std::vector<Vec3> positions;
  std::vector<Index> local(old.size());
  for (std::uint32_t c = 0; c < old.size(); ++c) {
    local[c] = numbers.emplace(old[c], static_cast<Index>(positions.size())).first->second;
    if (local[c] < positions.size()) continue;
    positions.push_back(mesh.positions[old[c]]);
    first_corners.push_back(c);
  }
  std::vector<Index> simple(local.size());
  simple.resize(meshopt_simplify(simple.data(), local.data(), local.size(), &positions[0].x, positions.size(),
                                 sizeof(Vec3), 3 * target, 1, 0, nullptr));
  if (simple.empty()) simple = local;
  for (Index& index : simple) index = first_corners[index];
  return simple;
}

std::string simplify(Mesh& mesh, std::uint64_t target) {
  const std::uint64_t before = mesh.triangle_count();
  if (target >= before) return fmt::format("not simplified: it has only {} triangles", before);
  std::vector<std::vector<std::uint32_t>> corners(mesh.draws.size());
  std::vector<Index> indices;
  std::vector<Draw> draws = mesh.draws;
  for (std::uint32_t d = 0; d < draws.size(); ++d) {
    const Draw& old = mesh.draws[d];
    if (!old.instance_of && old.count > 0) {
      corners[d] = simplified_corners(mesh, old, std::max<std::uint64_t>(1, old.count * target / before));
    }
    draws[d].first = static_cast<std::uint32_t>(indices.size() / 3);
    for (const std::uint32_t corner : corners[old.instance_of.value_or(d)])
      indices.push_back(indices_of(mesh, old)[corner]);
    draws[d].count = static_cast<std::uint32_t>(indices.size() / 3) - draws[d].first;
  }
  mesh.indices = std::move(indices);
  mesh.draws = std::move(draws);
  drop_unused_vertices(mesh);
  const bool short_of_it = mesh.triangle_count() > target + target / 20;
  return fmt::format("simplified from {} to {} triangles{}", before, mesh.triangle_count(),
                     short_of_it ? "; borders and seams kept it from going further (try --weld)" : "");
}

// Each triangle becomes four, in its place. The shape does not change.
void subdivide_once(Mesh& mesh) {
  std::unordered_map<std::uint64_t, Index> middles;
  middles.reserve(mesh.indices.size() / 2);
  std::vector<std::pair<Index, Index>> edges;
  const auto middle = [&](Index a, Index b) {
    if (a == b) return a;
    const auto [entry, is_new] = middles.emplace(edge_key(a, b), mesh.positions.size() + edges.size());
    if (is_new) edges.emplace_back(a, b);
    return entry->second;
  };
  std::vector<Index> indices;
  indices.reserve(4 * mesh.indices.size());
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    const Index* v = &mesh.indices[i];
    const Index ab = middle(v[0], v[1]);
    const Index bc = middle(v[1], v[2]);
    const Index ca = middle(v[2], v[0]);
    indices.insert(indices.end(), {v[0], ab, ca, ab, v[1], bc, ab, bc, ca, ca, bc, v[2]});
  }
  mesh.indices = std::move(indices);
  const auto extend = [&](std::vector<Vec3>& points) {
    for (const auto& edge : edges)
      points.push_back(narrow((widen(points[edge.first]) + widen(points[edge.second])) / 2));
  };
  extend(mesh.positions);
  for (std::size_t e = 0; !mesh.mask_vertices.empty() && e < edges.size(); ++e) {
    const MaskVertex a = mesh.mask_vertices[edges[e].first], b = mesh.mask_vertices[edges[e].second];
    mesh.mask_vertices.push_back({(a.u + b.u) / 2, (a.v + b.v) / 2, (a.alpha + b.alpha) / 2});
  }
  for (Clip& clip : mesh.clips) std::ranges::for_each(clip.frames, extend);
  for (Draw& draw : mesh.draws) {
    draw.first *= 4;
    draw.count *= 4;
  }
}

std::string subdivide(Mesh& mesh, std::int64_t levels, bool for_drawing) {
  const std::uint64_t triangles = std::uint64_t{mesh.triangle_count()} << 2 * levels;
  check_size("subdivide", triangles, 0);
  check_scene_memory("subdivide", triangles, triangles / 2, mesh.draws.size(), for_drawing);
  for (std::int64_t level = 0; level < levels; ++level) subdivide_once(mesh);
  return fmt::format("subdivided to {} triangles", mesh.triangle_count());
}

// Corners around a vertex keep one vertex as long as a chain of smooth edges joins them.
std::string crease(Mesh& mesh, double degrees) {
  std::vector<DVec3> normals(mesh.triangle_count());
  for (const Draw& draw : mesh.draws) {
    const std::uint32_t original = draw.instance_of ? mesh.draws[*draw.instance_of].first : draw.first;
    for (std::uint32_t i = 0; i < draw.count; ++i) {
      normals[draw.first + i] = normalize(area_normal(mesh.positions, mesh.indices, original + i));
    }
  }
  std::vector<Index>& indices = mesh.indices;
  std::vector<std::pair<std::uint64_t, std::uint32_t>> edges(indices.size());
  for (std::uint32_t c = 0; c < indices.size(); ++c) edges[c] = {edge_key(indices[c], indices[next_corner(c)]), c};
  std::sort(edges.begin(), edges.end());
  std::vector<std::size_t> leader(indices.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](std::size_t c) {
    while (leader[c] != c) c = leader[c] = leader[leader[c]];
    return c;
  };
  const double least = degrees >= 180 ? -2 : portable::cos(degrees * std::numbers::pi / 180) - 1e-12;
  for (std::size_t e = 1; e < edges.size(); ++e) {
    const std::size_t a = edges[e - 1].second;
    const std::size_t b = edges[e].second;
    const bool has_area = normals[a / 3] != DVec3{} && normals[b / 3] != DVec3{};
    if (edges[e - 1].first != edges[e].first || (has_area && dot(normals[a / 3], normals[b / 3]) < least)) continue;
    for (const std::size_t c : {a, next_corner(a)}) {
      const std::size_t root = find(indices[c] == indices[b] ? b : next_corner(b));
      leader[find(c)] = root;
    }
  }
  const std::size_t before = mesh.positions.size();
  std::vector<Index> sources(before);
  std::iota(sources.begin(), sources.end(), 0);
  std::vector<bool> taken(before);
  std::vector<Index> numbers(indices.size(), none);
  for (std::size_t c = 0; c < indices.size(); ++c) {
    Index& number = numbers[find(c)];
    if (number == none) {
      number = taken[indices[c]] ? static_cast<Index>(sources.size()) : indices[c];
      if (taken[indices[c]]) sources.push_back(indices[c]);
      taken[indices[c]] = true;
    }
    indices[c] = number;
  }
  select_vertices(mesh, sources);
  return fmt::format("split at creases of more than {} degrees: {} more vertices", degrees, sources.size() - before);
}

// Moves each vertex to where Loop's subdivision takes it in the limit (Loop 1987). One on a border follows the border's
// own spline, and one at which borders meet stays.
std::string smooth(Mesh& mesh) {
  std::vector<std::uint64_t> edges;
  for (std::size_t c = 0; c < mesh.indices.size(); ++c) {
    const Index a = mesh.indices[c], b = mesh.indices[next_corner(c)];
    if (a != b) edges.push_back(edge_key(a, b));
  }
  std::ranges::sort(edges);
  struct Neighbours {
    DVec3 sum;
    int count = 0;
  };
  const auto move = [&](std::vector<Vec3>& points) {
    std::vector<Neighbours> all(points.size()), border(points.size());
    for (auto edge = edges.begin(), next = edge; edge != edges.end(); edge = next) {
      next = std::find_if(edge, edges.end(), [&](std::uint64_t key) { return key != *edge; });
      const auto a = static_cast<Index>(*edge >> 32), b = static_cast<Index>(*edge);
      for (const auto& [from, to] : {std::pair{a, b}, {b, a}}) {
        all[from].sum += widen(points[to]), ++all[from].count;
        if (next - edge == 1) border[from].sum += widen(points[to]), ++border[from].count;
      }
    }
    for (std::size_t v = 0; v < points.size(); ++v) {
      if (border[v].count == 2) points[v] = narrow((widen(points[v]) * 4.0 + border[v].sum) / 6.0);
      if (border[v].count != 0 || all[v].count == 0) continue;
      const double valence = all[v].count, root = 0.375 + 0.25 * portable::cos(2 * std::numbers::pi / valence);
      const double own = 0.375 / (1 - root * root);
      points[v] = narrow(widen(points[v]) * own + all[v].sum * ((1 - own) / valence));
    }
  };
  move(mesh.positions);
  for (Clip& clip : mesh.clips) std::ranges::for_each(clip.frames, move);
  return "moved the vertices to their limit positions under Loop's subdivision";
}

std::string shuffle(Mesh& mesh, std::int64_t seed) {
  Random random(static_cast<std::uint64_t>(seed));
  Order order = identity_order(mesh.triangle_count());
  for (const Draw& draw : mesh.draws) {
    if (!draw.instance_of && !draw.blended) random.shuffle(std::span(order).subspan(draw.first, draw.count));
  }
  copy_to_instances(mesh, order);
  mesh.indices = index_buffer(mesh.indices, order);
  return fmt::format("shuffled with seed {}", seed);
}

}  // namespace

std::string prepare(Mesh& mesh, const std::string& step, bool for_drawing) {
  const std::size_t colon = step.find(':');
  const std::string name = lower_case(trim(step.substr(0, colon)));
  const std::string value(colon == std::string::npos ? "" : trim(std::string_view(step).substr(colon + 1)));
  const auto integer = [&](std::string_view what, std::int64_t low, std::int64_t high) {
    return parse_integer(colon == std::string::npos ? "1" : value, what, low, high);
  };
  if (name == "simplify") return simplify(mesh, parse_integer(value, "simplify:TRIANGLES", 1, limits::triangles));
  if (name == "subdivide") return subdivide(mesh, integer("subdivide:LEVELS", 0, 14), for_drawing);
  if (name == "crease") return crease(mesh, parse_real(value, "crease:DEGREES", 0, 180));
  if (name == "smooth" && colon == std::string::npos) return smooth(mesh);
  if (name == "smooth") throw Error("smooth takes no value");
  if (name == "shuffle") return shuffle(mesh, integer("shuffle:SEED", 0, std::numeric_limits<std::int64_t>::max()));
  throw Error(unknown_name("preparation", name,
                           std::vector<std::string>{"simplify", "subdivide", "crease", "smooth", "shuffle"}));
}

}  // namespace tribench
