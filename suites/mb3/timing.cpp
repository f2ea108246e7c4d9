// The deadline for writes, and the quiet after a broadcast. The common suite has the deadline for reads.

#include "harness/api/timing.hpp"
#include "suites/kit/reply_deadline.hpp"
#include "suites/mb3/clock.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

/// Few, as each wears the breaker's memory and fills its log.
constexpr unsigned timed_writes = 10;

void time_writes(Device& device, Function function) {
  // Skips the case, before any request, on a link where the response time is not promised.
  response_limit(device);
  const Span span = registers(spare_setting);
  device.journal().preserve(span);
  std::uint16_t value = read_register(device, spare_setting);
  kit::judge_reply_deadline(device, timed_writes, [&] {
    value = other_spare_value(value);
    return request::write(function, span, {value});
  });
}

void time_turnaround(Device& device) {
  const ShownDate clock = keep_clock(device);
  device.frames().measure_precisely();
  const TimeLimit limit{Bound::at_most, device.profile().timing.turnaround.value()};
  judge_threshold(
      device, {"the time that the breaker is deaf after a broadcast", limit, false}, [&](GapTarget aim) {
        device.frames().listen(2 * limit.value);
        const Exchange sent =
            device.frames().transmit(clock_broadcast(device, clock.at(device.now()).words()));
        const Window end = sent.pieces.front().end;
        const Instant start = std::max(aim.after(end), end.latest + 2 * device.link().line.t35());
        if (!device.frames().listen(start - 2ms - device.now()).empty())
          inconclusive("cannot be graded while the breaker answers broadcasts");
        Exchange probe = device.frames().transmit(Message{device.frames().make(device.probe())}.at(start));
        device.frames().receive_despite_collision(probe);
        if (!probe.is_answered()) device.frames().await_recovery();
        return GapResult{
            {between(end, probe.pieces.front().start), sent.sending_stalled || probe.sending_stalled, probe},
            probe.is_answered()};
      });
}

}  // namespace

void add_timing_cases(Suite& suite) {
  const DeviceTiming& timing = suite.profile().timing;
  for (const Function function : {Function::write_register, Function::write_registers}) {
    suite
        .add(fmt::format("timing/fc{:02}-deadline", raw(function)),
             manual_rule("2.4", "deadline", "At 9600 baud a reply starts within 30 ms"),
             [function](Device& device) { time_writes(device, function); })
        .effects(any_change)
        .only_if(timing.response.has_value(), "the profile states no response time");
  }
  suite
      .add("timing/broadcast-turnaround",
           manual_rule("2.4", "turnaround", "The breaker accepts a request 100 ms after a broadcast"),
           time_turnaround)
      .effects(Effect::all)
      .needs(Needs::serial)
      .only_if(timing.turnaround.has_value(), "the profile states no turnaround delay");
}

}  // namespace mbconform::mb3
