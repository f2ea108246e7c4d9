// When the device listens: across a short gap, not across a long one, and soon after a reply or a broadcast.

#include "suites/common/bad_frames.hpp"
#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"
#include "suites/common/wire_timers.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

/// A receive timer has to both accept and refuse at one instant, which no rig can prove of any device. So
/// each side's limit is moved out by the profile's tolerance.
Duration tolerance(const Device& device) {
  return device.link().line.t15() * device.profile().timing.timer_tolerance / 100;
}

GapResult finish_attempt(Device& device, Exchange exchange, Interval gap, bool stalled) {
  const bool served = exchange.is_answered();
  if (!served) device.frames().await_recovery();
  return {{{std::max(gap.low, Duration::zero()), std::max(gap.high, Duration::zero())},
           stalled || exchange.sending_stalled,
           std::move(exchange)},
          served};
}

GapResult try_gap_within_request(Device& device, Duration gap) {
  Exchange exchange =
      device.frames().send_reply_optional(Message::split(good_frame(device), {2}, gap), device.silence());
  const Interval achieved = between(exchange.pieces[0].end, exchange.pieces[1].start);
  return finish_attempt(device, std::move(exchange), achieved, false);
}

/// Sends a probe some time after `end`, but not before `soonest`, and sees whether it is served.
GapResult try_request_after(Device& device, Window end, GapTarget aim, Instant soonest, bool stalled) {
  Exchange exchange =
      device.frames().transmit(Message{good_frame(device)}.at(std::max(aim.after(end), soonest)));
  device.frames().receive_despite_collision(exchange);
  const Interval achieved = between(end, exchange.pieces[0].start);
  GapResult result = finish_attempt(device, std::move(exchange), achieved, stalled);
  result.came_too_late = aim.after(end) < soonest;
  return result;
}

GapResult try_pause_after_reply(Device& device, GapTarget aim) {
  device.frames().listen(generous_gap);
  Exchange first = device.frames().transmit(good_frame(device));
  device.frames().receive(first, device.timeout(), Client::main, false);
  expect(first, requirement::keeps_answering()).served();
  return try_request_after(device, first.character_ends.back(), aim, device.now(), first.stalled);
}

void judge_turnaround(Device& device, Duration limit) {
  const ScratchItem item{device, broadcast_function(device.profile()).value()};
  const Bytes frame = device.frames().make(item.write_request(item.check_writable()), UnitId::broadcast);
  device.frames().measure_precisely();
  judge_threshold(
      device,
      {"the time after a broadcast in which the device ignores requests", {Bound::at_most, limit}, false},
      [&](GapTarget aim) {
        const Exchange broadcast = device.frames().transmit(frame);
        const Window end = broadcast.pieces[0].end;
        // The two frames must stay apart, and a wrong reply to the first is another case's
        // matter.
        const Instant soonest = end.latest + 2 * device.link().line.t35();
        if (!device.frames().listen(std::max(aim.after(end), soonest) - 2ms - device.now()).empty())
          inconclusive("this time cannot be measured, because the device answers broadcasts");
        return try_request_after(device, end, aim, soonest, broadcast.stalled);
      });
}

void add_gap_case(Suite& suite, const std::string& name, Level level, const std::string& text, Bound bound) {
  add_timer_cases(suite, name, level, text, [=](Device& device) {
    device.frames().measure_precisely();
    const Duration limit =
        device.link().line.t15() + (bound == Bound::at_least ? -tolerance(device) : tolerance(device));
    judge_threshold(device,
                    {"the longest gap that the device accepts within a request", {bound, limit}, true},
                    [&](GapTarget aim) { return try_gap_within_request(device, aim.gap); });
  });
}

}  // namespace

void add_request_timing_cases(Suite& suite) {
  add_gap_case(suite, "short-gap-accepted", Level::must,
               "A request with a gap of up to t1.5 gets a normal reply", Bound::at_least);
  add_gap_case(suite, "long-gap-dropped", Level::should,
               "A request with a gap of more than t1.5 is discarded", Bound::at_most);
  add_timer_cases(suite, "request-after-silence", Level::must,
                  "A request that starts t3.5 after a reply gets a normal reply", [](Device& device) {
                    device.frames().measure_precisely();
                    judge_threshold(device,
                                    {"the time after a reply in which the device ignores requests",
                                     {Bound::at_most, device.link().line.t35() + tolerance(device)},
                                     false},
                                    [&](GapTarget aim) { return try_pause_after_reply(device, aim); });
                  });

  const std::optional<Duration> stated = suite.profile().timing.turnaround;
  const Requirement rule =
      stated ? profile_rule("timing turnaround", "turnaround",
                            "The device accepts a request within the stated time after a broadcast")
             : serial_line_rule("2.4.1", Level::should, "turnaround",
                                "The device accepts a request 200 ms after a broadcast, which is the longest "
                                "typical turnaround delay");
  suite
      .add("timing/broadcast-turnaround", rule,
           [=](Device& device) { judge_turnaround(device, stated.value_or(200ms)); })
      .needs(Needs::serial)
      .effects(Effect::write | Effect::broadcast)
      .only_if(broadcast_function(suite.profile()).has_value(), no_broadcast);
}

}  // namespace mbconform::common
