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

/// A view before it is fitted to a mesh: a direction, or a whole perspective camera in the file's coordinates.
struct View {
  DVec3 direction;           ///< The unit vector from the target to the eye.
  std::optional<DVec3> eye;  ///< Only for a whole camera.
  double field_of_view = 0;  ///< Only for a whole camera, in degrees.
  friend bool operator==(const View&, const View&) = default;
};

/// The sequence in which an engine issues draws. Both sorted ones put blended draws last, farthest first.
enum class DrawOrder {
  stored,         ///< The file's.
  nearest_first,  ///< By the distance to the centre of each draw's bounds.
  material,       ///< Grouped by material, and nearest first within a group.
};

/// Views, and the camera that the directions among them get.
struct ViewSet {
  std::vector<View> views;
  Projection projection = Projection::orthographic;
  double distance = 3;  ///< Of a perspective eye from the centre, in radii; above 1.
  DrawOrder draw_order = DrawOrder::stored;
};

/// `12`, `42`, `162`, `642` or `2562` directions of a subdivided icosahedron; `random:N` or `random:N:SEED`;
/// `0` for none; or a view file. Throws Error.
std::vector<View> load_views(const std::string& text);

/// The cameras of a view set, around a bounding sphere. `origin` is Mesh::origin.
std::vector<Camera> make_cameras(const ViewSet& set, const Sphere& bounds, DVec3 origin = {});

}  // namespace tribench
