#pragma once

#include <fmt/core.h>

#include "harness/input/text.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/runner/case.hpp"
#include "harness/runner/device.hpp"
#include "harness/runner/expect.hpp"
#include "harness/runner/requirements.hpp"

namespace mbconform::common {

/// Long enough to end any frame, through a pty or an adapter too.
inline constexpr Duration generous_gap = 100ms;

/// The case that was added last, until the next one is.
class CaseOptions {
 public:
  explicit CaseOptions(Case& test) : test_(test) {}

  CaseOptions& effects(Effect effects);
  CaseOptions& needs(Needs needs);
  CaseOptions& action(std::string name);
  CaseOptions& last();
  /// The first reason stands.
  CaseOptions& only_if(bool applies, const std::string& reason_if_not);

 private:
  Case& test_;
};

class Suite {
 public:
  explicit Suite(const Profile& profile) : profile_(profile) {}

  const Profile& profile() const { return profile_; }
  /// `name` is "topic/name".
  CaseOptions add(const std::string& name, Requirement requirement, std::function<void(Device&)> body);
  std::vector<Case> take() { return std::move(cases_); }

 private:
  const Profile& profile_;
  std::vector<Case> cases_;
};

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

}  // namespace mbconform::common
