// Designed patterns find the length at which each of a device's limits first costs an invocation, in the manner of
// Kerbl and others 2018, "Revisiting the Vertex Cache". Models near those lengths then compete on random patterns.
#include "tribench/sim/probe.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "tribench/types/error.hpp"
#include "tribench/types/portable.hpp"

namespace tribench {
namespace {

using Pattern = std::vector<Index>;
using Values = std::vector<std::uint32_t>;

std::size_t vertex_count(const Pattern& pattern) { return *std::ranges::max_element(pattern) + std::size_t{1}; }

// The least n at which the pattern costs more than one invocation a vertex; 0 if none within reach does.
std::uint32_t first_costly(const InvocationCounter& device, const std::function<Pattern(std::uint32_t)>& make) {
  const auto costly = [&](std::uint32_t n) {
    Pattern pattern = make(n);
    while (pattern.size() % 3 != 0) pattern.push_back(static_cast<Index>(vertex_count(pattern)));
    return device(pattern, vertex_count(pattern)) > vertex_count(pattern);
  };
  std::uint32_t low = 0;
  std::uint32_t high = 1;
  for (; !costly(high); low = std::exchange(high, 2 * high)) {
    if (high > probe_reach) return 0;
  }
  while (high - low > 1) {
    const std::uint32_t middle = std::midpoint(low, high);
    (costly(middle) ? high : low) = middle;
  }
  return high;
}

// One triangle, n times: only a new batch makes it miss again.
Pattern repeated_triangle(std::uint32_t n) {
  Pattern pattern(3 * std::size_t{n});
  for (std::size_t i = 0; i < pattern.size(); ++i) pattern[i] = i % 3;
  return pattern;
}

// Vertex 0 again n indices later, with only three others between: no cache is too small for it.
Pattern distant_repeat(std::uint32_t n) {
  Pattern pattern(n + 1);
  for (std::uint32_t i = 1; i < n; ++i) pattern[i] = 1 + (i - 1) % 3;
  return pattern;
}

// Vertex 0 again after n new ones.
Pattern crowded_repeat(std::uint32_t n) {
  Pattern pattern(n + 2);
  std::iota(pattern.begin(), pattern.end() - 1, 0U);
  return pattern;
}

// Triangles on n + 2 vertices. Around a hub, which an LRU keeps and a FIFO does not; or in a chain, where each needs
// only the last vertex, and so misses only in a new batch.
Pattern linked_triangles(std::uint32_t n, bool hub) {
  Pattern pattern;
  for (Index last = 0; last <= n; last += 2) pattern.insert(pattern.end(), {hub ? 0 : last, last + 1, last + 2});
  return pattern;
}

// Where each limit first shows, in its own unit; 0 where it never does.
struct Thresholds {
  std::uint32_t batch_indices, look_back, crowd, fan, chain;
};

Thresholds measure(const InvocationCounter& device) {
  const auto less_one = [](std::uint32_t n) { return n > 0 ? n - 1 : 0; };
  return {3 * less_one(first_costly(device, repeated_triangle)), less_one(first_costly(device, distant_repeat)),
          first_costly(device, crowded_repeat),
          first_costly(device, [](std::uint32_t n) { return linked_triangles(n, true); }),
          first_costly(device, [](std::uint32_t n) { return linked_triangles(n, false); })};
}

// Each index is a new vertex, or repeats one of the last `window`. Short windows also give degenerate triangles.
Pattern random_walk(Random& random, std::uint32_t length, std::uint32_t window, double fresh) {
  Pattern pattern(length - length % 3);
  Index next = 1;
  for (std::uint32_t i = 1; i < pattern.size(); ++i) {
    pattern[i] = random.real() < fresh ? next++ : pattern[i - 1 - random.below(std::min(i, window))];
  }
  return pattern;
}

struct Sample {
  Pattern pattern;
  std::size_t vertices;
  double counted;
};

std::vector<Sample> take_samples(const InvocationCounter& device, const Thresholds& at) {
  const std::uint32_t memory = std::max({at.crowd, at.fan, at.look_back, 64U});
  const std::uint32_t batch = std::max(at.batch_indices, 4 * at.chain);
  Random random(1);
  std::vector<Sample> samples;
  for (std::uint32_t window = 4; window <= 8 * std::min(memory, probe_reach / 4); window *= 2) {
    for (const double fresh : {0.1, 0.25, 0.6}) {
      Pattern pattern =
          random_walk(random, std::clamp(3 * std::max(window, batch), 6000U, 4 * probe_reach), window, fresh);
      const std::size_t vertices = vertex_count(pattern);
      const auto counted = static_cast<double>(device(pattern, vertices));
      if (counted == 0)
        throw Error("the device counted no vertex shader invocations, so its statistics cannot be used");
      samples.push_back({std::move(pattern), vertices, counted});
    }
  }
  return samples;
}

double error_on(const Sample& sample, const ReuseModel& model) {
  return std::abs(static_cast<double>(count_invocations(sample.pattern, sample.vertices, model)) - sample.counted) /
         sample.counted;
}

// Keeps the first of the best models that it is offered.
struct Contest {
  const std::vector<Sample>& samples;
  ReuseModel best;
  double least = std::numeric_limits<double>::infinity();

  void offer(const ReuseModel& model) {
    const auto holds_a_triangle = [](std::uint32_t limit) { return limit == 0 || limit >= 3; };
    if (model.size == 0 || !holds_a_triangle(model.batch_indices) || !holds_a_triangle(model.batch_invocations)) return;
    double sum = 0;
    for (std::size_t i = 0; i < samples.size() && sum < least; ++i) sum += error_on(samples[i], model);
    if (sum < least) best = model;
    least = std::min(least, sum);
  }
};

// `values`, and then those within 2 of each threshold that showed.
Values with_neighbours(Values values, std::initializer_list<std::uint32_t> thresholds) {
  for (const std::uint32_t at : thresholds) {
    for (const std::uint32_t value : {at, at + 1, at - 1, at + 2, at - 2}) {
      if (at != 0 && value <= 4 * probe_reach && std::ranges::count(values, value) == 0) values.push_back(value);
    }
  }
  return values;
}

// Simple models come first. A cache that never fills is as large as its batch.
void offer_measured(Contest& contest, const Thresholds& at) {
  for (const std::uint32_t invocations : with_neighbours({0}, {at.chain})) {
    const std::uint32_t roomy = invocations != 0 ? invocations : at.batch_indices != 0 ? at.batch_indices : probe_reach;
    for (const std::uint32_t look_back : {0U, at.look_back}) {
      for (const std::uint32_t size : with_neighbours({roomy}, {at.crowd, at.fan})) {
        for (const Policy policy : {Policy::fifo, Policy::lru}) {
          contest.offer({policy, size, at.batch_indices, invocations, look_back, false});
          if (invocations != 0) contest.offer({policy, size, at.batch_indices, invocations, look_back, true});
        }
      }
    }
  }
}

// A chain has two invocations in three indices, so it never meets a limit above that share of the batch's indices.
void offer_dense_batches(Contest& contest) {
  ReuseModel model = contest.best;
  const std::uint32_t indices = model.batch_indices;
  for (std::uint32_t limit = 2 * indices / 3; limit < indices && contest.least > 0; limit += 1 + indices / 1024) {
    model.batch_invocations = limit;
    for (const bool upfront : {false, true}) {
      model.check_upfront = upfront;
      contest.offer(model);
    }
  }
}

// One limit can hide another from the designed patterns, so each field is also varied alone while that helps.
void refine(Contest& contest) {
  for (double before = 2 * contest.least; contest.least < before && contest.least > 0;) {
    before = contest.least;
    for (const auto field :
         {&ReuseModel::size, &ReuseModel::batch_invocations, &ReuseModel::batch_indices, &ReuseModel::look_back}) {
      const ReuseModel start = contest.best;
      Values values{0};
      for (std::uint32_t step = 1; step <= probe_reach; step += 1 + step / 2) {
        values.push_back(start.*field + step);
        if (step < start.*field) values.push_back(start.*field - step);
      }
      for (const std::uint32_t value : values) {
        ReuseModel model = start;
        model.*field = value;
        for (const Policy policy : {Policy::fifo, Policy::lru}) {
          model.policy = policy;
          contest.offer(model);
        }
      }
    }
    ReuseModel other = contest.best;
    other.check_upfront = !other.check_upfront;
    contest.offer(other);
  }
}

// Three vertices far apart cost a block each, wherever in their blocks they are.
std::uint32_t find_block(const InvocationCounter& device) {
  constexpr Index apart = 4096;
  const auto cost = [&](const Pattern& pattern) { return device(pattern, 4 * std::size_t{apart}); };
  const auto block = static_cast<std::uint32_t>(cost({0, apart, 2 * apart}) / 3);
  const bool aligned =
      block > 1 && block <= apart / 4 && cost({0, block - 1, 0}) == block && cost({0, block - 1, block}) == 2 * block;
  return aligned ? block : 1;
}

ReuseFit fit_single_vertices(const InvocationCounter& device) {
  const Thresholds thresholds = measure(device);
  const std::vector<Sample> samples = take_samples(device, thresholds);
  Contest contest{samples};
  offer_measured(contest, thresholds);
  refine(contest);
  offer_dense_batches(contest);

  ReuseFit fit{contest.best, samples.size(), contest.least / static_cast<double>(samples.size())};
  Random random(2);
  for (const Sample& sample : samples) {
    fit.worst_error = std::max(fit.worst_error, error_on(sample, fit.model));
    fit.repeatable &= static_cast<double>(device(sample.pattern, sample.vertices)) == sample.counted;
    Pattern numbers(4 * sample.vertices);
    std::iota(numbers.begin(), numbers.end(), 0U);
    random.shuffle(numbers);
    Pattern renumbered = sample.pattern;
    for (Index& index : renumbered) index = numbers[index];
    fit.ignores_numbering &= static_cast<double>(device(renumbered, numbers.size())) == sample.counted;
  }
  return fit;
}

}  // namespace

ReuseFit fit_reuse_model(const InvocationCounter& device) {
  const std::uint32_t block = find_block(device);
  // With one vertex in each block, a device of blocks behaves as one of single vertices.
  ReuseFit fit = fit_single_vertices([&](std::span<const Index> indices, std::size_t vertices) {
    Pattern spread(indices.begin(), indices.end());
    for (Index& index : spread) index *= block;
    return device(spread, vertices * block) / block;
  });
  fit.model.block = block;
  fit.model.batch_invocations *= block;
  return fit;
}

}  // namespace tribench
