#include "suites/common/suite.hpp"

#include <algorithm>

#include "harness/api/device.hpp"
#include "harness/api/outcome.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

/// A device that takes writes is bound by their rules, even if its profile names no place to try them. A
/// family's own suite tries them on its commands and settings instead.
void mark_untried_writes(const Profile& profile, std::vector<Case>& cases) {
  const bool leaves_gap = profile.family.empty() && std::ranges::any_of(profile.blocks, &Block::writable);
  for (Case& test : cases) {
    if (test.inapplicable_as != SkipCause::profile_incomplete) continue;
    if (leaves_gap) {
      test.inapplicable.insert(0, "not tested: ");
    } else {
      test.inapplicable_as = SkipCause::not_applicable;
    }
  }
}

std::vector<Case> cases_of_one_unit(const Profile& profile) {
  Suite suite{"common", profile};
  for (const auto add_cases :
       {add_read_cases,         add_write_cases,          add_file_cases,         add_fifo_cases,
        add_limit_cases,        add_refusal_cases,        add_read_only_cases,    add_absent_function_cases,
        add_identity_cases,     add_diagnostic_cases,     add_counter_cases,      add_event_log_cases,
        add_listen_only_cases,  add_rtu_addressing_cases, add_rtu_frame_cases,    add_tcp_header_cases,
        add_tcp_stream_cases,   add_tcp_client_cases,     add_reply_timing_cases, add_request_timing_cases,
        add_bench_quality_cases}) {
    add_cases(suite);
  }
  // From the plainest topic to the most disruptive, so that a device that hangs does so late in the run.
  return suite.take({"data", "identity", "timing", "exceptions", "diagnostics", "framing", "tcp"});
}

/// Framing and timing belong to the port, which the units share.
bool is_about_one_unit(const Case& test) {
  return test.needs == Needs::any_link && test.inapplicable.empty() &&
         !test.id.starts_with("common/timing/") && !test.id.starts_with("common/framing/");
}

}  // namespace

std::vector<Case> cases_for(const Profile& profile) {
  std::vector<Case> cases = cases_of_one_unit(profile);
  mark_untried_writes(profile, cases);
  std::vector<Case> further;
  for (const FurtherUnit& unit : profile.further_units) {
    if (probes_of(*unit.profile).empty()) continue;
    for (Case& test : cases_of_one_unit(*unit.profile)) {
      if (!is_about_one_unit(test)) continue;
      test.id.insert(test.id.rfind('/') + 1, unit.name + "-");
      test.body = [name = unit.name, body = std::move(test.body)](Device& device) {
        device.addresses().select_unit(name);
        body(device);
      };
      further.push_back(std::move(test));
    }
  }
  const auto disruptive =
      std::ranges::find_if(cases, [](const Case& test) { return test.id.starts_with("common/framing/"); });
  cases.insert(disruptive, std::make_move_iterator(further.begin()), std::make_move_iterator(further.end()));
  return cases;
}

}  // namespace mbconform::common
