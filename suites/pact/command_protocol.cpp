// The command interface itself.

#include <algorithm>

#include "suites/kit/polling.hpp"
#include "suites/pact/clock.hpp"
#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

constexpr RegisterNumber last_code_register{8020};
constexpr std::uint16_t in_progress = 3;
constexpr std::string_view execution = "Command interface: executing a command";

/// The command with the least effect among those that need no session and fit; the first of equals.
std::optional<Target> least_intrusive(const Profile& profile, const std::function<bool(Target)>& fits) {
  std::vector<Target> targets = targets_of(profile);
  std::erase_if(targets, [&](Target target) {
    return key_parameter(*target.command) != nullptr || target.command->name.ends_with("-session") ||
           target.command->name == "set-time" || !fits(target);
  });
  if (targets.empty()) return std::nullopt;
  return std::ranges::min(targets, {}, [](Target target) {
    return std::pair{target.command->moves_contacts, target.command->effects};
  });
}

/// Polls as the manual says, and takes the first status other than 3 for the result.
Exchange await_result(Device& device) {
  Exchange state;
  const bool has_ended = kit::poll_until(device, 10s, kit::every(10ms), [&] {
    state = device.fetch(request::read(last_code_register.span(3)));
    return state.values()[1] != in_progress;
  });
  if (!has_ended) expect(state).missed("a result within 10 s", "status 3");
  return state;
}

void expect_result(const Exchange& state, std::uint16_t code, bool is_success) {
  const Values words = state.values();
  if (words[0] == code && (low_byte(words[1]) == 0) == is_success) return;
  expect(state).missed(fmt::format("code {} and {}", code, is_success ? "status 0" : "an error"),
                       fmt::format("code {} and status 0x{:04X}", words[0], words[1]));
}

/// Results that differ from each one before, so that a stale one shows.
void follow_statuses(Device& device, Target clock, Target other) {
  const Call good{*clock.module, *clock.command};
  const Call bad = with_wrong_destination(other.set_up(device).minimal_call()).call;
  for (const Call* call : {&good, &bad, &good}) {
    start(device, *call);
    const Exchange state = await_result(device);
    expect_result(state, call->code, call == &good);
    device.wait(1s);
    expect(device.fetch(state.request)).holds(state.values());
  }
}

void resend(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  const Call& first = fixture.visible_call();
  const Field& parameter = target.command->parameters.front();
  // Under another value, so that it shows which of the two the device has kept.
  const Call second =
      with(fixture.minimal_call(), parameter,
           fixture.limits(parameter).at_bounds.empty() ? amount_in(fixture.minimal_call(), parameter)
                                                       : fixture.limits(parameter).at_bounds.back());
  const std::optional<double> found = ModuleState{device, *target.module}.setting(second, parameter);
  const Result probe = execute_either(device, fixture.minimal_call());
  fixture.skip_if_refusal_allowed(probe);
  if (!probe.succeeded())
    inconclusive("the command is refused even when no other command is running: " + probe.describe());
  // The reading of the destination that the device has just taken.
  const std::uint16_t destination = word_at(probe.started.request, 10);
  for (Call call : {first, second}) {
    call.destination = destination;
    start(device, call);
  }
  const Exchange state = await_result(device);
  // The manual also has a result for a command that meets a running one, and these two are not identical.
  const bool was_busy = ResultCode{low_byte(state.values()[1])} == ResultCode::busy;
  if (!was_busy) expect_result(state, second.code, true);
  device.wait(2s);
  if (!was_busy) expect(device.fetch(state.request)).holds(state.values());
  const std::optional<double> kept = ModuleState{device, *target.module}.setting(second, parameter);
  if (was_busy) {
    const double refused = amount_in(second, parameter);
    if (kept == refused && refused != found && refused != amount_in(first, parameter))
      expect(state).missed("no effect of a command that got result 158", "its value was stored");
    return device.note_reading("another value while a command runs", "result 158");
  }
  if (kept != amount_in(second, parameter)) {
    expect(state).missed(
        fmt::format("'{}' at {}, as sent last", parameter.name, amount_in(second, parameter)),
        fmt::format("{}", kept.value_or(0)));
  }
}

void write_parameters_alone(Device& device, Target clock) {
  constexpr RegisterNumber destination_register{8002};
  const Result result = prepare(device, {*clock.module, *clock.command});
  const Exchange written =
      device.ask(request::write(Function::write_registers, destination_register.span(), {0x7E00}));
  if (!written.is_served()) device.note_reading("a write to part of the command", "refused");
  device.wait(1s);
  // Had it started the command again, that would have failed for its destination.
  expect(device.fetch(result.ended.request)).holds(result.ended.values());
}

void send_unknown_command(Device& device, Target model) {
  // Far from every code of the manual.
  constexpr std::uint16_t unknown_code = 0x7E7E;
  Call call{*model.module, *model.command};
  call.code = unknown_code;
  call.length = 10;
  call.security = 0;
  call.user.clear();
  std::fill_n(call.parameters.begin(), 10, 0);
  const Result result = execute(device, call);
  if (result.code() != ResultCode::unsupported_command) model.set_up(device).skip_if_refusal_allowed(result);
  result.expect_refused({ResultCode::unsupported_command});
}

void name_the_module(Device& device, Target target) {
  const CommandFixture fixture = target.set_up(device);
  const std::uint8_t address = target.module->address.value();
  const auto expect_from = [&](const CommandFixture::Attempt& attempt, bool may_be_interface) {
    const Result result = execute_either(device, attempt.call);
    if (std::ranges::count(attempt.codes, result.code()) == 0) fixture.skip_if_refusal_allowed(result);
    if (result.succeeded())
      inconclusive(fmt::format("{} caused no error", attempt.what), result.evidence("an error"));
    const std::uint8_t found = result.reporting_module();
    // A BSCM that is the serial interface has its own address, and takes commands under the IFM's too.
    const Module& interface = interface_of(device.profile());
    const bool is_interface =
        found == interface.address || found == high_byte(interface.command("set-time")->destination);
    if (found == address || found == high_byte(attempt.call.destination)) return;
    if (may_be_interface && is_interface)
      return device.note_reading("which module refuses " + attempt.what, "the interface");
    fail(fmt::format("{} got {}, instead of module 0x{:02X}", attempt.what, result.describe(), address),
         result.evidence(fmt::format("0x{:02X} in the high byte", address)));
  };
  // The interface could check the fixed part of a command, but only the module knows its parameters.
  expect_from(with_length(fixture.minimal_call(), 8), true);
  if (!target.command->users.empty()) expect_from(with_wrong_password(fixture.minimal_call()), true);
  if (const std::vector<CommandFixture::Attempt> attempts = past_bounds(fixture); !attempts.empty())
    expect_from(attempts.front(), false);
}

void send_unknown_security(Device& device, Target target) {
  using enum ResultCode;
  CommandFixture fixture = target.set_up(device);
  Call call = fixture.visible_call();
  call.security = 0x7E;
  // A device may overlook the type, as long as it still checks the password.
  call.has_wrong_password = true;
  fixture.expect_refused({{call,
                           "an unknown security type",
                           {unsupported_security, wrong_password, out_of_range, unsupported_value}}});
}

void fetch_name_badly(Device& device, Target target) {
  const Call call{*target.module, *target.command};
  prepare(device, call);
  const Result result = execute(device, with_length(call, 8).call);
  if (result.succeeded())
    inconclusive("a length that is too short caused no error", result.evidence("an error"));
  const std::uint16_t size = result.ended.values()[2];
  if (size != 0)
    fail(fmt::format("after an error, register 8022 reads {}", size), result.evidence("a size of 0"));
}

void add_module_cases(Suite& suite, const Module& module) {
  const Profile& profile = suite.profile();
  const auto is_its = [&](Target target) {
    return target.module == &module && high_byte(target.command->destination) == module.address;
  };
  const std::optional<Target> any = least_intrusive(profile, is_its);
  if (!any) return;
  const Target bounded =
      least_intrusive(profile, [&](Target target) {
        return is_its(target) && !target.command->moves_contacts &&
               std::ranges::any_of(target.command->parameters, [&](const Field& parameter) {
                 return has_illegal_values(profile.tags, module, *target.command, parameter);
               });
      }).value_or(*any);
  suite
      .add(fmt::format("commands/{}-error-names-module", module.name),
           manual_rule("Command interface: command status", "error-module",
                       "The high byte of an error is the address of the module that raised it"),
           [=](Device& device) { name_the_module(device, bounded); })
      .effects(bounded.command->effects)
      .operations(bounded.operations(3));
  suite
      .add(fmt::format("commands/{}-unsupported-command", module.name),
           manual_rule("Command interface: command not supported", "result-19-unsupported",
                       "A command that the module lacks gets result 19"),
           [=](Device& device) { send_unknown_command(device, *any); })
      .effects(Effect::write | Effect::erase | Effect::operate)
      .operations(1);
}

}  // namespace

void add_interface_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  const std::optional<Target> clock =
      least_intrusive(profile, [](Target target) { return target.command->name == "get-time"; });
  const std::optional<Target> setter = least_intrusive(profile, [](Target target) {
    return target.command->name == "set-validity-duration" ||
           target.command->name == "set-counter-thresholds";
  });
  if (clock) {
    suite
        .add("commands/only-code-starts-command",
             manual_rule("Command interface: data structure", "command-trigger",
                         "Only the write to register 8000 starts a command"),
             [=](Device& device) { write_parameters_alone(device, *clock); })
        .effects(Effect::write);
  }
  if (clock && setter) {
    suite
        .add(
            "commands/status-sequence",
            manual_rule(execution, "command-status",
                        "Once status 3 ends, 8020 and 8021 hold the code and result of the last command, and "
                        "keep them"),
            [=](Device& device) { follow_statuses(device, *clock, *setter); })
        .effects(setter->command->effects);
  }
  if (setter) {
    suite
        .add("commands/resend-replaces-command",
             manual_rule(execution, "command-resend", "A command that is sent again aborts the earlier one"),
             [=](Device& device) { resend(device, *setter); })
        .effects(setter->command->effects |
                 (setter->command->name == "set-counter-thresholds" ? Effect::erase : Effect::read));
    suite
        .add("commands/unknown-security-type",
             manual_rule("Command interface: command result", "result-17-security",
                         "An unknown security type gets result 17, or else the password is still checked"),
             [=](Device& device) { send_unknown_security(device, *setter); })
        .effects(setter->command->effects);
  }
  if (const auto name =
          least_intrusive(profile, [](Target target) { return target.command->name == "get-user-name"; })) {
    suite
        .add(name->case_name("size-after-error"),
             manual_rule("Read IMU name and location", "name-size-after-error",
                         "When command 1024 fails, register 8022 reads 0"),
             [=](Device& device) { fetch_name_badly(device, *name); })
        .effects(Effect::write);
  }
  for (const auto& module : profile.modules) add_module_cases(suite, *module);
}

}  // namespace mbconform::pact
