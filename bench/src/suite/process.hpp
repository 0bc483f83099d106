// Running another program, without a shell.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tribench::suite {

// Where a program is: by PATH, or below `folder` if its name has a slash. Empty if it is not there.
std::filesystem::path find_program(const std::string& name, const std::filesystem::path& folder = {});

// Runs a program in `folder` and waits for it. Throws Error, with the end of what it printed, unless it exits with 0
// in time. Whatever it started is ended with it.
void run_program(const std::vector<std::string>& arguments, const std::filesystem::path& folder,
                 double timeout_seconds);

// A new folder that is removed with this object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace tribench::suite
