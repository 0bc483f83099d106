// What the viewer of a page draws: meshes and orders, packed into files, and how records name those.
#pragma once

#include "tribench/reports/document.hpp"
#include "tribench/types/mesh.hpp"

namespace tribench {

/// The viewer numbers triangles in floats.
inline constexpr std::uint32_t most_viewer_triangles = 1 << 24;

/// One order of a mesh, and how it is drawn at first.
struct ViewerDrawing {
  enum class Shading { early, late, visible };  ///< What passes the depth test, everything, or only what is seen.
  enum class Sequence { stored, nearest_first, material };

  Order order;
  std::vector<std::uint8_t> misses;  ///< For each place in the order.
  std::vector<bool> culled;          ///< For each draw, whether its back faces are dropped.
  std::string hardware;
  Shading shading = Shading::early;
  Sequence sequence = Sequence::stored;
  std::uint32_t samples = 1, resolution = 512;
  DVec3 direction;           ///< From the target to the eye.
  double distance = 0;       ///< Of a perspective eye from the centre, in radii; 0 for an orthographic view.
  std::optional<DVec3> eye;  ///< Of a whole camera, in the file's coordinates.
  double field_of_view = 0;  ///< Of a whole camera, in degrees.
  std::uint64_t shaded = 0;  ///< The simulator's count of fragments in that view, with one sample per pixel.
  /// Whole cameras that the viewer can stand at. If there are any, the first takes the place of that view.
  std::vector<SceneCamera> cameras;
};

/// The first frame of a mesh, as JSON.
std::string pack_mesh(const Mesh& mesh);

/// A drawing of that mesh, as JSON. `mesh_file` is where pack_mesh's text is kept.
std::string pack_order(const Mesh& mesh, const std::string& mesh_file, const ViewerDrawing& drawing);

/// Gives a record the labels that lead to an order's files.
void label_viewer_files(Record& record, const ViewerOrder& order);

/// The order that those labels name, with files as "viewer/NAME.json"; none if they are absent or name anything else.
std::optional<ViewerOrder> viewer_order(const Record& record);

/// Reads the viewer's files from a report's folder, up to `most_bytes` in all, and drops the orders and scenes that are
/// left. Each scene gets two orders before any gets a third. Returns a sentence on what was dropped, if anything was.
std::string load_viewer(Viewer& viewer, const std::filesystem::path& folder, std::uint64_t most_bytes);

}  // namespace tribench
