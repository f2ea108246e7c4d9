#include "app/commands/timing_abilities.hpp"

#include <fmt/core.h>

#include "harness/api/case.hpp"
#include "harness/input/text.hpp"

namespace mbconform::app {

std::vector<Diagnosis> timing_abilities(const LinkTraits& link, const Profile& profile) {
  using enum Diagnosis::Kind;
  constexpr std::size_t request_size = 8;
  const Duration reply_uncertainty =
      link.receive_latency + link.send_latency + link.transfer_time(request_size + 1).width();

  std::vector<Diagnosis> abilities;
  const auto add = [&](const std::string& subject, Duration limit, Duration uncertainty, Duration room) {
    const bool can = uncertainty < room;
    abilities.push_back(
        {can ? ok : note, subject,
         fmt::format("{} {} be tested: the rig measures it to within {}", format_duration(limit),
                     can ? "can" : "cannot", format_duration(uncertainty))});
  };
  if (profile.timing.response) {
    add("response deadline", *profile.timing.response, reply_uncertainty, *profile.timing.response);
  } else {
    abilities.push_back({note, "response deadline", "the profile states none"});
  }
  if (link.medium != Medium::wire) {
    abilities.push_back({note, "t1.5 and t3.5", "cannot be tested:  " + unmet(Needs::slow_wire, link)});
    return abilities;
  }
  const Duration tolerance = link.line.t15() * profile.timing.timer_tolerance / 100;
  add("t3.5 before a reply", link.line.t35(), reply_uncertainty, link.line.t35());
  add("t1.5 within a reply", link.line.t15(), 2 * link.receive_latency, link.line.t15());
  // A conforming device sits at the limit itself, so the uncertainty must fit into its tolerance.
  add("t1.5 within a request", link.line.t15(), 2 * link.send_latency + link.transfer_time(2).width(),
      tolerance + 1ns);
  add("t3.5 after a reply", link.line.t35(), link.receive_latency + link.send_latency,
      link.line.t35() + tolerance);
  return abilities;
}

}  // namespace mbconform::app
