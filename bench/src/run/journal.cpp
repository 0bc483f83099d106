#include "run/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>

#ifdef __linux__
#include <link.h>
#include <sys/auxv.h>
#endif

#include "tribench/bench/suite.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"

namespace tribench::run {

namespace {

namespace fs = std::filesystem;

constexpr const char* in_use = "another run is using this folder; give each run and each shard its own";
constexpr std::size_t checksum_length = 16;

// Where the file system has no locks, the run goes ahead.
bool try_lock(int file) { return ::flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

// Closed, and so unlocked, when it goes.
struct Descriptor {
  explicit Descriptor(int opened) : number(opened) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { ::close(number); }
  int number;
};

// A shared journal is replaced when it shrinks, so its writers lock the folder, and then open it anew.
struct TurnToWrite : Descriptor {
  explicit TurnToWrite(const fs::path& journal)
      : Descriptor(::open((journal.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    while (::flock(number, LOCK_EX) != 0 && errno == EINTR) continue;
  }
};

int open_to_append(const fs::path& path) {
  const int file = ::open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (file < 0) throw Error(path.string(), "cannot write it: " + std::generic_category().message(errno));
  return file;
}

void make_folder_of(const fs::path& path) {
  std::error_code problem;
  if (path.has_parent_path()) fs::create_directories(path.parent_path(), problem);
  if (problem) throw Error(path.parent_path().string(), "cannot make the folder: " + problem.message());
}

// Each field starts with a tab. Tabs, line ends and backslashes within it become a backslash and a letter.
std::string join_fields(const Fields& fields) {
  std::string text;
  for (const std::string& field : fields) {
    text += '\t';
    for (const char c : field) {
      if (c == '\t' || c == '\n' || c == '\\') text += '\\';
      text += c == '\t' ? 't' : c == '\n' ? 'n' : c;
    }
  }
  return text;
}

Fields split_fields(std::string_view text) {
  Fields fields;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\t' || fields.empty()) {
      fields.emplace_back();
    } else if (text[i] == '\\' && ++i < text.size()) {
      fields.back() += text[i] == 't' ? '\t' : text[i] == 'n' ? '\n' : text[i];
    } else if (i < text.size()) {
      fields.back() += text[i];
    }
  }
  return fields;
}

std::string make_line(std::string_view key, std::string_view fields) {
  const std::string checksum = sha256(std::string(key) + sha256(fields));
  return fmt::format("{} {}{}", key, checksum.substr(0, checksum_length), fields);
}

std::string_view key_of(std::string_view line) { return line.substr(0, line.find(' ')); }

std::string_view fields_of(std::string_view line) {
  return line.substr(std::min(line.size(), key_of(line).size() + 1 + checksum_length));
}

bool is_whole(std::string_view line) { return line == make_line(key_of(line), fields_of(line)); }

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    lines.push_back(text.substr(0, end));
  }
  return lines;
}

}  // namespace

std::string program_fingerprint() {
  std::string all = version();
#ifdef __linux__
  std::error_code ignored;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the path's address as a number.
  const auto* started = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
  all += sha256(read_file(fs::exists("/proc/self/exe", ignored) ? "/proc/self/exe" : started));
  // Libraries decide some results too. Their sizes tell their versions apart, without reading 60 MB.
  const auto add_library = [](dl_phdr_info* library, std::size_t, void* text) {
    std::error_code absent;
    *static_cast<std::string*>(text) += fmt::format(" {}", fs::file_size(library->dlpi_name, absent));
    return 0;
  };
  dl_iterate_phdr(add_library, &all);
#endif
  return sha256(all);
}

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

Journal::Journal(fs::path path) : path_(std::move(path)) {
  if (path_.empty()) return;
  make_folder_of(path_);
  file_ = open_to_append(path_);
  try {
    if (!try_lock(file_)) throw Error(path_.string(), in_use);
    read_lines();
  } catch (...) {
    ::close(file_);
    throw;
  }
}

Journal::Journal(fs::path path, std::size_t bound) : path_(std::move(path)), bound_(bound) {
  make_folder_of(path_);
  if (std::error_code ignored; fs::exists(path_, ignored)) read_lines();
}

Journal::~Journal() {
  if (file_ >= 0) ::close(file_);
  try {
    if (bound_) shrink();
  } catch (const std::exception&) {
    return;  // The next run that can write will do it.
  }
}

void Journal::read_lines() {
  text_ = read_file(path_);
  for (const std::string_view line : lines_of(text_)) lines_[key_of(line)] = line;
}

std::optional<Fields> Journal::find(const std::string& key) {
  const auto found = lines_.find(key);
  if (found == lines_.end() || !is_whole(found->second)) return {};
  if (const std::lock_guard lock(mutex_); bound_) used_.insert(key);
  return split_fields(fields_of(found->second));
}

void Journal::add(const std::string& key, const Fields& fields) {
  if (path_.empty()) return;
  std::string line = make_line(key, join_fields(fields)) + "\n";
  const std::lock_guard lock(mutex_);
  if (!bound_) return append(file_, std::move(line));
  if (line.size() > *bound_) return;
  used_.insert(key);
  const TurnToWrite turn(path_);
  append(Descriptor(open_to_append(path_)).number, std::move(line));
}

void Journal::clear() {
  lines_.clear();
  if (file_ >= 0 && ::ftruncate(file_, 0) != 0)
    throw Error(path_.string(), "cannot empty it: " + std::generic_category().message(errno));
}

void Journal::append(int file, std::string line) const {
  // A line that was cut short must not take this one with it.
  char last = '\n';
  const off_t size = ::lseek(file, 0, SEEK_END);
  if (size > 0 && ::pread(file, &last, 1, size - 1) == 1 && last != '\n') line.insert(0, "\n");
  for (std::string_view text = line; !text.empty();) {
    const ssize_t written = ::write(file, text.data(), text.size());
    if (written < 0 && errno != EINTR) {
      throw Error(path_.string(),
                  fmt::format("cannot save a record: {}. Those before it are safe, and the same command "
                              "goes on from there",
                              std::generic_category().message(errno)));
    }
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
}

void Journal::shrink() const {
  const std::size_t bound = bound_.value_or(0);
  const TurnToWrite turn(path_);
  if (!fs::exists(path_) || fs::file_size(path_) <= bound) return;
  const std::string text = read_file(path_);
  std::vector<std::string_view> lines = lines_of(text), kept;
  std::ranges::reverse(lines);
  std::set<std::string_view> keys;
  std::size_t size = 0;
  for (const bool used : {true, false}) {
    // The others leave some room, so that the next run need not do this again.
    const std::size_t room = used ? bound : bound / 4 * 3;
    for (const std::string_view line : lines) {
      if (used_.contains(key_of(line)) != used || size + line.size() >= room || !is_whole(line)) continue;
      if (!keys.insert(key_of(line)).second) continue;
      kept.push_back(line);
      size += line.size() + 1;
    }
  }
  std::ranges::reverse(kept);
  std::string shrunk;
  for (const std::string_view line : kept) shrunk.append(line).push_back('\n');
  write_file(path_, shrunk);
}

}  // namespace tribench::run
