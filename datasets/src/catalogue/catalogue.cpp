// The meshes known by name, and where their files are.
#include <algorithm>
#include <cstdlib>
#include <span>

#include "load/sources.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

std::span<const EmbeddedFile> dataset_files();

namespace {

namespace fs = std::filesystem;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// A row without a name is a companion of the entry above it.
std::vector<CatalogueEntry> parse_catalogue() {
  enum Column { name, alias, file, triangles, hash, url, package, credit, terms, notes, columns };
  std::vector<CatalogueEntry> entries;
  const std::vector<std::string> lines = split(dataset_files().front().content, '\n');
  for (const std::string& line : std::span(lines).subspan(1)) {
    if (line.empty()) continue;
    std::vector<std::string> row = split(line, '\t');
    row.resize(columns);
    if (row[name].empty()) {
      entries.back().companions.push_back({row[file], row[hash], row[url]});
    } else {
      entries.push_back({row[name], row[file], std::stoull(row[triangles]), row[hash], row[url], row[credit],
                         row[terms], row[notes], row[alias], row[package]});
    }
  }
  return entries;
}

std::vector<fs::path> data_folders() {
  std::vector<fs::path> folders;
  for (const std::string& folder : split(environment("TRIBENCH_DATA"), ':')) {
    if (!folder.empty()) folders.insert(folders.end(), {fs::path(folder), fs::path(folder) / "meshes"});
  }
  folders.push_back(cache_folder());
  return folders;
}

}  // namespace

bool holds_file(const fs::path& folder, const CompanionFile& file) {
  std::error_code ignored;
  return fs::is_regular_file(folder / file.file, ignored) && sha256(read_file(folder / file.file)) == file.sha256;
}

const std::vector<CatalogueEntry>& catalogue() {
  static const std::vector<CatalogueEntry> entries = parse_catalogue();
  return entries;
}

const CatalogueEntry* find_entry(std::string_view name) {
  const std::string wanted = lower_case(name);
  for (const CatalogueEntry& entry : catalogue()) {
    if (!wanted.empty() && (wanted == lower_case(entry.name) || wanted == entry.alias)) return &entry;
  }
  return nullptr;
}

fs::path cache_folder() {
  if (const std::string own = environment("TRIBENCH_CACHE"); !own.empty()) return own;
  if (const std::string shared = environment("XDG_CACHE_HOME"); !shared.empty()) return fs::path(shared) / "tribench";
  return fs::path(environment("HOME")) / ".cache" / "tribench";
}

fs::path locate(const CatalogueEntry& entry) {
  for (const fs::path& folder : data_folders()) {
    const auto whole = [&](const CompanionFile& other) { return holds_file(folder, other); };
    if (whole({entry.file, entry.sha256}) && std::ranges::all_of(entry.companions, whole)) {
      return folder / entry.file;
    }
  }
  return {};
}

fs::path locate_or_explain(const CatalogueEntry& entry) {
  if (fs::path found = locate(entry); !found.empty()) return found;
  std::string cause = "its file is not on this machine";
  for (const fs::path& folder : data_folders()) {
    std::error_code ignored;
    if (!fs::exists(folder / entry.file, ignored)) continue;
    cause = (folder / entry.file).string() + " does not have the catalogue's SHA-256, or lacks a companion file";
  }
  throw Error(entry.name, entry.package.empty()
                              ? cause + "; run `tribench fetch " + entry.name + "`, or add its folder to TRIBENCH_DATA"
                              : cause + "; install Debian's package " + entry.package);
}

}  // namespace tribench
