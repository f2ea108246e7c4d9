#pragma once

#include "harness/conversation/port.hpp"
#include "harness/link/open_bus.hpp"

// The port of a bus for a command that runs no cases, and so keeps no traffic.

namespace mbconform {

struct StandalonePort {
  StandalonePort(OpenBus open, const StopToken& stop, Notify frame_log)
      : bus(std::move(open)),
        host(stop),
        recorder(*bus.clock, host, std::move(frame_log)),
        port(*bus.transports.front(), recorder) {}

  OpenBus bus;
  Host host;
  TrafficRecorder recorder;
  Port port;
};

}  // namespace mbconform
