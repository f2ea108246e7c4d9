// The flag of protected mode: who gets it, and how it comes back.

#include "harness/api/text.hpp"
#include "suites/kit/session_expiry.hpp"
#include "suites/micrologic_com/interface.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

constexpr Duration flag_lifetime = 2min;
constexpr Duration flag_margin = 10s;

void expect_active(const Commander& commander, std::uint16_t flag, std::string_view when) {
  if (const std::uint16_t active = commander.active_flag(); active != flag)
    fail(fmt::format("expected register 7716 to read {} {}, but it reads {}", flag, when, active));
}

void expect_exclusive(Commander& commander) {
  const std::uint16_t flag = commander.take_flag();
  expect_active(commander, flag, "after 7715 gave that flag");
  if (const std::uint16_t second = commander.request_flag(); second != 0)
    fail(fmt::format("register 7715 gave the flag {} while the flag {} was still held", second, flag));
  expect_active(commander, flag, "after a second request");
}

void expect_released(Commander& commander) {
  const std::uint16_t flag = commander.take_flag();
  if (!commander.send_release(flag))
    fail(fmt::format("register 7716 reads {} after the flag {} was released", commander.active_flag(), flag));
  if (commander.request_flag() == 0) fail("register 7715 gives no flag after the release");
}

void expect_random(Commander& commander) {
  const std::uint16_t first = commander.take_flag();
  // A random number may come up twice.
  for (int tries = 0; tries < 3; ++tries) {
    commander.give_up_flag();
    if (commander.take_flag() != first) return;
  }
  fail(fmt::format("four flags in a row were {}", first));
}

void expect_kept_from_others(Commander& commander) {
  const std::uint16_t flag = commander.take_flag();
  if (commander.send_release(flag == 1 ? 2 : low_word(flag - 1U)))
    fail(fmt::format("the flag {} was released by a command that named a different flag", flag));
}

void expect_not_released_in_shared_mode(Commander& commander) {
  const std::uint16_t flag = commander.take_flag();
  commander.send(make_call(commander.device(), commander.host(), "release-flag", {flag}), Mode::shared);
  commander.device().wait(longest_command);
  expect_active(commander, flag, "after a release in shared mode");
}

/// The flag, last used at some moment since `used`, is still out shortly before its two minutes end.
void expect_still_out(const Commander& commander, std::uint16_t flag, Instant used, std::string_view use) {
  Device& device = commander.device();
  constexpr kit::ExpiryCheck check{flag_lifetime - flag_margin, flag_lifetime - flag_margin / 2};
  if (kit::find_early_expiry(device, used, check, [&] { return commander.active_flag() == flag; }))
    fail(fmt::format("the flag had already expired {} after {}", format_duration(device.now() - used), use));
}

void expect_lasts(Commander& commander) {
  // Waiting for another master's flag must not count towards the life of ours.
  commander.take_flag();
  commander.give_up_flag();
  const Instant taken = commander.device().now();
  expect_still_out(commander, commander.take_flag(), taken, "it was taken");
}

void expect_lapses(Commander& commander) {
  Device& device = commander.device();
  commander.take_flag();
  const Instant taken = device.now();
  // Only a command renews it: neither a look at it, nor another master's request.
  device.wait(flag_lifetime / 2);
  commander.active_flag();
  if (commander.request_flag() != 0)
    inconclusive("cannot be graded until the flag is exclusive for a minute");
  constexpr kit::ExpiryCheck check{flag_lifetime + flag_margin, flag_lifetime + 3 * flag_margin};
  Duration idle{};
  std::uint16_t active = 0;
  const auto is_held = [&] {
    idle = device.now() - taken;
    active = commander.active_flag();
    return active != 0;
  };
  if (!kit::has_expired(device, taken, check, is_held)) {
    fail(fmt::format("expected register 7716 to read 0 after {} without a command, but it reads {}",
                     format_duration(idle), active));
  }
  if (commander.request_flag() == 0) fail("register 7715 gives no flag after the last one has expired");
}

void expect_renewed(Commander& commander) {
  Device& device = commander.device();
  const std::uint16_t flag = commander.take_flag();
  device.wait(flag_lifetime / 2);
  if (commander.active_flag() != flag) inconclusive("cannot be graded until the flag lasts for a minute");
  const Call call = harmless_call(commander);
  const Instant renewed = device.now();
  commander.run(call);
  expect_still_out(commander, flag, renewed, "a command");
}

void expect_independent(Device& device) {
  Commander breaker{device, Manager::breaker};
  Commander chassis{device, Manager::chassis};
  chassis.take_flag();
  chassis.give_up_flag();
  const std::uint16_t flag = breaker.take_flag();
  if (chassis.request_flag() == 0)
    fail("the chassis manager gives no flag while the breaker manager's flag is held");
  chassis.give_up_flag();
  expect_active(breaker, flag, "at the breaker manager after the chassis manager's flag was released");
}

}  // namespace

void add_flag_cases(Suite& suite) {
  struct Rule {
    std::string name;
    std::string text;
    void (*test)(Commander&) = nullptr;
  };
  const Rule rules[] = {
      {"flag-exclusive", "Reading 7715 gives a flag, which 7716 shows; while that flag is held, 7715 reads 0",
       expect_exclusive},
      {"flag-released", "Command 59492 releases the flag for the next master", expect_released},
      {"flag-random", "The flag is a random number", expect_random},
      {"flag-kept-from-others", "Command 59492 releases only the flag that it names",
       expect_kept_from_others},
      {"flag-lasts", "The flag stays valid for two minutes without a command", expect_lasts},
      {"flag-lapses", "The flag expires after two minutes without a command", expect_lapses},
      {"flag-renewed", "A command restarts the flag's timeout of two minutes", expect_renewed}};
  for (const Manager host : hosts_of(suite.profile())) {
    for (const Rule& rule : rules) {
      suite
          .add(fmt::format("sessions/{}-{}", name_of(host), rule.name),
               manual_rule("Sending commands in protected mode", rule.name, rule.text),
               [host, test = rule.test](Device& device) {
                 Commander commander{device, host};
                 test(commander);
               })
          .effects(Effect::write);
    }
  }
  // The chassis manager's list has no release, and so no mode for it.
  suite
      .add("sessions/breaker-flag-release-not-shared",
           manual_rule("Breaker manager commands", "flag-release-not-shared",
                       "Command 59492 releases the flag only in protected mode"),
           [](Device& device) {
             Commander commander{device, Manager::breaker};
             expect_not_released_in_shared_mode(commander);
           })
      .effects(Effect::write);
  if (find_module(suite.profile(), Manager::chassis) != nullptr) {
    suite
        .add("sessions/flags-independent",
             manual_rule("Command interface: principle", "flags-independent",
                         "The chassis manager has a command interface of its own"),
             expect_independent)
        .effects(Effect::write);
  }
}

}  // namespace mbconform::micrologic_com
