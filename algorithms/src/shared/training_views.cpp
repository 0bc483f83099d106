#include "shared/training_views.hpp"

#include <algorithm>

#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench {
namespace {

constexpr std::size_t table_budget = std::size_t{512} << 20;

}  // namespace

RenderOptions training_options(const Job& job) {
  return {job.integer("resolution"), job.cull,
          job.text("visibility") == "embree" ? Visibility::embree : Visibility::raster};
}

std::vector<View> training_views(const Job& job) {
  std::vector<View> views = load_views(job.text("views"), job.mesh);
  if (views.empty()) throw Error("the algorithm needs at least one view to learn from; give it other views");
  return views;
}

std::vector<Parameter> training_parameters() {
  return {{"views", Parameter::Kind::text, "random:162:7001", "the views to learn from, as for --views"},
          {"resolution", Parameter::Kind::integer, "512", "their pixels a side", 1, limits::resolution},
          {.name = "visibility",
           .kind = Parameter::Kind::choice,
           .default_value = "raster",
           .help = "what finds their fragments",
           .choices = {"raster", "embree"}}};
}

TrainingViews::TrainingViews(const Job& job)
    : renderer_(job.mesh, 0, training_options(job)),
      cameras_(make_cameras({training_views(job)}, renderer_.bounds(), job.mesh.origin)),
      tables_(cameras_.size()),
      parts_(std::min<std::size_t>(thread_count(), cameras_.size())) {}

void TrainingViews::for_each(const std::function<void(std::size_t, std::size_t, const LayerTable&)>& visit) {
  parallel_for(parts_, [&](std::size_t part) {
    for (std::size_t view = part; view < cameras_.size(); view += parts_) {
      std::optional<LayerTable>& table = tables_[view];
      const bool is_new = !table;
      if (is_new) table = renderer_.layers(cameras_[view]);
      visit(part, view, *table);
      if (is_new && (bytes_ += table->bytes()) > table_budget) table.reset();
    }
  });
}

double TrainingViews::overdraw(const Order& order) {
  const std::vector<std::uint32_t> rank = ranks(order);
  std::vector<PixelCounts> counts(size());
  for_each([&](std::size_t, std::size_t view, const LayerTable& table) { counts[view] = table.score(rank); });
  double sum = 0;
  double seen = 0;
  for (const PixelCounts& count : counts) {
    if (count.covered == 0) continue;
    sum += static_cast<double>(count.fragments.shaded) / static_cast<double>(count.covered);
    seen += 1;
  }
  return seen > 0 ? sum / seen : 1;
}

}  // namespace tribench
