// The registers of the command interface themselves, whatever the command.

#include "suites/micrologic_com/interface.hpp"

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

/// Far from the codes of every list.
constexpr std::uint16_t unlisted_code = 12345;

/// A change of the clock, as the visible effect of a command.
class ClockChange {
 public:
  explicit ClockChange(const Commander& commander)
      : device_(&commander.device()),
        host_(commander.host()),
        time_(other_time(commander)),
        start_(device_->now()) {}

  Call call() const { return set_time_call(*device_, host_, time_); }
  bool shows() const {
    return eventually(*device_, register_lag, [&] { return runs_from(*device_, host_, time_, start_); });
  }

 private:
  Device* device_;
  Manager host_;
  DeviceTime time_;
  Instant start_;
};

void expect_status_sequence(Commander& commander) {
  Device& device = commander.device();
  // After a release, 7718 holds another code than the one that is watched.
  commander.take_flag();
  commander.give_up_flag();
  commander.take_flag();
  const Call call = ClockChange{commander}.call();
  const CommandState before = commander.state();
  if (before.running != 0) fail(fmt::format("register 7717 reads {} before any command", before.running));
  commander.send(call, Mode::with_flag);
  std::optional<bool> keeps_last;
  const ResultCode result = commander.await(call, [&](const CommandState& seen) {
    if (seen.running == 0 && seen.last == call.code) return;
    if (seen.running != call.code || (seen.last != before.last && seen.last != 0) ||
        (seen.result != before.result && seen.result != ResultCode::done)) {
      fail(
          fmt::format("after command {} was written, 7717 reads {}, 7718 reads {} and 7719 holds {}; before, "
                      "7718 read {}",
                      call.code, seen.running, seen.last, describe(seen.result), before.last));
    }
    if (before.last != 0) keeps_last = seen.last != 0;
  });
  if (keeps_last) device.note_reading("7718 while a command runs", *keeps_last ? "the last code" : "0");
  require_not_blocked(call, result);
  if (result != ResultCode::done) fail("a valid set-time ended with " + describe(result));
  device.wait(3s);
  if (const CommandState later = commander.state();
      later.running != 0 || later.last != call.code || later.result != result) {
    fail(fmt::format("3 s after command {} had ended, 7717 reads {}, 7718 reads {} and 7719 holds {}",
                     call.code, later.running, later.last, describe(later.result)));
  }
}

void expect_unknown_refused(Commander& commander) {
  Call call = make_call(commander.device(), commander.host(), "release-flag", {0});
  call.name = "an unlisted command";
  call.code = unlisted_code;
  commander.expect_refused(call, {ResultCode::unknown_command});
  if (const ResultCode again = commander.state().result; again != ResultCode::unknown_command)
    fail("at a second read, register 7719 holds " + describe(again));
}

void expect_flag_needed(Commander& commander) {
  Device& device = commander.device();
  commander.take_flag();
  commander.give_up_flag();
  const ClockChange change{commander};
  commander.send(change.call(), Mode::with_flag);
  if (change.shows()) fail("set-time was carried out in protected mode although no master held the flag");
  if (!eventually(device, longest_command, [&] { return commander.state().result == ResultCode::no_flag; }))
    fail(fmt::format("expected {}, got {}", describe(ResultCode::no_flag),
                     describe(commander.state().result)));
}

void expect_code_starts(Commander& commander, Mode mode) {
  Device& device = commander.device();
  if (mode == Mode::with_flag) commander.take_flag();
  const ClockChange change{commander};
  const Values words = change.call().words();
  const Values parameters{words.begin() + 1, words.end()};
  const Span all = RegisterNumber{mode == Mode::shared ? 7700U : 7720U}.span(low_word(words.size()));
  expect(device.ask(request::write(Function::write_registers, all.part(1, all.count - 1), parameters)))
      .served();
  if (change.shows()) fail("writing the parameters alone started a command");
  expect(device.ask(request::write(Function::write_register, all.part(0, 1), {words.front()}))).served();
  if (!change.shows()) fail("writing the code after its parameters did not set the clock");
}

void expect_shared_unreported(Commander& commander) {
  const ClockChange change{commander};
  const Call call = change.call();
  // After a release, 7718 holds another code than the one that is watched.
  commander.take_flag();
  commander.run_shared(call);
  if (!change.shows()) inconclusive("cannot be graded until set-time works in shared mode");
  if (commander.state().last == call.code) fail("register 7718 reports a command of shared mode");
}

void expect_destination_checked(Device& device) {
  Commander commander{device, Manager::breaker};
  const ClockChange change{commander};
  Call call = change.call();
  // The managers are 2, 4 and 8.
  call.destination = 64;
  commander.expect_refused(
      call, {ResultCode::wrong_parameters, ResultCode::unknown_command, ResultCode::unavailable});
  if (change.shows()) fail("set-time for a manager that does not exist was carried out");
}

}  // namespace

Call harmless_call(const Commander& commander) {
  Device& device = commander.device();
  if (commander.host() == Manager::breaker)
    return make_call(device, Manager::breaker, "read-record", {30, read_word(device, Manager::breaker, 739)});
  return set_time_call(device, commander.host(), keep_clock(commander).time);
}

void add_interface_cases(Suite& suite) {
  constexpr std::string_view section = "Sending commands in protected mode";
  for (const Manager host : hosts_of(suite.profile())) {
    const auto add = [&](const std::string& name, Requirement rule,
                         const std::function<void(Commander&)>& test) {
      return suite
          .add(fmt::format("commands/{}-{}", name_of(host), name), std::move(rule),
               [host, test](Device& device) {
                 Commander commander{device, host};
                 test(commander);
               })
          .effects(Effect::write);
    };
    add("status-sequence",
        manual_rule(
            section, "status-sequence",
            "7717 shows a command until it ends; 7718 and 7719 then take its code and result, and keep them"),
        expect_status_sequence);
    add("unknown-command", manual_rule(section, "unknown-command", "An unlisted code gets result 81"),
        expect_unknown_refused)
        .effects(Effect::erase | Effect::operate)
        .operations(1);
    add("needs-flag",
        manual_rule(section, "needs-flag",
                    "While no master holds the flag, a command gets result 200 and does nothing"),
        expect_flag_needed);
    add("shared-mode-unreported",
        manual_rule("Command interface: principle", "shared-unreported", "Shared mode returns no result"),
        expect_shared_unreported);
    const Requirement two_steps =
        manual_rule("Sending commands", "code-starts-command",
                    "The parameters may be written first; the code starts the command");
    add("code-starts-command", two_steps,
        [](Commander& commander) { expect_code_starts(commander, Mode::with_flag); });
    add("code-starts-command-shared", two_steps,
        [](Commander& commander) { expect_code_starts(commander, Mode::shared); });
  }
  suite
      .add("commands/wrong-destination",
           manual_rule("List of commands", "wrong-destination",
                       "A command whose P2 names no manager is refused"),
           expect_destination_checked)
      .effects(Effect::write);
}

}  // namespace mbconform::micrologic_com
