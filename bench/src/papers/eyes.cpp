#include "papers/eyes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/text.hpp"

namespace tribench::reproduce {
namespace {

std::pair<const CatalogueEntry*, const CompanionFile*> find_companion(const std::string& file) {
  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) {
    for (const CompanionFile& companion : entry.companions) {
      if (companion.file == file) return {&entry, &companion};
      names.push_back(companion.file);
    }
  }
  throw Error(unknown_name("file of the catalogue", file, names));
}

// One coordinate on each line.
std::vector<View> parse_eyes(const std::string& text, const AuthorsEyes& eyes) {
  std::vector<View> views;
  std::array<double, 3> xyz{};
  std::size_t line = 0, count = 0;
  for (const std::string& whole : split(text, '\n')) {
    ++line;
    if (trim(whole).empty()) continue;
    try {
      xyz.at(count++ % 3) = parse_real(std::string(trim(whole)), "a coordinate", -1e30, 1e30);
      if (count % 3 != 0) continue;
      const DVec3 eye{xyz[0], xyz[1], xyz[2]};
      if (eye == DVec3{}) throw Error("the eye is at the origin, at which it should look");
      if (views.size() == limits::views) throw Error(fmt::format("more than {} eyes", limits::views));
      views.push_back({normalize(eye), eye, eyes.field_of_view});
    } catch (const Error& error) {
      throw Error(eyes.file, line, error.what());
    }
  }
  if (views.empty() || count % 3 != 0) throw Error(eyes.file, "it must hold three numbers for each eye");
  return views;
}

std::vector<ViewEntry*> views_with(Suite& suite, const AuthorsEyes& eyes) {
  std::vector<ViewEntry*> all;
  for (Experiment& experiment : suite.experiments) {
    if (!selects({eyes.experiments}, {experiment.name})) continue;
    for (ViewEntry& entry : experiment.views) all.push_back(&entry);
  }
  return all;
}

}  // namespace

void name_eyes(Suite& suite, const Paper& paper) {
  for (const AuthorsEyes& eyes : paper.eyes) {
    try {
      const std::string name = std::filesystem::path(eyes.file).filename().string();
      const std::string& hash = find_companion(eyes.file).second->sha256;
      const std::vector<ViewEntry*> entries = views_with(suite, eyes);
      if (entries.empty()) throw Error(fmt::format("no experiment fits '{}', for the eyes", eyes.experiments));
      for (ViewEntry* entry : entries) {
        entry->name.replace(0, entry->settings["views.set"].size(), name);
        entry->family = entry->name;
        entry->settings["views.set"] = name;
        entry->settings["views.sha256"] = hash;
        entry->settings["views.field_of_view"] = fmt::format("{}", eyes.field_of_view);
      }
    } catch (const Error& error) {
      throw Error(paper.file, error.what());
    }
  }
}

void load_eyes(Suite& suite, const Paper& paper, const ReadText& read) {
  for (const AuthorsEyes& eyes : paper.eyes) {
    for (ViewEntry* entry : views_with(suite, eyes)) entry->set.views = parse_eyes(read(eyes.file), eyes);
  }
}

std::string read_companion(const std::filesystem::path& file) {
  const CatalogueEntry& entry = *find_companion(file.string()).first;
  const std::string found = locate(entry).string();
  if (found.empty()) {
    throw Error(file.string(), fmt::format("it is not on this machine; run `tribench fetch {}`", entry.name));
  }
  return read_text_file(found.substr(0, found.size() - entry.file.size()) + file.string());
}

}  // namespace tribench::reproduce
