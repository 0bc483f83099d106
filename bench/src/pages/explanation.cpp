// What the page of an explanation shows of the asset itself.
#include "pages/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "explain/explain.hpp"
#include "pages/viewer_export.hpp"

namespace tribench::explain {
namespace {

std::vector<Gallery> view_galleries(const Subject& subject, const Findings& findings,
                                    const std::filesystem::path& folder) {
  constexpr std::uint32_t side = 560;
  const Mesh& mesh = subject.dataset.mesh;
  const DrawPlan stored = static_plan(identity_order(mesh.triangle_count()));
  const std::vector<View>& all = subject.views.set.views;
  if (all.empty()) {
    const auto files = pages::write_pictures({mesh, stored, subject.hardware, subject.views},
                                             {.dataset = subject.entry.name}, folder / "pictures", side, {"misses"});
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
    const auto files = pages::write_pictures({mesh, stored, subject.hardware, one}, record, folder / "pictures", side,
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
ViewerScene remedy_scene(const Subject& subject, const Explanation& explanation, const std::filesystem::path& folder,
                         std::uint64_t most_bytes) {
  const Mesh& mesh = subject.dataset.mesh;
  const DrawPlan stored = static_plan(identity_order(mesh.triangle_count()));
  ViewEntry views = subject.views;
  views.set = pages::picture_view({mesh, stored, subject.hardware, subject.views});
  ViewerScene scene{subject.entry.name};
  const auto add = [&](const std::string& name, const Mesh& shown, const DrawPlan& plan, const ViewEntry& from) {
    if (auto order = pages::export_to_viewer({shown, plan, subject.hardware, from}, name, folder, most_bytes))
      scene.orders.push_back(std::move(*order));
  };
  const auto add_reordered = [&](const std::string& prefix) {
    const char* order = quick_order(subject, explanation);
    add(fmt::format("{}reordered by {}", prefix, order), mesh, make_plan(order, mesh), views);
  };
  add("as stored", mesh, stored, views);
  if (scene.orders.empty()) return scene;
  std::vector<std::size_t> places(explanation.remedies.size());
  std::iota(places.begin(), places.end(), std::size_t{0});
  std::ranges::stable_sort(
      places, {}, [&](std::size_t i) { return explanation.remedies[i].overdraw.value_or(explanation.overdraw); });
  for (const std::size_t i : places) {
    const Remedy& remedy = explanation.remedies[i];
    const std::string prefix = fmt::format("remedy {}: ", i + 1);
    if (remedy.name == "single_sided") {
      Mesh changed = mesh;
      for (const std::uint32_t d : remedy.draws) changed.draws[d].double_sided = false;
      add(prefix + "single-sided", changed, stored, views);
    } else if (remedy.name == "nearest_first") {
      ViewEntry sorted = views;
      sorted.set.draw_order = DrawOrder::nearest_first;
      add(prefix + "draws nearest first", mesh, stored, sorted);
    } else if (remedy.name == "reorder") {
      add_reordered(prefix);
    }
  }
  if (scene.orders.size() == 1) add_reordered("");
  return scene;
}

}  // namespace

Section picture_section(const Subject& subject, const Findings& findings, const std::filesystem::path& folder,
                        std::uint64_t viewer_bytes) {
  const Explanation& explanation = findings.explanation;
  return {
      .title = "Pictures",
      .galleries = view_galleries(subject, findings, folder),
      .viewer = {{remedy_scene(subject, explanation, folder, viewer_bytes)}, explanation.pixels ? "causes" : "misses"}};
}

}  // namespace tribench::explain
