// Several plans share each view's table where that is estimated to be quicker than drawing each of them.
#include "tribench/bench/scorer.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>

#include "measure/pass.hpp"
#include "measure/table_cost.hpp"
#include "tribench/types/parallel.hpp"

namespace tribench::measure {
namespace {

// Threads share out the frames of an animation; with few frames, each frame's views.
void for_each_frame(std::size_t frames, const std::function<void(std::size_t)>& body) {
  if (frames >= 4 * static_cast<std::size_t>(thread_count())) return parallel_for(frames, body);
  for (std::size_t frame = 0; frame < frames; ++frame) body(frame);
}

// The plans of one call.
class Batch {
 public:
  Batch(const Setting& setting, std::span<const ScoreRequest> requests) : setting_(setting), passes_(requests.size()) {
    for_each_plan([&](std::size_t i) { passes_[i] = std::make_unique<Pass>(setting, requests[i]); });
    for (std::size_t i = 0; i < passes_.size(); ++i) {
      if (!passes_[i]->fits_tables()) continue;
      const bool sorts = passes_[i]->kind() == PlanKind::depth_sort;
      sharers_.push_back({i, orders_.size(), sorts ? 0 : passes_[i]->plan().buffers.size()});
      sorters_ += sorts ? 1 : 0;
      if (!sorts) orders_.insert(orders_.end(), passes_[i]->plan().buffers.begin(), passes_[i]->plan().buffers.end());
    }
  }

  [[nodiscard]] bool is_constant() const {
    return std::ranges::all_of(passes_, [](const auto& pass) { return pass->is_constant(); });
  }

  // `kept` has a place for each view, or is empty.
  void count_frame(Stage& stage, std::span<const std::optional<ContestTable>> kept) {
    std::vector<Pass::Frame> frames;
    frames.reserve(passes_.size());
    for (const auto& pass : passes_) frames.push_back(pass->start_frame(stage));
    const auto is_kept = [&](std::size_t view) { return !kept.empty() && kept[view].has_value(); };
    const bool all_kept = !kept.empty() && std::ranges::all_of(kept, [](const auto& t) { return t.has_value(); });
    const bool build = !all_kept && sharers_.size() > 1 && tables_pay(frames[sharers_[0].pass]);
    if (build) frames[sharers_[0].pass].prepared.front().reset();
    if (!sharers_.empty() && (build || !kept.empty())) {
      const RankMatrix& ranks = ranks_.get([&] { return RankMatrix(setting_.mesh, orders_); });
      parallel_for(stage.cameras.size(), [&](std::size_t view) {
        if (is_kept(view)) return count_from(kept[view].value(), ranks, frames, view);
        if (build) count_from(stage.contests(view), ranks, frames, view);
      });
    }
    const auto draw_rest = [&](std::size_t i) {
      Pass& pass = *passes_[i];
      if (pass.is_constant() || (pass.fits_tables() && (build || all_kept))) return;
      Pass::Frame frame = std::move(frames[i]);  // Its memory is free again for the next.
      pass.prepare_early(frame);
      if (kept.empty()) pass.draw_opposites(frame);
      for_each_view(stage.cameras.size(), [&](std::size_t view) { pass.count_view(frame, view); });
    };
    if (stage.cameras.size() < 8 * static_cast<std::size_t>(thread_count())) return for_each_plan(draw_rest);
    for (std::size_t i = 0; i < passes_.size(); ++i) draw_rest(i);
  }

  [[nodiscard]] std::vector<std::vector<Measurement>> measurements(std::size_t vertices) const {
    std::vector<std::vector<Measurement>> all(passes_.size());
    for_each_plan([&](std::size_t i) { all[i] = passes_[i]->measurements(vertices); });
    return all;
  }

 private:
  // A pass that tables can serve, and its buffers among the orders.
  struct Sharer {
    std::size_t pass, first, count;
  };

  // Plans take a thread each if there are enough of them, while their copies of the mesh are small.
  void for_each_plan(const std::function<void(std::size_t)>& body) const {
    const bool share = passes_.size() >= static_cast<std::size_t>(thread_count()) &&
                       setting_.mesh.triangle_count() <= most_triangles_for_a_thread;
    if (share) return parallel_for(passes_.size(), body);
    for (std::size_t i = 0; i < passes_.size(); ++i) body(i);
  }

  // The device has threads of its own, and serves one caller at a time.
  void for_each_view(std::size_t views, const std::function<void(std::size_t)>& body) const {
    if (setting_.options.visibility != Visibility::opengl) return parallel_for(views, body);
    for (std::size_t view = 0; view < views; ++view) body(view);
  }

  // Judged from a few views of the first plan, which then need not be counted again.
  bool tables_pay(Pass::Frame& first) {
    if (setting_.options.visibility == Visibility::embree) return true;
    const std::size_t views = first.stage.cameras.size();
    Pass& pass = *passes_[sharers_[0].pass];
    pass.prepare_early(first);
    std::vector<PixelCounts> sample(std::min<std::size_t>(1 + views / 48, 4));
    parallel_for(sample.size(), [&](std::size_t i) {
      sample[i] = pass.count_view(first, (2 * i + 1) * views / (2 * sample.size())).pixels[0];
    });
    return tables_are_quicker({setting_.mesh.triangle_count(), views, sharers_.size(), orders_.size(), sorters_},
                              sample);
  }

  void count_from(const ContestTable& table, const RankMatrix& ranks, std::span<Pass::Frame> frames, std::size_t view) {
    const std::vector<PixelCounts> counts = table.score(ranks);
    for (const Sharer& sharer : sharers_) {
      const Pass::Tabled tabled{table, std::span(counts).subspan(sharer.first, sharer.count)};
      passes_[sharer.pass]->count_view(frames[sharer.pass], view, &tabled);
    }
  }

  const Setting& setting_;
  std::vector<std::unique_ptr<Pass>> passes_;
  std::vector<Sharer> sharers_;
  std::size_t sorters_ = 0;
  std::vector<std::span<const std::uint32_t>> orders_;
  Lazy<RankMatrix> ranks_;
};

}  // namespace
}  // namespace tribench::measure

namespace tribench {

using namespace measure;

Scorer::Scorer(const Mesh& mesh, ViewSet views, const RenderOptions& options, std::size_t table_bytes)
    : mesh_(mesh),
      views_(std::move(views)),
      options_(options),
      pixels_(!views_.views.empty() || views_.placement),
      bounds_(frame_count(mesh)) {
  check_mesh(mesh);
  views_ = placed(std::move(views_), mesh);
  vertices_ = referenced_vertices(mesh.indices, mesh.positions.size());
  if (!pixels_) views_.views = load_views("162");
  const bool keeps = pixels_ && options.visibility != Visibility::opengl && table_bytes > 0;
  tables_.resize(keeps ? bounds_.size() * views_.views.size() : 0);
  const Setting setting{mesh, views_, options, pixels_};
  std::atomic<std::size_t> offered = 0;
  std::atomic<std::size_t> kept = 0;
  for_each_frame(bounds_.size(), [&](std::size_t frame) {
    bounds_[frame] = bounding_sphere(frame_positions(mesh, frame), mesh.indices);
    if (!keeps || offered >= table_bytes) return;
    Stage stage(setting, frame, bounds_[frame]);
    parallel_for(stage.cameras.size(), [&](std::size_t view) {
      if (offered >= table_bytes) return;
      ContestTable table = stage.contests(view);
      if ((offered += table.bytes()) > table_bytes) return;
      kept += table.bytes();
      tables_[frame * stage.cameras.size() + view] = std::move(table);
    });
  });
  table_bytes_ = kept;
}

std::vector<std::vector<Measurement>> Scorer::measure_all(std::span<const ScoreRequest> requests) const {
  const Setting setting{mesh_, views_, options_, pixels_};
  Batch batch(setting, requests);
  const std::size_t each = tables_.size() / bounds_.size();
  for_each_frame(batch.is_constant() ? 0 : bounds_.size(), [&](std::size_t frame) {
    Stage stage(setting, frame, bounds_[frame]);
    batch.count_frame(stage, std::span(tables_).subspan(frame * each, each));
  });
  return batch.measurements(vertices_);
}

std::vector<Measurement> Scorer::measure(const DrawPlan& plan, std::span<const Hardware> hardware,
                                         bool renumber) const {
  const ScoreRequest request{&plan, hardware, renumber};
  return std::move(measure_all({&request, 1})[0]);
}

std::vector<Score> Scorer::score(const DrawPlan& plan, std::span<const Hardware> hardware, bool renumber) const {
  std::vector<Score> scores;
  for (const Measurement& one : measure(plan, hardware, renumber))
    scores.push_back(to_score(one, hardware[scores.size()]));
  return scores;
}

}  // namespace tribench
