#pragma once

#include "harness/input/input_error.hpp"
#include "harness/link/transport.hpp"
#include "harness/platform/stop.hpp"
#include "harness/result/run_result.hpp"

// What all commands share. A command is a function of a request, an observer and a stop token. It prints
// nothing and keeps no state, so several can run at once. It throws InputError for a bad request or file
// (exit status 2), and another std::exception when the rig or the disk fails (exit status 3).

namespace mbconform::app {

class CommandObserver {
 public:
  virtual ~CommandObserver() = default;

  /// A warning, or what the command is waiting for. It may come from any thread.
  virtual void on_message(const std::string& /*text*/) {}
  /// Takes a line for each frame, from any thread. Empty if that is not wanted.
  virtual Notify frame_log() { return {}; }
};

/// `parser(value)`, with the option's name added to an InputError that it throws.
template <class Parser>
auto parse_option(const std::string& name, const std::string& value, Parser parser) {
  try {
    return parser(value);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace mbconform::app
