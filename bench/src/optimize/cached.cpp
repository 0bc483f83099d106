#include "optimize/cached.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "optimize/orders.hpp"
#include "run/cache.hpp"
#include "run/work.hpp"
#include "suite/entries.hpp"
#include "tribench/types/files.hpp"

namespace tribench::optimize {
namespace {

// The parts of the entry for a source. An order for each undrawn part follows them.
enum SourcePart : std::uint8_t { staged_hash_part, order_part, sides_part, first_undrawn_part };

// Only this build reads them, so they are stored as they lie in memory.
template <typename Item>
std::string to_bytes(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

template <typename Item>
std::vector<Item> from_bytes(const std::string& bytes) {
  std::vector<Item> items(bytes.size() / sizeof(Item));
  if (!items.empty()) std::memcpy(items.data(), bytes.data(), items.size() * sizeof(Item));
  return items;
}

std::string identity_of_settings(const FileJob& job) {
  const OptimizeOptions& options = job.request.options;
  const AlgorithmEntry algorithm = chosen_algorithm(options);
  std::string identity =
      fmt::format("optimize {}\n{}\n{}{}{}{} {} {} {}\n", suite::dataset_entries(job.input, job.load, {}).at(0).name,
                  algorithm.name, run::settings_key(algorithm.settings), run::identity_of(options.views),
                  run::settings_key(suite::load_settings(job.load)), job.load.decompress, job.request.single_sided,
                  options.renumber, options.repeatable);
  for (const Hardware& profile : options.aim)
    identity += profile.name + "\n" + run::settings_key(hardware_fields(profile));
  return identity;
}

}  // namespace

CachedModel::CachedModel(const FileJob& job, const SurveyedModel& model) : job_(job), destination_(model.destination) {
  const OptimizeOptions& options = job.request.options;
  if (job.cache == nullptr || job.show || options.for_plan || !run::can_be_cached(options.views)) return;
  content_ = job.cache->content_of(job.input);
  if (!content_.empty()) identity_ = content_ + identity_of_settings(job);
}

// Empty if the output cannot be told to be up to date by its content.
std::string CachedModel::identity_with_output() const {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (!destination_.aliases.empty() || !fs::is_regular_file(fs::symlink_status(job_.output, ignored))) return {};
  const std::string output = job_.cache->content_of(job_.output);
  if (output.empty()) return {};
  // Where the files lie to each other decides what is copied, and under which names.
  const fs::path folder = real_path(fs::absolute(job_.input).parent_path());
  FileSet places = destination_.shared;
  places.insert(real_path(job_.output));
  std::string identity = identity_ + output + folder.lexically_relative(destination_.from_folder).string();
  for (const fs::path& place : places) identity += sha256(place.lexically_relative(folder).string());
  return identity;
}

std::optional<FileOutcome> CachedModel::replay(std::optional<Staged>& committed) {
  std::optional<run::CacheEntry> entry = identity_.empty() ? std::nullopt : job_.cache->find(identity_, job_.input);
  if (!entry) return {};
  FileOutcome outcome{{.records = std::move(entry->records)}, std::move(entry->warnings), std::move(entry->notes)};
  const std::string with_output = identity_with_output();
  if (const auto written = with_output.empty() ? std::nullopt : job_.cache->find(with_output, job_.input)) {
    outcome.notes.insert(outcome.notes.end(), written->notes.begin(), written->notes.end());
    outcome.bytes_before = std::stoull(written->parts.at(0));
    outcome.bytes_after = std::stoull(written->parts.at(1));
    return outcome;
  }

  const Dataset dataset = load_dataset(job_.input, job_.load);
  std::vector<UndrawnPart> undrawn = load_undrawn(dataset);
  const std::vector<std::string>& parts = entry->parts;
  check_source();
  if (identity_.empty() || parts.size() != first_undrawn_part + undrawn.size()) return {};
  for (std::size_t i = 0; i < undrawn.size(); ++i)
    undrawn[i].order = from_bytes<std::uint32_t>(parts[first_undrawn_part + i]);
  Staged staged = stage_edited(dataset, from_bytes<std::uint32_t>(parts[order_part]), undrawn,
                               {job_.request.options.renumber, from_bytes<Range>(parts[sides_part])}, destination_);
  // The records name the output by its hash, which changes if its files get other names here.
  const std::filesystem::path model = staged.files.model ? staged.files.model->temporary() : destination_.output;
  if (sha256(read_file(model)) != parts[staged_hash_part]) return {};
  verify_and_note(staged, outcome);
  commit(staged);
  save_output(outcome, staged);
  committed = std::move(staged);
  return outcome;
}

void CachedModel::check_source() {
  if (!identity_.empty() && job_.cache->content_of(job_.input) != content_) identity_.clear();
}

void CachedModel::save(const FileOutcome& outcome, const Rewrite& rewrite, const Staged& staged) {
  if (identity_.empty()) return;
  run::CacheEntry entry{
      outcome.results.records,
      outcome.warnings,
      outcome.notes,
      {sha256(read_file(job_.output)), to_bytes(rewrite.order), to_bytes(rewrite.edits.single_sided)}};
  entry.notes.resize(entry.notes.size() - staged.written.notes.size());
  for (const UndrawnPart& part : rewrite.undrawn) entry.parts.push_back(to_bytes(part.order));
  job_.cache->add(identity_, job_.input, std::move(entry));
  save_output(outcome, staged);
}

void CachedModel::save_output(const FileOutcome& outcome, const Staged& staged) {
  // An output that is still to be renamed is not the last word.
  const std::string identity = staged.renamed ? "" : identity_with_output();
  if (identity.empty()) return;
  run::CacheEntry entry{.notes = staged.written.notes,
                        .parts = {std::to_string(outcome.bytes_before), std::to_string(outcome.bytes_after)}};
  std::erase_if(entry.notes, [&](const std::string& note) { return std::ranges::count(staged.news, note) > 0; });
  job_.cache->add(identity, job_.input, std::move(entry));
}

}  // namespace tribench::optimize
