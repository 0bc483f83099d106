// A scene before it is posed: nodes, skins, morph targets and clips, by glTF's rules whatever the source.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tribench/datasets/dataset.hpp"
#include "tribench/types/poses.hpp"

namespace tribench {

/// The images of the three axes, and of the origin.
struct Affine {
  DVec3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1}, t;

  [[nodiscard]] DVec3 along(DVec3 v) const { return x * v.x + y * v.y + z * v.z; }
  [[nodiscard]] bool mirrors() const { return dot(x, cross(y, z)) < 0; }
  DVec3 operator*(DVec3 p) const { return along(p) + t; }
  Affine operator*(const Affine& b) const { return {along(b.x), along(b.y), along(b.z), *this * b.t}; }
};

/// What a channel can animate. Rotations are quaternions (x, y, z, w), and a visibility of 0 hides a node and
/// all below it.
enum class Path { translation, rotation, scale, weights, visibility };

/// A value for each Path.
struct Pose {
  std::array<std::vector<double>, 5> values{{{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}, {}, {1}}};
  std::vector<double>& operator[](Path path) { return values[static_cast<std::size_t>(path)]; }
  const std::vector<double>& operator[](Path path) const { return values[static_cast<std::size_t>(path)]; }
};

/// Scales, rotates, then translates.
Affine matrix_of(const Pose& pose);

struct Node {
  std::optional<std::uint32_t> parent;
  Pose pose;
  std::optional<Affine> matrix;  ///< Stands for the pose, unless a channel moves the node.
};

struct Skin {
  std::vector<std::uint32_t> joints;  ///< Nodes.
  std::vector<Affine> inverse_binds;
};

struct Influence {
  Index vertex = 0;
  std::uint32_t joint = 0;  ///< In the skin's list.
  double weight = 0;
};

/// A vertex buffer.
struct Shape {
  std::vector<DVec3> points;
  std::vector<std::vector<DVec3>> targets;  ///< Displacements; empty for a target that moves nothing.
  std::vector<Influence> influences;
  std::vector<MaskVertex> mask_vertices;  ///< Empty unless a mask reads them.
  /// If it is part of a larger buffer: the number that each point has there, and then that buffer's size.
  std::vector<Index> numbers;
};

/// Some of a shape's vertices, whose numbers must rise. Its influences must be sorted by vertex.
Shape part_of(const Shape& whole, std::vector<Index> numbers);

/// A shape under a node. The mesh's vertices are those of the placements, one after another.
struct Placement {
  std::uint32_t shape = 0, node = 0;
  std::optional<std::uint32_t> skin;
  Affine offset;  ///< Applied before the node's transform.
};

enum class Interpolation { step, linear, cubic };

struct Channel {
  std::uint32_t node = 0;
  Path path = Path::translation;
  Interpolation interpolation = Interpolation::linear;
  std::vector<double> times;   ///< In seconds.
  std::vector<double> values;  ///< For each time a value, or if cubic an in-tangent, a value and an out-tangent.
  std::optional<std::uint32_t> weight;  ///< If set, the one morph target whose weight this is.
};

struct Animation {
  std::string name;
  std::vector<Channel> channels;
};

struct Rig {
  std::vector<Node> nodes;
  std::vector<Skin> skins;
  std::vector<Shape> shapes;
  std::vector<Placement> placements;
  std::vector<Animation> clips;  ///< Those to sample.
};

/// The nodes, parents first. Throws Error for a cycle, or past the limit on nesting.
std::vector<std::uint32_t> parents_first(const std::string& name, const std::vector<Node>& nodes);

/// For each node, whether it can be seen in the default pose or in one of the rig's clips.
std::vector<bool> ever_visible(const std::string& name, const Rig& rig);

/// Makes the names distinct and not empty, and gives the numbers of those asked for. Throws Error with the list.
std::vector<std::size_t> choose_clips(const std::string& name, std::vector<std::string>& names,
                                      const std::vector<std::string>& wanted);

/// Gives a mesh its one clip of stored frames, whether or not a clip is asked for: naming the files is asking. If fewer
/// frames are wanted, they are picked evenly.
void add_sequence(const std::string& name, Clip clip, const LoadOptions& options, Mesh& mesh);

/// The transform of each node in the first frame.
std::vector<Affine> first_transforms(const std::string& name, const Rig& rig);

/// Sets the mesh's positions, mask vertices and clips, and which draws are mirrored. Each draw has one of the
/// placements.
void pose_mesh(const std::string& name, const Rig& rig, std::span<const std::uint32_t> draw_placements,
               std::uint32_t frames, Mesh& mesh);

/// Points that nodes carry along.
using NodePoints = std::vector<std::pair<std::uint32_t, DVec3>>;

/// The poses that load_poses describes, for a mesh that pose_mesh made from this rig.
Poses every_pose(const std::string& name, Rig rig, NodePoints eyes, Mesh mesh);

}  // namespace tribench
