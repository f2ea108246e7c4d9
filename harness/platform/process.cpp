#include "harness/platform/process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <thread>

#define BOOST_PROCESS_USE_STD_FS
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/posix.hpp>

#include "harness/platform/descriptor.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;
namespace process = boost::process;
using namespace std::chrono_literals;

/// As a shell in `folder` would find it. Boost's search_path ignores the folder, and follows no link.
fs::path find_program(const std::string& name, const fs::path& folder) {
  if (name.find('/') != std::string::npos) return name;
  const char* const variable = std::getenv("PATH");
  const std::string places = variable != nullptr ? variable : "/bin:/usr/bin";
  std::errc failure = std::errc::no_such_file_or_directory;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = places.find(':', start);
    fs::path program = folder / places.substr(start, end - start) / name;
    if (std::error_code missing; !fs::is_regular_file(program, missing)) continue;
    if (::access(program.c_str(), X_OK) == 0) return program;
    failure = std::errc::permission_denied;
  }
  throw std::system_error(std::make_error_code(failure));
}

process::child start(std::vector<std::string> command, const fs::path& folder, int output) {
  // Boost's own list cannot hold an empty argument, and replaces the program's name by its path.
  std::vector<char*> arguments(command.size() + 1, nullptr);
  std::ranges::transform(command, arguments.begin(), [](std::string& text) { return text.data(); });
  const auto prepare_child = [&](auto& executor) {
    // A process group of its own, so that a timeout ends its children too.
    ::setpgid(0, 0);
    std::signal(SIGPIPE, SIG_DFL);
    // It must not hold a port or a lock of ours.
    if (::close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC) != 0) {
      for (int descriptor = STDERR_FILENO + 1; descriptor < FD_SETSIZE; ++descriptor)
        ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    }
    executor.cmd_line = arguments.data();
    if (::chdir(folder.c_str()) == 0) return;
    executor.set_error({errno, std::system_category()}, "chdir");
    ::_exit(EXIT_FAILURE);
  };
  return process::child{process::exe = find_program(command.at(0), folder).string(),
                        process::std_in < process::null, process::posix::fd.bind(STDOUT_FILENO, output),
                        process::posix::fd.bind(STDERR_FILENO, output),
                        process::extend::on_exec_setup = prepare_child};
}

}  // namespace

ProcessEnd run_process(const std::vector<std::string>& command, const fs::path& folder,
                       std::chrono::nanoseconds timeout, const StopToken& stop) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  const Descriptor output{ends[0]};
  process::child child = start(command, folder, Descriptor{ends[1]}.get());

  const auto deadline = std::chrono::steady_clock::now() + timeout;
  ProcessEnd end;
  while (child.running()) {
    if (!Descriptor::read_tail(output.get(), end.output)) std::this_thread::sleep_for(5ms);
    // Half a power cycle would leave the device off, so an orderly stop lets the program finish.
    const bool is_stopped = stop.request() == StopRequest::urgent;
    if (std::chrono::steady_clock::now() < deadline && !is_stopped) continue;
    ::kill(-child.id(), SIGKILL);
    child.wait();
    if (is_stopped) throw Interrupted{};
    end.kind = ProcessEnd::Kind::timed_out;
    return end;
  }
  const int status = child.native_exit_code();
  end.kind = WIFEXITED(status) ? ProcessEnd::Kind::exited : ProcessEnd::Kind::signalled;
  end.number = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
  if (status != 0) Descriptor::read_tail(output.get(), end.output);
  return end;
}

}  // namespace mbconform
