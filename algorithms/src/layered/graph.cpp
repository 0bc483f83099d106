#include "graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "shared/adjacency.hpp"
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
std::vector<Pair> pairs_of(const LayerTable& table, const Roles& roles, std::size_t most) {
  std::vector<Pair> pairs;
  const float share = 1 / static_cast<float>(std::max<std::uint64_t>(table.covered(), 1));
  table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
    std::uint32_t front = absent;
    std::size_t hidden = 0;
    bool behind = false;
    for (const std::uint32_t layer : layers) {
      behind |= (layer & LayerTable::tied) == 0;
      const std::uint32_t triangle = layer & LayerTable::triangle_mask;
      if ((layer & LayerTable::blended) != 0) continue;
      if (front == absent || roles.draw[triangle] < roles.draw[front]) {
        front = triangle;
        behind = false;
      } else if (roles.draw[triangle] == roles.draw[front] && behind && hidden++ < most_hidden) {
        pairs.push_back({roles.node[front], roles.node[triangle], share * static_cast<float>(pixels)});
      }
    }
  });
  if (pairs.size() <= most) return pairs;
  // A fair sample, so that a scene with many layers takes no more memory than a usual one.
  Random random(pairs.size());
  random.shuffle(pairs);
  std::vector<Pair> sample(pairs.begin(), pairs.begin() + static_cast<std::ptrdiff_t>(most));
  for (Pair& pair : sample) pair.weight *= static_cast<float>(pairs.size()) / static_cast<float>(most);
  return sample;
}

std::vector<std::vector<Pair>> sample_views(const Job& job) {
  const Mesh& mesh = job.mesh;
  const double distance = job.real("distance");
  const ViewSet set{load_views(job.text("views")), distance > 0 ? Projection::perspective : Projection::orthographic,
                    distance > 0 ? distance : 3};
  if (set.views.empty()) throw Error("layered needs views to learn from; without them, use beam");
  const std::size_t frames = frame_count(mesh);
  const std::size_t each =
      frames == 1 ? set.views.size() : std::min(set.views.size(), (animation_samples + frames - 1) / frames);
  const Roles roles(mesh);
  std::vector<std::vector<Pair>> samples(frames * each);
  const std::size_t most = 1 + std::min(most_pairs, 100 * (std::size_t{mesh.triangle_count()} + 5000)) / samples.size();
  parallel_for(frames, [&](std::size_t frame) {
    const Renderer renderer(mesh, frame, {job.integer("resolution"), job.cull});
    const std::vector<Camera> cameras = make_cameras(set, renderer.bounds(), mesh.origin);
    parallel_for(each, [&](std::size_t i) {
      samples[frame * each + i] = pairs_of(renderer.layers(cameras[(frame * each + i) % cameras.size()]), roles, most);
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

Links shared_edges(const Mesh& mesh) {
  std::vector<float> copies(mesh.draws.size());
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) ++copies[mesh.draws[d].instance_of.value_or(d)];
  const std::vector<std::uint32_t> opposite = opposite_corners(mesh.indices, mesh.positions.size());
  return collect(mesh.triangle_count(), [&](auto add) {
    for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
      const Draw& draw = mesh.draws[d];
      for (std::uint32_t corner = 3 * draw.first; !draw.instance_of && corner < 3 * (draw.first + draw.count);
           ++corner) {
        if (opposite[corner] / 3 - draw.first < draw.count) add(corner / 3, Link{opposite[corner] / 3, copies[d]});
      }
    }
  });
}

}  // namespace

Graph triangle_graph(const Job& job, double edge_cost) {
  const Mesh& mesh = job.mesh;
  const std::vector<std::vector<Pair>> samples = sample_views(job);
  const auto scale = static_cast<float>(1 / (edge_cost * static_cast<double>(samples.size())));
  Graph graph{std::vector<Graph::Node>(mesh.triangle_count())};
  graph.hides = collect(graph.nodes.size(), [&](auto add) {
    for (const std::vector<Pair>& pairs : samples) {
      for (const Pair& pair : pairs) {
        add(pair.front, Link{pair.hidden, pair.weight * scale});
        add(pair.hidden, Link{pair.front, -pair.weight * scale});
      }
    }
  });
  graph.edges = shared_edges(mesh);
  for (std::uint32_t t = 0; t < graph.nodes.size(); ++t) {
    graph.nodes[t] = {narrow(normalize(area_normal(mesh.positions, mesh.indices, t))), 1};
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
