#include "graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "shared/adjacency.hpp"
#include "tribench/raster/facing.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::layered {
namespace {

// An animation is sampled at about this many pairs of a frame and a view.
constexpr std::size_t animation_samples = 800;
// Of a deep pixel only the nearest hidden layers count, which bounds the graph. The rest follow by transitivity.
constexpr std::size_t most_hidden = 8;
constexpr std::size_t most_pairs = 12'000'000;

struct Pair {
  std::uint32_t front, hidden;
  float weight;
};

// Where each triangle of the scene stands.
struct Roles {
  explicit Roles(const Mesh& mesh) : draw(draw_of_triangles(mesh)), node(mesh.triangle_count()) {
    for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
      const Draw& own = mesh.draws[d];
      std::iota(node.begin() + own.first, node.begin() + own.first + own.count,
                mesh.draws[own.instance_of.value_or(d)].first);
    }
  }
  std::vector<std::uint32_t> draw, node;  // An instance's triangle is its original's node.
};

// A fragment is not shaded if the nearest one of its draw comes first, or if an earlier draw hides it anyway.
// `culled` says which triangles cannot be seen from the side that the stack is read from.
template <typename Culled>
void add_pairs(std::span<const std::uint32_t> layers, bool from_behind, const Roles& roles, Culled culled, float weight,
               std::vector<Pair>& pairs) {
  std::uint32_t front = absent;
  std::size_t hidden = 0;
  bool behind = false;
  for (std::size_t step = 0; step < layers.size(); ++step) {
    const std::size_t at = from_behind ? layers.size() - 1 - step : step;
    behind |= step == 0 || (layers[from_behind ? at + 1 : at] & LayerTable::tied) == 0;
    const std::uint32_t triangle = layers[at] & LayerTable::triangle_mask;
    if (culled(triangle)) continue;
    // A fragment that the alpha test discards hides nothing, but is worth hiding.
    const bool hides = (layers[at] & LayerTable::blended) == 0;
    if (hides && (front == absent || roles.draw[triangle] < roles.draw[front])) {
      front = triangle;
      behind = false;
    } else if (front != absent && roles.draw[triangle] == roles.draw[front] && behind && hidden++ < most_hidden) {
      pairs.push_back({roles.node[front], roles.node[triangle], weight});
    }
  }
}

// With `fronts`, the table was drawn without culling, and stands for the opposite view too. It has each triangle's
// normal, or zero if both of its sides are drawn.
std::vector<Pair> pairs_of(const LayerTable& table, const Roles& roles, std::span<const Vec3> fronts, Vec3 to_eye,
                           std::size_t most) {
  std::vector<Pair> pairs;
  const float share = (fronts.empty() ? 1.0F : 0.5F) / static_cast<float>(std::max<std::uint64_t>(table.covered(), 1));
  table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
    const float weight = share * static_cast<float>(pixels);
    if (fronts.empty())
      return add_pairs(
          layers, false, roles, [](std::uint32_t) { return false; }, weight, pairs);
    const std::size_t first = pairs.size();
    add_pairs(
        layers, false, roles, [&](std::uint32_t t) { return dot(fronts[t], to_eye) < 0; }, weight, pairs);
    const std::size_t middle = pairs.size();
    add_pairs(
        layers, true, roles, [&](std::uint32_t t) { return dot(fronts[t], to_eye) > 0; }, weight, pairs);
    // Two triangles that hide each other, as the sides of a closed double-sided surface do, have nothing to teach.
    if (middle == first || middle == pairs.size()) return;
    if (pairs[middle - 1].front != pairs.back().hidden || pairs[middle - 1].hidden != pairs.back().front) return;
    pairs.pop_back();
    pairs.erase(pairs.begin() + static_cast<std::ptrdiff_t>(middle) - 1);
  });
  if (pairs.size() <= most) return pairs;
  // A fair sample, so that a scene with many layers takes no more memory than a usual one.
  Random random(pairs.size());
  random.shuffle(pairs);
  std::vector<Pair> sample(pairs.begin(), pairs.begin() + static_cast<std::ptrdiff_t>(most));
  for (Pair& pair : sample) pair.weight *= static_cast<float>(pairs.size()) / static_cast<float>(most);
  return sample;
}

std::vector<Vec3> front_normals(const Job& job, std::size_t frame) {
  std::vector<Vec3> normals(job.mesh.triangle_count());
  for (const Draw& draw : job.mesh.draws) {
    for (std::uint32_t t = draw.first; culls_backs(draw, job.cull) && t < draw.first + draw.count; ++t)
      normals[t] =
          narrow(normalize(FacePlane(frame_positions(job.mesh, frame), job.mesh.indices, t, draw.mirrored).normal));
  }
  return normals;
}

std::vector<std::vector<Pair>> sample_views(const Job& job, std::vector<View> views) {
  const Mesh& mesh = job.mesh;
  const double distance = job.real("distance");
  ViewSet set{std::move(views), distance > 0 ? Projection::perspective : Projection::orthographic,
              distance > 0 ? distance : 3};
  if (set.views.empty()) throw Error("layered needs views to learn from; without them, use beam");
  // Random views and their opposites are alike, so half of them will do for both. What they share then cancels exactly,
  // where separate views would leave noise for the layers to follow.
  const bool both_ways =
      distance == 0 && job.text("views").starts_with("random:") &&
      std::ranges::any_of(mesh.draws, [&](const Draw& draw) { return !draw.blended && !culls_backs(draw, job.cull); });
  if (both_ways) set.views.resize((set.views.size() + 1) / 2);
  const std::size_t frames = frame_count(mesh);
  const std::size_t each =
      frames == 1 ? set.views.size() : std::min(set.views.size(), (animation_samples + frames - 1) / frames);
  const Roles roles(mesh);
  std::vector<std::vector<Pair>> samples(frames * each);
  const std::size_t most = 1 + std::min(most_pairs, 100 * (std::size_t{mesh.triangle_count()} + 5000)) / samples.size();
  parallel_for(frames, [&](std::size_t frame) {
    const Renderer renderer(mesh, frame, {job.integer("resolution"), both_ways ? Cull::none : job.cull});
    const std::vector<Vec3> fronts = both_ways ? front_normals(job, frame) : std::vector<Vec3>();
    const std::vector<Camera> cameras = make_cameras(set, renderer.bounds(), mesh.origin);
    parallel_for(each, [&](std::size_t i) {
      const Camera& camera = cameras[(frame * each + i) % cameras.size()];
      samples[frame * each + i] = pairs_of(renderer.layers(camera), roles, fronts, narrow(camera.back), most);
    });
  });
  return samples;
}

// Adds up the links of each group's members, by the group that they lead to.
Links merge_links(const Links& fine, const Links& members, std::span<const std::uint32_t> group) {
  const std::size_t groups = members.starts.size() - 1;
  Links coarse;
  coarse.links.reserve(fine.links.size());
  std::vector<float> sums(groups);
  std::vector<std::uint32_t> last_seen(groups, absent), reached(groups + 1);
  for (std::uint32_t g = 0; g < groups; ++g) {
    std::size_t count = 0;
    for (const Link member : members[g]) {
      for (const Link link : fine[member.node]) {
        const std::uint32_t other = group[link.node];
        sums[other] += link.weight;
        reached[count] = other;
        count += std::exchange(last_seen[other], g) != g ? 1 : 0;
      }
    }
    for (const std::uint32_t other : std::span(reached.data(), count)) {
      const float sum = std::exchange(sums[other], 0);
      if (other != g && sum != 0) coarse.links.push_back({other, sum});
    }
    coarse.starts.push_back(coarse.links.size());
  }
  return coarse;
}

// Links by node, from a function that calls add(node, link) for each, the same way twice.
template <typename Produce>
Links collect(std::size_t nodes, Produce produce) {
  Links all{std::vector<std::size_t>(nodes + 2)};
  produce([&](std::size_t node, Link) { ++all.starts[node + 2]; });
  std::partial_sum(all.starts.begin(), all.starts.end(), all.starts.begin());
  all.links.resize(all.starts.back());
  produce([&](std::size_t node, Link link) { all.links[all.starts[node + 1]++] = link; });
  all.starts.pop_back();
  return all;
}

// A large surface is drawn in strips whose borders are shaded twice anyway, and a cut mostly takes the place of one. A
// small piece, as seams leave them, is shaded once if it stays whole, so each cut edge costs a whole invocation.
std::vector<float> cut_prices(std::span<const std::uint32_t> opposite) {
  constexpr float dearest = 4, small_piece = 512;  // Times the usual price, and triangles.
  std::vector<float> prices(opposite.size() / 3);
  std::vector<std::uint32_t> piece;
  for (std::uint32_t seed = 0; seed < prices.size(); ++seed) {
    if (prices[seed] != 0) continue;
    piece.assign(1, seed);
    prices[seed] = 1;
    for (std::size_t head = 0; head < piece.size(); ++head) {
      for (const std::uint32_t corner : opposite.subspan(3 * std::size_t{piece[head]}, 3)) {
        if (corner != absent && std::exchange(prices[corner / 3], std::max(prices[corner / 3], 1.0F)) == 0)
          piece.push_back(corner / 3);
      }
    }
    const float size = static_cast<float>(piece.size()) / small_piece;
    for (const std::uint32_t t : piece) prices[t] = size > 8 ? 1 : 1 + (dearest - 1) / (1 + size * size);
  }
  return prices;
}

Links shared_edges(const Mesh& mesh) {
  std::vector<float> copies(mesh.draws.size());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) ++copies[mesh.draws[d].instance_of.value_or(d)];
  const std::vector<std::uint32_t> opposite = opposite_corners(mesh.indices, mesh.positions.size());
  const std::vector<float> prices = cut_prices(opposite);
  return collect(mesh.triangle_count(), [&](auto add) {
    for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
      const Draw& draw = mesh.draws[d];
      for (std::uint32_t corner = 3 * draw.first; !draw.instance_of && corner < 3 * (draw.first + draw.count);
           ++corner) {
        if (opposite[corner] / 3 - draw.first < draw.count)
          add(corner / 3, Link{opposite[corner] / 3, copies[d] * prices[corner / 3]});
      }
    }
  });
}

}  // namespace

Graph triangle_graph(const Job& job, std::vector<View> views, double edge_cost) {
  const Mesh& mesh = job.mesh;
  const std::vector<std::vector<Pair>> samples = sample_views(job, std::move(views));
  const auto scale = static_cast<float>(1 / (edge_cost * static_cast<double>(samples.size())));
  Graph graph{std::vector<Graph::Node>(mesh.triangle_count())};
  const auto link_hidden = [&] {
    graph.hides = collect(graph.nodes.size(), [&](auto add) {
      for (const std::vector<Pair>& pairs : samples) {
        for (const Pair& pair : pairs) {
          add(pair.front, Link{pair.hidden, pair.weight * scale});
          add(pair.hidden, Link{pair.front, -pair.weight * scale});
        }
      }
    });
  };
  const auto link_neighbours = [&] {
    graph.edges = shared_edges(mesh);
    for (std::uint32_t t = 0; t < graph.nodes.size(); ++t)
      graph.nodes[t] = {narrow(normalize(area_normal(mesh.positions, mesh.indices, t))), 1};
  };
  parallel_for(2, [&](std::size_t part) { part == 0 ? link_hidden() : link_neighbours(); });
  for (std::uint32_t t = 0; t < graph.nodes.size(); ++t) {
    for (const Link link : graph.hides[t]) graph.nodes[t].balance += link.weight;
  }
  return graph;
}

Graph merge_nodes(const Graph& graph, std::span<const std::uint32_t> group, std::uint32_t groups) {
  const Links members = collect(groups, [&](auto add) {
    for (std::uint32_t node = 0; node < group.size(); ++node) add(group[node], Link{node, 0});
  });
  Graph coarse{std::vector<Graph::Node>(groups), merge_links(graph.hides, members, group),
               merge_links(graph.edges, members, group)};
  for (std::uint32_t node = 0; node < group.size(); ++node) {
    Graph::Node& sum = coarse.nodes[group[node]];
    sum.normal += graph.nodes[node].normal;
    sum.size += graph.nodes[node].size;
    sum.balance += graph.nodes[node].balance;
  }
  return coarse;
}

}  // namespace tribench::layered
