// The commands of the metering and protection managers, but for those on files.

#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/command_cases.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/log_checks.hpp"

namespace mbconform::micrologic_com {
namespace {

std::uint16_t metering_word(Device& device, unsigned number) {
  return read_word(device, Manager::metering, number);
}

/// A recorded extreme, the live value that feeds it, and the date of its reset.
struct Peak {
  unsigned recorded = 0;
  unsigned live = 0;
  unsigned date = 0;
};

/// A reset that shows in its date.
PreparedCall prepare_dated_reset(Device& device, unsigned number, const Values& parameters) {
  // A date counts in seconds, and must differ from that of a reset just before.
  device.wait(2s);
  const Instant start = device.now();
  const auto date = [=, &device] { return read_words(device, Manager::metering, number, 3); };
  return {parameters, fmt::format("register {} shows a new reset date", number),
          [date, before = date()] { return date() != before; },
          [=, &device] { expect_recent_date(device, Manager::metering, number, device.now() - start); }};
}

PreparedCall prepare_reset(Device& device, const Peak& peak, const Values& parameters) {
  const auto amount = [&device](unsigned number) {
    const std::uint16_t word = metering_word(device, number);
    return word == 0x8000 ? 0 : std::abs(static_cast<std::int16_t>(word));
  };
  const int old = amount(peak.recorded);
  // A peak that the load is near could be reached again at once.
  const auto stands_out = [=] { return old > amount(peak.live) + old / 20; };
  const auto has_fallen = [=] { return amount(peak.recorded) < old; };
  if (!has_row(device, Manager::metering, peak.date)) {
    if (!stands_out())
      skip(fmt::format("register {} holds no peak value, so a reset could not be seen", peak.recorded));
    return {parameters, fmt::format("register {} falls from {}", peak.recorded, old), has_fallen, {}};
  }
  PreparedCall prepared = prepare_dated_reset(device, peak.date, parameters);
  prepared.check_the_rest = [=, &device, check_date = prepared.check_the_rest] {
    check_date();
    if (!eventually(device, 20s, [&] { return has_fallen() || !stands_out(); })) {
      fail(fmt::format("register {} still holds {} after its reset, and register {} only {}", peak.recorded,
                       old, peak.live, amount(peak.live)));
    }
  };
  return prepared;
}

/// How often file 12 has seen the maxima reset, if the trip unit has that file.
std::optional<std::uint16_t> resets_of_maxima(Device& device) {
  if (!has_row(device, Manager::metering, 7228) || metering_word(device, 7228) == 0) return std::nullopt;
  const Log& log = file_of(device, Manager::metering, metering_maintenance_file);
  return LogReader{device, manual, log}.record(2).at(3);
}

/// Bit 0 stands for the currents.
PreparedCall prepare_maxima_reset(Commander& commander) {
  Device& device = commander.device();
  const std::uint16_t voltage = metering_word(device, 1600);
  const std::optional<std::uint16_t> resets = resets_of_maxima(device);
  PreparedCall prepared = prepare_reset(device, {1616, 1016, 3035}, {0, 1});
  prepared.check_the_rest = [=, &device, check_currents = prepared.check_the_rest] {
    if (check_currents) check_currents();
    const std::uint16_t after = metering_word(device, 1600);
    if (voltage != 0x8000 && (after < voltage || after == 0x8000))
      fail(fmt::format("a reset of the currents changed the maximum voltage from {} to {}", voltage, after));
    if (resets && !eventually(device, 10s, [&] { return resets_of_maxima(device) != resets; }))
      fail("record 2 of file 12 counts no reset of the maxima");
  };
  return prepared;
}

PreparedCall prepare_minima_reset(Commander& commander) {
  return prepare_dated_reset(commander.device(), 3032, {1, 0});
}

/// Bit 2 stands for phase 2. The peak of phase 1 stays, and shows the reset of all phases later.
PreparedCall prepare_one_phase_reset(Commander& commander) {
  Device& device = commander.device();
  const std::uint16_t other = metering_word(device, 2204);
  PreparedCall prepared = prepare_reset(device, {2205, 2201, 3026}, {0x0004});
  prepared.check_the_rest = [=, &device, check_phase = prepared.check_the_rest] {
    if (check_phase) check_phase();
    if (const std::uint16_t after = metering_word(device, 2204); other != 0x8000 && after < other)
      fail(fmt::format("a reset of phase 2 changed the peak of phase 1 from {} to {}", other, after));
  };
  return prepared;
}

constexpr unsigned energy_counters = 7;
constexpr unsigned energy_words = 4;
/// In kWh: more than any breaker counts during a case.
constexpr double energy_drift = 1000;

Values read_energy(Device& device, unsigned counter) {
  return read_words(device, Manager::metering, 2000 + counter * energy_words, energy_words);
}

bool is_energy_near(Device& device, unsigned counter, const Values& words) {
  return std::abs(decode(DataType::mod10000, read_energy(device, counter)) -
                  decode(DataType::mod10000, words)) < energy_drift;
}

Values keep_energies(const Commander& commander) {
  Values old = read_words(commander.device(), Manager::metering, 2000, energy_counters * energy_words);
  if (std::ranges::count(old, 0x8000) > 0)
    skip("an energy counter is not available, so it could not be restored after the test");
  if (std::ranges::any_of(old, [](std::uint16_t digit) { return digit > 9999; }))
    skip(
        "an energy counter is negative, and the manual does not say that a preset can restore a negative "
        "value");
  commander.undo_later("energy", Manager::metering, old);
  return old;
}

Values energy_in(const Values& all, unsigned counter) {
  return part_of(all, std::size_t{counter} * energy_words, energy_words);
}

/// Of the total active energy and, as in the manual's example, perhaps the apparent one.
PreparedCall prepare_energy_preset(Commander& commander, bool has_both) {
  Device& device = commander.device();
  const Values old = keep_energies(commander);
  const auto changed = [&](unsigned counter) {
    Values words = energy_in(old, counter);
    words[2] = low_word(words[2] == 5 + counter ? 4 : 5 + counter);
    return words;
  };
  const Values active = changed(0);
  const Values apparent = has_both ? changed(6) : energy_in(old, 6);
  Values parameters{low_word(has_both ? 0x0082 : 0x0002)};
  parameters.insert(parameters.end(), active.begin(), active.end());
  if (has_both) parameters.insert(parameters.end(), apparent.begin(), apparent.end());
  return {parameters, "register 2000 shows a different energy value",
          [=, &device] { return !is_energy_near(device, 0, energy_in(old, 0)); },
          [=, &device] {
            for (const auto& [counter, words] :
                 {std::pair{0U, active}, std::pair{6U, apparent}, std::pair{1U, energy_in(old, 1)}}) {
              if (is_energy_near(device, counter, words)) continue;
              fail(fmt::format("expected about {} from register {} on, got {}", describe(words),
                               2000 + counter * energy_words, describe(read_energy(device, counter))));
            }
          }};
}

void expect_bad_digit_refused(Device& device) {
  Commander commander{device, Manager::metering};
  PreparedCall prepared = prepare_energy_preset(commander, false);
  prepared.parameters.at(1) = 10000;
  commander.expect_refused(make_call(device, Manager::metering, "preset-energy", prepared.parameters),
                           {ResultCode::wrong_parameters});
  expect_no_effect(device, prepared, "a preset with 10000 in one register");
}

void expect_energies_reset(Device& device) {
  Commander commander{device, Manager::metering};
  keep_energies(commander);
  const Values zero(energy_words, 0);
  const auto are_all_zero = [&] {
    for (unsigned counter = 0; counter < energy_counters; ++counter) {
      if (!is_energy_near(device, counter, zero)) return false;
    }
    return true;
  };
  if (are_all_zero()) skip("the energy counters are too low for a reset to be seen");
  const Instant start = device.now();
  commander.expect_done(make_call(device, Manager::metering, "preset-energy", {1}));
  expect_effect(device, {{}, "all seven energy counters start from zero", are_all_zero, {}});
  expect_recent_date(device, Manager::metering, 3038, device.now() - start);
}

bool is_relay_on(Device& device) {
  return (read_word(device, Manager::protection, 8857) & 1U) != 0;
}

bool switch_relay(Commander& commander, bool on) {
  Device& device = commander.device();
  if (is_relay_on(device) != on)
    commander.prepare(make_call(device, Manager::protection, on ? "energize-relays" : "release-relays", {1}));
  return eventually(device, register_lag, [&] { return is_relay_on(device) == on; });
}

/// Of relay 1.
PreparedCall prepare_relay_command(Commander& commander, bool on) {
  Device& device = commander.device();
  require_remote_access(device);
  if (read_word(device, Manager::protection, 9843) == 0)
    skip("no M2C or M6C module is fitted (register 9843)");
  if (read_word(device, Manager::protection, 9801) != 1) skip("relay 1 does not latch (register 9801)");
  if (is_relay_on(device)) skip("relay 1 is already latched, and this case does not release it");
  const auto others = [&device] { return read_word(device, Manager::protection, 8857) & 0x3EU; };
  const unsigned others_before = others();
  commander.undo_later("relay", Manager::protection, {});
  if (!switch_relay(commander, !on)) inconclusive("cannot be graded until energize-relays latches relay 1");
  return {{1},
          fmt::format("register 8857 shows relay 1 {}", on ? "latched" : "released"),
          [on, &device] { return is_relay_on(device) == on; },
          [=] {
            if (others() != others_before) fail("a command for relay 1 has switched another relay");
          }};
}

}  // namespace

void undo_energy(Device& device, const UndoStep& step) {
  Commander commander = Commander::resume(device, step);
  const Values old = Commander::data_of(step, std::size_t{energy_counters} * energy_words);
  // The totals come last, as they may follow from the others.
  for (unsigned counter = energy_counters; counter-- > 0;) {
    const Values words = energy_in(old, counter);
    const Values now = read_energy(device, counter);
    const bool has_only_run_on = decode(DataType::mod10000, now) >= decode(DataType::mod10000, words);
    if (has_only_run_on && is_energy_near(device, counter, words)) continue;
    Values parameters = words;
    parameters.insert(parameters.begin(), low_word(2U << counter));
    commander.prepare(make_call(device, Manager::metering, "preset-energy", parameters));
    if (!eventually(device, register_lag, [&] { return is_energy_near(device, counter, words); }))
      rig_error(fmt::format("register {} could not be restored to {}", 2000 + counter * energy_words,
                            describe(words)));
  }
}

void undo_relay(Device& device, const UndoStep& step) {
  Commander commander = Commander::resume(device, step);
  if (!switch_relay(commander, false)) rig_error("relay 1 stays latched");
}

std::vector<CommandPlan> trip_unit_plans(const Profile& profile) {
  constexpr Manager metering = Manager::metering;
  std::vector<CommandPlan> plans{
      {metering, "reset-min-max", "resets the maxima that P4 selects, and records the date",
       prepare_maxima_reset},
      {metering, "reset-min-max", "resets the minima that P3 selects, and records the date",
       prepare_minima_reset, Effect::write, "minima"},
      {metering, "reset-peak-current-demand", "resets only the phases that its bits select",
       prepare_one_phase_reset, Effect::write, "one-phase"},
      {metering, "reset-peak-current-demand", "resets the peaks of current demand",
       [](Commander& commander) {
         return prepare_reset(commander.device(), {2204, 2200, 3026}, {0x001E});
       }},
      {metering, "preset-energy", "presets the energy counter that its bits select",
       [](Commander& commander) { return prepare_energy_preset(commander, false); }},
      {metering, "preset-energy", "presets several counters, with parameters past 7729",
       [](Commander& commander) { return prepare_energy_preset(commander, true); }, Effect::write, "several"},
      {Manager::protection, "release-relays", "releases a latched relay",
       [](Commander& commander) { return prepare_relay_command(commander, false); }},
      {Manager::protection, "energize-relays", "latches a relay",
       [](Commander& commander) { return prepare_relay_command(commander, true); }}};
  // Type E has the command, and no register that shows it.
  if (find_row(profile, metering, 2225) != nullptr) {
    plans.push_back(
        {metering, "reset-peak-power-demand", "resets the peaks of power demand", [](Commander& commander) {
           return prepare_reset(commander.device(), {2225, 2224, 3029}, {0x1110});
         }});
  }
  return plans;
}

void add_energy_cases(Suite& suite) {
  if (find_command(suite.profile(), Manager::metering, "preset-energy") == nullptr) return;
  suite
      .add("commands/metering-reset-energy",
           manual_rule("Metering manager commands", "reset-energy",
                       "Command 53760 with bit 0 resets every energy counter"),
           expect_energies_reset)
      .effects(Effect::write | Effect::erase);
  suite
      .add("commands/metering-preset-energy-bad-digit",
           manual_rule("Formats", "energy-digit", "An energy value with a register above 9999 is refused"),
           expect_bad_digit_refused)
      .effects(Effect::write | Effect::erase);
}

}  // namespace mbconform::micrologic_com
