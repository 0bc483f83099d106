#include "suite/absent.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tribench::suite {

void drop_absent(Suite& suite, std::vector<const CatalogueEntry*>& missing) {
  for (Experiment& experiment : suite.experiments) {
    std::erase_if(experiment.datasets, [&](const DatasetEntry& dataset) {
      const CatalogueEntry* entry = find_entry(dataset.source);
      if (entry == nullptr || !locate(*entry).empty()) return false;
      if (std::ranges::count(missing, entry) == 0) missing.push_back(entry);
      return true;
    });
  }
  std::erase_if(suite.experiments, [](const Experiment& experiment) { return experiment.datasets.empty(); });
}

std::vector<std::string> how_to_get(const std::vector<const CatalogueEntry*>& missing) {
  std::vector<std::string> lines, names;
  for (const CatalogueEntry* entry : missing) {
    if (entry->package.empty()) {
      names.push_back(entry->name);
    } else {
      lines.push_back(fmt::format("{} is not on this machine. To get it: apt install {}", entry->name, entry->package));
    }
  }
  if (names.empty()) return lines;
  lines.push_back(
      fmt::format("Some meshes are not on this machine. To get the rest: tribench fetch {}", fmt::join(names, " ")));
  return lines;
}

}  // namespace tribench::suite
