#include "harness/rig/actions.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <termios.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <thread>

#include "harness/input/descriptor.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/link/stop_signal.hpp"

namespace mbconform {
namespace {

using std::chrono::steady_clock;

constexpr int poll_period_ms = 20;

/// Waits a moment for input, and adds it to `text`, of which only the end is kept. False at the end of the
/// input.
bool read_some(int descriptor, std::string& text) {
  constexpr std::size_t kept = 400;
  pollfd request{descriptor, POLLIN, 0};
  if (::poll(&request, 1, poll_period_ms) <= 0) return true;
  std::array<char, 4096> buffer{};
  const ssize_t count = ::read(descriptor, buffer.data(), buffer.size());
  if (count <= 0) return false;
  text.append(buffer.data(), static_cast<std::size_t>(count));
  text.erase(0, text.size() - std::min(text.size(), kept));
  return true;
}

/// In a process group of its own, so that a timeout ends its children too, and with none of our descriptors.
pid_t spawn(const std::string& name, const ActionSpec& spec, int output) {
  std::vector<std::string> words = spec.command;
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t files{};
  ::posix_spawn_file_actions_init(&files);
  ::posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  ::posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
  ::posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  ::posix_spawn_file_actions_addchdir_np(&files, spec.folder.c_str());
  posix_spawnattr_t attributes{};
  sigset_t ignored_by_us{};
  ::sigemptyset(&ignored_by_us);
  ::sigaddset(&ignored_by_us, SIGPIPE);
  ::posix_spawnattr_init(&attributes);
  ::posix_spawnattr_setsigdefault(&attributes, &ignored_by_us);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

  pid_t child = 0;
  const int error = ::posix_spawnp(&child, arguments[0], &files, &attributes, arguments.data(), environ);
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    rig_error(fmt::format("the rig action '{}' cannot run '{}': {}", name, words[0], error_text(error)));
  return child;
}

void run_command(const std::string& name, const ActionSpec& spec) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) rig_error("cannot make a pipe: " + error_text());
  const Descriptor output{ends[0]};
  const pid_t child = spawn(name, spec, Descriptor{ends[1]}.get());

  const auto deadline = steady_clock::now() + spec.timeout;
  std::string printed;
  int status = 0;
  while (::waitpid(child, &status, WNOHANG) == 0) {
    if (!read_some(output.get(), printed)) std::this_thread::sleep_for(5ms);
    // Half a power cycle would leave the device off, so an orderly stop lets the command finish.
    const bool is_stopped = stop_request() == StopRequest::urgent;
    if (steady_clock::now() < deadline && !is_stopped) continue;
    ::kill(-child, SIGKILL);
    ::waitpid(child, &status, 0);
    if (is_stopped) throw Interrupted{};
    rig_error(
        fmt::format("the rig action '{}' did not finish within {}", name, format_duration(spec.timeout)));
  }
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return;
  read_some(output.get(), printed);
  const std::string ending = WIFEXITED(status) ? fmt::format("exit status {}", WEXITSTATUS(status))
                                               : fmt::format("signal {}", WTERMSIG(status));
  rig_error(fmt::format("the rig action '{}' ended with {}{}{}", name, ending, printed.empty() ? "" : ": ",
                        sanitised(trimmed(printed))));
}

void ask_operator(const std::string& device, const std::string& name, const ActionSpec& spec) {
  if (::isatty(STDIN_FILENO) == 0)
    skip(fmt::format("the rig action '{}' needs an operator, and there is no terminal", name));
  static std::mutex one_operator;
  const std::lock_guard lock{one_operator};
  ::tcflush(STDIN_FILENO, TCIFLUSH);  // An Enter that was pressed earlier confirms nothing.
  fmt::print(stderr, "\n{}: {}\nPress Enter when done, or type 'skip': ", device, spec.prompt);
  const auto deadline = steady_clock::now() + spec.timeout;
  std::string answer;
  while (!answer.ends_with('\n')) {
    if (stop_request() != StopRequest::none) throw Interrupted{};
    if (!read_some(STDIN_FILENO, answer) || steady_clock::now() > deadline)
      rig_error(fmt::format("the operator did not confirm the rig action '{}'", name));
  }
  if (!trimmed(answer).empty()) skip(fmt::format("the operator declined the rig action '{}'", name));
}

}  // namespace

RigAction make_action(const std::string& device, const std::string& name, const ActionSpec& spec) {
  if (spec.command.empty()) return [=] { ask_operator(device, name, spec); };
  return [=] { run_command(name, spec); };
}

}  // namespace mbconform
