#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

#include "harness/platform/stop.hpp"

// Runs another program, without a shell.

namespace mbconform {

struct ProcessEnd {
  enum class Kind : std::uint8_t { exited, signalled, timed_out };

  Kind kind = Kind::exited;
  /// The exit status, or the signal.
  int number = 0;
  /// The end of what it printed on both outputs.
  std::string output;
};

/// Waits for the program. A timeout or an urgent stop request kills it with its children; the stop then
/// throws Interrupted. Throws std::system_error if it cannot be started.
ProcessEnd run_process(const std::vector<std::string>& command, const std::filesystem::path& folder,
                       std::chrono::nanoseconds timeout, const StopToken& stop);

}  // namespace mbconform
