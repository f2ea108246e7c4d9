#pragma once

#include <cstdint>

namespace mbconform {

enum class StopRequest : std::uint8_t {
  none,
  /// End the case, put values back and write the reports.
  orderly,
  /// Asked again after a second or more: give up putting values back, too.
  urgent,
};

/// From now on SIGINT, SIGTERM and SIGHUP only raise the stop request, and SIGPIPE and SIGXFSZ are ignored.
void catch_stop_signals();
/// As the first signal does.
void request_orderly_stop();
StopRequest stop_request();

}  // namespace mbconform
