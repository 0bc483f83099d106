// What would help an asset. `optimize` decides what its own commands would do, and the simulator gives the figures.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "explain/explain.hpp"
#include "optimize/decide.hpp"
#include "optimize/judge.hpp"
#include "optimize/orders.hpp"
#include "suite/entries.hpp"
#include "tribench/bench/scorer.hpp"

namespace tribench::explain {
namespace {

constexpr double worthwhile = 0.01;  // Of the cost, or of the fragments.
// Its results are within a few percent of the default's. On a small mesh that is quick enough, and chance counts more.
constexpr const char* quick_optimizer = "layered:effort=3";
constexpr std::uint32_t small_mesh = 20'000;

using Words = std::vector<std::string>;

bool has_obstacle(const Dataset& dataset, Reason reason) {
  return std::ranges::any_of(dataset.rules, [&](const DrawRules& rules) { return rules.order.reason == reason; });
}

class Adviser {
 public:
  Adviser(const Subject& subject, Findings& findings)
      : subject_(subject),
        findings_(findings),
        e_(findings.explanation),
        trials_(findings.trials),
        has_file_(!subject.dataset.file.empty() && !has_obstacle(subject.dataset, Reason::no_file)),
        draco_(has_obstacle(subject.dataset, Reason::draco)),
        blocks_(subject.hardware.reuse.block > 1),
        dataset_(subject.dataset) {
    dataset_.options.decompress = draco_;
    if (draco_) dataset_ = load_dataset(subject.entry.source, dataset_.options);
    // The advice still holds for whoever exports it to a file that can be written.
    if (!has_file_) set_draw_rules(dataset_, {});
  }

  void run() {
    try_reordering();
    try_single_sides();
    try_sorted_draws();
    try_renumbering();
    add_mask_remedies(subject_, findings_);
    std::ranges::stable_sort(e_.remedies, {}, [&](const Remedy& remedy) { return cost(remedy); });
    // These change how the asset looks, or are not simulated, so they come last.
    advise_on_blending();
    try_merging();
    for (Remedy& remedy : e_.remedies) remedy.command = shell_line(remedy.words);
  }

 private:
  // As a share of all fragments.
  [[nodiscard]] double weight(Cause cause) const { return e_.causes[static_cast<std::size_t>(cause)] / e_.overdraw; }

  [[nodiscard]] double cost(const Remedy& remedy) const {
    return optimize::cost_of(
        remedy.vertex_invocations.value_or(e_.vertex_invocations()) / static_cast<double>(e_.triangles),
        e_.pixels ? remedy.overdraw.value_or(e_.overdraw) : 0);
  }

  [[nodiscard]] Words command(Words words, const Words& more, DrawOrder draw_order) const {
    words.insert(words.end(), subject_.flags.begin(), subject_.flags.end());
    if (draw_order != DrawOrder::stored)
      words.insert(words.end(),
                   {"--draw-order", suite::view_choices().at("draw_order").at(static_cast<std::size_t>(draw_order))});
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  [[nodiscard]] Words score_command(const Words& more, DrawOrder draw_order) const {
    return command({"tribench", "score", path_word(subject_.entry.source)}, more, draw_order);
  }

  [[nodiscard]] Words optimize_command(Words more) const {
    if (!has_file_) return {};
    if (blocks_) more.emplace_back("--renumber");
    if (draco_) more.emplace_back("--decompress");
    const std::filesystem::path output = "optimized" / dataset_.file.filename();
    return command({"tribench", "optimize", path_word(subject_.entry.source), "-o", output.string()}, more,
                   draw_order());
  }

  [[nodiscard]] DrawOrder draw_order() const { return subject_.views.set.draw_order; }
  [[nodiscard]] DrawPlan stored() const { return static_plan(identity_order(dataset_.mesh.triangle_count())); }

  [[nodiscard]] optimize::Decision decide(bool single_sided) const {
    const bool slow = e_.triangles > small_mesh && !optimize::has_seams(dataset_.mesh);
    const std::string algorithm = slow ? quick_optimizer : OptimizeOptions().algorithm;
    return optimize::decide(dataset_, {{algorithm, subject_.aim, subject_.views, false, blocks_}, single_sided});
  }

  [[nodiscard]] std::optional<double> invocations(const Dataset& dataset, const DrawPlan& plan, bool renumber) const {
    const auto draws = optimize::invocations_as_written(dataset, plan, subject_.hardware, subject_.views, renumber);
    const double runs = std::accumulate(draws.begin(), draws.end(), 0.0);
    return std::abs(runs - e_.vertex_invocations()) > 0.5 ? std::optional(runs) : std::nullopt;
  }

  // Gives the remedy the trial's overdraw, and keeps both if the cost is clearly below the rival's.
  bool offer(Remedy remedy, Trial trial, const Remedy& rival = {}) {
    ViewSet views = subject_.views.set;
    views.draw_order = trial.draw_order;
    if (e_.pixels) {
      const Scorer scorer(trial.mesh ? *trial.mesh : dataset_.mesh, views, subject_.views.render);
      remedy.overdraw = metric_info("overdraw").compute(scorer.measure(trial.plan, {&subject_.hardware, 1})[0]);
    }
    const bool pays = cost(remedy) <= (1 - worthwhile) * cost(rival);
    trial.overdraw = remedy.overdraw.value_or(1);
    if (pays) e_.remedies.push_back(std::move(remedy));
    // The page always has something to set beside the stored order.
    if (pays || trials_.empty()) trials_.push_back(std::move(trial));
    return pays;
  }

  void try_reordering() {
    optimize::Decision decision = decide(false);
    Remedy remedy{
        .name = "reorder",
        .advice =
            has_file_
                ? "Change the order of triangles."
                : "Change the order of triangles. optimize cannot write this source back, so export it as glTF first.",
        .vertex_invocations = invocations(dataset_, decision.plan, blocks_),
        .words = optimize_command({})};
    if (offer(remedy, {"reordered", {}, std::move(decision.plan), draw_order()})) reordered_ = e_.remedies.back();
    std::set<std::string> details;
    for (const DrawRules& rules : dataset_.rules) {
      if (rules.order && details.insert(rules.order.detail).second)
        e_.notes.push_back(fmt::format("optimize leaves some or all of the file alone: {}.", rules.order.detail));
    }
  }

  void try_single_sides() {
    if (!optimize::can_decide_sides(dataset_.options, subject_.views) || weight(Cause::back_faces) < worthwhile) return;
    optimize::Decision decision = decide(true);
    if (!decision.sides) return;
    optimize::SideChanges& sides = *decision.sides;
    Remedy remedy{.name = "single_sided",
                  .vertex_invocations = invocations(sides.dataset, decision.plan, blocks_),
                  .words = optimize_command({"--single-sided"})};
    std::set<std::string> changed, needed;
    for (std::uint32_t d = 0; d < sides.single_sided.size(); ++d) {
      const Draw& draw = dataset_.mesh.draws[d];
      if (draw.double_sided && sides.single_sided[d].count < draw.count) needed.insert(draw.material);
      if (sides.single_sided[d].count == 0) continue;
      changed.insert(draw.material);
      remedy.draws.push_back(d);
    }
    if (changed.empty()) return;
    remedy.materials.assign(changed.begin(), changed.end());
    Words wholly, partly, steps;
    for (const std::string& material : changed) (needed.contains(material) ? partly : wholly).push_back(material);
    if (!wholly.empty()) steps.push_back("on " + some_names(wholly));
    if (!partly.empty()) steps.push_back("on the parts of " + some_names(partly) + " whose backs are never seen");
    remedy.advice = fmt::format(
        "Switch off double sides {} (in Blender, turn on Backface Culling in the material's settings). The figure is "
        "for "
        "doing that triangle by triangle, and reordering too{}.",
        fmt::join(steps, ", and "), has_file_ ? ", as the command does" : "");
    offer(remedy, {"single-sided and reordered", std::move(sides.dataset.mesh), std::move(decision.plan), draw_order()},
          reordered_);
  }

  void try_sorted_draws() {
    const bool matters =
        subject_.hardware.pixels.depth == DepthTest::early && weight(Cause::between_draws) >= worthwhile;
    if (!matters || draw_order() == DrawOrder::nearest_first) return;
    offer({.name = "nearest_first",
           .advice = "Change the sequence of draws: have the engine sort opaque draws nearest first, as most can.",
           .words = score_command({}, DrawOrder::nearest_first)},
          {"draws nearest first", {}, stored(), DrawOrder::nearest_first});
  }

  void try_renumbering() {
    if (!blocks_) return;
    Remedy remedy{.name = "renumber",
                  .advice = "Store the vertices in the order of their first use, since this GPU shades them in blocks.",
                  .vertex_invocations = invocations(dataset_, stored(), true),
                  .words = optimize_command({"-a", "input"})};
    if (cost(remedy) <= (1 - worthwhile) * cost({})) e_.remedies.push_back(std::move(remedy));
  }

  void advise_on_blending() {
    if (weight(Cause::blended) < 3 * worthwhile) return;
    std::map<std::string, std::uint64_t> wasted;
    for (const DrawCost& draw : e_.draws) {
      if (draw.blended) wasted[draw.material] += draw.fragments_wasted;
    }
    Remedy remedy{.name = "less_blending"};
    for (const auto& entry : wasted) remedy.materials.push_back(entry.first);
    std::ranges::stable_sort(remedy.materials, std::greater{}, [&](const std::string& name) { return wasted[name]; });
    remedy.advice = fmt::format(
        "Blend less: make {} opaque where nothing shows through (in Blender, disconnect Alpha), and trim away clear "
        "areas. "
        "Blending adds {:.0f}% of all fragments, and no order can help it; the gain is not simulated.",
        some_names(remedy.materials), 100 * weight(Cause::blended));
    e_.remedies.push_back(std::move(remedy));
  }

  void try_merging() {
    // With blocks, the gain would depend on how the merged vertices are numbered.
    if (e_.split_invocations < 0.3 * e_.vertex_invocations() || blocks_) return;
    Dataset merged = dataset_;
    merged.mesh.indices = measure::indices_by_position(dataset_.mesh);
    e_.remedies.push_back(
        {.name = "fewer_seams",
         .advice = "Split fewer vertices: shade smooth where the look allows, and use fewer UV seams. The figure "
                   "is for no seams at all.",
         .vertex_invocations = invocations(merged, stored(), false),
         .words = score_command({"--weld"}, draw_order())});
  }

  const Subject& subject_;
  Findings& findings_;
  Explanation& e_;
  std::vector<Trial>& trials_;
  bool has_file_, draco_, blocks_;
  Dataset dataset_;  // As the commands would load it.
  Remedy reordered_;
};

}  // namespace

std::string some_names(const std::vector<std::string>& names) {
  constexpr std::size_t most = 4;
  const auto shown = std::span(names).first(std::min(most, names.size()));
  return fmt::format("{}{}", fmt::join(shown, ", "),
                     names.size() > most ? fmt::format(" and {} more", names.size() - most) : "");
}

void add_remedies(const Subject& subject, Findings& findings) { Adviser(subject, findings).run(); }

}  // namespace tribench::explain
