#include "papers/papers.hpp"

#include <algorithm>

#include "pages/pictures.hpp"
#include "papers/eyes.hpp"
#include "papers/trials.hpp"
#include "run/work.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
std::span<const EmbeddedFile> built_in_papers();
}

namespace tribench::reproduce {
namespace {

using namespace run;

namespace fs = std::filesystem;

constexpr std::uint32_t picture_side = 560, timing_samples = 5;

PaperFolder read_folder(const fs::path& folder, const ReadText& read, bool built_in) {
  const fs::path paper = folder / "paper.toml", suite = folder / "suite.toml";
  PaperFolder loaded{read_paper(paper, read), parse_suite(read(suite), suite.string(), built_in ? fs::path() : folder)};
  loaded.paper.name = fs::weakly_canonical(fs::absolute(paper)).parent_path().filename().string();
  name_eyes(loaded.suite, loaded.paper);
  check_trials(loaded.suite, loaded.paper);
  // With no record run, this finds every misspelt name before any time is spent.
  describe_reproductions({{loaded.paper, records_for(loaded, {})}});
  return loaded;
}

std::string read_built_in(const fs::path& path) {
  const auto files = built_in_papers();
  const auto found = std::ranges::find(files, path.string(), &EmbeddedFile::name);
  if (found == files.end()) throw Error(path.string(), "it is not built into the program");
  return std::string(found->content);
}

}  // namespace

std::vector<std::string> paper_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : built_in_papers()) {
    if (file.name.ends_with("/paper.toml")) names.push_back(fs::path(file.name).parent_path().string());
  }
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    return name.substr(std::min(name.find_first_of("0123456789"), name.size()));
  });
  return names;
}

std::vector<PaperFolder> load_papers(const std::string& folder_or_name) {
  std::vector<std::string> names = paper_names();
  std::vector<PaperFolder> papers;
  for (const std::string& name : names) {
    if (folder_or_name == name || folder_or_name == "all") papers.push_back(read_folder(name, read_built_in, true));
  }
  if (!papers.empty()) return papers;
  names.emplace_back("all");
  if (!fs::is_directory(folder_or_name)) throw Error(unknown_name("paper", folder_or_name, names));
  return {read_folder(folder_or_name, read_text_file, false)};
}

std::vector<Record> records_for(const PaperFolder& folder, const std::vector<Record>& done) {
  const Suite suite = with_trials(folder.suite, folder.paper.trials);
  std::map<std::string, const Record*> by_name;
  for (const Record& record : done) by_name[record_name(record)] = &record;
  std::vector<Record> records;
  for (const MeshWork& work : plan_work(suite)) {
    for (const Task& task : work.tasks) {
      const auto found = by_name.find(record_name(task.record));
      const bool same = found != by_name.end() && found->second->settings == task.record.settings;
      records.push_back(same ? *found->second : task.record);
    }
  }
  sort_records(records);
  return records;
}

Suite runnable_part(const PaperFolder& folder, bool quick, std::vector<const CatalogueEntry*>& missing) {
  Suite suite = folder.suite;
  for (Experiment& experiment : suite.experiments) {
    std::erase_if(experiment.datasets, [&](const DatasetEntry& dataset) {
      const auto keeps = [&](const Selector& selector) { return selects(selector, {experiment.name, dataset.name}); };
      if (quick && std::ranges::none_of(folder.paper.quick, keeps)) return true;
      const CatalogueEntry* entry = find_entry(dataset.source);
      if (entry == nullptr || !locate(*entry).empty()) return false;
      if (std::ranges::count(missing, entry) == 0) missing.push_back(entry);
      return true;
    });
  }
  std::erase_if(suite.experiments, [](const Experiment& experiment) { return experiment.datasets.empty(); });
  return suite;
}

Results run_paper(const Paper& paper, const Suite& suite, RunOptions options, const fs::path& report_folder) {
  options.on_plan = [&](const PlanInUse& use, Record& record) {
    const std::vector<std::string> kinds = pictures_wanted(paper, record);
    if (!kinds.empty()) pages::add_pictures(use, record, report_folder, picture_side, kinds);
  };
  Results all;
  for (const bool timed : {false, true}) {
    Suite part = suite;
    std::erase_if(part.experiments,
                  [&](const Experiment& e) { return (std::ranges::count(paper.timed, e.name) > 0) != timed; });
    load_eyes(part, paper, read_companion);
    options.repeats = timed ? timing_samples : 1;
    const Results results = run_suite(with_trials(part, paper.trials), options);
    all.records.insert(all.records.end(), results.records.begin(), results.records.end());
    all.errors.insert(all.errors.end(), results.errors.begin(), results.errors.end());
  }
  return all;
}

}  // namespace tribench::reproduce
