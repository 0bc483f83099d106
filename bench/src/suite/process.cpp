#include "suite/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>

#include "tribench/types/error.hpp"
#include "tribench/types/text.hpp"

namespace tribench::suite {
namespace {

namespace fs = std::filesystem;

// Between fork and exec only plain system calls are safe.
[[noreturn]] void become(const char* program, char* const* argv, const char* folder, int output) {
  ::setpgid(0, 0);
#ifdef __linux__
  // In a group of its own it does not get Ctrl-C, so tie it to this process.
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  ::dup2(::open("/dev/null", O_RDONLY), STDIN_FILENO);
  ::dup2(output, STDOUT_FILENO);
  ::dup2(output, STDERR_FILENO);
  if (::chdir(folder) == 0) ::execv(program, argv);
  ::_exit(127);
}

// macOS has no pipe2. If another thread's child inherits the ends meanwhile, no harm is done: nobody waits for them to
// close.
bool open_pipe(std::array<int, 2>& ends) {
  return ::pipe(ends.data()) == 0 && ::fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
         ::fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

// Waits a moment for output, and keeps its end. Returns whether there was any.
bool drain(pollfd& source, int milliseconds, std::string& tail) {
  if (::poll(&source, 1, milliseconds) <= 0) return false;
  std::array<char, 4096> chunk{};
  const ssize_t got = ::read(source.fd, chunk.data(), chunk.size());
  if (got == 0) source.fd = -1;
  if (got > 0) tail.append(chunk.data(), static_cast<std::size_t>(got));
  if (tail.size() > 300) tail.erase(0, tail.size() - 300);
  return got > 0;
}

bool has_ended(pid_t child) {
  // It stays unreaped, so that its number cannot pass to another process before its group is ended.
  siginfo_t state{};
  return ::waitid(P_PID, child, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid == child;
}

}  // namespace

fs::path find_program(const std::string& name, const fs::path& folder) {
  const char* search = std::getenv("PATH");
  const std::vector<std::string> places = name.find('/') != std::string::npos
                                              ? std::vector{folder.string()}
                                              : split(search != nullptr ? search : "/usr/bin:/bin", ':');
  for (const std::string& place : places) {
    const fs::path path = fs::path(place) / name;
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored) && ::access(path.c_str(), X_OK) == 0) return fs::absolute(path);
  }
  return {};
}

void run_program(const std::vector<std::string>& arguments, const fs::path& folder, double timeout_seconds) {
  const std::string& name = arguments.at(0);
  const fs::path program = find_program(name, folder);
  if (program.empty()) throw Error(fmt::format("the program {} is not installed, or not executable", name));
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);

  std::array<int, 2> pipe{-1, -1};
  const pid_t child = open_pipe(pipe) ? ::fork() : -1;
  const int failure = errno;
  if (child == 0) become(program.c_str(), argv.data(), folder.empty() ? "." : folder.c_str(), pipe[1]);
  ::close(pipe[1]);
  if (child < 0) {
    ::close(pipe[0]);
    throw Error(fmt::format("cannot start {}: {}", name, std::generic_category().message(failure)));
  }
  ::setpgid(child, child);

  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(timeout_seconds);
  pollfd source{pipe[0], POLLIN, 0};
  std::string tail;
  bool late = false;
  while (!has_ended(child) && !late) {
    drain(source, source.fd < 0 ? 1 : 20, tail);
    late = std::chrono::steady_clock::now() > deadline;
  }
  ::kill(-child, SIGKILL);
  int status = 0;
  ::waitpid(child, &status, 0);
  for (int chunks = 0; chunks < 32 && drain(source, 0, tail);) ++chunks;
  ::close(pipe[0]);

  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return;
  const std::string cause = late ? fmt::format("did not finish in {} s, and was stopped", timeout_seconds)
                            : WIFEXITED(status) ? fmt::format("exited with status {}", WEXITSTATUS(status))
                                                : fmt::format("crashed ({})", ::strsignal(WTERMSIG(status)));
  throw Error(fmt::format("{} {}{}{}", name, cause, trim(tail).empty() ? "" : "; it said: ", trim(tail)));
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = fs::absolute(fs::temp_directory_path() / "tribench-XXXXXX").string();
  if (::mkdtemp(pattern.data()) == nullptr) {
    throw Error(pattern, "cannot make a temporary folder: " + std::generic_category().message(errno));
  }
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace tribench::suite
