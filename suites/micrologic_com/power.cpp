// What a loss of the communication module's supply does, beside resetting file 30.

#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/editor.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/log_checks.hpp"

namespace mbconform::micrologic_com {
namespace {

void expect_new_control_word(Device& device) {
  const std::uint16_t before = read_word(device, Manager::breaker, 553);
  // A random word may come up twice.
  for (int tries = 0; tries < 2; ++tries) {
    cycle_power(device, manual);
    if (read_word(device, Manager::breaker, 553) != before) return;
  }
  fail(fmt::format("register 553 still reads {} after two power-ups", before));
}

void expect_power_up_counted(Device& device) {
  const Values before = read_words(device, Manager::breaker, 553, 3);
  await_power_cycle(device);
  const Values after = read_words(device, Manager::breaker, 553, 3);
  if (after == before)
    inconclusive(
        "registers 553 to 555 show no power-up: the rig's power-cycle must cut the module's 24 V supply");
  if (after[1] == before[1] || after[2] == before[2]) {
    fail(fmt::format("over a power cycle, register 554 went from {} to {}, and 555 from {} to {}", before[1],
                     after[1], before[2], after[2]));
  }
}

void expect_time_loss_marked(Device& device) {
  const ClockReading clock = read_clock(device, Manager::breaker);
  const auto is_marked = [&] {
    return is_disclaimed(read_words(device, Manager::breaker, 679, 4), manual.dates);
  };
  cycle_power(device, manual);
  if (!is_marked() && !runs_from(device, Manager::breaker, clock.time, clock.taken.earliest))
    fail("the clock has lost its time with the power, and the top bit of register 679 is not set");
  Commander{device, Manager::breaker}.prepare(set_time_call(device, Manager::breaker, clock.time));
  if (!eventually(device, register_lag, std::not_fn(is_marked)))
    fail("the top bit of register 679 stays set after the clock has been set");
}

void expect_configuration_kept(Device& device) {
  Editor editor{{device, Manager::breaker}, Manager::breaker};
  editor.keep();
  const Settings label = editor.other_label();
  editor.commander().prepare(editor.enter_call());
  editor.write(label);
  editor.commander().prepare(editor.leave_call());
  editor.commander().give_up_flag();
  if (!editor.shows(label)) inconclusive("cannot be graded until the label can be configured");
  cycle_power(device, manual);
  editor.expect_held(label, "after a power cycle");
}

}  // namespace

void add_power_cases(Suite& suite) {
  const auto add = [&](const std::string& name, Requirement rule, void (*test)(Device&)) {
    suite
        .add(name, std::move(rule),
             [test](Device& device) {
               keep_clocks(device);
               test(device);
             })
        .effects(Effect::write | Effect::erase)
        .action("power-cycle")
        // It erases file 30, whose cases need the records.
        .last();
  };
  constexpr std::string_view section = "Table of registers: breaker manager";
  add("sessions/control-word-changes-at-power-up",
      manual_rule(section, "control-word-random", "The control word in 553 changes at each power-up"),
      expect_new_control_word);
  // The manual only implies it: the label's name, eeBCM_Loc, puts it in EEPROM.
  add("sessions/breaker-configuration-outlasts-power",
      manual_rule(section, "configuration-kept", "The label is kept after a loss of power", Level::should),
      expect_configuration_kept);
  add("diagnostics/power-up-counted",
      manual_rule(section, "power-up-counted", "Registers 554 and 555 count a power-up"),
      expect_power_up_counted);
  add("clock/time-loss-marked",
      manual_rule("Formats", "time-loss-marked",
                  "The top bit of a date is set from a loss of the time until the clock is set",
                  Level::should),
      expect_time_loss_marked);
}

}  // namespace mbconform::micrologic_com
