#include "run/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench::run {

namespace {

constexpr const char* in_use = "another run is using this folder; give each run and each shard its own";

// Where the file system has no locks, the run goes ahead.
bool try_lock(int file) { return ::flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

}  // namespace

FolderClaim::FolderClaim(const std::filesystem::path& folder, bool fresh) : journal_(folder / "journal.log") {
  std::error_code ignored;  // The journal then says why it cannot be written.
  std::filesystem::create_directories(folder, ignored);
  folder_ = ::open((folder / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  try {
    if (!try_lock(folder_)) throw Error(folder.string(), in_use);
    if (fresh) Journal(journal_).clear();
  } catch (...) {
    ::close(folder_);
    throw;
  }
}

FolderClaim::~FolderClaim() { ::close(folder_); }

Journal::Journal(std::filesystem::path path) : path_(std::move(path)) {
  if (path_.empty()) return;
  std::error_code problem;
  if (path_.has_parent_path()) std::filesystem::create_directories(path_.parent_path(), problem);
  if (problem) throw Error(path_.parent_path().string(), "cannot make the folder: " + problem.message());
  file_ = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (file_ < 0) throw Error(path_.string(), "cannot write it: " + std::generic_category().message(errno));
  try {
    if (!try_lock(file_)) throw Error(path_.string(), in_use);
    const std::string text = read_file(path_);
    for (const std::string& line : split(text, '\n')) {
      const std::size_t space = line.find(' ');
      if (space == std::string::npos) continue;
      if (auto record = parse_json_line(line.substr(space + 1))) saved_[line.substr(0, space)] = std::move(*record);
    }
    if (!text.empty() && text.back() != '\n') append("\n");
  } catch (...) {
    ::close(file_);
    throw;
  }
}

Journal::~Journal() {
  if (file_ >= 0) ::close(file_);
}

const Record* Journal::find(const std::string& key) const {
  const auto found = saved_.find(key);
  return found != saved_.end() ? &found->second : nullptr;
}

void Journal::add(const std::string& key, const Record& record) {
  if (file_ >= 0) append(key + " " + to_json_line(record));
}

void Journal::clear() {
  saved_.clear();
  if (file_ >= 0 && ::ftruncate(file_, 0) != 0)
    throw Error(path_.string(), "cannot empty it: " + std::generic_category().message(errno));
}

void Journal::append(std::string_view text) {
  const std::lock_guard lock(mutex_);
  while (!text.empty()) {
    const ssize_t written = ::write(file_, text.data(), text.size());
    if (written < 0 && errno != EINTR) {
      throw Error(path_.string(),
                  fmt::format("cannot save a record: {}. Those before it are safe, and the same command "
                              "goes on from there",
                              std::generic_category().message(errno)));
    }
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
}

}  // namespace tribench::run
