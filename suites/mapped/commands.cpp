// Commands whose status register is busy, and then holds a result.

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "harness/api/timing.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::mapped {
namespace {

using StatusCommand = Behaviours::StatusCommand;

bool is_among(const Values& values, std::uint16_t status) {
  return std::ranges::count(values, status) > 0;
}

void run_command(Device& device, const StatusCommand& command) {
  if (!comes_true(
          device, [&] { return !is_among(command.busy, read_word(device, command.status)); }, command.within))
    skip("the status stays busy with a command that this case did not send");

  Window started{device.now(), {}};
  apply_trigger(device, command.start);
  started.latest = device.now();
  const TimeLimit limit{Bound::at_most, command.within};
  // It was still running when the last busy status was asked for, and over when the result had come.
  Interval time;
  for (bool was_busy = false;; was_busy = true) {
    const Instant asked = device.now();
    const std::uint16_t status = read_word(device, command.status);
    time.high = device.now() - started.earliest;
    if (is_among(command.done, status)) {
      if (!was_busy)
        device.note(
            "the first status that was read was already a result; it may belong to an earlier command");
      break;
    }
    if (!is_among(command.busy, status)) {
      fail(fmt::format("expected the status to be busy ({}) or done ({}), got {}",
                       describe(Table::holding, command.busy), describe(Table::holding, command.done),
                       describe(Table::holding, {status})));
    }
    time.low = asked - started.latest;
    if (limit.is_broken_by(time))
      fail(fmt::format("expected a result within {}, but the status was still busy after {}",
                       format_duration(command.within), format_duration(time.low)));
    // Ever closer towards the limit, where the moment of the result decides.
    device.sleep(std::max<Duration>(std::min(time.high / 4, (command.within - time.high) / 4), 1ms));
  }
  device.record(limit.measured("time to the result", time));
  if (!limit.is_kept_by(time)) {
    inconclusive(fmt::format(
        "the result came after {}, and must come within {}; use a faster line to measure this more exactly",
        describe(time), format_duration(command.within)));
  }
}

}  // namespace

void add_command_cases(Suite& suite, const FamilyDetails& details) {
  for (const StatusCommand& command : behaviours_of(suite.profile()).commands) {
    declare(suite.add(fmt::format("commands/{}-completes", command.name),
                      details.rule("command", "command-status",
                                   "A command's status reads busy, and then done within the stated time"),
                      [command](Device& device) { run_command(device, command); }),
            suite.profile(), {{command.start, 1}});
  }
}

}  // namespace mbconform::mapped
