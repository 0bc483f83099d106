// The child is forked and never executes a program, since the program may be anyone's. It has only the thread that
// forked it, so it must stay out of OpenMP, whose other threads it would wait for.
#include "isolation/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>
#include <mutex>
#include <system_error>

#include "formats/bytes.hpp"
#include "tribench/datasets/isolation.hpp"
#include "tribench/types/error.hpp"
#include "tribench/types/parallel.hpp"
#include "tribench/types/text.hpp"

namespace tribench::isolation {
namespace {

std::atomic<bool> enabled = false;
bool is_child = false;
rlimit parents_memory{};

// Sent before the reply's bytes.
enum class Outcome : std::uint64_t { value, error, out_of_memory };
struct ReplyHeader {
  Outcome outcome = Outcome::value;
  std::uint64_t size = 0;
};

struct Allowance {
  double seconds = 0;  // Of processor time, so that a busy machine refuses no more than an idle one.
  double mebibytes = 0;
};

double setting(const char* variable, double usual) {
  const char* text = std::getenv(variable);
  return text != nullptr && *text != 0 ? parse_real(text, variable, 0.001, 1e8) : usual;
}

Allowance allowance_for(const Task& task) {
  const double mebibytes = static_cast<double>(task.bytes) / (1 << 20);
  return {setting("TRIBENCH_PARSER_SECONDS", 10 + 10 * mebibytes),
          setting("TRIBENCH_PARSER_MEMORY", 2048 + 256 * mebibytes)};
}

void set_timer(int which, double seconds) {
  itimerval timer{};
  timer.it_value.tv_sec = static_cast<time_t>(seconds);
  timer.it_value.tv_usec = static_cast<suseconds_t>((seconds - static_cast<double>(timer.it_value.tv_sec)) * 1e6);
  ::setitimer(which, &timer, nullptr);
}

// The timers are the child's own, so it ends even if its parent is killed.
void confine(const Allowance& allowance) {
  is_child = true;
  set_thread_count(1);
  for (int number = 1; number < NSIG; ++number) {
    // What the program ignores, as under nohup, stays ignored.
    if (std::signal(number, SIG_DFL) == SIG_IGN && number != SIGPROF && number != SIGALRM) std::signal(number, SIG_IGN);
  }
  sigset_t none;
  sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  const rlimit no_core{};
  ::setrlimit(RLIMIT_CORE, &no_core);
  const int nowhere = ::open("/dev/null", O_WRONLY);
  ::dup2(nowhere, STDOUT_FILENO);
  ::dup2(nowhere, STDERR_FILENO);
  ::getrlimit(RLIMIT_AS, &parents_memory);
  if (std::uint64_t pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    const rlim_t bytes = pages * ::sysconf(_SC_PAGESIZE) + static_cast<rlim_t>(allowance.mebibytes * (1 << 20));
    const rlimit memory{std::min(bytes, parents_memory.rlim_cur), parents_memory.rlim_max};
    ::setrlimit(RLIMIT_AS, &memory);
  }
  set_timer(ITIMER_PROF, allowance.seconds);
  set_timer(ITIMER_REAL, 60 + 10 * allowance.seconds);  // For one that waits, and so uses no processor.
}

void send_all(int pipe, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = ::write(pipe, bytes.data(), bytes.size());
    if (sent < 0 && errno != EINTR) ::_exit(1);
    if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
  }
}

[[noreturn]] void serve(int pipe, const Allowance& allowance, const std::function<std::string()>& work) noexcept {
  ReplyHeader header;
  std::string reply;
  try {
    confine(allowance);
    reply = work();
  } catch (const std::bad_alloc&) {
    header.outcome = Outcome::out_of_memory;
  } catch (const std::exception& error) {
    header.outcome = Outcome::error;
    reply = error.what();
  }
  lift_limits();
  header.size = reply.size();
  send_all(pipe, {reinterpret_cast<const char*>(&header), sizeof header});
  send_all(pipe, reply);
  ::_exit(0);  // Destructors and buffered output are the parent's.
}

class Child {
 public:
  Child(const Task& task, const Allowance& allowance, const std::function<std::string()>& work) {
    // A sibling that inherited the writing end would keep the pipe open after this child's death.
    static std::mutex forking;
    const std::lock_guard lock(forking);
    std::array<int, 2> ends{-1, -1};
    if (::pipe(ends.data()) == 0) {
      for (const int end : ends) ::fcntl(end, F_SETFD, FD_CLOEXEC);
      id_ = ::fork();
    }
    const int code = errno;
    ::close(ends[id_ == 0 ? 0 : 1]);
    // A program whose standard streams are closed gets their numbers for the pipe.
    if (id_ == 0) serve(ends[1] > STDERR_FILENO ? ends[1] : ::fcntl(ends[1], F_DUPFD, 3), allowance, work);
    pipe_ = ends[0];
    if (id_ > 0) return;
    ::close(pipe_);
    throw Error(task.file,
                fmt::format("cannot start a process for {}: {}", task.parser, std::generic_category().message(code)));
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    ::close(pipe_);
    wait();
  }

  [[nodiscard]] std::string receive() const {
    std::string bytes;
    std::array<char, 1 << 16> block{};
    for (ssize_t got = 0; (got = ::read(pipe_, block.data(), block.size())) != 0;) {
      if (got < 0 && errno != EINTR) break;
      if (got > 0) bytes.append(block.data(), static_cast<std::size_t>(got));
    }
    return bytes;
  }

  // The signal that ended it; 0 if none did, or if the program ignores SIGCHLD.
  int wait() {
    int status = 0;
    while (id_ > 0 && ::waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = -1;
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  }

 private:
  pid_t id_ = -1;
  int pipe_ = -1;
};

std::string cause_of_death(int signal, const Task& task, const Allowance& allowance) {
  if (signal == SIGPROF || signal == SIGALRM) {
    return fmt::format(
        "{} did not finish within the limit of {:.4g} seconds; if the file is sound, raise "
        "TRIBENCH_PARSER_SECONDS",
        task.parser, allowance.seconds);
  }
  if (signal == SIGKILL) return fmt::format("{} was killed, most likely because memory ran out", task.parser);
  return fmt::format("{} crashed on it{}; it may be damaged or nested too deeply, so export it again", task.parser,
                     signal != 0 ? fmt::format(" ({})", ::strsignal(signal)) : "");
}

}  // namespace

bool wanted() { return enabled && !is_child; }

void lift_limits() {
  if (!is_child) return;
  set_timer(ITIMER_PROF, 0);
  set_timer(ITIMER_REAL, 0);
  ::setrlimit(RLIMIT_AS, &parents_memory);
}

std::string run_in_child(const Task& task, const std::function<std::string()>& work) {
  const Allowance allowance = allowance_for(task);
  Child child(task, allowance, work);
  std::string reply = child.receive();
  const int signal = child.wait();
  if (reply.size() < sizeof(ReplyHeader) || load_at<ReplyHeader>(reply, 0).size != reply.size() - sizeof(ReplyHeader))
    throw Error(task.file, cause_of_death(signal, task, allowance));
  const Outcome outcome = load_at<ReplyHeader>(reply, 0).outcome;
  reply.erase(0, sizeof(ReplyHeader));
  if (outcome == Outcome::value) return reply;
  if (outcome == Outcome::error) {
    throw Error(task.file, reply.starts_with(task.file + ": ") ? reply.substr(task.file.size() + 2) : reply);
  }
  throw Error(task.file, fmt::format("{} ran out of memory, of which its limit is {:.0f} MiB; if the file is sound, "
                                     "raise TRIBENCH_PARSER_MEMORY",
                                     task.parser, allowance.mebibytes));
}

}  // namespace tribench::isolation

void tribench::isolate_parsers(bool on) { isolation::enabled = on; }
