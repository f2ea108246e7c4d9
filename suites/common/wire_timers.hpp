#pragma once

#include "harness/api/timing.hpp"
#include "suites/common/topics.hpp"

// Adds a case about t1.5 or t3.5 once for low baud rates and once for high ones.

namespace mbconform::common {

/// Adds "timing/NAME" for rates up to 19200 baud, where t1.5 and t3.5 follow from the rate, and
/// "timing/NAME-fixed" for those above, where fixed values are only recommended.
inline void add_timer_cases(Suite& suite, const std::string& name, Level level, const std::string& text,
                            const std::function<void(Device&)>& body) {
  suite.add("timing/" + name, serial_line_rule("2.5.1.1", level, name, text), body).needs(Needs::slow_wire);
  suite
      .add("timing/" + name + "-fixed",
           serial_line_rule("2.5.1.1", Level::should, name + "-fixed",
                            text + " (750 us and 1.75 ms above 19200 baud)"),
           body)
      .needs(Needs::fast_wire);
}

}  // namespace mbconform::common
