#include "han/nodes.hpp"

#include <algorithm>

#include "tribench/raster/facing.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::han {

Nodes::Nodes(const Training& training, std::size_t first_frame, std::size_t frames)
    : training_(training), first_frame_(first_frame), frames_(frames), tables_(frames * training.views.views.size()) {
  parallel_for(frames, [&](std::size_t f) { frames_[f] = make_frame(first_frame + f); });
  double radius = 0;
  for (const Frame& frame : frames_) radius = std::max(radius, frame.bounds.radius);
  if (radius > 0) steps_per_unit_ = 0x1p24 / radius;
}

Nodes::Frame Nodes::make_frame(std::size_t number) const {
  const Mesh& mesh = training_.mesh;
  const Patches& patches = training_.patches;
  const std::span<const Vec3> positions = frame_positions(mesh, number);
  Frame frame{bounding_sphere(positions, mesh.indices)};
  frame.cameras = make_cameras(training_.views, frame.bounds, mesh.origin);
  frame.facing.assign(frame.cameras.size(), std::vector<bool>(patches.size()));
  std::vector<FacePlane> planes;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const Draw& draw = patches.draw(p);
    DVec3 moment, point;
    double area = 0;
    planes.clear();
    for (const std::uint32_t start : patches.entries(p)) {
      const DVec3 normal = planes.emplace_back(positions, mesh.indices, start / 3, draw.mirrored).normal;
      point = centroid(positions, mesh.indices, start / 3);
      moment += point * length(normal);
      area += length(normal);
    }
    frame.centroids.push_back(narrow(area > 0 ? moment / area : point));
    const bool culled = culls_backs(draw, training_.render.cull);
    for (std::size_t view = 0; view < frame.cameras.size(); ++view) {
      const auto faces_eye = [&](const FacePlane& plane) { return plane.side(frame.cameras[view]) > 0; };
      frame.facing[view][p] = !culled || training_.count_back_faces || std::ranges::any_of(planes, faces_eye);
    }
  }
  return frame;
}

void Nodes::for_each(const std::function<void(std::size_t, const LayerTable&)>& visit) {
  const std::size_t views = training_.views.views.size();
  const auto visit_frame = [&](std::size_t f) {
    const auto tables = std::span(tables_).subspan(f * views, views);
    std::optional<Renderer> renderer;
    if (!std::ranges::all_of(tables, [](const auto& table) { return table.has_value(); })) {
      renderer.emplace(training_.mesh, first_frame_ + f, training_.render);
    }
    parallel_for(views, [&](std::size_t view) {
      std::optional<LayerTable>& kept = tables[view];
      if (kept) return visit(f * views + view, *kept);
      LayerTable table = training_.patches.merge(renderer->layers(frames_[f].cameras[view]));
      visit(f * views + view, table);
      if ((bytes_ += table.bytes()) <= training_.table_budget) kept = std::move(table);
    });
  };
  // Threads share out the frames; with few frames, each frame's views.
  if (frames_.size() >= 4 * static_cast<std::size_t>(thread_count())) return parallel_for(frames_.size(), visit_frame);
  for (std::size_t f = 0; f < frames_.size(); ++f) visit_frame(f);
}

// The eye's own distance changes with each frame's radius. Left in, it would favour patches that face small frames.
std::vector<double> Nodes::distances(std::size_t node) const {
  const std::size_t views = training_.views.views.size();
  const Frame& frame = frames_[node / views];
  const DVec3 eye = frame.cameras[node % views].eye;
  const double to_centre = length(eye - frame.bounds.centre);
  std::vector<double> result(frame.centroids.size());
  for (std::size_t p = 0; p < result.size(); ++p) result[p] = length(eye - widen(frame.centroids[p])) - to_centre;
  return result;
}

std::vector<double> Nodes::distances_in_mean_pose(DVec3 direction) const {
  std::vector<DVec3> offsets(training_.patches.size());
  for (const Frame& frame : frames_) {
    const DVec3 eye = frame.bounds.centre + direction * (training_.views.distance * frame.bounds.radius);
    for (std::size_t p = 0; p < offsets.size(); ++p) offsets[p] += eye - widen(frame.centroids[p]);
  }
  std::vector<double> result(offsets.size());
  for (std::size_t p = 0; p < result.size(); ++p) result[p] = length(offsets[p]) / static_cast<double>(frames_.size());
  return result;
}

void Nodes::add_distances(std::size_t node, std::int64_t weight, DistanceSums& sums) const {
  const std::size_t views = training_.views.views.size();
  const std::vector<bool>& facing = frames_[node / views].facing[node % views];
  const std::vector<double> distance = distances(node);
  for (std::size_t p = 0; p < distance.size(); ++p) {
    const std::int64_t share = weight * static_cast<std::int64_t>(facing[p]);
    // Only rounding, at a very far eye, can take a distance past the radius.
    sums.distance[p] += share * static_cast<std::int64_t>(std::clamp(distance[p] * steps_per_unit_, -0x1p25, 0x1p25));
    sums.nodes[p] += share;
  }
}

}  // namespace tribench::han
