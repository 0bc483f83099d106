#include "pages/viewer_export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "pages/pictures.hpp"
#include "tribench/raster/draw_order.hpp"
#include "tribench/raster/facing.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/files.hpp"

namespace tribench::pages {
namespace {

// The browser reads every pixel back for each frame.
constexpr std::uint32_t largest_viewer_side = 1024;
// A byte for each index and one for the place, as base 64.
constexpr std::uint64_t least_bytes_per_triangle = 5;

// The first of them, as a longer list would help nobody to choose.
std::vector<SceneCamera> whole_cameras(const PlanInUse& use) {
  constexpr std::size_t most_cameras = 50;
  std::vector<SceneCamera> cameras;
  for (const View& view : use.views.set.views) {
    if (!view.eye || cameras.size() == most_cameras) continue;
    cameras.push_back(
        {*view.eye, view.direction, make_cameras({{view}}, {})[0].up, view.field_of_view, view.half_width});
  }
  return cameras;
}

ViewerDrawing drawing_of(const PlanInUse& use) {
  using Shading = ViewerDrawing::Shading;
  using Sequence = ViewerDrawing::Sequence;
  const ViewSet set = picture_view(use);
  const Cull cull = use.views.render.cull;
  const DepthTest depth = use.hardware.pixels.depth;
  const std::vector<Range> calls = whole_draws(use.mesh);
  ViewerDrawing drawing{.order = use.plan.buffers[0],
                        .misses = misses_by_place(use, use.plan.buffers[0], calls),
                        .hardware = use.hardware.name,
                        .shading = depth == DepthTest::early  ? Shading::early
                                   : depth == DepthTest::late ? Shading::late
                                                              : Shading::visible,
                        .sequence = set.draw_order == DrawOrder::stored     ? Sequence::stored
                                    : set.draw_order == DrawOrder::material ? Sequence::material
                                                                            : Sequence::nearest_first,
                        .samples = use.hardware.pixels.samples,
                        .resolution = std::min(use.views.render.resolution, largest_viewer_side),
                        .direction = set.views[0].direction,
                        .distance = set.projection == Projection::perspective ? set.distance : 0,
                        .eye = set.views[0].eye,
                        .field_of_view = set.views[0].field_of_view};
  drawing.culled.reserve(use.mesh.draws.size());
  for (const Draw& draw : use.mesh.draws) drawing.culled.push_back(culls_backs(draw, cull));
  if (drawing.eye) drawing.cameras = whole_cameras(use);

  const Renderer renderer(use.mesh, 0, {drawing.resolution, cull});
  const Camera camera = make_cameras(set, renderer.bounds(), use.mesh.origin)[0];
  const DepthCounts counts =
      renderer.draw(camera, drawing.order, DrawSorter(use.mesh, 0, set.draw_order).sorted(calls, camera)).fragments;
  drawing.shaded = depth == DepthTest::early  ? counts.shaded
                   : depth == DepthTest::late ? counts.rasterized
                                              : counts.visible;
  return drawing;
}

// Files are named for their content, so the orders of a mesh share one copy of it.
std::string viewer_file(const char* kind, const std::string& content) {
  return fmt::format("viewer/{}-{}.json", kind, sha256(content).substr(0, 16));
}

}  // namespace

std::optional<ViewerOrder> export_to_viewer(const PlanInUse& use, const std::string& name,
                                            const std::filesystem::path& report_folder, std::uint64_t most_bytes) {
  const std::uint64_t triangles = use.mesh.triangle_count();
  if (!std::holds_alternative<WholeBuffer>(use.plan.rule) || triangles >= most_viewer_triangles ||
      least_bytes_per_triangle * triangles > most_bytes) {
    return std::nullopt;
  }
  const std::string mesh = pack_mesh(use.mesh), mesh_file = viewer_file("mesh", mesh);
  if (mesh.size() > most_bytes) return std::nullopt;
  const std::string order = pack_order(use.mesh, mesh_file, drawing_of(use)), file = viewer_file("order", order);
  if (mesh.size() + order.size() > most_bytes) return std::nullopt;
  static std::mutex writing;
  const std::lock_guard lock(writing);
  write_file(report_folder / mesh_file, mesh);
  write_file(report_folder / file, order);
  return ViewerOrder{name, mesh_file, file};
}

}  // namespace tribench::pages
