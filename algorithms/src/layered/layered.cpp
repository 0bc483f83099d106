// `layered`: triangles are sorted into layers, so that what hides is drawn before what is hidden at the cost of few cut
// edges, and each layer is ordered by `beam`. docs/algorithms.md explains it.
#include "tribench/algorithms/layered.hpp"

#include "beam/beam.hpp"
#include "shared/parameters.hpp"
#include "solve.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

// What an edge between two layers costs, roughly, in invocations.
constexpr double invocations_per_cut_edge = 0.25;

layered::Graph scaled(layered::Graph graph, float share) {
  for (layered::Link& link : graph.hides.links) link.weight *= share;
  for (layered::Graph::Node& node : graph.nodes) node.balance *= share;
  return graph;
}

DrawPlan run_layered(const Job& job) {
  const double pixels = job.real("pixels");
  return LayeredOrders(job, pixels, pixels > 0 ? load_views(job.text("views"), job.mesh) : std::vector<View>()).plan();
}

}  // namespace

LayeredOrders::LayeredOrders(const Job& job, double pixels, std::vector<View> views) : job_(job) {
  if (pixels == 0 || job.mesh.indices.empty()) return;
  const double edge_cost = invocations_per_cut_edge / (pixels * job.mesh.triangle_count());
  graph_ = std::make_shared<layered::Graph>(layered::triangle_graph(job, std::move(views), edge_cost));
}

DrawPlan LayeredOrders::plan(double share) const {
  const Job& job = job_;
  const Mesh& mesh = job.mesh;
  const std::uint32_t effort = job.integer("effort");
  // The layers and the search share the time that beam would take.
  const std::uint32_t beam_effort = effort > 1 ? effort - 1 : effort;
  std::vector<std::uint32_t> layers(mesh.triangle_count());
  if (graph_ && share > 0) {
    const auto solve = [&](const layered::Graph& graph) {
      return layered::solve_layers(graph, effort, job.integer("seed"));
    };
    layers = share == 1 ? solve(*graph_) : solve(scaled(*graph_, static_cast<float>(share)));
  }
  return plan_each_draw(mesh, [&](const Patch& patch) {
    const auto own = std::span(layers).subspan(mesh.draws[patch.draw].first, patch.triangle_count());
    ClusteredOrder result{beam_order(patch, own, job.targets, beam_effort)};
    for (std::uint32_t place = 0; place < own.size(); ++place) {
      if (place == 0 || own[result.order[place] / 3] != own[result.order[place - 1] / 3])
        result.starts.push_back(place);
    }
    return result;
  });
}

Algorithm layered_algorithm() {
  using Kind = Parameter::Kind;
  return {.name = "layered",
          .summary = "Layers against overdraw, each ordered by beam (ours)",
          .parameters = {cache_size_parameter(),
                         effort_parameter(),
                         {"pixels", Kind::real, "2", "the ACMR that a unit of overdraw is worth; 0 is beam", 0, 1000},
                         {"views", Kind::text, "random:400:7001", "the views to learn from"},
                         {"distance", Kind::real, "0", "of a perspective camera for them, in radii; 0 is orthographic",
                          0, 1e4},
                         {"resolution", Kind::integer, "256", "their resolution", 1, limits::resolution},
                         seed_parameter()},
          .quick = false,
          .cache_aware = true,
          .run = run_layered};
}

}  // namespace tribench
