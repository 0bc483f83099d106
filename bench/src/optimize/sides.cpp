#include "optimize/sides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "optimize/canonical.hpp"
#include "optimize/judge.hpp"
#include "optimize/orders.hpp"
#include "optimize/twins.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/raster/backs.hpp"

namespace tribench::optimize {
namespace {

constexpr double worth_a_call = 0.001;  // In overdraw.
constexpr std::uint32_t places_inside = 300;

// An original draw, and what happens to it and its instances.
struct Verdict {
  // Its triangles, by the sides that they need. While gains are weighed they are sorted by position, so that a second
  // run finds the same gains.
  std::vector<std::uint32_t> single, both;
  bool changed = false, single_first = false;
};

class SideRemover {
 public:
  SideRemover(const Dataset& dataset, const ViewEntry& views)
      : dataset_(dataset), mesh_(dataset.mesh), views_(views), verdicts_(mesh_.draws.size()) {}

  SideChanges run() {
    sort_triangles();
    weigh_splits();
    for (Verdict& verdict : verdicts_) {
      std::ranges::sort(verdict.single);
      std::ranges::sort(verdict.both);
    }
    SideChanges changes = assemble();
    changes.notes.push_back(summary());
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

  // Where the user looks from, and where a player could stand, whether or not the user has thought of that.
  [[nodiscard]] std::vector<DVec3> eyes_in(const Mesh& stored) const {
    std::vector<View> views = inside_views(stored, places_inside, ViewPlacement().seed);
    std::ranges::copy(placed(views_.set, mesh_).views, std::back_inserter(views));
    std::vector<DVec3> eyes;
    for (const View& view : views) {
      if (view.eye) eyes.push_back(*view.eye - stored.origin);
    }
    return eyes;
  }

  void sort_triangles() {
    std::vector<Obstacle> obstacles(verdicts_.size());
    for (std::size_t d = 0; d < verdicts_.size(); ++d) {
      if (!obstacles[original(d)]) obstacles[original(d)] = reason_to_keep(d);
    }
    std::vector<BackRole> roles;
    for (std::size_t d = 0; d < verdicts_.size(); ++d)
      roles.push_back({!obstacles[original(d)], !dataset_.rules[d].may_vanish});
    std::vector<std::uint8_t> seen;
    if (std::ranges::any_of(roles, &BackRole::tried)) {
      const Poses poses = load_poses(dataset_);
      seen = find_visible_backs(poses, eyes_in(poses.mesh), roles);
      Twins(mesh_).spread(seen);
    }
    for (std::uint32_t d = 0; d < verdicts_.size(); ++d) {
      const Draw& draw = mesh_.draws[d];
      if (draw.instance_of || !draw.double_sided) continue;
      if (obstacles[d]) {
        keep(d, obstacles[d]);
        continue;
      }
      Order starts(draw.count);
      for (std::uint32_t t = 0; t < draw.count; ++t) starts[t] = 3 * (draw.first + t);
      sort_by_position(mesh_, starts);
      Verdict& verdict = verdicts_[d];
      for (const std::uint32_t start : starts)
        (seen[start / 3] != 0 ? verdict.both : verdict.single).push_back(start / 3 - draw.first);
      verdict.changed = true;
      if (verdict.single.empty()) {
        keep(d, {Reason::backs_seen, "its backs can be seen"});
      } else if (const Obstacle& order = dataset_.rules[d].order; order && !verdict.both.empty()) {
        keep(d, {Reason::backs_seen, "some of its backs can be seen, and it cannot be split because " + order.detail});
      }
    }
  }

  // Each original draw's part of the overdraw, under the verdicts as they stand.
  std::vector<double> overdraw(bool culled) {
    Mesh mesh = assemble().dataset.mesh;
    mesh.clips.clear();
    for (std::size_t part = 0; !culled && part < sources_.size(); ++part)
      mesh.draws[part].double_sided = mesh_.draws[sources_[part]].double_sided;
    const ViewEntry views = judging_views(views_, mesh);
    const std::vector<double> parts =
        overdraw_by_draw(mesh, std::array{static_plan(identity_order(mesh.triangle_count()))}, views)[0];
    std::vector<double> sums(verdicts_.size());
    for (std::size_t part = 0; part < sources_.size(); ++part) sums[original(sources_[part])] += parts[part];
    return sums;
  }

  [[nodiscard]] bool is_split(std::size_t d) const { return verdicts_[d].changed && !verdicts_[d].both.empty(); }

  // Chooses which part of a split draw comes first, and undoes the splits that gain too little.
  void weigh_splits() {
    std::vector<double> calls(verdicts_.size());
    for (std::size_t d = 0; d < calls.size(); ++d) calls[original(d)] += is_split(original(d)) ? 1 : 0;
    if (std::ranges::max(calls) == 0) return;
    const std::vector<double> both_first = overdraw(true);
    for (Verdict& verdict : verdicts_) verdict.single_first = true;
    const std::vector<double> single_first = overdraw(true), unsplit = overdraw(false);
    for (std::uint32_t d = 0; d < verdicts_.size(); ++d) {
      verdicts_[d].single_first = single_first[d] < both_first[d];
      if (is_split(d) && unsplit[d] - single_first[d] <= worth_a_call * calls[d])
        keep(d, {Reason::no_gain, "some of its backs can be seen, and a split is not worth a draw call"});
    }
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
    result.mesh = mesh_;
    result.mesh.indices = index_buffer(mesh_.indices, changes.gathered);
    result.mesh.draws = std::move(draws);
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
  const Mesh& mesh_;
  const ViewEntry& views_;
  std::vector<Verdict> verdicts_;       // By draw; those of instances are not used.
  std::vector<std::uint32_t> sources_;  // The draw that each part of the last assembled mesh came from.
  KeptDraws kept_;
};

}  // namespace

SideChanges remove_needless_sides(const Dataset& dataset, const ViewEntry& views) {
  return SideRemover(dataset, views).run();
}

}  // namespace tribench::optimize
