#include "tribench/reports/record.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tribench::model {
namespace {

// Text that sorts as people expect: each whole number is padded to one width. The text itself breaks ties.
std::string natural_key(const Record& record) {
  std::string key;
  for (const std::string* text :
       {&record.experiment, &record.dataset, &record.algorithm, &record.hardware, &record.views}) {
    for (std::size_t i = 0; i < text->size();) {
      const std::size_t end = std::min(text->find_first_not_of("0123456789", i), text->size());
      const bool fraction = i > 0 && (*text)[i - 1] == '.';
      if (end > i && !fraction) key.append(20 - std::min<std::size_t>(end - i, 20), '0');
      const std::size_t length = std::max<std::size_t>(end - i, 1);
      key.append(*text, i, length);
      i += length;
    }
    key += '\0' + *text + '\0';
  }
  return key;
}

void check_shards(const std::vector<Results>& parts, const std::vector<std::string>& names, Results& merged) {
  std::optional<Shard> first;
  std::map<std::uint32_t, std::vector<std::string>> files;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::optional<Shard>& shard = parts[i].shard;
    if (!shard) continue;
    if (!first) first = shard;
    if (shard->count == first->count && shard->suite_sha256 == first->suite_sha256) {
      files[shard->index].push_back(names[i]);
    } else {
      merged.errors.push_back(fmt::format("{}: shard {}/{} is of another suite or another split than {}", names[i],
                                          shard->index, shard->count, files[first->index][0]));
    }
  }
  for (std::uint32_t index = 1; first && index <= first->count; ++index) {
    if (files[index].empty()) merged.errors.push_back(fmt::format("shard {}/{} is missing", index, first->count));
    if (files[index].size() > 1) {
      merged.errors.push_back(
          fmt::format("shard {}/{} is doubled: {}", index, first->count, fmt::join(files[index], " and ")));
    }
  }
}

}  // namespace
}  // namespace tribench::model

namespace tribench {

using namespace model;

std::string record_name(const Record& record) {
  return fmt::format("{}{}{} | {} | {} | views {}", record.experiment, record.experiment.empty() ? "" : " | ",
                     record.dataset, record.algorithm, record.hardware, record.views);
}

void sort_records(std::vector<Record>& records) {
  std::multimap<std::string, Record> sorted;
  for (Record& record : records) {
    std::string key = natural_key(record);
    sorted.emplace(std::move(key), std::move(record));
  }
  records.clear();
  for (auto& entry : sorted) records.push_back(std::move(entry.second));
}

Results merge_results(const std::vector<Results>& parts, const std::vector<std::string>& names) {
  Results merged;
  check_shards(parts, names, merged);
  std::map<std::string, std::pair<const Record*, std::size_t>> seen;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (merged.title.empty()) merged.title = parts[i].title;
    if (merged.baseline.empty()) merged.baseline = parts[i].baseline;
    merged.errors.insert(merged.errors.end(), parts[i].errors.begin(), parts[i].errors.end());
    merged.error_datasets.insert(parts[i].error_datasets.begin(), parts[i].error_datasets.end());
    for (const Record& record : parts[i].records) {
      const auto [entry, fresh] = seen.try_emplace(record_name(record), &record, i);
      const Record& kept = *entry->second.first;
      if (fresh) {
        merged.records.push_back(record);
      } else if (kept.metrics != record.metrics || kept.settings != record.settings) {
        merged.errors.push_back(fmt::format("{} and {} disagree on {}; the first is used", names[entry->second.second],
                                            names[i], entry->first));
      }
    }
  }
  sort_records(merged.records);
  return merged;
}

}  // namespace tribench
