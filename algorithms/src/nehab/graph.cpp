#include "nehab/graph.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace tribench {

void OcclusionGraph::add(const OcclusionGraph& other) {
  for (std::size_t i = 0; i < hidden_.size(); ++i) hidden_[i] += other.hidden_[i];
}

GraphBuilder::GraphBuilder(const Mesh& mesh, const std::vector<ClusteredOrder>& orders)
    : triangles_(mesh.triangle_count()) {
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    graph_of_.push_back(draw.instance_of.value_or(d));
    graph_sizes_.push_back(static_cast<std::uint32_t>(orders[d].starts.size()));
    const ClusteredOrder& local = orders[graph_of_.back()];
    for (std::uint32_t c = 0; c < local.starts.size(); ++c) {
      const Range range = local.cluster(c);
      for (std::uint32_t place = range.first; place < range.first + range.count; ++place) {
        triangles_[draw.first + local.order[place] / 3] = {d, c, place};
      }
    }
  }
}

std::vector<OcclusionGraph> GraphBuilder::empty_graphs() const { return {graph_sizes_.begin(), graph_sizes_.end()}; }

// Of two clusters drawn alone, the second loses just those fragments that it would shade by itself and that lie at or
// behind the first one's nearest. So no pair needs to be drawn.
void GraphBuilder::add_view(const LayerTable& table, std::vector<OcclusionGraph>& graphs) const {
  std::vector<Triangle> met;  // For each cluster down to the present depth, its triangle that is drawn first.
  const auto find = [&](const Triangle& t) {
    return std::find_if(met.begin(), met.end(),
                        [&](const Triangle& m) { return m.draw == t.draw && m.cluster == t.cluster; });
  };
  table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
    if (layers.size() == 2 && (layers[0] | layers[1]) <= LayerTable::triangle_mask) {  // Nearly all are such.
      const Triangle& front = triangles_[layers[0]];
      const Triangle& behind = triangles_[layers[1]];
      if (front.draw == behind.draw) graphs[graph_of_[front.draw]].add(front.cluster, behind.cluster, pixels);
      return;
    }
    met.clear();
    std::size_t known = 0;
    for (std::size_t i = 0; i < layers.size(); ++i) {
      for (; known < layers.size() && (known <= i || (layers[known] & LayerTable::tied) != 0); ++known) {
        if ((layers[known] & LayerTable::blended) != 0) continue;
        const Triangle& t = triangles_[layers[known] & LayerTable::triangle_mask];
        const auto own = find(t);
        if (own == met.end()) {
          met.push_back(t);
        } else {
          own->place = std::min(own->place, t.place);
        }
      }
      // A fragment that the alpha test discards is not among those met, but is hidden like any other.
      const Triangle& t = triangles_[layers[i] & LayerTable::triangle_mask];
      if (const auto own = find(t); own != met.end() && own->place < t.place) continue;
      for (const Triangle& m : met) {
        if (m.draw == t.draw && m.cluster != t.cluster) graphs[graph_of_[t.draw]].add(m.cluster, t.cluster, pixels);
      }
    }
  });
}

std::vector<std::uint32_t> feedback_order(const OcclusionGraph& graph) {
  std::vector<std::int64_t> incoming(graph.size());
  std::vector<std::int64_t> outgoing(graph.size());
  std::vector<std::uint32_t> left(graph.size());
  std::iota(left.begin(), left.end(), 0U);
  const auto count_arcs_of = [&](std::uint32_t node, std::int64_t sign) {
    for (const std::uint32_t other : left) {
      const std::int64_t saving = graph.saving(node, other);
      (saving > 0 ? incoming : outgoing)[other] += sign * std::abs(saving);
    }
  };
  for (const std::uint32_t node : left) count_arcs_of(node, 1);

  std::vector<std::uint32_t> order(graph.size());
  std::size_t front = 0;
  std::size_t back = order.size();
  while (!left.empty()) {
    auto chosen = std::find_if(left.begin(), left.end(), [&](auto n) { return incoming[n] == 0 || outgoing[n] == 0; });
    if (chosen == left.end()) {
      chosen = std::max_element(left.begin(), left.end(), [&](std::uint32_t a, std::uint32_t b) {
        return std::abs(outgoing[a] - incoming[a]) < std::abs(outgoing[b] - incoming[b]);
      });
    }
    const std::uint32_t node = *chosen;
    order[outgoing[node] >= incoming[node] ? front++ : --back] = node;
    left.erase(chosen);
    count_arcs_of(node, -1);
  }
  return order;
}

}  // namespace tribench
