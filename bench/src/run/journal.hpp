// Records saved as they finish, so that a run which was stopped can go on.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>

#include "tribench/reports/record.hpp"

namespace tribench::run {

// A line a record, after a key that stands for all that the record depends on. Lines are only ever added; one that a
// crash or a full disk cut short is ignored.
class Journal {
 public:
  // With an empty path, nothing is kept. Throws Error if another run has the file.
  explicit Journal(std::filesystem::path path);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  [[nodiscard]] bool empty() const { return saved_.empty(); }
  [[nodiscard]] const Record* find(const std::string& key) const;
  void add(const std::string& key, const Record& record);
  // Forgets every record.
  void clear();

 private:
  void append(std::string_view text);

  std::filesystem::path path_;
  int file_ = -1;
  std::map<std::string, Record> saved_;
  std::mutex mutex_;
};

// An output folder, kept from other runs for as long as this lasts: past the journal, until the report is written.
class FolderClaim {
 public:
  // Throws Error if another run has it. Only then, if `fresh`, is its journal emptied.
  FolderClaim(const std::filesystem::path& folder, bool fresh);
  FolderClaim(const FolderClaim&) = delete;
  FolderClaim& operator=(const FolderClaim&) = delete;
  ~FolderClaim();

  [[nodiscard]] const std::filesystem::path& journal() const { return journal_; }

 private:
  std::filesystem::path journal_;
  int folder_ = -1;
};

}  // namespace tribench::run
