// The (frame, view) nodes of Han and Sander 2016, and the two things that k-means asks of one: the overdraw of a
// buffer, and the distances of the patches.
#pragma once

#include <atomic>
#include <optional>

#include "han/patches.hpp"

namespace tribench::han {

/// What is the same for every node.
struct Training {
  const Mesh& mesh;
  const Patches& patches;
  ViewSet views;
  RenderOptions render;
  std::size_t table_budget = std::size_t{1} << 30;  ///< Nodes past it are rasterized again whenever they are scored.
  bool count_back_faces = false;  ///< A patch's distance counts in every node, also where it faces away.
};

/// Distances of each patch, summed over the nodes that it faces. They are integers, so a node can be taken out again.
struct DistanceSums {
  std::vector<std::int64_t> distance, nodes;
};

/// Node frame × views + view, for consecutive frames.
class Nodes {
 public:
  Nodes(const Training& training, std::size_t first_frame, std::size_t frames);

  [[nodiscard]] std::size_t size() const { return tables_.size(); }
  [[nodiscard]] DVec3 centre(std::size_t frame) const { return frames_[frame].bounds.centre; }
  [[nodiscard]] const std::vector<Camera>& cameras(std::size_t frame) const { return frames_[frame].cameras; }

  /// Calls visit(node, its layers by patch) for every node, in parallel.
  void for_each(const std::function<void(std::size_t, const LayerTable&)>& visit);

  /// The distance from a node's eye to each patch's centroid, less that to the frame's centre.
  [[nodiscard]] std::vector<double> distances(std::size_t node) const;

  /// The distance to each patch's centroid, averaged over the frames, from one eye in this direction.
  [[nodiscard]] std::vector<double> distances_in_mean_pose(DVec3 direction) const;

  /// Adds a node to the sums, with a weight of 1 or −1.
  void add_distances(std::size_t node, std::int64_t weight, DistanceSums& sums) const;

 private:
  struct Frame {
    Sphere bounds;
    std::vector<Camera> cameras;
    std::vector<Vec3> centroids;            // Of each patch.
    std::vector<std::vector<bool>> facing;  // For each view and patch: not all of its triangles are culled.
  };

  [[nodiscard]] Frame make_frame(std::size_t number) const;

  const Training& training_;
  std::size_t first_frame_;
  std::vector<Frame> frames_;
  double steps_per_unit_ = 0;
  std::vector<std::optional<LayerTable>> tables_;
  std::atomic<std::size_t> bytes_ = 0;
};

}  // namespace tribench::han
