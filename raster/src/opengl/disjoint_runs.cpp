#include "opengl/disjoint_runs.hpp"

#include <algorithm>
#include <numeric>

namespace tribench {
namespace {

constexpr int overlap_cells = 128;  // Along a side of the image.

struct CellBox {
  int left = 0, top = 0, right = overlap_cells, bottom = overlap_cells;
};

CellBox cells_of(const Scene& scene, const Camera& camera, const Index* corners) {
  double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
  int behind = 0;
  for (int c = 0; c < 3; ++c) {
    const DVec3 from_eye = widen(scene.positions[corners[c]]) - camera.eye;
    const double w = camera.projection == Projection::perspective ? -dot(from_eye, camera.back) : 1;
    behind += w <= 0 ? 1 : 0;
    for (int axis = 0; axis < 2 && w > 0; ++axis) {
      const double at = (dot(from_eye, axis == 0 ? camera.right : camera.up) / (w * camera.half_width) + 1) / 2;
      low[axis] = std::min(low[axis], at), high[axis] = std::max(high[axis], at);
    }
  }
  if (behind > 0) return behind < 3 ? CellBox{} : CellBox{0, 0, 0, 0};
  // A device snaps corners to a sixteenth of a pixel at worst.
  const double margin = 0.1 / scene.options.resolution;
  const auto cell = [](double at, int more) {
    return static_cast<int>(std::clamp<double>(at * overlap_cells + more, 0, overlap_cells));
  };
  return {cell(low[0] - margin, 0), cell(low[1] - margin, 0), cell(high[0] + margin, 1), cell(high[1] + margin, 1)};
}

}  // namespace

std::vector<std::uint32_t> sort_into_disjoint_runs(const Scene& scene, const Camera& local_camera,
                                                   std::span<Index> indices) {
  std::vector<std::uint32_t> next_run(std::size_t{overlap_cells} * overlap_cells), run_of(indices.size() / 3), ends;
  for (std::size_t t = 0; t < run_of.size(); ++t) {
    const CellBox box = cells_of(scene, local_camera, &indices[3 * t]);
    for (int y = box.top; y < box.bottom; ++y) {
      for (int x = box.left; x < box.right; ++x) run_of[t] = std::max(run_of[t], next_run[y * overlap_cells + x]);
    }
    for (int y = box.top; y < box.bottom; ++y) {
      for (int x = box.left; x < box.right; ++x) next_run[y * overlap_cells + x] = run_of[t] + 1;
    }
    ends.resize(std::max<std::size_t>(ends.size(), run_of[t] + 1));
    ++ends[run_of[t]];
  }
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  const std::vector<Index> given(indices.begin(), indices.end());
  for (std::size_t t = 0; t < run_of.size(); ++t)
    std::copy_n(&given[3 * t], 3, &indices[3 * std::size_t{ends[run_of[t]]++}]);
  return ends;
}

}  // namespace tribench
