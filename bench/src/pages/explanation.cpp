#include "pages/explanation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "pages/pictures.hpp"
#include "pages/viewer_export.hpp"

namespace tribench::pages {
namespace {

using explain::Findings;
using explain::Subject;

std::vector<Gallery> view_galleries(const Subject& subject, const Findings& findings,
                                    const std::filesystem::path& folder) {
  constexpr std::uint32_t side = 560;
  const Mesh& mesh = subject.dataset.mesh;
  const DrawPlan stored = static_plan(identity_order(mesh.triangle_count()));
  const std::vector<View>& all = subject.views.set.views;
  if (all.empty()) {
    const auto files = write_pictures({mesh, stored, subject.hardware, subject.views}, {.dataset = subject.entry.name},
                                      folder / "pictures", side, {"misses"});
    return {{"Cache misses", "misses", {{"pictures/" + files.at("misses"), "", "as stored"}}}};
  }
  std::vector<std::size_t> sorted(all.size());
  std::iota(sorted.begin(), sorted.end(), std::size_t{0});
  std::ranges::stable_sort(sorted, std::greater{}, [&](std::size_t view) { return findings.pixels.excess[view]; });
  std::vector<Gallery> galleries{{"What is wasted, by cause", "causes"},
                                 {"How often each pixel is shaded", "overdraw"}};
  const std::array<std::pair<const char*, std::size_t>, 3> picks{
      {{"worst view", 0}, {"median view", all.size() / 2}, {"best view", all.size() - 1}}};
  for (const auto& [title, place] : std::span(picks).first(std::min(all.size(), picks.size()))) {
    ViewEntry one = subject.views;
    one.set.views = {all[sorted[place]]};
    const Record record{.dataset = subject.entry.name, .algorithm = title};
    const auto files = write_pictures({mesh, stored, subject.hardware, one}, record, folder / "pictures", side,
                                      {"causes", "overdraw"});
    for (Gallery& gallery : galleries) {
      gallery.pictures.push_back(
          {"pictures/" + files.at(gallery.kind), "",
           fmt::format("{}, overdraw {:.2f}", title, 1 + findings.pixels.excess[sorted[place]])});
    }
  }
  return galleries;
}

// The asset as it is, and then with each remedy that a picture can show, the lowest overdraw first.
ViewerScene remedy_scene(const Subject& subject, const Findings& findings, const std::filesystem::path& folder,
                         std::uint64_t most_bytes) {
  const Mesh& mesh = subject.dataset.mesh;
  const DrawPlan stored = static_plan(identity_order(mesh.triangle_count()));
  ViewEntry views = subject.views;
  // The viewer offers all whole cameras.
  if (const ViewSet one = picture_view({mesh, stored, subject.hardware, views}); !one.views[0].eye) views.set = one;
  ViewerScene scene{subject.entry.name};
  const auto add = [&](const std::string& name, const Mesh& shown, const DrawPlan& plan, const ViewEntry& from) {
    if (auto order = export_to_viewer({shown, plan, subject.hardware, from}, name, folder, most_bytes))
      scene.orders.push_back(std::move(*order));
  };
  add("as stored", mesh, stored, views);
  std::vector<const explain::Trial*> trials;
  for (const explain::Trial& trial : findings.trials) trials.push_back(&trial);
  std::ranges::stable_sort(trials, {}, &explain::Trial::overdraw);
  for (const explain::Trial* trial : trials) {
    if (scene.orders.empty()) break;
    views.set.draw_order = trial->draw_order;
    add(trial->title, trial->mesh ? *trial->mesh : mesh, trial->plan, views);
  }
  return scene;
}

}  // namespace

Section explanation_pictures(const Subject& subject, const Findings& findings, const std::filesystem::path& folder,
                             std::uint64_t viewer_bytes) {
  const Explanation& explanation = findings.explanation;
  return {
      .title = "Pictures",
      .galleries = view_galleries(subject, findings, folder),
      .viewer = {{remedy_scene(subject, findings, folder, viewer_bytes)}, explanation.pixels ? "causes" : "misses"}};
}

}  // namespace tribench::pages
