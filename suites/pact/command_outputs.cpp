// The IO module's outputs, and its light and load control.

#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

constexpr unsigned outputs = 3;
constexpr unsigned longest_delay = 54000;

/// A register of an output, by its number for output 1.
constexpr unsigned of_output(unsigned output, unsigned number) {
  return number + 60 * (output - 1);
}

/// The first look comes after a second, so that an output that switches and falls back does not pass.
bool comes_to_rest(Device& device, const std::function<bool()>& is_as_ordered) {
  device.wait(1s);
  return device.replays_release_0_1() ? is_as_ordered() : eventually(device, register_lag, is_as_ordered);
}

void expect_output(Device& device, const Module& module, unsigned output, std::uint16_t wanted,
                   const Result& cause) {
  const bool is_on = (wanted >> (output - 1) & 1U) != 0;
  std::optional<ModuleState> now;
  std::uint16_t found = 0;
  if (comes_to_rest(device, [&] {
        found = now.emplace(device, module).words(14601).front();
        return (found >> (output - 1) & 1U) == (is_on ? 1U : 0U) &&
               now->bit(of_output(output, 14411), 1) == is_on;
      }))
    return;
  fail(fmt::format("output {} should be {}, but register {} reads 0x{:04X} and {} reads 0x{:04X}", output,
                   is_on ? "on" : "off", 14601 + module.offset, found,
                   of_output(output, 14411) + module.offset,
                   now.value().words(of_output(output, 14411)).front()),
       cause.evidence("the output to follow the result"));
}

void switch_each_output(Device& device, Target target) {
  const Module& module = *target.module;
  CommandFixture fixture = target.set_up(device);
  bool has_switched = false;
  for (const unsigned output : plain_outputs(device, module)) {
    ModuleState before{device, module};
    const std::uint16_t states = before.words(14601).front();
    const double edges = before.item(of_output(output, 14418));
    const bool was_on = before.bit(14601, output - 1);
    Call call = fixture.minimal_call();
    call.set("output", output).set("state", was_on ? 0 : 256);

    const Result away = execute(device, call);
    if (fixture.is_about_state(away)) {
      device.note(fmt::format("output {} is not user-defined: {}", output, away.describe()));
      expect_output(device, module, output, states, away);
      continue;
    }
    fixture.skip_if_refusal_allowed(away);
    away.expect_success();
    expect_output(device, module, output, low_word(~unsigned{states}), away);
    const Result back = fixture.expect_accepted(call.set("state", was_on ? 256 : 0));
    expect_output(device, module, output, states, back);
    const double counted = ModuleState{device, module}.item(of_output(output, 14418)) - edges;
    if (counted != 1)
      fail(fmt::format("output {} went on once, but its counter moved by {}", output, counted),
           back.evidence("a count of 1"));
    has_switched = true;
  }
  if (!has_switched) skip("no output is user-defined");
}

/// The light or the load.
class Control {
 public:
  Control(Device& device, Target target)
      : device_(device), target_(target), quality_(target.command->name == "control-light" ? 15400 : 15410) {
    if (now().item(quality_) != 1) skip("the application is not set up on the IO module");
  }

  bool is_on() const { return now().item(quality_ + 1) == 1; }
  double remaining_seconds() const { return now().item(quality_ + 2); }
  Call order(bool on, std::optional<unsigned> delay = std::nullopt) const {
    Call call{*target_.module, *target_.command};
    call.set("order", (on ? 1 : 0) + (delay ? 2 : 0));
    return call.set("delay high byte", delay.value_or(0) >> 8U)
        .set("delay low byte", low_byte(delay.value_or(0)));
  }
  void expect_switches(CommandFixture& fixture, bool on) const {
    const Result result = fixture.expect_accepted(order(on));
    if (!comes_to_rest(device_, [&] { return is_on() == on; }))
      fail(fmt::format("register {} does not show it {}", quality_ + 1, on ? "on" : "off"),
           result.evidence("the new state"));
  }

 private:
  ModuleState now() const { return {device_, *target_.module}; }

  Device& device_;
  Target target_;
  unsigned quality_;
};

void switch_control(Device& device, Target target) {
  constexpr unsigned delay = 6;
  const Control control{device, target};
  CommandFixture fixture = target.set_up(device);
  const bool was_on = control.is_on();
  control.expect_switches(fixture, !was_on);
  control.expect_switches(fixture, was_on);

  const Result result = fixture.expect_accepted(control.order(!was_on, delay));
  const Instant ordered = device.now();
  device.wait(1s);
  const bool has_switched_early = control.is_on() != was_on;
  const double remaining = control.remaining_seconds();
  const bool was_in_time = device.now() - ordered < std::chrono::seconds{delay - 2};
  device.wait(std::chrono::seconds{delay + 1});
  const bool has_switched_late = control.is_on() != was_on;
  control.expect_switches(fixture, was_on);
  if (!was_in_time) inconclusive("the link was too slow to read the state within the delay");
  if (has_switched_early == has_switched_late || remaining < 1 || remaining > delay) {
    fail(fmt::format(
             "one second after the start of a delay of {} s, {} s remained; when it ended, the state {}",
             delay, remaining, has_switched_early == has_switched_late ? "did not change" : "changed"),
         result.evidence("a timer that runs down and then switches"));
  }
  device.note_reading("an order with a delay",
                      has_switched_late ? "acts after the delay" : "lasts for the delay");
}

void order_delays(Device& device, const Control& control, CommandFixture& fixture, bool is_on,
                  bool are_legal) {
  if (are_legal) {
    fixture.expect_accepted(control.order(is_on, longest_delay), "the longest delay");
    fixture.expect_accepted(control.order(is_on, 1), "the shortest delay");
    device.wait(2s);
    control.expect_switches(fixture, is_on);
    if (control.remaining_seconds() > 0)
      device.note("the timer is still running after a later order without a delay");
    return;
  }
  const std::vector<ResultCode> codes{ResultCode::out_of_range, ResultCode::unsupported_value};
  fixture.expect_refused({{control.order(is_on, 0), "a delay of 0 s", codes},
                          {control.order(is_on, longest_delay + 1), "a delay of 54001 s", codes}});
}

/// Each order is for the present state. Where an order lasts for its delay, a timer that outlived the case
/// would still switch hours later, so one that may have been left running is replaced by a plain order.
void try_delays(Device& device, Target target, bool are_legal) {
  const Control control{device, target};
  CommandFixture fixture = target.set_up(device);
  const bool is_on = control.is_on();
  try {
    order_delays(device, control, fixture, is_on, are_legal);
  } catch (const Outcome& outcome) {
    if (outcome.verdict == Verdict::fail && !execute(device, control.order(is_on)).succeeded())
      device.note("an order without a delay was refused too, so a timer may still be running");
    throw;
  }
}

}  // namespace

std::vector<unsigned> outputs_in_mode(Device& device, const Module& module, double mode) {
  ModuleState now{device, module};
  std::vector<unsigned> found;
  for (unsigned output = 1; output <= outputs; ++output) {
    const bool is_forced = now.bit(of_output(output, 14411), 2);
    if (!is_forced && now.item(of_output(output, 14448)) == mode && now.item(of_output(output, 14450)) == 0)
      found.push_back(output);
  }
  return found;
}

bool add_output_cases(Suite& suite, Target target) {
  const Command& command = *target.command;
  const auto add = [&](std::string_view suffix, const Requirement& rule, unsigned operations,
                       const std::function<void(Device&)>& body) {
    suite.add(target.case_name(suffix), rule, body).effects(command.effects).operations(operations);
  };
  if (command.name == "set-output") {
    add("",
        manual_rule(
            command.section, "result-171-output",
            "The command switches a user-defined output; one that is assigned gets result 171 and stays"),
        2 * outputs, [=](Device& device) { switch_each_output(device, target); });
    return true;
  }
  if (!command.name.starts_with("control-")) return false;
  add("", target.effect_rule("The command switches off and on, at once or by a timer"), 4,
      [=](Device& device) { switch_control(device, target); });
  add("at-bounds", bounds_rule(), 4, [=](Device& device) { try_delays(device, target, true); });
  add("past-bounds", range_rule(), 3, [=](Device& device) { try_delays(device, target, false); });
  return true;
}

}  // namespace mbconform::pact
