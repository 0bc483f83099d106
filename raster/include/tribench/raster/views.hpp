// View sets and cameras.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tribench/types/mesh.hpp"

namespace tribench {

/// How a camera projects.
enum class Projection { orthographic, perspective };

/// A camera in mesh coordinates, with a square image.
struct Camera {
  Projection projection = Projection::orthographic;
  DVec3 eye;              ///< Of an orthographic camera, any point on its axis outside the scene.
  DVec3 right, up, back;  ///< Unit axes; it looks along −back.
  double half_width = 1;  ///< Orthographic: half the image's side. Perspective: the tangent of half the field of view.
  double near = 0;        ///< Distances along the axis between which things are drawn.
  double far = 1;
};

/// A view before it is fitted to a mesh: a direction, or a whole camera in the file's coordinates.
struct View {
  DVec3 direction;           ///< The unit vector from the target to the eye.
  std::optional<DVec3> eye;  ///< Only for a whole camera.
  double field_of_view = 0;  ///< Only for a whole camera, in degrees.
  std::optional<DVec3> up;   ///< What is upright in the image, if that is not +Y.
  double half_width = 0;     ///< If above 0, the whole camera is orthographic, and this is half its image's side.
  friend bool operator==(const View&, const View&) = default;
};

/// The sequence in which an engine issues draws. Both sorted ones put blended draws last, farthest first.
enum class DrawOrder {
  stored,         ///< The file's.
  nearest_first,  ///< By the distance to the centre of each draw's bounds.
  material,       ///< Grouped by material, and nearest first within a group.
};

/// Views that depend on the mesh.
struct ViewPlacement {
  /// Where a player could stand, or at the file's own cameras.
  enum class Kind { inside, cameras };
  Kind kind = Kind::inside;
  std::uint32_t count = 0;  ///< Only inside, as is the seed.
  std::uint64_t seed = 1;
  friend bool operator==(const ViewPlacement&, const ViewPlacement&) = default;
};

/// Views, and the camera that the directions among them get.
struct ViewSet {
  std::vector<View> views;
  Projection projection = Projection::orthographic;
  double distance = 3;  ///< Of a perspective eye from the centre, in radii; above 1.
  DrawOrder draw_order = DrawOrder::stored;
  std::optional<ViewPlacement> placement;  ///< If set, `views` is empty until the set is `placed`.
  friend bool operator==(const ViewSet&, const ViewSet&) = default;
};

/// `12`, `42`, `162`, `642` or `2562` directions of a subdivided icosahedron; `random:N` or `random:N:SEED`;
/// `0` for none; or a view file. Throws Error.
std::vector<View> load_views(const std::string& text);

/// `inside:COUNT`, `inside:COUNT:SEED` or `cameras`; nothing for other views. Throws Error for a bad number.
std::optional<ViewPlacement> parse_placement(const std::string& text);

/// Views of either kind. Throws Error, also if the mesh has no inside or no cameras.
std::vector<View> load_views(const std::string& text, const Mesh& mesh);

/// The set with its views, if it has a placement and lacks them. Throws Error as load_views does.
ViewSet placed(ViewSet set, const Mesh& mesh);

/// Cameras that stand where a player could, in the first frame and with +Y up; none if the mesh has no inside. They are
/// the same on every machine and for every order of the triangles, and a larger count only adds more.
std::vector<View> inside_views(const Mesh& mesh, std::uint32_t count, std::uint64_t seed);

/// Whether a player could stand on a good part of the mesh's floors, so that views from outside would mislead.
bool is_mostly_interior(const Mesh& mesh);

/// The cameras of a view set, around a bounding sphere. `origin` is Mesh::origin.
std::vector<Camera> make_cameras(const ViewSet& set, const Sphere& bounds, DVec3 origin = {});

}  // namespace tribench
