// Results saved as they finish, so that a later run need not make them again.
#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

namespace tribench::run {

// What a line holds: any bytes.
using Fields = std::vector<std::string>;

// Stands for the build of this program. Only the very one that saved a result trusts it.
std::string program_fingerprint();

// A line for each result: a key without spaces that stands for all that it depends on, a checksum, and its fields.
// Lines are added at the end. One that is damaged, or that a crash or a full disk cut short, is ignored.
class Journal {
 public:
  // For one run alone. With an empty path, nothing is kept. Throws Error if another run has the file.
  explicit Journal(std::filesystem::path path);
  // For any number of runs at once. Each leaves at most `bound` bytes: what it used, and then the newest.
  Journal(std::filesystem::path path, std::size_t bound);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // These know only of the lines that were there at the start.
  [[nodiscard]] bool empty() const { return lines_.empty(); }
  [[nodiscard]] std::optional<Fields> find(const std::string& key);

  // Throws Error.
  void add(const std::string& key, const Fields& fields);
  // Forgets everything.
  void clear();

 private:
  void read_lines();
  void append(int file, std::string line) const;
  void shrink() const;

  std::filesystem::path path_;
  std::optional<std::size_t> bound_;
  int file_ = -1;  // Held open, and locked, by a run that is alone.
  std::string text_;
  std::unordered_map<std::string_view, std::string_view> lines_;
  std::set<std::string, std::less<>> used_;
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
