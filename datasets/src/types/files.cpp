#include "tribench/types/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>
#include <utility>

#include "tribench/types/error.hpp"
#include "tribench/types/limits.hpp"
#include "tribench/types/pending_file.hpp"

namespace tribench {
namespace {

namespace fs = std::filesystem;

struct Descriptor {
  int fd;
  ~Descriptor() {
    if (fd >= 0) ::close(fd);
  }
};

Error system_failure(const fs::path& path, std::string_view action, int code = errno) {
  return {path.string(), fmt::format("cannot {}: {}", action, std::generic_category().message(code))};
}

bool write_all(int fd, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(fd, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

// A device or a pipe must not be replaced by a file.
bool is_stream(const fs::path& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
}

void write_stream(const fs::path& path, std::string_view content) {
  const Descriptor stream{::open(path.c_str(), O_WRONLY | O_CLOEXEC)};
  if (stream.fd < 0 || !write_all(stream.fd, content)) throw system_failure(path, "write it");
}

}  // namespace

std::string read_file(const fs::path& path) {
  const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  struct stat status {};
  if (file.fd < 0 || ::fstat(file.fd, &status) != 0) throw system_failure(path, "read it");
  std::string bytes;
  std::size_t size = 0;
  // One byte more than the size, so that the end is seen without growing. Pipes have no size.
  for (std::size_t room = static_cast<std::size_t>(status.st_size) + 1;; room = 2 * size + 4096) {
    if (room > limits::decompressed_bytes) {
      throw Error(path.string(), fmt::format("is larger than the limit of {} GiB", limits::decompressed_bytes >> 30));
    }
    bytes.resize(room);
    while (size < room) {
      const ssize_t got = ::read(file.fd, bytes.data() + size, room - size);
      if (got < 0 && errno != EINTR) throw system_failure(path, "read it");
      if (got > 0) size += static_cast<std::size_t>(got);
      if (got == 0) {
        bytes.resize(size);
        return bytes;
      }
    }
  }
}

std::string read_text_file(const fs::path& path) { return decode_text(read_file(path)); }

void write_file(const fs::path& path, std::string_view content) {
  if (is_stream(path)) return write_stream(path, content);
  PendingFile(path, content).commit();
}

PendingFile::PendingFile(const fs::path& target, std::string_view content, bool follow_link) : target_(target) {
  struct stat old {};
  const bool replaces = ::stat(target.c_str(), &old) == 0 && S_ISREG(old.st_mode);
  std::error_code problem;
  if (replaces && follow_link) target_ = fs::canonical(target, problem);
  const fs::path folder = is_stream(target) ? fs::temp_directory_path(problem) : target_.parent_path();
  if (!problem && !folder.empty()) fs::create_directories(folder, problem);
  if (problem) throw system_failure(target, "make its folder", problem.value());

  static std::atomic<unsigned> serial = 0;
  temporary_ = folder / fmt::format(".tribench-{}-{}.tmp", ::getpid(), serial++);
  const Descriptor file{::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666)};
  if (file.fd < 0) throw system_failure(target, "write it");
  if (replaces) ::fchmod(file.fd, old.st_mode & 07777);
  if (write_all(file.fd, content) && ::fsync(file.fd) == 0) return;
  const int code = errno;
  ::unlink(temporary_.c_str());
  throw system_failure(target, "write it", code);
}

PendingFile::PendingFile(PendingFile&& other) noexcept { *this = std::move(other); }

PendingFile& PendingFile::operator=(PendingFile&& other) noexcept {
  target_.swap(other.target_);
  temporary_.swap(other.temporary_);
  return *this;
}

PendingFile::~PendingFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void PendingFile::commit(bool durable) {
  if (is_stream(target_)) return write_stream(target_, read_file(temporary_));
  if (::rename(temporary_.c_str(), target_.c_str()) != 0) throw system_failure(target_, "write it");
  temporary_.clear();
  if (!durable) return;
  // Some file systems cannot do this, and keep renames in sequence anyway.
  const Descriptor folder{::open((fs::absolute(target_).parent_path()).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  ::fsync(folder.fd);
}

bool PendingFile::is_abandoned(const fs::path& file) {
  int process = 0, number = 0;
  const std::string name = file.filename().string();
  return std::sscanf(name.c_str(), ".tribench-%9d-%9d", &process, &number) == 2 && process > 0 &&
         name == fmt::format(".tribench-{}-{}.tmp", process, number) && ::kill(process, 0) != 0 && errno == ESRCH;
}

}  // namespace tribench
