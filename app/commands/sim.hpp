#pragma once

#include "app/target_request.hpp"

// `mbconform sim`: serves a simulated device on a real port or socket, until it is asked to stop.

namespace mbconform::app {

struct SimRequest {
  /// Gives the profile, unit, fault, readings, conditions, serial port and line settings.
  TargetRequest target;
  /// HOST:PORT for Modbus TCP.
  std::string listen;
  /// The symbolic link to a new pty.
  std::string pty;
};

class SimObserver : public CommandObserver {
 public:
  /// Clients can come now.
  virtual void on_ready(const std::string& /*where*/, const DeviceSpec& /*device*/) {}
};

ExitStatus simulate(const SimRequest& request, SimObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
