#include "explain/explain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "measure/cards.hpp"
#include "measure/vertex_side.hpp"

namespace tribench::explain {
namespace {

// The distinct vertices of each draw, summed.
double vertices_of_draws(const Mesh& mesh, std::span<const Index> indices) {
  std::vector<std::uint32_t> last_draw(mesh.positions.size());
  double count = 0;
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    for (const Index index :
         indices.subspan(3 * std::size_t{mesh.draws[d].first}, 3 * std::size_t{mesh.draws[d].count})) {
      count += std::exchange(last_draw[index], d + 1) != d + 1 ? 1 : 0;
    }
  }
  return count;
}

// Seen face on, at the scale that the nearest camera gives the draw's first triangle.
std::uint64_t triangles_below_a_quad(const Mesh& mesh, const Draw& draw, const std::vector<Camera>& cameras,
                                     std::uint32_t resolution) {
  if (draw.count == 0) return 0;
  const DVec3 point = centroid(mesh.positions, mesh.indices, draw.first);
  double scale = 0;
  for (const Camera& camera : cameras) {
    const double distance =
        camera.projection == Projection::perspective ? std::max(length(camera.eye - point), camera.near) : 1;
    scale = std::max(scale, resolution / (2 * camera.half_width * distance));
  }
  std::uint64_t count = 0;
  for (std::uint32_t t = draw.first; t < draw.first + draw.count; ++t)
    count += length(area_normal(mesh.positions, mesh.indices, t)) / 2 * scale * scale < 4 ? 1 : 0;
  return count;
}

void add_pixel_costs(const Subject& subject, const measure::PixelCauses& pixels, Explanation& e) {
  const Mesh& mesh = subject.dataset.mesh;
  e.overdraw = pixels.overdraw;
  e.causes = pixels.causes;
  const std::vector<Camera> cameras =
      make_cameras(subject.views.set, bounding_sphere(mesh.positions, mesh.indices), mesh.origin);
  double shaded = 0;
  for (std::size_t d = 0; d < mesh.draws.size(); ++d) {
    const Draw& draw = mesh.draws[d];
    DrawCost& cost = e.draws[d];
    cost.fragments_shaded = pixels.draws[d].shaded;
    cost.fragments_wasted = pixels.draws[d].wasted;
    cost.back_face_pixels = pixels.draws[d].visible_backs;
    cost.triangles_never_seen =
        std::count(pixels.seen.begin() + draw.first, pixels.seen.begin() + draw.first + draw.count, 0);
    cost.triangles_below_a_quad = triangles_below_a_quad(mesh, draw, cameras, subject.views.render.resolution);
    shaded += static_cast<double>(cost.fragments_shaded);
  }
  if (shaded == 0) e.notes.emplace_back("No view covers a pixel; try --cull none or other views.");
  if (const std::string note = measure::note_on_masks(subject.dataset); !note.empty())
    e.notes.push_back(fmt::format("Take care: {}.", note));
  if (subject.hardware.pixels.depth != DepthTest::early) {
    e.notes.push_back(fmt::format(
        "On {}, the order of opaque triangles and of draws gains nothing for pixels: it shades {}.", e.hardware,
        subject.hardware.pixels.depth == DepthTest::late ? "every fragment" : "only what is visible"));
  }
}

}  // namespace

Findings find_causes(const Subject& subject) {
  const Mesh& mesh = subject.dataset.mesh;
  const ViewEntry& views = subject.views;
  const DrawPlan stored = static_plan(identity_order(mesh.triangle_count()));
  Findings findings{
      {subject.entry.name, subject.hardware.name, views.name, mesh.triangle_count(), !views.set.views.empty()}};
  Explanation& e = findings.explanation;
  const std::vector<double> invocations =
      measure::invocations_by_draw(mesh, stored.buffers[0], {}, subject.hardware, views.set, views.render.cull);
  for (const Draw& draw : mesh.draws) {
    const std::string name = !draw.name.empty()       ? draw.name
                             : !draw.material.empty() ? draw.material
                                                      : fmt::format("draw {}", e.draws.size());
    e.draws.push_back({.name = name,
                       .material = draw.material,
                       .triangles = draw.count,
                       .vertex_invocations = invocations[e.draws.size()],
                       .double_sided = draw.double_sided,
                       .blended = draw.blended});
  }
  const std::vector<Index> merged = measure::indices_by_position(mesh);
  const double vertices = vertices_of_draws(mesh, mesh.indices);
  e.needed_invocations = vertices_of_draws(mesh, merged);
  e.split_invocations = vertices - e.needed_invocations;
  e.repeated_invocations = std::accumulate(invocations.begin(), invocations.end(), 0.0) - vertices;
  if (e.pixels) {
    findings.pixels = measure::count_causes({mesh, stored, subject.hardware, views});
    add_pixel_costs(subject, findings.pixels, e);
  }
  return findings;
}

void label_causes(const PlanInUse& use, Record& record) {
  const double vertices = vertices_of_draws(use.mesh, use.mesh.indices);
  const double split = vertices - vertices_of_draws(use.mesh, measure::indices_by_position(use.mesh));
  const double again = record.frame.value_or(MeanFrame{}).invocations - vertices;
  if (std::max(split, again) > 0) {
    record.labels[vertex_cause_label] = split > again
                                            ? "vertices split by seams or flat shading, which no order can help"
                                            : "vertices that are shaded again";
  }
  if (use.views.set.views.empty()) return;
  ViewEntry views = use.views;
  if (views.render.visibility == Visibility::opengl) views.render.visibility = Visibility::raster;
  const Causes causes = measure::count_causes({use.mesh, use.plan, use.hardware, views}).causes;
  const auto* largest = std::ranges::max_element(causes);
  if (*largest == 0) return;
  record.labels[pixel_cause_label] = fmt::format("{} ({:.2f} fragments per pixel)",
                                                 cause_text(static_cast<Cause>(largest - causes.begin())), *largest);
}

}  // namespace tribench::explain
