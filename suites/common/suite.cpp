#include "suites/common/suite.hpp"

#include <algorithm>

#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

/// From the plainest topic to the most disruptive, so that a device that hangs does so late in the run.
constexpr std::string_view topic_order[] = {"data",        "identity", "timing", "exceptions",
                                            "diagnostics", "framing",  "tcp"};

std::string_view topic_of(std::string_view name) {
  return name.substr(0, name.find('/'));
}

}  // namespace

CaseOptions& CaseOptions::effects(Effect effects) {
  test_.effects |= effects;
  return *this;
}

CaseOptions& CaseOptions::needs(Needs needs) {
  test_.needs = needs;
  return *this;
}

CaseOptions& CaseOptions::action(std::string name) {
  test_.actions.push_back(std::move(name));
  return *this;
}

CaseOptions& CaseOptions::last() {
  test_.last = true;
  return *this;
}

CaseOptions& CaseOptions::only_if(bool applies, const std::string& reason_if_not) {
  if (!applies && test_.inapplicable.empty()) test_.inapplicable = reason_if_not;
  return *this;
}

CaseOptions Suite::add(const std::string& name, Requirement requirement, std::function<void(Device&)> body) {
  const std::string_view topic = topic_of(name);
  const bool watches_line =
      topic == "timing" || topic == "diagnostics" || topic == "framing" || topic == "tcp";
  cases_.push_back({.id = "common/" + name,
                    .requirement = std::move(requirement),
                    .body = std::move(body),
                    .alone = watches_line});
  return CaseOptions{cases_.back()};
}

std::vector<Case> cases_for(const Profile& profile) {
  Suite suite{profile};
  for (const auto add_cases :
       {add_read_cases,        add_write_cases,          add_file_cases,         add_fifo_cases,
        add_limit_cases,       add_refusal_cases,        add_read_only_cases,    add_absent_function_cases,
        add_identity_cases,    add_diagnostic_cases,     add_counter_cases,      add_event_log_cases,
        add_listen_only_cases, add_rtu_addressing_cases, add_rtu_frame_cases,    add_tcp_header_cases,
        add_tcp_stream_cases,  add_tcp_client_cases,     add_reply_timing_cases, add_request_timing_cases}) {
    add_cases(suite);
  }
  std::vector<Case> cases = suite.take();
  std::ranges::stable_sort(cases, {}, [](const Case& test) {
    return std::ranges::find(topic_order, topic_of(std::string_view{test.id}.substr(test.id.find('/') + 1)));
  });
  return cases;
}

}  // namespace mbconform::common
