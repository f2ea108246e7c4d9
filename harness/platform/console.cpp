#include "harness/platform/console.hpp"

#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <mutex>

#include "harness/platform/descriptor.hpp"

namespace mbconform {

bool input_is_terminal() {
  return ::isatty(STDIN_FILENO) != 0;
}

bool output_is_terminal() {
  return ::isatty(STDOUT_FILENO) != 0;
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::optional<std::string> ask_at_terminal(const std::string& question, std::chrono::nanoseconds timeout,
                                           const StopToken& stop) {
  static std::mutex one_terminal;
  const std::lock_guard lock{one_terminal};
  ::tcflush(STDIN_FILENO, TCIFLUSH);  // An Enter that was pressed earlier confirms nothing.
  std::fputs(question.c_str(), stderr);
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  std::string answer;
  while (!answer.ends_with('\n')) {
    stop.throw_if_requested();
    if (!Descriptor::read_tail(STDIN_FILENO, answer) || std::chrono::steady_clock::now() > deadline)
      return std::nullopt;
  }
  return answer;
}

}  // namespace mbconform
