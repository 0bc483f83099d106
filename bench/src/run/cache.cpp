#include "run/cache.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "run/work.hpp"
#include "suite/replaced.hpp"
#include "tribench/datasets/staging.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench::run {
namespace {

// The letter that each list's fields start with.
constexpr char record_field = 'r';
constexpr std::array text_fields{std::pair{'w', &CacheEntry::warnings}, std::pair{'n', &CacheEntry::notes},
                                 std::pair{'p', &CacheEntry::parts}};

// No path holds this, so it can stand for a source's folder.
constexpr std::string_view folder_mark{"\0/", 2};

std::string folder_of_source(const std::filesystem::path& source) { return (source.parent_path() / "").string(); }

void replace_in_texts(CacheEntry& entry, std::string_view from, std::string_view to) {
  std::vector lists{&entry.warnings, &entry.notes};
  for (Record& record : entry.records) lists.push_back(&record.notes);
  for (std::vector<std::string>* list : lists) {
    for (std::string& text : *list) text = suite::replaced(text, from, to);
  }
}

}  // namespace

Cache::Cache(const std::filesystem::path& folder, std::function<void(const std::string&)> warn)
    : journal_(folder / "cache.log", cache_bound), warn_(std::move(warn)) {}

std::string Cache::content_of(const std::string& source) {
  try {
    return read_content(source);
  } catch (const Error&) {
    return {};
  }
}

std::string Cache::read_content(const std::string& source) {
  std::error_code ignored;
  const std::optional<FileSet> others =
      std::filesystem::is_regular_file(source, ignored) ? files_referred_to(source) : std::nullopt;
  // Only loading it shows what such a source reads.
  if (!others) return source_sha256(source);
  const std::filesystem::path folder = real_path(std::filesystem::absolute(source).parent_path());
  std::vector<std::string> named;
  for (const std::filesystem::path& other : *others)
    named.push_back(other.lexically_relative(folder).string() + "\n" + hash_of(other));
  std::ranges::sort(named);
  std::string all = sha256(read_file(source));
  for (const std::string& other : named) all += sha256(other);
  return sha256(all);
}

std::string Cache::hash_of(const std::filesystem::path& companion) {
  if (const std::lock_guard lock(mutex_); companions_.contains(companion)) return companions_.at(companion);
  std::string hash = sha256(read_file(companion));
  const std::lock_guard lock(mutex_);
  return companions_[companion] = std::move(hash);
}

std::optional<CacheEntry> Cache::find(const std::string& identity, const std::string& source) {
  const std::optional<Fields> fields = journal_.find(sha256(program_ + identity));
  if (!fields) return {};
  CacheEntry entry;
  for (const std::string& field : *fields) {
    for (const auto& [letter, list] : text_fields) {
      if (field.starts_with(letter)) (entry.*list).push_back(field.substr(1));
    }
    if (!field.starts_with(record_field)) continue;
    std::optional<Record> record = parse_json_line(field.substr(1));
    if (!record) return {};
    entry.records.push_back(std::move(*record));
  }
  replace_in_texts(entry, folder_mark, folder_of_source(source));
  return entry;
}

void Cache::add(const std::string& identity, const std::string& source, CacheEntry entry) {
  // A relative path is the same in every checkout.
  if (std::filesystem::path(source).is_absolute()) replace_in_texts(entry, folder_of_source(source), folder_mark);
  Fields fields;
  for (const Record& record : entry.records) fields.push_back(record_field + std::string(trim(to_json_line(record))));
  for (const auto& [letter, list] : text_fields) {
    for (const std::string& text : entry.*list) fields.push_back(letter + text);
  }
  try {
    journal_.add(sha256(program_ + identity), fields);
  } catch (const Error& error) {
    const std::lock_guard lock(mutex_);
    if (warn_) std::exchange(warn_, nullptr)(fmt::format("the cache is not kept up to date: {}", error.what()));
  }
}

bool can_be_cached(const ViewEntry& views) {
  return views.render.visibility != Visibility::opengl && views.check != Visibility::opengl;
}

std::string identity_of(const ViewEntry& views) {
  return fmt::format("{}\n{}{} {} {}\n", views.name, settings_key(views.settings), views.series,
                     views.check ? static_cast<int>(*views.check) : -1, views.opaque_masks);
}

}  // namespace tribench::run
