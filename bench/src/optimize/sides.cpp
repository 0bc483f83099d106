#include "optimize/sides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <numeric>

#include "measure/causes.hpp"
#include "optimize/orders.hpp"
#include "tribench/raster/backs.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::optimize {
namespace {

constexpr double worth_a_call = 0.001;  // Of all fragments.
constexpr double most_changed = 2e-4;   // Of the covered pixels.
constexpr std::size_t checked_views = 60;

// An original draw, and what happens to it and its instances.
struct Verdict {
  std::vector<std::uint32_t> single, both;  // Its triangles, by the sides that they need.
  bool changed = false, single_first = false;
};

class SideRemover {
 public:
  SideRemover(const Dataset& dataset, const Mesh& posed, const ViewEntry& views)
      : dataset_(dataset), mesh_(dataset.mesh), posed_(posed), views_(views), verdicts_(mesh_.draws.size()) {
    views_.render = {256};
    if (views_.file.empty() || views_.set.views.empty()) views_.set.views = load_views("42");
  }

  SideChanges run() {
    sort_triangles();
    drop_small_gains();
    choose_sequences();
    const std::string check = undo_what_shows();
    SideChanges changes = assemble();
    changes.notes.push_back(summary());
    if (!check.empty()) changes.notes.push_back(check);
    std::ranges::move(notes_on(mesh_, kept_, "double-sided"), std::back_inserter(changes.notes));
    return changes;
  }

 private:
  [[nodiscard]] std::uint32_t original(std::size_t d) const { return mesh_.draws[d].instance_of.value_or(d); }

  [[nodiscard]] Obstacle reason_to_keep(std::size_t d) const {
    const Draw& draw = mesh_.draws[d];
    if (draw.blended || draw.masked) return {Reason::see_through, "it is blended, masked or glass"};
    return draw.double_sided ? dataset_.rules[d].sides
                             : Obstacle{Reason::shared, "it shares its indices with a single-sided draw"};
  }

  void keep(std::uint32_t d, const Obstacle& obstacle) {
    verdicts_[d].changed = false;
    kept_.emplace_back(d, obstacle);
  }

  void sort_triangles() {
    std::vector<DVec3> eyes;
    for (const View& view : views_.set.views) {
      if (view.eye) eyes.push_back(*view.eye - posed_.origin);
    }
    const std::vector<std::uint8_t> seen = find_visible_backs(posed_, eyes);
    std::vector<Obstacle> reasons(verdicts_.size());
    for (std::size_t d = 0; d < verdicts_.size(); ++d) {
      if (!reasons[original(d)]) reasons[original(d)] = reason_to_keep(d);
    }
    for (std::uint32_t d = 0; d < verdicts_.size(); ++d) {
      const Draw& draw = mesh_.draws[d];
      if (draw.instance_of || !draw.double_sided) continue;
      Verdict& verdict = verdicts_[d];
      for (std::uint32_t t = 0; t < draw.count; ++t)
        (seen[draw.first + t] != 0 ? verdict.both : verdict.single).push_back(t);
      verdict.changed = true;
      if (reasons[d]) {
        keep(d, reasons[d]);
      } else if (verdict.single.empty()) {
        keep(d, {Reason::backs_seen, "its backs can be seen"});
      } else if (!verdict.both.empty() && dataset_.rules[d].order) {
        keep(d, {Reason::backs_seen,
                 "some of its backs can be seen, and it cannot be split because " + dataset_.rules[d].order.detail});
      }
    }
  }

  // The fragments of each original draw with its instances, under the verdicts as they stand.
  std::vector<double> fragments() {
    const Mesh mesh = assemble().dataset.mesh;
    const DrawPlan plan = static_plan(identity_order(mesh.triangle_count()));
    const measure::PixelCauses counted = measure::count_causes({mesh, plan, Hardware{}, views_});
    std::vector<double> sums(verdicts_.size());
    for (std::size_t part = 0; part < sources_.size(); ++part)
      sums[original(sources_[part])] += static_cast<double>(counted.draws[part].shaded);
    return sums;
  }

  [[nodiscard]] bool is_split(std::size_t d) const { return verdicts_[d].changed && !verdicts_[d].both.empty(); }

  void drop_small_gains() {
    std::vector<Verdict> verdicts(verdicts_.size());
    std::swap(verdicts, verdicts_);
    const std::vector<double> before = fragments();
    verdicts_ = std::move(verdicts);
    both_first_ = fragments();
    for (Verdict& verdict : verdicts_) verdict.single_first = true;
    single_first_ = fragments();
    std::vector<double> calls(verdicts_.size());
    for (std::size_t d = 0; d < calls.size(); ++d) ++calls[original(d)];
    const double price = worth_a_call * std::accumulate(before.begin(), before.end(), 0.0);
    for (std::uint32_t d = 0; d < verdicts_.size(); ++d) {
      if (is_split(d) && before[d] - std::min(both_first_[d], single_first_[d]) <= price * calls[d])
        keep(d, {Reason::no_gain, "some of its backs can be seen, and a split is not worth a draw call"});
    }
  }

  void choose_sequences() {
    for (std::size_t d = 0; d < verdicts_.size(); ++d) verdicts_[d].single_first = single_first_[d] < both_first_[d];
  }

  // Other directions, and for cameras, other targets.
  [[nodiscard]] ViewSet unseen_views() const {
    ViewSet set = views_.set;
    set.views = load_views(fmt::format("random:{}:9001", checked_views));
    Random random(9001);
    for (View view : views_.set.views) {
      view.direction = random.direction();
      if (view.eye) set.views.push_back(view);
    }
    return set;
  }

  // For each original draw, the share of all covered pixels at which it shows a back that would be culled.
  [[nodiscard]] std::vector<double> lost_pixels() const {
    std::vector<std::uint8_t> culled(mesh_.triangle_count());
    for (std::size_t d = 0; d < verdicts_.size(); ++d) {
      const Verdict& verdict = verdicts_[original(d)];
      for (const std::uint32_t t : verdict.single) culled[mesh_.draws[d].first + t] = verdict.changed ? 1 : 0;
    }
    const std::vector<std::uint32_t> owner = draw_of_triangles(mesh_);
    const ViewSet set = unseen_views();
    const std::size_t frames = std::min<std::size_t>(frame_count(posed_), 12);
    std::vector<double> lost(verdicts_.size());
    double covered = 0;
    std::mutex mutex;
    for (std::size_t sample = 0; sample < frames; ++sample) {
      const std::size_t frame = sample * frame_count(posed_) / frames;
      const std::span<const Vec3> positions = frame_positions(posed_, frame);
      const Renderer renderer(posed_, frame, {512});
      const PreparedOrder order = renderer.prepare(identity_order(culled.size()));
      const std::vector<Camera> cameras = make_cameras(set, renderer.bounds(), posed_.origin);
      parallel_for((cameras.size() + frames - 1 - sample) / frames, [&](std::size_t i) {
        const Camera& camera = cameras[i * frames + sample];
        const auto traced = renderer.trace(camera, order, whole_draws(posed_));
        const std::lock_guard lock(mutex);
        for (const TracedFragment& fragment : traced) {
          covered += fragment.needed ? 1 : 0;
          if (!fragment.visible || culled[fragment.triangle] == 0) continue;
          const std::uint32_t t = fragment.triangle;
          const DVec3 to_eye = camera.projection == Projection::perspective
                                   ? camera.eye - centroid(positions, posed_.indices, t)
                                   : camera.back;
          const bool back =
              (dot(area_normal(positions, posed_.indices, t), to_eye) < 0) != posed_.draws[owner[t]].mirrored;
          lost[original(owner[t])] += back ? 1 : 0;
        }
      });
    }
    for (double& share : lost) share /= std::max(covered, 1.0);
    return lost;
  }

  // Returns what the check found.
  std::string undo_what_shows() {
    if (std::ranges::none_of(verdicts_, &Verdict::changed)) return {};
    std::vector<double> lost = lost_pixels();
    const auto total = [&] { return std::accumulate(lost.begin(), lost.end(), 0.0); };
    while (total() > most_changed) {
      const auto worst = std::ranges::max_element(lost);
      keep(worst - lost.begin(), {Reason::backs_seen, "the check on other views found too many of its backs"});
      *worst = 0;
    }
    return fmt::format("on views that it did not learn from, {:.4f}% of the pixels lose a back face; the limit is {}%",
                       100 * total(), 100 * most_changed);
  }

  SideChanges assemble() {
    SideChanges changes{{.file = dataset_.file, .options = dataset_.options}, {}, std::vector<Range>(verdicts_.size())};
    Dataset& result = changes.dataset;
    std::vector<Draw> draws;
    std::vector<std::uint32_t> moved_to(verdicts_.size());
    sources_.clear();
    for (std::uint32_t d = 0; d < verdicts_.size(); ++d) {
      const Draw& whole = mesh_.draws[d];
      const Verdict& verdict = verdicts_[original(d)];
      moved_to[d] = static_cast<std::uint32_t>(draws.size());
      const auto add = [&](std::span<const std::uint32_t> triangles, bool double_sided) {
        Draw& draw = draws.emplace_back(whole);
        draw.first = static_cast<std::uint32_t>(changes.gathered.size());
        draw.count = static_cast<std::uint32_t>(triangles.size());
        draw.double_sided = double_sided;
        if (whole.instance_of) draw.instance_of = moved_to[original(d)] + (draws.size() - 1 - moved_to[d]);
        if (double_sided != whole.double_sided) changes.single_sided[d] = {draw.first - whole.first, draw.count};
        for (const std::uint32_t t : triangles) changes.gathered.push_back(3 * (whole.first + t));
        sources_.push_back(d);
        result.rules.push_back(dataset_.rules[d]);
      };
      if (!verdict.changed) {
        std::vector<std::uint32_t> all(whole.count);
        std::iota(all.begin(), all.end(), 0U);
        add(all, whole.double_sided);
        continue;
      }
      if (verdict.single_first) add(verdict.single, false);
      if (!verdict.both.empty()) add(verdict.both, true);
      if (!verdict.single_first) add(verdict.single, false);
    }
    result.mesh = {mesh_.positions, index_buffer(mesh_.indices, changes.gathered), std::move(draws), mesh_.clips,
                   mesh_.origin};
    set_draw_rules(result, std::move(result.rules));
    return changes;
  }

  [[nodiscard]] std::string summary() const {
    std::size_t whole = 0, split = 0, triangles = 0;
    for (std::size_t d = 0; d < verdicts_.size(); ++d) {
      if (!verdicts_[original(d)].changed) continue;
      ++(is_split(original(d)) ? split : whole);
      triangles += verdicts_[original(d)].single.size();
    }
    return fmt::format("{} of {} triangles became single-sided (whole draws: {}; draws split in two: {})", triangles,
                       mesh_.triangle_count(), whole, split);
  }

  const Dataset& dataset_;
  const Mesh &mesh_, &posed_;
  ViewEntry views_;
  std::vector<Verdict> verdicts_;                  // By draw; those of instances are not used.
  std::vector<std::uint32_t> sources_;             // The draw that each part of the last assembled mesh came from.
  std::vector<double> both_first_, single_first_;  // Fragments, by which part of a split draw comes first.
  KeptDraws kept_;
};

}  // namespace

SideChanges remove_needless_sides(const Dataset& dataset, const Mesh& posed, const ViewEntry& views) {
  return SideRemover(dataset, posed, views).run();
}

}  // namespace tribench::optimize
