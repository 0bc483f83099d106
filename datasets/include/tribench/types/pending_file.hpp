// A file that is written, but not yet under its name. Not a stable part of the interface.
#pragma once

#include <filesystem>
#include <string_view>

namespace tribench {

class PendingFile {
 public:
  /// Writes beside `target` under a temporary name, with the permissions of the file that is there. Makes missing
  /// folders. A symbolic link at `target` is followed, or else replaced. Throws Error.
  PendingFile(const std::filesystem::path& target, std::string_view content, bool follow_link = true);
  PendingFile(PendingFile&& other) noexcept;
  PendingFile& operator=(PendingFile&& other) noexcept;
  /// Removes it, unless it was committed.
  ~PendingFile();

  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }

  /// Gives it its name in one step. If `durable`, that reaches the disk before this returns. Throws Error.
  void commit(bool durable = false);

  /// Whether a process that has ended left this file.
  static bool is_abandoned(const std::filesystem::path& file);

 private:
  std::filesystem::path target_, temporary_;
};

}  // namespace tribench
