// What the whole run has shown of lost frames and of the device's pace. Each is said once, here.

#include <fmt/core.h>

#include "harness/api/device.hpp"
#include "harness/api/requirements.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

void judge_losses(Device& device) {
  // Enough to show a device that drops one request in 50, even if no other case has run.
  constexpr int requests = 60;
  device.frames().count_losses();
  for (int request = 0; request < requests; ++request) device.fetch(device.probe());
  const RawFrames::Losses losses = device.frames().losses();
  if (losses.description.empty()) return;
  if (const std::optional<double> most = device.profile().pacing.most_lost; most && losses.share > *most) {
    fail(profile_rule("pacing max-loss", "max-loss", "No more requests are lost than the profile states"),
         fmt::format("{}; the profile allows {:.2g}%", losses.description, 100 * *most), losses.examples);
  }
  fail(
      losses.description + ". Either the line or the device loses them: check the wiring and the termination",
      losses.examples);
}

void judge_pace(Device& device) {
  const std::string line = device.frames().unstated_pacing();
  if (line.empty()) return;
  fail(
      fmt::format("the device is slower than its profile says, and the run has adapted to it. If its manual "
                  "allows that, add to the profile: {}",
                  line));
}

}  // namespace

void add_bench_quality_cases(Suite& suite) {
  suite
      .add("framing/no-request-lost",
           application_rule("7", Level::should, "no-request-lost",
                            "Every valid request gets an intact reply the first time"),
           judge_losses)
      .last();
  Requirement pace = profile_rule("pacing", "stated-pace",
                                  "The device needs no more time between requests than its profile states");
  pace.level = Level::should;
  suite.add("timing/keeps-stated-pace", pace, judge_pace).last();
}

}  // namespace mbconform::common
