// What would help an asset, each tried in the simulator.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "explain/explain.hpp"
#include "measure/vertex_side.hpp"
#include "tribench/bench/scorer.hpp"

namespace tribench::explain {
namespace {

constexpr double worthwhile = 0.01;  // Of the fragments or the invocations.
// Of a material's pixels. So few back faces are cracks, and not meant to be seen.
constexpr double stray_backs = 0.001;

bool order_matters_for_pixels(const Subject& subject, const Explanation& e) {
  return subject.hardware.pixels.depth == DepthTest::early &&
         e.causes[static_cast<std::size_t>(Cause::within_draws)] / e.overdraw >= worthwhile;
}

std::string some_names(const std::vector<std::string>& names) {
  constexpr std::size_t most = 4;
  const auto shown = std::span(names).first(std::min(most, names.size()));
  return fmt::format("{}{}", fmt::join(shown, ", "),
                     names.size() > most ? fmt::format(" and {} more", names.size() - most) : "");
}

class Adviser {
 public:
  Adviser(const Subject& subject, const Findings& findings)
      : subject_(subject), mesh_(subject.dataset.mesh), e_(findings.explanation), pixels_(findings.pixels) {}

  std::vector<Remedy> run(const std::vector<Index>& merged) {
    try_single_sides();
    try_sorted_draws();
    try_reordering();
    try_renumbering();
    std::ranges::stable_sort(remedies_, std::greater{}, [&](const Remedy& remedy) { return gain(remedy); });
    // These change how the asset looks, or are not simulated, so they come last.
    advise_on_other_backs();
    advise_on_blending();
    try_merging(merged);
    return std::move(remedies_);
  }

 private:
  // As a share of all fragments.
  [[nodiscard]] double weight(Cause cause) const { return e_.causes[static_cast<std::size_t>(cause)] / e_.overdraw; }

  [[nodiscard]] double gain(const Remedy& remedy) const {
    const double invocations = e_.vertex_invocations();
    return 2 - remedy.overdraw.value_or(e_.overdraw) / e_.overdraw -
           remedy.vertex_invocations.value_or(invocations) / std::max(invocations, 1.0);
  }

  [[nodiscard]] std::string optimize_command(std::string flags) const {
    if (subject_.dataset.file.empty()) return {};
    if (std::ranges::count(subject_.dataset.unwritable, compressed_with_draco) > 0) flags += " --decompress";
    const std::string file = shell_word(subject_.entry.source);
    const std::filesystem::path name = subject_.dataset.file.filename();
    return fmt::format("tribench optimize {} -o {}{}{}", file, shell_word(("optimized" / name).string()),
                       subject_.flags, flags);
  }

  [[nodiscard]] std::string score_command(const std::string& flags) const {
    return fmt::format("tribench score {}{} {}", shell_word(subject_.entry.source), subject_.flags, flags);
  }

  void simulate(Remedy& remedy, const Mesh& mesh, const ViewSet& views, const DrawPlan& plan) const {
    const Measurement m = Scorer(mesh, views, subject_.views.render).measure(plan, {&subject_.hardware, 1})[0];
    if (m.pixels) remedy.overdraw = metric_info("overdraw").compute(m);
    if (const double runs = m.mean(&FrameCounts::invocations); std::abs(runs - e_.vertex_invocations()) > 0.5)
      remedy.vertex_invocations = runs;
  }

  [[nodiscard]] DrawPlan stored() const { return static_plan(identity_order(mesh_.triangle_count())); }

  using Draws = std::vector<std::uint32_t>;

  [[nodiscard]] double sum(const Draws& draws, std::uint64_t measure::DrawPixels::*count) const {
    return std::accumulate(draws.begin(), draws.end(), 0.0,
                           [&](double total, std::uint32_t d) { return total + pixels_.draws[d].*count; });
  }

  [[nodiscard]] bool needs_backs(const Draws& draws) const {
    return sum(draws, &measure::DrawPixels::visible_backs) > stray_backs * sum(draws, &measure::DrawPixels::visible);
  }

  // Of a material that some draws need double-sided, adds the others to the remedy, and their names to `objects`.
  void find_single_sided_objects(const Draws& material, Remedy& remedy, std::vector<std::string>& objects) {
    std::map<std::uint32_t, Draws> instances;
    for (const std::uint32_t d : material) instances[mesh_.draws[d].instance_of.value_or(d)].push_back(d);
    for (const auto& [first, draws] : instances) {
      if (needs_backs(draws)) {
        needed_backs_ += sum(draws, &measure::DrawPixels::wasted_backs);
      } else {
        remedy.draws.insert(remedy.draws.end(), draws.begin(), draws.end());
        objects.push_back(e_.draws[first].name);
      }
    }
  }

  void try_single_sides() {
    if (subject_.views.render.cull != Cull::material || weight(Cause::back_faces) < worthwhile) return;
    std::map<std::pair<std::string, std::uint32_t>, Draws> materials;
    Draws all(mesh_.draws.size());
    std::iota(all.begin(), all.end(), 0U);
    for (const std::uint32_t d : all) {
      const Draw& draw = mesh_.draws[d];
      if (draw.double_sided && !draw.blended && !draw.masked)
        materials[{draw.material, draw.material_number}].push_back(d);
    }
    Remedy remedy{.name = "single_sided", .command = optimize_command(" --single-sided")};
    std::vector<std::string> objects, steps;
    for (const auto& [material, draws] : materials) {
      if (needs_backs(draws)) {
        two_sided_.push_back(material.first);
        find_single_sided_objects(draws, remedy, objects);
      } else {
        remedy.materials.push_back(material.first);
        remedy.draws.insert(remedy.draws.end(), draws.begin(), draws.end());
      }
    }
    if (remedy.draws.empty()) return;
    std::ranges::sort(remedy.draws);
    if (!remedy.materials.empty())
      steps.push_back(
          fmt::format("on the material{} {}", remedy.materials.size() > 1 ? "s" : "", some_names(remedy.materials)));
    if (!objects.empty()) steps.push_back("on a copy of the material for " + some_names(objects));
    const double lost = sum(remedy.draws, &measure::DrawPixels::visible_backs);
    remedy.advice = fmt::format(
        "Switch off double sides {} (in Blender, turn on Backface Culling in the material's settings). {} The command "
        "does this for each triangle, and reorders them too.",
        fmt::join(steps, ", and "),
        lost == 0 ? "None of these views shows their backs."
                  : fmt::format("Their backs show at {:.4f}% of the pixels.",
                                100 * lost / sum(all, &measure::DrawPixels::visible)));
    Mesh changed = mesh_;
    for (const std::uint32_t d : remedy.draws) changed.draws[d].double_sided = false;
    simulate(remedy, changed, subject_.views.set, stored());
    if (gain(remedy) >= worthwhile) remedies_.push_back(std::move(remedy));
  }

  void advise_on_other_backs() {
    double shaded = 0;
    for (const measure::DrawPixels& draw : pixels_.draws) shaded += static_cast<double>(draw.shaded);
    if (needed_backs_ <= 3 * worthwhile * shaded) return;
    remedies_.push_back(
        {.name = "split_by_side",
         .advice = fmt::format("Keep double sides only on the thin parts of {}, whose backs are seen in places, and "
                               "give the rest a single-sided material. "
                               "Their hidden back faces are {:.0f}% of all fragments; the gain is not simulated.",
                               some_names(two_sided_), 100 * needed_backs_ / shaded),
         .command = optimize_command(" --single-sided"),
         .materials = two_sided_});
  }

  void try_sorted_draws() {
    ViewSet views = subject_.views.set;
    const bool matters =
        subject_.hardware.pixels.depth == DepthTest::early && weight(Cause::between_draws) >= worthwhile;
    if (!matters || std::exchange(views.draw_order, DrawOrder::nearest_first) == DrawOrder::nearest_first) return;
    Remedy remedy{"nearest_first",
                  "Change the sequence of draws: have the engine sort opaque draws nearest first, as most can.",
                  score_command("--draw-order nearest-first")};
    simulate(remedy, mesh_, views, stored());
    if (gain(remedy) >= worthwhile) remedies_.push_back(std::move(remedy));
  }

  void try_reordering() {
    const bool pixels = order_matters_for_pixels(subject_, e_);
    if (!pixels && e_.repeated_invocations < 2 * worthwhile * e_.vertex_invocations()) return;
    const std::string order = quick_order(subject_, e_);
    Remedy remedy{
        "reorder",
        fmt::format(
            "Change the order of triangles. The quick order {} stands in here for optimize, which usually gains more.",
            order),
        optimize_command("")};
    const auto& reasons = subject_.dataset.unwritable;
    if (const auto reason = std::ranges::find_if(
            reasons, [](const std::string& r) { return !r.empty() && r != compressed_with_draco; });
        reason != reasons.end()) {
      remedy.advice += fmt::format(" As the file is, optimize leaves some or all of it alone: {}.", *reason);
    }
    simulate(remedy, mesh_, subject_.views.set, make_plan(order, mesh_));
    // A quick order may lose on one side what it gains on the other, where optimize would not.
    const bool gains = remedy.overdraw.value_or(e_.overdraw) < (1 - worthwhile) * e_.overdraw;
    if (gains || gain(remedy) >= worthwhile) remedies_.push_back(std::move(remedy));
  }

  [[nodiscard]] double invocations(const Mesh& mesh, bool renumber) const {
    const auto draws = measure::invocations_by_draw(mesh, stored().buffers[0], {}, subject_.hardware,
                                                    subject_.views.set, subject_.views.render.cull, renumber);
    return std::accumulate(draws.begin(), draws.end(), 0.0);
  }

  void try_renumbering() {
    if (subject_.hardware.reuse.block == 1) return;
    Remedy remedy{"renumber",
                  "Store the vertices in the order of their first use, since this GPU shades them in blocks.",
                  optimize_command(" --renumber -a input"),
                  {},
                  invocations(mesh_, true)};
    if (gain(remedy) >= worthwhile) remedies_.push_back(std::move(remedy));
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
    remedies_.push_back(std::move(remedy));
  }

  void try_merging(const std::vector<Index>& merged) {
    // With blocks, the gain would depend on how the merged vertices are numbered.
    if (e_.split_invocations < 0.3 * e_.vertex_invocations() || subject_.hardware.reuse.block > 1) return;
    Mesh changed = mesh_;
    changed.indices = merged;
    remedies_.push_back({"fewer_seams",
                         "Split fewer vertices: shade smooth where the look allows, and use fewer UV seams. The figure "
                         "is for no seams at all.",
                         score_command("--weld"),
                         {},
                         invocations(changed, false)});
  }

  const Subject& subject_;
  const Mesh& mesh_;
  const Explanation& e_;
  const measure::PixelCauses& pixels_;
  std::vector<Remedy> remedies_;
  std::vector<std::string> two_sided_;  // Materials whose backs are seen.
  double needed_backs_ = 0;             // Their hidden back faces, in fragments.
};

}  // namespace

const char* quick_order(const Subject& subject, const Explanation& explanation) {
  return order_matters_for_pixels(subject, explanation) ? "meshopt-overdraw" : "meshopt-cache";
}

std::vector<Remedy> find_remedies(const Subject& subject, const Findings& findings, const std::vector<Index>& merged) {
  return Adviser(subject, findings).run(merged);
}

}  // namespace tribench::explain
