// --cache: a journal that runs share, in which an asset is known by its content.
#pragma once

#include <map>

#include "run/journal.hpp"
#include "tribench/bench/suite.hpp"

namespace tribench::run {

// What a run leaves in the cache at most.
inline constexpr std::size_t cache_bound = std::size_t{256} << 20;

// One result. `parts` are the caller's own.
struct CacheEntry {
  std::vector<Record> records;
  std::vector<std::string> warnings, notes, parts;
};

// Several threads may use it at once.
class Cache {
 public:
  // Throws Error if the folder cannot be made or read. If it cannot be written, `warn` is told once.
  Cache(const std::filesystem::path& folder, std::function<void(const std::string&)> warn);

  // Stands for the bytes of a source and of all the files that it refers to, wherever they lie. Empty if they cannot
  // be read; whoever loads it will say why.
  std::string content_of(const std::string& source);

  // `identity` is any text that stands for all that the result depends on, except the program. Where a warning or
  // a note names the folder of `source`, it is made to name the present one.
  std::optional<CacheEntry> find(const std::string& identity, const std::string& source);
  void add(const std::string& identity, const std::string& source, CacheEntry entry);

 private:
  std::string read_content(const std::string& source);
  std::string hash_of(const std::filesystem::path& companion);

  Journal journal_;
  std::string program_ = program_fingerprint();
  std::function<void(const std::string&)> warn_;
  std::map<std::filesystem::path, std::string> companions_;  // Many models may share one texture.
  std::mutex mutex_;
};

// Whether the counts from these views are the same on the next machine, which those of a device are not.
bool can_be_cached(const ViewEntry& views);

// Text that is equal for views that give equal records.
std::string identity_of(const ViewEntry& views);

}  // namespace tribench::run
