#include "cuts/graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <numeric>

#include "shared/adjacency.hpp"
#include "tribench/types/error.hpp"

#ifdef TRIBENCH_HAVE_METIS
#include <metis.h>
#endif

namespace tribench::cuts {
namespace {

using Sides = std::vector<std::uint8_t>;
using Numbers = std::span<const std::uint32_t>;

#ifdef TRIBENCH_HAVE_METIS
constexpr bool have_metis = true;

Sides metis_sides(Numbers starts, Numbers neighbours, std::uint32_t seed) {
  if (neighbours.size() > static_cast<std::size_t>(IDX_MAX)) throw Error("the draw has too many edges for METIS");
  std::vector<idx_t> xadj(starts.begin(), starts.end()), adjncy(neighbours.begin(), neighbours.end());
  std::vector<idx_t> part(starts.size() - 1), options(METIS_NOPTIONS);
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = static_cast<idx_t>(seed % 0x7fffffff);
  auto nodes = static_cast<idx_t>(part.size());
  idx_t constraints = 1, parts = 2, cut = 0;
  // METIS seeds and draws from one generator for the whole process, so two calls at once would disturb each other.
  static std::mutex generator;
  const std::scoped_lock lock(generator);
  const int status = METIS_PartGraphRecursive(&nodes, &constraints, xadj.data(), adjncy.data(), nullptr, nullptr,
                                              nullptr, &parts, nullptr, nullptr, options.data(), &cut, part.data());
  if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
  if (status != METIS_OK) throw Error(fmt::format("METIS failed with status {}", status));
  return {part.begin(), part.end()};
}
#else
constexpr bool have_metis = false;

Sides metis_sides(Numbers /*starts*/, Numbers /*neighbours*/, std::uint32_t /*seed*/) {
  throw Error("this build has no METIS");
}
#endif

// Whether the first half of the nodes has no edge to the second.
bool falls_apart(Numbers starts, Numbers neighbours) {
  const std::size_t half = (starts.size() - 1) / 2;
  return std::ranges::all_of(neighbours.first(starts[half]), [&](std::uint32_t other) { return other < half; });
}

}  // namespace

Graph::Graph(std::size_t nodes, std::span<const std::pair<Node, Node>> edges) : starts_(nodes + 1) {
  std::vector<std::pair<Node, Node>> arcs;
  for (const auto& [a, b] : edges) {
    if (a != b) arcs.insert(arcs.end(), {{a, b}, {b, a}});
  }
  std::ranges::sort(arcs);
  arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
  for (const auto& [from, to] : arcs) {
    ++starts_[from + 1];
    neighbours_.push_back(to);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

Graph face_graph(const Patch& patch) {
  const std::vector<std::uint32_t> opposite = opposite_corners(patch.indices, patch.vertex_count());
  std::vector<std::pair<Node, Node>> edges;
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] < corner) edges.emplace_back(corner / 3, opposite[corner] / 3);
  }
  return {patch.triangle_count(), edges};
}

Graph vertex_graph(const Patch& patch) {
  std::vector<std::pair<Node, Node>> edges(patch.indices.size());
  for (std::uint32_t corner = 0; corner < edges.size(); ++corner) {
    edges[corner] = {patch.indices[corner], patch.indices[next_corner(corner)]};
  }
  return {patch.vertex_count(), edges};
}

std::string metis_version() {
#ifdef TRIBENCH_HAVE_METIS
  return fmt::format("METIS {}.{}.{}", METIS_VER_MAJOR, METIS_VER_MINOR, METIS_VER_SUBMINOR);
#else
  return {};
#endif
}

bool has_metis() { return have_metis; }

void require_metis(std::string_view algorithm) {
  if (has_metis()) return;
  throw Error(fmt::format(
      "{} needs METIS, which this build lacks; install it (Debian: libmetis-dev; conda-forge: metis) and build again",
      algorithm));
}

Bisector::Bisector(const Graph& graph, std::uint32_t seed) : graph_(graph), seed_(seed), place_(graph.size(), absent) {}

void Bisector::gather_edges(std::span<const Node> nodes) {
  for (std::uint32_t i = 0; i < nodes.size(); ++i) place_[nodes[i]] = i;
  starts_.assign(1, 0);
  neighbours_.clear();
  for (const Node node : nodes) {
    for (const Node other : graph_.neighbours(node)) {
      if (place_[other] != absent) neighbours_.push_back(place_[other]);
    }
    starts_.push_back(static_cast<std::uint32_t>(neighbours_.size()));
  }
  for (const Node node : nodes) place_[node] = absent;
}

std::size_t Bisector::bisect(std::span<Node> nodes) {
  if (nodes.size() == 2) return 1;
  gather_edges(nodes);
  if (falls_apart(starts_, neighbours_)) return nodes.size() / 2;
  const Sides sides = metis_sides(starts_, neighbours_, seed_);
  std::vector<Node> second;
  std::size_t size = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (sides[i] == 0) {
      nodes[size++] = nodes[i];
    } else {
      second.push_back(nodes[i]);
    }
  }
  std::ranges::copy(second, nodes.subspan(size).begin());
  // METIS may leave one side of a tiny graph empty.
  return size == 0 || size == nodes.size() ? nodes.size() / 2 : size;
}

}  // namespace tribench::cuts
