#include "pages/optimization.hpp"

#include <fmt/format.h>

#include "pages/pictures.hpp"
#include "pages/viewer_export.hpp"
#include "tribench/reports/picture.hpp"

namespace tribench::pages {

// A file of a folder goes by its path within that, and anything else by its own name.
std::string OptimizationPage::short_name(const std::filesystem::path& input) const {
  if (input != job_.input) return input.lexically_relative(job_.input).string();
  const std::filesystem::path whole = std::filesystem::absolute(input).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).filename().string();
}

void OptimizationPage::draw(const std::string& input, const Mesh& before, const Mesh& after, const DrawPlan& plan) {
  constexpr std::uint32_t side = 480;
  const Hardware& hardware = job_.request.options.aim[0];
  const DrawPlan stored = static_plan(identity_order(before.triangle_count()));
  ViewEntry views = job_.request.options.views;
  views.set = picture_view({before, stored, hardware, views});
  ViewerScene scene{short_name(input)};
  std::vector<Gallery> galleries;
  for (const char* kind : {"overdraw", "misses"})
    galleries.push_back({fmt::format("{}: {}", picture_kind(kind).title, scene.name), kind});
  for (const auto& [name, use] : {std::pair{"before", PlanInUse{before, stored, hardware, views}},
                                  std::pair{"after", PlanInUse{after, plan, hardware, views}}}) {
    const auto files = write_pictures(use, {.dataset = scene.name, .algorithm = name}, folder_ / "pictures", side,
                                      {"overdraw", "misses"});
    for (Gallery& gallery : galleries) gallery.pictures.push_back({"pictures/" + files.at(gallery.kind), "", name});
    if (auto order = export_to_viewer(use, name, folder_, viewer_bytes_)) scene.orders.push_back(std::move(*order));
  }
  const std::lock_guard lock(mutex_);
  drawn_[input] = {std::move(galleries), std::move(scene)};
}

Document OptimizationPage::document(Table costs, const std::string& answer, const std::vector<std::string>& errors,
                                    std::optional<std::size_t> files) const {
  Section pictures{"Before and after"};
  if (files > drawn_.size())
    pictures.paragraphs.push_back(fmt::format("Only the first {} files are drawn.", drawn_.size()));
  for (const auto& [input, shown] : drawn_) {
    pictures.galleries.insert(pictures.galleries.end(), shown.first.begin(), shown.first.end());
    pictures.viewer.scenes.push_back(shown.second);
  }
  return {.title = short_name(job_.input) + ", optimized",
          .answer = {answer},
          .notices = errors,
          .sections = {pictures, {"Costs", {}, {{.table = std::move(costs), .itemized = files.has_value()}}}},
          .footer = fmt::format("tribench {}. Every figure but the bytes is simulated.", version())};
}

}  // namespace tribench::pages
