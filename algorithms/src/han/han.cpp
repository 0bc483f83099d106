// Han and Sander 2016, "Triangle Reordering for Reduced Overdraw in Animated Scenes": k-means over (frame, view)
// nodes, with one order of cache-efficient patches for each cluster. Also the paper's baseline.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>

#include "han/nodes.hpp"
#include "han/start.hpp"
#include "shared/parameters.hpp"
#include "shared/training_views.hpp"
#include "tipsify.hpp"
#include "tootle_cuts.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

using han::DistanceSums;
using han::Nodes;
using han::Patches;

constexpr std::uint32_t unassigned = 0xffffffff;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Clustering {
  std::vector<Order> buffers;
  std::vector<std::uint32_t> buffer_of;  // For each node.
  std::vector<std::uint64_t> shaded;     // For each node, by that buffer.
  double overdraw = infinity;            // Summed over the nodes.
};

// Front to back by total / count, pooled over instances. Patches with no count come last.
template <typename Number>
Order sort_by_mean(const Patches& patches, const std::vector<Number>& totals, const std::vector<Number>& counts) {
  std::vector<double> total(patches.size()), count(patches.size()), keys(patches.size());
  for (std::size_t p = 0; p < patches.size(); ++p) {
    total[patches.original(p)] += static_cast<double>(totals[p]);
    count[patches.original(p)] += static_cast<double>(counts[p]);
  }
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const std::uint32_t original = patches.original(p);
    keys[p] = count[original] > 0 ? total[original] / count[original] : infinity;
  }
  return patches.sorted_by(keys);
}

std::vector<Order> bootstrap(const Job& job, const Patches& patches, const Nodes& nodes) {
  std::vector<Order> buffers;
  for (const std::vector<double>& distances : han::first_distances(job, nodes)) {
    buffers.push_back(sort_by_mean(patches, distances, std::vector<double>(patches.size(), 1)));
  }
  return buffers;
}

std::vector<std::vector<std::uint32_t>> place_ranks(const Patches& patches, const std::vector<Order>& buffers) {
  std::vector<std::vector<std::uint32_t>> rank;
  rank.reserve(buffers.size());
  for (const Order& buffer : buffers) rank.push_back(patches.place_ranks(buffer));
  return rank;
}

// Step 1: each node takes the buffer that shades least.
Clustering assign(const Patches& patches, Nodes& nodes, std::vector<Order> buffers) {
  const auto rank = place_ranks(patches, buffers);
  std::vector<std::uint32_t> buffer_of(nodes.size());
  std::vector<std::uint64_t> fewest(nodes.size(), UINT64_MAX);
  std::vector<double> overdraw(nodes.size());
  nodes.for_each([&](std::size_t node, const LayerTable& table) {
    std::uint64_t& least = fewest[node];
    for (std::uint32_t b = 0; b < rank.size(); ++b) {
      const std::uint64_t shaded = table.score(rank[b]).fragments.shaded;
      if (shaded < least) buffer_of[node] = b;
      least = std::min(least, shaded);
    }
    if (table.covered() != 0) overdraw[node] = static_cast<double>(least) / static_cast<double>(table.covered());
  });
  return {std::move(buffers), std::move(buffer_of), std::move(fewest),
          std::accumulate(overdraw.begin(), overdraw.end(), 0.0)};
}

// The authors' code takes a cluster's new order only if it shades less on that cluster's nodes.
void keep_better(const Patches& patches, Nodes& nodes, const Clustering& now, std::vector<Order>& next) {
  const auto rank = place_ranks(patches, next);
  std::vector<std::uint64_t> shaded(nodes.size()), before(next.size()), after(next.size());
  nodes.for_each([&](std::size_t node, const LayerTable& table) {
    shaded[node] = table.score(rank[now.buffer_of[node]]).fragments.shaded;
  });
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    before[now.buffer_of[node]] += now.shaded[node];
    after[now.buffer_of[node]] += shaded[node];
  }
  for (std::size_t b = 0; b < next.size(); ++b) {
    if (after[b] >= before[b]) next[b] = now.buffers[b];
  }
}

Clustering k_means(const Job& job, const Patches& patches, Nodes& nodes) {
  Clustering now = assign(patches, nodes, bootstrap(job, patches, nodes));
  Clustering best = now;
  const std::vector<std::int64_t> zeros(patches.size());
  std::vector<DistanceSums> sums(now.buffers.size(), {zeros, zeros});
  std::vector<std::uint32_t> before(nodes.size(), unassigned);
  for (std::uint32_t left = job.integer("iterations"); left > 0 && now.buffer_of != before; --left) {
    // Step 2, by the nodes that came and went. A cluster without nodes keeps its buffer.
    std::vector<Order> next = now.buffers;
    parallel_for(sums.size(), [&](std::size_t b) {
      for (std::size_t node = 0; node < nodes.size(); ++node) {
        const bool inside = now.buffer_of[node] == b;
        if (inside != (before[node] == b)) nodes.add_distances(node, inside ? 1 : -1, sums[b]);
      }
      if (std::ranges::count(now.buffer_of, b) != 0) next[b] = sort_by_mean(patches, sums[b].distance, sums[b].nodes);
    });
    if (job.text("keep") == "better") keep_better(patches, nodes, now, next);
    if (next == now.buffers) break;
    before = std::move(now.buffer_of);
    now = assign(patches, nodes, std::move(next));
    // Departure: step 2 does not always lower the overdraw, so the best round is kept, not the last.
    if (now.overdraw < best.overdraw) best = now;
  }
  return best;
}

// The direction through the middle of each cell of the table.
std::vector<DVec3> cell_directions(const ViewTable& table) {
  std::vector<DVec3> directions;
  for (std::uint32_t i = 0; i < table.polar_steps; ++i) {
    const double polar = std::numbers::pi * (i + 0.5) / table.polar_steps;
    for (std::uint32_t j = 0; j < table.azimuth_steps; ++j) {
      const double azimuth = std::numbers::pi * ((2.0 * j + 1) / table.azimuth_steps - 1);
      const double across = portable::sin(polar);
      directions.push_back({across * portable::cos(azimuth), portable::cos(polar), across * portable::sin(azimuth)});
    }
  }
  return directions;
}

// For each cell, the nearest of the eyes.
std::vector<std::size_t> nearest_views(std::span<const DVec3> cells, const std::vector<Camera>& cameras, DVec3 centre) {
  std::vector<std::size_t> nearest(cells.size());
  std::vector<double> best(cells.size(), -infinity);
  for (std::size_t view = 0; view < cameras.size(); ++view) {
    const DVec3 direction = normalize(cameras[view].eye - centre);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const double cosine = dot(cells[c], direction);
      if (cosine > best[c]) nearest[c] = view;
      best[c] = std::max(best[c], cosine);
    }
  }
  return nearest;
}

// How many frames share each set of buffers.
std::vector<std::size_t> frame_groups(const Mesh& mesh, bool joint) {
  if (joint || mesh.clips.empty()) return {frame_count(mesh)};
  std::vector<std::size_t> groups;
  groups.reserve(mesh.clips.size());
  for (const Clip& clip : mesh.clips) groups.push_back(clip.frames.size());
  return groups;
}

DrawPlan run_han(const Job& job) {
  const Patches patches(job.mesh, linear_clustering(job));
  const han::Training training{.mesh = job.mesh,
                               .patches = patches,
                               .views = {training_views(job), Projection::perspective, job.real("distance")},
                               .render = training_options(job),
                               .count_back_faces = job.text("back_faces") == "counted"};
  ViewTable table{job.integer("steps"), 2 * job.integer("steps")};
  const std::vector<DVec3> cells = cell_directions(table);
  DrawPlan plan{.clusters = patches.of_triangle()};
  for (const std::size_t frames : frame_groups(job.mesh, job.flag("joint"))) {
    Nodes nodes(training, table.centres.size(), frames);
    const Clustering clustering = k_means(job, patches, nodes);
    const auto first_buffer = static_cast<std::uint32_t>(plan.buffers.size());
    plan.buffers.insert(plan.buffers.end(), clustering.buffers.begin(), clustering.buffers.end());
    for (std::size_t frame = 0; frame < frames; ++frame) {
      table.centres.push_back(nodes.centre(frame));
      for (const std::size_t view : nearest_views(cells, nodes.cameras(frame), nodes.centre(frame))) {
        table.buffer.push_back(first_buffer + clustering.buffer_of[frame * training.views.views.size() + view]);
      }
    }
  }
  plan.rule = std::move(table);
  return plan;
}

DrawPlan run_sander_per_frame(const Job& job) {
  const std::size_t frames = frame_count(job.mesh);
  ViewTable table{1, 1, std::vector<DVec3>(frames), std::vector<std::uint32_t>(frames)};
  std::iota(table.buffer.begin(), table.buffer.end(), 0U);
  DrawPlan plan{.buffers = std::vector<Order>(frames)};
  parallel_for(frames, [&](std::size_t frame) {
    const std::span<const Vec3> positions = frame_positions(job.mesh, frame);
    const Mesh posed{{positions.begin(), positions.end()}, job.mesh.indices, job.mesh.draws};
    DrawPlan own = sander_algorithm().run({posed, job.targets, job.cull, job.arguments});
    plan.buffers[frame] = std::move(own.buffers.front());
    if (frame == 0) plan.clusters = std::move(own.clusters);
    table.centres[frame] = bounding_sphere(positions, job.mesh.indices).centre;
  });
  plan.rule = std::move(table);
  return plan;
}

void set_default(std::vector<Parameter>& parameters, const std::string& name, const std::string& value) {
  std::ranges::find(parameters, name, &Parameter::name)->default_value = value;
}

Parameter follow_parameter(const Arguments& code) {
  std::string help = "the paper's text, or the authors' code, which sets";
  for (const auto& [name, value] : code) help += fmt::format(" {}={}", name, value);
  return {.name = "follow",
          .kind = Parameter::Kind::choice,
          .default_value = "paper",
          .help = help,
          .choices = {"paper", "code"},
          .recorded_by_default = false,
          .implies = {{"code", code}}};
}

}  // namespace

Algorithm han_algorithm() {
  using Kind = Parameter::Kind;
  std::vector<Parameter> parameters = training_parameters();
  set_default(parameters, "resolution", "256");
  parameters.insert(parameters.begin(),
                    {{"buffers", Kind::integer, "5", "index buffers in a set: the paper's k", 1, 256},
                     {"lambda", Kind::real, "0.85", "the ACMR at which a patch ends", 0, 1000},
                     {"joint", Kind::flag, "false", "one set of buffers for all clips, not one for each"},
                     {"iterations", Kind::integer, "20", "the most rounds of k-means", 0, 10000},
                     {"steps", Kind::integer, "18", "the table's steps of polar angle; of azimuth, twice that", 1, 180},
                     {"distance", Kind::real, "3", "of the eyes that it learns from, in radii", 1.01, 1e4}});
  parameters.insert(parameters.end(), {seed_parameter(), cache_size_parameter(), cuts_parameter()});
  parameters.push_back(
      {.name = "back_faces",
       .kind = Kind::choice,
       .default_value = "ignored",
       .help = "in a patch's mean distance: ignored, as the paper says, or counted, as in the authors' first program",
       .choices = {"ignored", "counted"},
       .recorded_by_default = false});
  parameters.push_back(han::start_parameter());
  parameters.push_back({.name = "keep",
                        .kind = Kind::choice,
                        .default_value = "any",
                        .help = "which new order of a cluster is kept: any, or only a better one",
                        .choices = {"any", "better"},
                        .recorded_by_default = false});
  parameters.push_back(follow_parameter(
      {{"cuts", "tootle"}, {"back_faces", "counted"}, {"start", "spread"}, {"keep", "better"}, {"iterations", "10"}}));
  return {.name = "han",
          .summary = "A few buffers, chosen by frame and direction (Han and Sander 2016)",
          .parameters = std::move(parameters),
          .quick = false,
          .cache_aware = true,
          .run = run_han};
}

Algorithm sander_per_frame_algorithm() {
  std::vector<Parameter> parameters = sander_algorithm().parameters;
  set_default(parameters, "lambda", "0.85");
  parameters.push_back(follow_parameter({{"cuts", "tootle"}, {"sort", "integral"}}));
  return {.name = "sander-per-frame",
          .summary = "sander run anew on each frame: the baseline of Han and Sander 2016",
          .parameters = std::move(parameters),
          .quick = false,
          .cache_aware = true,
          .run = run_sander_per_frame};
}

}  // namespace tribench
