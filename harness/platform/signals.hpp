#pragma once

#include "harness/platform/stop.hpp"

// Turns the process's signals into stop requests. Only a program's entry point calls this.

namespace mbconform {

/// From now on SIGINT, SIGTERM and SIGHUP ask the token for an orderly stop, and a second one for an urgent
/// stop. SIGPIPE and SIGXFSZ are ignored.
StopToken stop_on_signals();

}  // namespace mbconform
