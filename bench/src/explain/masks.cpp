// What an artist can do about masked materials.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "explain/explain.hpp"
#include "measure/cards.hpp"
#include "tribench/bench/scorer.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::explain {
namespace {

constexpr double least_saving = 0.01;  // Of all fragments.

// The view that gives this camera whatever the mesh's bounds.
View whole_view(const Camera& camera, DVec3 origin) {
  if (camera.projection == Projection::orthographic)
    return {camera.back, camera.eye + origin, 0, camera.up, camera.half_width};
  return {camera.back, camera.eye + origin, portable::atan2(camera.half_width, 1) * 360 / std::numbers::pi, camera.up};
}

struct MaskedMaterial {
  std::string name;
  std::vector<std::uint32_t> draws;
  bool whole = true;
  double area = 0, discarded_area = 0, shaded = 0, discarded = 0;
};

// Those that throw most away come first.
std::vector<MaskedMaterial> masked_materials(const Mesh& mesh, const measure::CardSurvey& survey,
                                             const measure::PixelCauses& pixels) {
  std::map<std::uint32_t, MaskedMaterial> by_number;
  for (std::uint32_t d = 0; d < mesh.draws.size(); ++d) {
    if (!mesh.draws[d].masked) continue;
    MaskedMaterial& material = by_number[mesh.draws[d].material_number];
    material.name = mesh.draws[d].material;
    material.draws.push_back(d);
    material.whole &= survey.draws[d].whole && pixels.draws[d].discarded == 0;
    material.area += survey.draws[d].area;
    material.discarded_area += survey.draws[d].discarded_area;
    material.shaded += static_cast<double>(pixels.draws[d].shaded);
    material.discarded += static_cast<double>(pixels.draws[d].discarded);
  }
  std::vector<MaskedMaterial> all;
  all.reserve(by_number.size());
  for (auto& entry : by_number) all.push_back(std::move(entry.second));
  std::ranges::stable_sort(all, std::greater{},
                           [](const MaskedMaterial& m) { return std::pair(m.discarded, m.shaded); });
  return all;
}

void include_material(Remedy& remedy, const MaskedMaterial& material) {
  remedy.materials.push_back(material.name);
  remedy.draws.insert(remedy.draws.end(), material.draws.begin(), material.draws.end());
}

void try_trimming(const Subject& subject, const std::vector<MaskedMaterial>& materials, Mesh trimmed,
                  Findings& findings) {
  const Mesh& mesh = subject.dataset.mesh;
  Remedy remedy{.name = "trim_cards"};
  std::vector<std::string> shares;
  for (const MaskedMaterial& material : materials) {
    if (material.discarded == 0 || material.area == 0) continue;
    include_material(remedy, material);
    shares.push_back(fmt::format("{:.0f}% of {}", 100 * material.discarded_area / material.area, material.name));
  }
  if (shares.empty()) return;
  // Both are in the first frame, and are seen from the cameras of the whole mesh, which a smaller one would move.
  const Mesh whole{mesh.positions, mesh.indices, mesh.draws, {}, mesh.origin, mesh.mask_vertices};
  const Sphere bounds = bounding_sphere(mesh.positions, mesh.indices);
  const auto measured = [&](const Mesh& own) {
    ViewSet views = subject.views.set;
    const std::vector<Camera> cameras = make_cameras(views, bounds, mesh.origin);
    for (std::size_t v = 0; v < cameras.size(); ++v) views.views[v] = whole_view(cameras[v], mesh.origin);
    return Scorer(own, views, subject.views.render)
        .measure(static_plan(identity_order(own.triangle_count())), {&subject.hardware, 1})[0];
  };
  const Measurement before = measured(whole), after = measured(trimmed);
  const double saving = 1 - after.sum(&FrameCounts::shaded) / std::max(before.sum(&FrameCounts::shaded), 1.0);
  remedy.advice = fmt::format("Trim the masked cards. By area, the alpha test throws away {}, after shading it. ",
                              some_names(shares));
  if (saving < least_saving) {
    const double share =
        findings.explanation.causes[static_cast<std::size_t>(Cause::masked)] / findings.explanation.overdraw;
    if (share < 3 * least_saving) return;
    remedy.advice +=
        "The holes lie within the cards' outlines, so only modelling the larger ones would save that work.";
    return findings.explanation.remedies.push_back(std::move(remedy));
  }
  remedy.advice += fmt::format(
      "Cutting each card to an outline of up to eight sides around what it shows (in Blender, with the Knife tool) "
      "would "
      "save {:.0f}% of all fragments and look the same, with {} triangles in place of {}.",
      100 * saving, trimmed.triangle_count(), mesh.triangle_count());
  if (mesh.clips.empty()) {
    remedy.overdraw = metric_info("overdraw").compute(after);
    remedy.vertex_invocations = after.mean(&FrameCounts::invocations);
  }
  DrawPlan plan = static_plan(identity_order(trimmed.triangle_count()));
  findings.trials.push_back({"cards trimmed", std::move(trimmed), std::move(plan), subject.views.set.draw_order,
                             remedy.overdraw.value_or(findings.explanation.overdraw)});
  findings.explanation.remedies.push_back(std::move(remedy));
}

}  // namespace

void add_mask_remedies(const Subject& subject, Findings& findings) {
  const Mesh& mesh = subject.dataset.mesh;
  if (!findings.explanation.pixels ||
      std::ranges::none_of(mesh.draws, [](const Draw& draw) { return draw.mask != nullptr; }))
    return;
  measure::CardSurvey survey = measure::survey_cards(mesh);
  const std::vector<MaskedMaterial> materials = masked_materials(mesh, survey, findings.pixels);
  try_trimming(subject, materials, std::move(survey.trimmed), findings);

  Remedy remedy{.name = "make_opaque"};
  for (const MaskedMaterial& material : materials) {
    if (material.whole) include_material(remedy, material);
  }
  if (remedy.materials.empty()) return;
  remedy.advice = fmt::format(
      "Make {} opaque (in Blender, disconnect Alpha): {} masked, but {} no holes. The figures here already count on "
      "that, but a "
      "GPU cannot know it, and must run the shader before it writes depth.",
      some_names(remedy.materials), remedy.materials.size() > 1 ? "they are" : "it is",
      remedy.materials.size() > 1 ? "have" : "has");
  findings.explanation.remedies.push_back(std::move(remedy));
}

}  // namespace tribench::explain
