#include "han/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "tribench/types/error.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench::han {
namespace {

std::vector<DVec3> parse_directions(const std::string& text, std::size_t buffers) {
  std::vector<DVec3> directions;
  for (const std::string& item : split(text, '/')) {
    const std::vector<std::string> xyz = split(item, ':');
    if (xyz.size() != 3) {
      throw Error(fmt::format("han's start is nodes, spread, or directions as X:Y:Z/X:Y:Z, not '{}'", text));
    }
    const auto coordinate = [&](std::size_t i) { return parse_real(xyz[i], "a coordinate of han's start", -1e9, 1e9); };
    directions.push_back(normalize(DVec3{coordinate(0), coordinate(1), coordinate(2)}));
    if (directions.back() == DVec3{}) throw Error(fmt::format("han's start: '{}' is no direction", item));
  }
  if (directions.size() != buffers) {
    throw Error(
        fmt::format("han's start needs a direction for each of {} buffers, not {}", buffers, directions.size()));
  }
  return directions;
}

}  // namespace

Parameter start_parameter() {
  return {.name = "start",
          .kind = Parameter::Kind::text,
          .default_value = "nodes",
          .help = "what the first buffers are sorted for: random nodes, spread directions, or X:Y:Z/X:Y:Z/...",
          .recorded_by_default = false};
}

// Random points repel each other as charges do. Five of them end as a triangular bipyramid.
std::vector<DVec3> spread_directions(std::size_t count, std::uint32_t seed) {
  constexpr int rounds = 200;
  Random random(seed);
  std::vector<DVec3> points(count);
  for (DVec3& point : points) point = random.direction();
  for (int round = 0; round < rounds; ++round) {
    for (DVec3& point : points) {
      DVec3 push;
      for (const DVec3& other : points) {
        const double gap = length(point - other);
        if (gap > 0) push += (point - other) / (gap * gap * gap);
      }
      point = normalize(point + push / static_cast<double>(count));
    }
  }
  return points;
}

std::vector<std::vector<double>> first_distances(const Job& job, const Nodes& nodes) {
  const std::string& start = job.text("start");
  const std::size_t count = job.integer("buffers");
  std::vector<std::vector<double>> distances;
  if (start == "nodes") {
    std::vector<std::size_t> chosen(nodes.size());
    std::iota(chosen.begin(), chosen.end(), std::size_t{0});
    Random(job.integer("seed")).shuffle(chosen);
    for (std::size_t b = 0; b < std::min(count, nodes.size()); ++b) distances.push_back(nodes.distances(chosen[b]));
    return distances;
  }
  for (const DVec3 direction :
       start == "spread" ? spread_directions(count, job.integer("seed")) : parse_directions(start, count)) {
    distances.push_back(nodes.distances_in_mean_pose(direction));
  }
  return distances;
}

}  // namespace tribench::han
