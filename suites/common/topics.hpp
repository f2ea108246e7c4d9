#pragma once

#include <fmt/core.h>

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/requirements.hpp"
#include "harness/api/suite.hpp"

// Declares the functions that add each topic's cases to the common suite.

namespace mbconform::common {

/// Long enough to end any frame, through a pty or an adapter too.
inline constexpr Duration generous_gap = 100ms;

void add_limit_cases(Suite& suite);
void add_refusal_cases(Suite& suite);
void add_absent_function_cases(Suite& suite);
void add_read_only_cases(Suite& suite);
void add_read_cases(Suite& suite);
void add_write_cases(Suite& suite);
void add_file_cases(Suite& suite);
void add_fifo_cases(Suite& suite);
void add_rtu_frame_cases(Suite& suite);
void add_rtu_addressing_cases(Suite& suite);
void add_tcp_header_cases(Suite& suite);
void add_tcp_stream_cases(Suite& suite);
void add_tcp_client_cases(Suite& suite);
void add_diagnostic_cases(Suite& suite);
void add_counter_cases(Suite& suite);
void add_event_log_cases(Suite& suite);
void add_listen_only_cases(Suite& suite);
void add_identity_cases(Suite& suite);
void add_reply_timing_cases(Suite& suite);
void add_request_timing_cases(Suite& suite);
void add_bench_quality_cases(Suite& suite);

}  // namespace mbconform::common
