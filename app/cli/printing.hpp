#pragma once

#include <fmt/core.h>

#include "harness/input/files.hpp"
#include "harness/link/transport.hpp"

// How the command line shows text. Whatever a device or a file put into it is made safe for a terminal.

namespace mbconform::cli {

/// Whether standard output is a terminal, and NO_COLOR is not set.
bool wants_colour();

/// To standard output, at once. A closed pipe must not end a run that has values to put back, so errors are
/// ignored.
void write_out(const std::string& text);
/// A line on standard error, from any thread.
void log_line(const std::string& text);

template <class... Arguments>
void print_line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  write_out(sanitised(fmt::format(format, std::forward<Arguments>(arguments)...)) + "\n");
}

/// A command's observer that logs its messages, and with `verbose` its frames.
template <class Observer>
class Logging : public Observer {
 public:
  explicit Logging(bool verbose = false) : verbose_(verbose) {}

  void on_message(const std::string& text) override { log_line(text); }
  Notify frame_log() override { return verbose_ ? log_line : Notify{}; }

 private:
  bool verbose_;
};

}  // namespace mbconform::cli
