// The commands that release what has latched: outputs, alarms and trips.

#include <algorithm>
#include <array>

#include "suites/pact/breaker.hpp"
#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

constexpr double latching = 1;

bool is_overdue(Device& device, const Module& module) {
  return read_qualified_bit(device, RegisterNumber{14745 + module.offset}, 1) == true;
}

void clear_overdue_alarm(Device& device, Target target) {
  const Module& module = *target.module;
  if (!raise_overdue_alarm(device, module)) {
    device.note_reading("whether a preset of the timer raises the cradle's alarm", "no");
    skip("a preset of the timer raises no alarm, and the manual does not say that it must");
  }
  await_registers(device);
  if (!is_overdue(device, module)) skip("the alarm ends by itself, which leaves nothing to reset");
  CommandFixture fixture = target.set_up(device);
  const Result result = fixture.expect_accepted(fixture.minimal_call());
  if (eventually(device, register_lag, [&] { return !is_overdue(device, module); })) return;
  fail(
      fmt::format("the timer is below 11 months again, but bit 1 of register {} is still set after the reset",
                  14745 + module.offset),
      result.evidence("the alarm to be cleared"));
}

/// Switches the output on and off, and says whether it has stayed on.
bool latch(Device& device, const Module& module, unsigned output) {
  Call call{module, "set-output"};
  call.set("output", output).set("state", 256);
  if (!execute(device, call).succeeded()) return false;
  device.wait(1s);
  prepare(device, call.set("state", 0.0));
  await_registers(device);
  return ModuleState{device, module}.bit(14601, output - 1);
}

void release_io_output(Device& device, Target target) {
  const Module& module = *target.module;
  CommandFixture fixture = target.set_up(device);
  for (const unsigned output : outputs_in_mode(device, module, latching)) {
    const auto is_on = [&] { return ModuleState{device, module}.bit(14601, output - 1); };
    // One that is found on may be signalling something.
    if (is_on()) continue;
    const Call release = Call{fixture.minimal_call()}.set("output", output);
    // Nothing is latched unless the command that releases it is there.
    if (const Result probe = execute(device, release); !fixture.is_about_state(probe)) {
      fixture.skip_if_refusal_allowed(probe);
      probe.expect_success();
    }
    device.rig().require_operations(3);
    if (!latch(device, module, output)) continue;
    const Result result = fixture.expect_accepted(release);
    if (eventually(device, register_lag, [&] { return !is_on(); })) return;
    fail(fmt::format("output {} was switched off and acknowledged, but is still on", output),
         result.evidence("the output to be released"));
  }
  skip("none of the outputs that are off latches when command 1672 switches it on");
}

/// An SDx output that is held closed by its latch alone.
bool is_only_latched(Device& device, const Module& module, unsigned relay) {
  // In the order of the bits of register 5704.
  constexpr std::array<std::uint16_t, 13> alarms{201, 202, 203, 204,  205,  206, 207,
                                                 208, 209, 210, 1013, 1015, 1014};
  const Values setup = read_registers(device, RegisterNumber{relay == 1 ? 9801U : 9808U}.span(3));
  const auto bit = static_cast<unsigned>(std::ranges::find(alarms, setup[2]) - alarms.begin());
  ModuleState now{device, module};
  return setup[0] == latching && bit < alarms.size() && now.bit(8857, relay + 7) &&
         now.bit(8857, relay - 1) && !now.bit(5704, bit);
}

void release_sdx_output(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  for (const unsigned relay : {1U, 2U}) {
    const auto is_latched = [&] { return is_only_latched(device, *target.module, relay); };
    if (!is_latched()) continue;
    const Result result = fixture.expect_accepted(Call{fixture.minimal_call()}.set("relay", relay));
    if (eventually(device, register_lag, std::not_fn(is_latched))) return;
    fail(fmt::format("the alarm of SDx output {} is over and acknowledged, but the output is still closed",
                     relay),
         result.evidence("the output to be released"));
  }
  skip("needs an SDx output that has latched, and whose alarm is over");
}

void acknowledge_a_trip(Breaker& breaker, Target target) {
  Device& device = breaker.device();
  const auto has_cause = [&] { return read_register(device, RegisterNumber{10000}) != 0; };
  const auto newest_record = [&] { return read_registers(device, RegisterNumber{9100}.span(7)); };
  breaker.require_remote_control();
  breaker.trip();
  await_registers(device);
  if (!has_cause())
    skip("register 10000 shows no cause for the rig's trip, so there is nothing to acknowledge");
  const Values before = newest_record();
  CommandFixture fixture = target.set_up(device);
  const Result result = fixture.expect_accepted(fixture.minimal_call());
  if (!eventually(device, register_lag, [&] { return !has_cause() || newest_record() != before; }))
    fail("register 10000 and the trip log are as before the acknowledgement", result.evidence("a change"));
}

}  // namespace

bool raise_overdue_alarm(Device& device, const Module& module) {
  CommandFixture fixture{device, module, *module.command("preset-regrease-timers")};
  const Field& timer = fixture.minimal_call().command->parameters.back();
  const double longest = timer.range.max.value();
  const std::optional<double> found = ModuleState{device, module}.setting(fixture.minimal_call(), timer);
  if (!found) skip("the module does not manage a cradle");
  if (*found > 0.9 * longest) skip("the breaker is due, or nearly due, to be racked out");
  const Result raised = execute(device, with(fixture.minimal_call(), timer, longest));
  fixture.skip_if_refusal_allowed(raised);
  if (!raised.succeeded()) {
    inconclusive("cannot be graded until preset-regrease-timers works: it got " + raised.describe(),
                 raised.evidence("status 0"));
  }
  const bool is_raised = eventually(device, 2 * register_lag, [&] { return is_overdue(device, module); });
  prepare(device, with(fixture.minimal_call(), timer, *found));
  return is_raised;
}

void add_acknowledgement_case(Suite& suite, Target target) {
  const Command& command = *target.command;
  const auto rule = [&](std::string id, std::string text, Level level) {
    return manual_rule(command.section, std::move(id), std::move(text), level);
  };
  if (command.name == "acknowledge-latched-output") {
    const bool is_io = target.module->kind == "io";
    suite
        .add(target.case_name("releases"),
             rule("latch-released", "The command releases an output that is on only because it is latched",
                  Level::must),
             [=](Device& device) { (is_io ? release_io_output : release_sdx_output)(device, target); })
        .effects(command.effects)
        .operations_up_to(is_io ? 12 : 1);
  }
  // What these two do is inferred from their names and from the registers' descriptions.
  if (command.name == "reset-alarms") {
    suite
        .add(target.case_name("clears"),
             rule("alarm-cleared", "The command clears an alarm whose cause has gone", Level::should),
             [=](Device& device) { clear_overdue_alarm(device, target); })
        .effects(command.effects | Effect::erase);
  }
  const Module* controller = module_with(suite.profile(), "open-breaker");
  if (command.name == "acknowledge-trip" && controller != nullptr) {
    const auto body = [=](Device& device) {
      Breaker::use(device, [&](Breaker& breaker) { acknowledge_a_trip(breaker, target); });
    };
    with_trip(
        suite.add(target.case_name("shown"),
                  rule("trip-acknowledged",
                       "The command clears the trip status or is recorded in the trip log", Level::should),
                  body),
        controller_of(*controller), 0);
  }
}

}  // namespace mbconform::pact
