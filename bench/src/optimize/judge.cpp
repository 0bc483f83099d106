#include "optimize/judge.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <utility>

#include "measure/vertex_side.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/raster/layer_table.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::optimize {
namespace {

// A draw is rewritten only for this share of its cost, which is more than a codec's turning of corners can change.
constexpr double least_gain = 0.002;
// The budget, on any target and on average. The average has some slack because a flat-shaded mesh costs nearly the same
// in any order, and would give up all its pixels for the last few vertices.
constexpr double most_invocations = 1.02, most_on_average = 1.005;
// The weight of a target that is over the budget grows by this factor, until pixels hardly count.
constexpr double weight_step = 1.3, heaviest = 1000;

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// What a second run would do to `held`.
Mix improve_within_budget(Judge& judge, const Mix& held, std::size_t first_candidates,
                          std::optional<std::size_t> reference, const std::function<void()>& add_thriftier) {
  Mix start = std::min({held, judge.whole(1), judge.whole(2)},
                       [&](const Mix& a, const Mix& b) { return judge.cost(a) < judge.cost(b); });
  if (!reference) return judge.cheapest(start, held, first_candidates);
  const std::vector<double> needed = judge.invocations(start, *reference);
  std::vector<double> weights(needed.size(), 1);
  std::size_t among = first_candidates;
  while (std::ranges::max(weights) < heaviest) {
    const Mix mix = judge.cheapest(start, held, among, weights);
    const std::vector<double> used = judge.invocations(mix, *reference);
    const bool all_over = mean_of(used) > std::max(most_on_average, mean_of(needed));
    bool over = false;
    for (std::size_t h = 0; h < used.size(); ++h) {
      if (!all_over && used[h] <= std::max(most_invocations, needed[h])) continue;
      over = true;
      weights[h] *= weight_step;
    }
    if (!over) return judge.cost(mix) < judge.cost(start) ? mix : start;
    // The second is made only if the first does not do.
    const std::size_t wanted = first_candidates + (std::ranges::max(weights) < 3 ? 1 : 2);
    if (judge.candidates() < wanted) add_thriftier();
    among = std::min(wanted, judge.candidates());
  }
  return start;
}

}  // namespace

ViewEntry judging_views(ViewEntry views, const Mesh& mesh) {
  if (views.file.empty() && !views.set.placement) views.set.views = load_views(frame_count(mesh) > 16 ? "12" : "42");
  if (views.set.placement && views.set.placement->kind == ViewPlacement::Kind::inside) {
    // Other cameras than those that are learnt from, or scored on.
    views.set.placement = ViewPlacement{ViewPlacement::Kind::inside, 100, views.set.placement->seed + 9000};
    views.set.views.clear();
  }
  views.set = placed(views.set, mesh);
  // Only sums over whole draws are compared, and few pixels give those.
  views.render.resolution = std::min(views.render.resolution, 128U);
  views.render.visibility = Visibility::raster;
  return views;
}

std::vector<double> invocations_as_written(const Dataset& dataset, const DrawPlan& plan, const Hardware& hardware,
                                           const ViewEntry& views, bool renumber) {
  const auto count = [&](bool renumbered) {
    return measure::invocations_by_draw(dataset.mesh, plan.buffers[0], plan.meshlet_starts, hardware, views.set,
                                        views.render.cull, renumbered);
  };
  std::vector<double> sums = count(false);
  if (!renumber || hardware.reuse.block == 1) return sums;
  const std::vector<double> renumbered = count(true);
  for (std::size_t d = 0; d < sums.size(); ++d) {
    const Reason reason = dataset.rules[d].numbers.reason;
    // Who asks for new numbers for a mesh without a file will make them.
    if (reason == Reason::none || reason == Reason::no_file) sums[d] = renumbered[d];
  }
  return sums;
}

// What earlier draws leave in the depth buffer does not depend on their order, so each draw's fragments are its own.
std::vector<std::vector<double>> overdraw_by_draw(const Mesh& mesh, std::span<const DrawPlan> plans,
                                                  const ViewEntry& views) {
  std::vector<std::uint32_t> owner = draw_of_triangles(mesh);
  for (std::uint32_t& d : owner) d = mesh.draws[d].instance_of.value_or(d);
  std::vector<std::vector<double>> sums(plans.size(), std::vector<double>(mesh.draws.size()));
  std::vector<std::vector<std::uint32_t>> stored_ranks;
  const bool sorted = views.set.draw_order != DrawOrder::stored;
  for (std::size_t p = 0; !sorted && p < plans.size(); ++p) stored_ranks.push_back(ranks(plans[p].buffers[0]));
  double seen = 0;
  std::mutex mutex;
  for (std::size_t frame = 0; frame < frame_count(mesh); ++frame) {
    const Renderer renderer(mesh, frame, views.render);
    const std::vector<Camera> cameras = make_cameras(views.set, renderer.bounds(), mesh.origin);
    const DrawSorter sorter(mesh, frame, views.set.draw_order);
    parallel_for(cameras.size(), [&](std::size_t view) {
      const LayerTable table = renderer.layers(cameras[view]);
      const std::vector<Range> calls = sorter.sorted(whole_draws(mesh), cameras[view]);
      for (std::size_t p = 0; p < plans.size() && table.covered() > 0; ++p) {
        const std::vector<std::uint32_t> own =
            sorted ? ranks(plans[p].buffers[0], calls) : std::vector<std::uint32_t>();
        const std::vector<std::uint32_t>& rank = sorted ? own : stored_ranks[p];
        std::vector<std::uint64_t> fragments(mesh.draws.size());
        table.for_each_stack([&](std::span<const std::uint32_t> layers, std::uint32_t pixels) {
          for_each_shaded(
              layers, [&](std::uint32_t layer) { return rank[layer & LayerTable::triangle_mask]; },
              [&](std::size_t i) { fragments[owner[layers[i] & LayerTable::triangle_mask]] += pixels; });
        });
        // Whole numbers add up alike in any sequence.
        const std::lock_guard lock(mutex);
        for (std::size_t d = 0; d < fragments.size(); ++d) {
          const std::uint64_t part = (fragments[d] << 24) / table.covered();
          sums[p][d] += static_cast<double>(part);
        }
        seen += p == 0 ? 1 << 24 : 0;
      }
    });
  }
  for (std::vector<double>& parts : sums) {
    for (double& part : parts) part /= std::max(seen, 1.0);
  }
  return sums;
}

Judge::Judge(const Dataset& dataset, const OptimizeOptions& options, const AlgorithmChoice& algorithm)
    : dataset_(dataset), options_(options) {
  const auto is_early = [](const Hardware& hardware) { return hardware.pixels.depth == DepthTest::early; };
  if (!options.views.has_views() || std::ranges::none_of(options.aim, is_early)) return;
  const Job job = make_job(algorithm, dataset.mesh);
  pixel_worth_ = job.arguments.contains("pixels") ? job.real("pixels") : usual_pixel_worth;
}

void Judge::add(std::vector<DrawPlan> candidates) {
  const Mesh& mesh = dataset_.mesh;
  std::vector<std::vector<double>> overdraw(candidates.size(), std::vector<double>(mesh.draws.size()));
  if (pixel_worth_ > 0) overdraw = overdraw_by_draw(mesh, candidates, judging_views(options_.views, mesh));
  costs_.resize(plans_.size() + candidates.size());
  parallel_for(candidates.size(), [&](std::size_t c) {
    Costs& costs = costs_[plans_.size() + c];
    costs.overdraw = std::move(overdraw[c]);
    for (const Hardware& hardware : options_.aim) {
      std::vector<double>& sums = costs.invocations.emplace_back(
          invocations_as_written(dataset_, candidates[c], hardware, options_.views, options_.renumber));
      for (std::size_t d = 0; d < sums.size(); ++d) {
        if (const auto original = mesh.draws[d].instance_of) sums[*original] += std::exchange(sums[d], 0);
      }
    }
  });
  std::ranges::move(candidates, std::back_inserter(plans_));
}

Mix Judge::whole(std::size_t candidate) const {
  Mix mix(dataset_.mesh.draws.size(), candidate);
  return mix;
}

double Judge::cost(std::size_t candidate, std::size_t draw, std::span<const double> weights) const {
  const Costs& costs = costs_[candidate];
  double sum = 0;
  for (std::size_t h = 0; h < costs.invocations.size(); ++h)
    sum += costs.invocations[h][draw] * (weights.empty() ? 1 : weights[h]);
  return cost_of(sum / static_cast<double>(costs.invocations.size() * dataset_.mesh.triangle_count()),
                 costs.overdraw[draw], pixel_worth_);
}

double Judge::cost(const Mix& mix) const {
  double sum = 0;
  for (std::size_t d = 0; d < mix.size(); ++d) sum += cost(mix[d], d, {});
  return sum;
}

std::vector<double> Judge::invocations(const Mix& mix, std::size_t reference) const {
  std::vector<double> ratios;
  for (std::size_t h = 0; h < options_.aim.size(); ++h) {
    double used = 0, theirs = 0;
    for (std::size_t d = 0; d < mix.size(); ++d) {
      used += costs_[mix[d]].invocations[h][d];
      theirs += costs_[reference].invocations[h][d];
    }
    ratios.push_back(used / std::max(theirs, 1.0));
  }
  return ratios;
}

Mix Judge::cheapest(Mix start, const Mix& held, std::size_t among, std::span<const double> weights) const {
  for (std::size_t d = 0; d < start.size(); ++d) {
    if (cost(held[d], d, weights) <= cost(start[d], d, weights)) start[d] = held[d];
    double best = cost(start[d], d, weights) * (1 - least_gain);
    for (std::size_t candidate = 1; candidate < among; ++candidate) {
      if (cost(candidate, d, weights) >= best) continue;
      best = cost(candidate, d, weights);
      start[d] = candidate;
    }
  }
  return start;
}

DrawPlan Judge::plan_of(const Mix& mix) const {
  DrawPlan plan = static_plan({});
  for (std::size_t d = 0; d < mix.size(); ++d) {
    const Draw& draw = dataset_.mesh.draws[d];
    const DrawPlan& from = plans_[mix[draw.instance_of.value_or(d)]];
    std::ranges::copy(std::span(from.buffers[0]).subspan(draw.first, draw.count), std::back_inserter(plan.buffers[0]));
    plan.meshlet_starts.insert(plan.meshlet_starts.end(), std::ranges::lower_bound(from.meshlet_starts, draw.first),
                               std::ranges::lower_bound(from.meshlet_starts, draw.first + draw.count));
  }
  return plan;
}

// Each round lowers the cost, and the last changes nothing. So neither does a second run, which is one more round.
Mix cheapest_within_budget(Judge& judge, std::optional<std::size_t> reference,
                           const std::function<void()>& add_thriftier) {
  const std::size_t first_candidates = judge.candidates();
  for (Mix held = judge.whole(0);;) {
    Mix next = improve_within_budget(judge, held, first_candidates, reference, add_thriftier);
    if (next == held) return held;
    held = std::move(next);
  }
}

}  // namespace tribench::optimize
