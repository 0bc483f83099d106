// The only steps that change what a user's names lead to. After each one, every model is whole:
//
// 1. Companions get names that are free, or that already stand for the same bytes. So no model that exists changes.
// 2. The model is renamed, in one step. Before it, it is the old one with its old files, and after it the new one.
// 3. Only then is a file removed, and only one that no model in the folder refers to.
// 4. Names that have come free are taken by steps 1 to 3 again.
#include <algorithm>

#include "formats/formats.hpp"
#include "rewrite/carrier.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

void commit_files(StagedFiles& files) {
  for (PendingFile& companion : files.companions) companion.commit(true);
  if (files.model) files.model->commit(true);
  files = {};
}

// Our own earlier versions of these models' files, and what a run that was killed left beside them.
FileSet find_leftovers(std::span<const Staged> all) {
  std::map<fs::path, std::set<std::string>> stems;  // By folder.
  FileSet found;
  for (const Staged& staged : all) {
    const Destination& destination = staged.destination;
    std::vector<fs::path> names = destination.aliases;
    names.push_back(destination.output);
    names.insert(names.end(), staged.placed.begin(), staged.placed.end());
    for (const fs::path& name : names) {
      stems[real_path(fs::absolute(name).parent_path())].insert(
          {name.stem().string(), destination.output.stem().string()});
    }
    for (const fs::path& file : staged.replaced) {
      if (!destination.to_folder.empty() && lies_within(file, destination.to_folder)) found.insert(file);
    }
  }
  for (const auto& [folder, own] : stems) {
    std::error_code ignored;
    for (const fs::path& file : fs::directory_iterator(folder, ignored)) {
      const std::string stem = file.stem().string();
      if (PendingFile::is_abandoned(file)) fs::remove(file, ignored);
      if (own.contains(stem.substr(0, stem.rfind('-'))) && without_mark(file)) found.insert(file);
    }
  }
  return found;
}

void remove_unused(FileSet files, std::span<const Staged> all, const fs::path& folder) {
  const FilesByName by_name({files.begin(), files.end()});
  const auto spare_those_of = [&](const fs::path& model) {
    files.erase(real_path(model));
    if (const std::optional<FileSet> used = files_referred_to(model)) {
      for (const fs::path& file : *used) files.erase(file);
    } else if (std::error_code ignored; fs::is_regular_file(model, ignored)) {
      for (const fs::path& file : by_name.named_in(read_file(model))) files.erase(file);
    }
  };
  for (const Staged& staged : all) {
    if (files.empty()) return;
    spare_those_of(staged.destination.output);
    std::ranges::for_each(staged.destination.aliases, spare_those_of);
  }
  std::error_code problem;
  for (fs::recursive_directory_iterator it(folder, problem), end; !files.empty() && !problem && it != end;
       it.increment(problem)) {
    if (format_named(it->path()) != nullptr) spare_those_of(it->path());
  }
  // What could not be looked at may use any of them.
  if (problem) return;
  for (const fs::path& file : files) {
    if (lies_within(file, folder)) fs::remove(file, problem);
  }
}

}  // namespace

void commit(Staged& staged) { commit_files(staged.files); }

void tidy_up(std::span<Staged> all, const fs::path& folder, const FileSet& kept) {
  const auto sweep = [&] {
    FileSet files = find_leftovers(all);
    for (const fs::path& file : kept) files.erase(file);
    try {
      remove_unused(std::move(files), all, folder);
    } catch (const Error&) {
      return;  // A model could not be read, so nothing goes.
    }
  };
  sweep();
  bool renamed = false;
  for (Staged& staged : all) {
    const auto is_free = [](const PendingFile& file) {
      return !fs::exists(fs::symlink_status(file.target())) || holds(file.target(), read_file(file.temporary()));
    };
    if (staged.renamed && std::ranges::all_of(staged.renamed->companions, is_free)) {
      commit_files(*staged.renamed);
      renamed = true;
    }
    staged.renamed.reset();
  }
  if (renamed) sweep();
}

}  // namespace tribench
