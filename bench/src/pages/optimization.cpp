#include "pages/optimization.hpp"

#include <fmt/format.h>

#include "cli/console.hpp"
#include "pages/pictures.hpp"
#include "pages/viewer_export.hpp"
#include "tribench/algorithms/plan_file.hpp"
#include "tribench/datasets/rewriting.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_files_drawn = 6;
constexpr std::uint32_t still_side = 480;

bool writes_a_plan(const optimize::FileJob& job) { return lower_case(job.output).ends_with(".json"); }

// A file of a folder goes by its path within that, and anything else by its own name.
std::string short_name(const optimize::FileJob& job, const fs::path& input) {
  if (input != job.input) return input.lexically_relative(job.input).string();
  const fs::path whole = fs::absolute(input).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).filename().string();
}

std::vector<std::string> inputs_of(const optimize::FileJob& job) {
  if (!fs::is_directory(job.input)) return {job.input};
  const auto as_folder = [](const std::string& path) { return (fs::weakly_canonical(path) / "").string(); };
  const std::string from = as_folder(job.input), to = as_folder(job.output);
  std::vector<std::string> files = expand_source(job.input);
  std::erase_if(files, [&](const std::string& file) {
    return !can_be_rewritten(file) || (!from.starts_with(to) && as_folder(file).starts_with(to));
  });
  return files;
}

}  // namespace

Flags OptimizePageOptions::flags() {
  return {{"--report", &folder, "DIR", "Gets report.html, with the mesh before and after"}, viewer.flag()};
}

OptimizePage::OptimizePage(OptimizePageOptions options, optimize::FileJob job)
    : options_(std::move(options)), job_(std::move(job)) {
  if (options_.folder.empty()) return;
  const std::vector<std::string> inputs = inputs_of(job_);
  if (inputs.size() > most_files_drawn)
    pictures_.paragraphs.push_back(fmt::format("Only the first {} files are drawn.", most_files_drawn));
  for (const std::string& input : std::span(inputs).first(std::min(inputs.size(), most_files_drawn))) {
    Dataset dataset;
    try {
      dataset = load_as_written(input);
    } catch (const Error&) {
      continue;  // Optimizing it fails too, and says why.
    }
    const DrawPlan stored = static_plan(identity_order(dataset.mesh.triangle_count()));
    Shown& shown = inputs_[input] = {.views = job_.optimize.views, .scene = {short_name(job_, input)}};
    shown.views.set = pages::picture_view({dataset.mesh, stored, job_.optimize.aim[0], job_.optimize.views});
    for (const char* kind : {"overdraw", "misses"})
      shown.galleries.push_back({fmt::format("{}: {}", picture_kind(kind).title, shown.scene.name), kind});
    draw(shown, "before", dataset.mesh, stored);
  }
}

// Welding is not written to a mesh file.
Dataset OptimizePage::load_as_written(const std::string& file) const {
  LoadOptions options = job_.load;
  options.weld &= writes_a_plan(job_);
  return load_dataset(file, options);
}

void OptimizePage::draw(Shown& shown, const std::string& name, const Mesh& mesh, const DrawPlan& plan) const {
  const fs::path folder = options_.folder;
  const PlanInUse use{mesh, plan, job_.optimize.aim[0], shown.views};
  const auto files = pages::write_pictures(use, {.dataset = shown.scene.name, .algorithm = name}, folder / "pictures",
                                           still_side, {"overdraw", "misses"});
  for (Gallery& gallery : shown.galleries) gallery.pictures.push_back({"pictures/" + files.at(gallery.kind), "", name});
  if (auto order = pages::export_to_viewer(use, name, folder, options_.viewer.bytes()))
    shown.scene.orders.push_back(std::move(*order));
}

void OptimizePage::add(const std::string& input, const optimize::FileOutcome& outcome) {
  const bool of_folder = input != job_.input;
  for (const std::string& note : outcome.notes)
    notes_.push_back(of_folder ? fmt::format("{}: {}", short_name(job_, input), note) : note);
  const auto found = inputs_.find(input);
  if (found == inputs_.end()) return;
  Shown& shown = found->second;
  fs::path output = job_.output;
  if (of_folder) output /= fs::path(input).lexically_relative(job_.input);
  if (writes_a_plan(job_) || outcome.results.records.back().plan != PlanKind::static_order) {
    // The input keeps its order, and the plan is in a file of its own.
    const Mesh mesh = load_dataset(input, job_.load).mesh;
    draw(shown, "after", mesh, load_plan(writes_a_plan(job_) ? output : output.replace_extension(".plan.json"), mesh));
  } else {
    const Mesh mesh = load_as_written(output).mesh;
    draw(shown, "after", mesh, static_plan(identity_order(mesh.triangle_count())));
  }
  pictures_.galleries.insert(pictures_.galleries.end(), shown.galleries.begin(), shown.galleries.end());
  pictures_.viewer.scenes.push_back(shown.scene);
}

void OptimizePage::write(Table table, const std::string& answer, const std::vector<std::string>& errors) const {
  if (options_.folder.empty()) return;
  table.notes.insert(table.notes.end(), notes_.begin(), notes_.end());
  const Section costs{"Costs", {}, {{.table = std::move(table), .itemized = fs::is_directory(job_.input)}}};
  write_report({.title = short_name(job_, job_.input) + ", optimized",
                .answer = {answer},
                .notices = errors,
                .sections = {pictures_, costs},
                .footer = fmt::format("tribench {}. Every figure but the bytes is simulated.", version())},
               options_.folder, options_.viewer);
  say("note", "the page is " + (fs::path(options_.folder) / "report.html").string());
}

}  // namespace tribench::cli
