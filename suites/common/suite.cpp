#include "suites/common/suite.hpp"

#include "suites/common/topics.hpp"

namespace mbconform::common {

std::vector<Case> cases_for(const Profile& profile) {
  Suite suite{"common", profile};
  for (const auto add_cases :
       {add_read_cases,        add_write_cases,          add_file_cases,         add_fifo_cases,
        add_limit_cases,       add_refusal_cases,        add_read_only_cases,    add_absent_function_cases,
        add_identity_cases,    add_diagnostic_cases,     add_counter_cases,      add_event_log_cases,
        add_listen_only_cases, add_rtu_addressing_cases, add_rtu_frame_cases,    add_tcp_header_cases,
        add_tcp_stream_cases,  add_tcp_client_cases,     add_reply_timing_cases, add_request_timing_cases}) {
    add_cases(suite);
  }
  // From the plainest topic to the most disruptive, so that a device that hangs does so late in the run.
  return suite.take({"data", "identity", "timing", "exceptions", "diagnostics", "framing", "tcp"});
}

}  // namespace mbconform::common
