// The managers' clocks. That command 61541 sets them is tried with the other commands.

#include "suites/micrologic_com/clock.hpp"

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

unsigned clock_register(Manager manager) {
  return manager == Manager::protection ? 9000 : manager == Manager::metering ? 3000 : 679;
}

/// Waits for the reading, carried forward, to reach a whole second, as the command takes no fraction.
DeviceTime await_whole_second(Device& device, const ClockReading& reading) {
  const auto passed =
      std::chrono::duration_cast<std::chrono::milliseconds>(device.now() - reading.taken.latest);
  const DeviceTime due = reading.time + passed;
  const DeviceTime whole = std::chrono::ceil<std::chrono::seconds>(due);
  device.wait(whole - due);
  return whole;
}

void expect_clock_runs(Device& device, Manager manager) {
  const std::optional<ClockReading> first = try_to_read_clock(device, manager);
  device.wait(10s);
  const std::optional<ClockReading> second = try_to_read_clock(device, manager);
  if (!first || !second) {
    const Values words = read_words(device, manager, clock_register(manager), 4);
    if (is_disclaimed(words, manual.dates)) skip("the clock has not been set");
    fail(fmt::format("the clock shows {}, which is not a valid date", describe(words)));
  }
  if (std::chrono::abs(clock_error(*first, *second)) > clock_tolerance)
    fail(fmt::format("in 10 s the clock went from {} to {}", describe(first->time), describe(second->time)));
}

void expect_managers_follow(Device& device) {
  Commander commander{device, Manager::breaker};
  const DeviceTime time = other_time(commander);
  const Instant start = device.now();
  commander.prepare(set_time_call(device, Manager::breaker, time));
  if (!runs_from(device, Manager::breaker, time, start))
    inconclusive("cannot be graded until set-time sets the breaker manager's clock");
  for (const Manager manager : {Manager::protection, Manager::metering}) {
    if (eventually(device, 30s, [&] { return runs_from(device, manager, time, start); })) continue;
    fail(fmt::format("30 s after the time was set to {}, the {} manager shows {}", describe(time),
                     name_of(manager), describe(read_clock(device, manager).time)));
  }
}

void expect_invalid_dates_refused(Device& device, Manager host) {
  Commander commander{device, host};
  const ClockReading before = keep_clock(commander);
  // Month 13 and 0, day 32 and 0, year 200, hour 24, minute 60 and second 60.
  for (const Values& words : std::vector<Values>{{0x0D01, 0x6E00, 0},
                                                 {0x0001, 0x6E00, 0},
                                                 {0x0120, 0x6E00, 0},
                                                 {0x0100, 0x6E00, 0},
                                                 {0x0101, 0xC800, 0},
                                                 {0x0101, 0x6E18, 0},
                                                 {0x0101, 0x6E00, 0x3C00},
                                                 {0x0101, 0x6E00, 0x003C}}) {
    Call call = make_call(device, host, "set-time", words);
    call.name += " " + describe(words);
    commander.expect_refused(call, {ResultCode::wrong_parameters});
    const std::optional<ClockReading> after = try_to_read_clock(device, host);
    if (!after || std::chrono::abs(clock_error(before, *after)) > clock_tolerance)
      fail(call.name + " was refused, but still changed the clock");
  }
}

void expect_broadcast_taken(Device& device) {
  const Commander commander{device, Manager::breaker};
  const std::uint16_t settings = read_word(device, Manager::breaker, 715);
  // Every device on the line may take it, so it carries the time that this one shows already.
  const DeviceTime time = await_whole_second(device, keep_clock(commander));
  const Values words = set_time_call(device, Manager::breaker, time).words();
  const Span span = RegisterNumber{7700}.span(low_word(words.size()));
  device.frames().send_expecting_silence(
      device.frames().make(request::write(Function::write_registers, span, words), UnitId::broadcast),
      device.timeout());
  if (!eventually(device, register_lag, [&] { return read_word(device, Manager::breaker, 715) != settings; }))
    fail("register 715 counts no setting of the clock after a broadcast of set-time");
}

}  // namespace

std::optional<ClockReading> try_to_read_clock(Device& device, Manager manager) {
  if (!has_row(device, manager, clock_register(manager))) return std::nullopt;
  const Instant before = device.now();
  const std::optional<DeviceTime> time =
      decode_time(DataType::xdate, read_words(device, manager, clock_register(manager), 4), manual.dates);
  if (!time) return std::nullopt;
  return ClockReading{*time, {before, device.now()}};
}

ClockReading read_clock(Device& device, Manager manager) {
  const std::optional<ClockReading> reading = try_to_read_clock(device, manager);
  if (!reading)
    inconclusive(fmt::format("cannot be graded until the {} manager's clock is set", name_of(manager)));
  return *reading;
}

ClockReading keep_clock(const Commander& commander) {
  const ClockReading reading = read_clock(commander.device(), commander.host());
  commander.undo_later("clock", commander.host(), journal_form(commander.device(), reading));
  return reading;
}

std::vector<StateValue> clock_state(Device& device, Manager host) {
  const std::optional<ClockReading> reading = try_to_read_clock(device, host);
  if (!reading) return {};
  return {{fmt::format("the clock of the {} manager", name_of(host)), describe(reading->time),
           Commander::step("clock", host, journal_form(device, *reading)), reading}};
}

void keep_clocks(Device& device) {
  for (const Manager host : hosts_of(device.addresses().whole_profile())) {
    if (device.bench().is_fitted(name_of(host)) && try_to_read_clock(device, host))
      keep_clock({device, host});
  }
}

DeviceTime other_time(const Commander& commander) {
  // Backwards, and so never past 2049, where a year modulo 100 starts again.
  return std::chrono::floor<std::chrono::seconds>(keep_clock(commander).time) - clock_step_back;
}

Call set_time_call(Device& device, Manager host, DeviceTime time) {
  Values words = time_words(time, YearBase::from_1900);
  words.pop_back();
  return make_call(device, host, "set-time", words);
}

bool runs_from(Device& device, Manager manager, DeviceTime time, Instant start) {
  const std::optional<ClockReading> shown = try_to_read_clock(device, manager);
  return shown && std::chrono::abs(clock_error({time, {start, device.now()}}, *shown)) <= clock_tolerance;
}

void expect_recent_date(Device& device, Manager manager, unsigned number, Duration age) {
  const Register* row = find_row(device.addresses().whole_profile(), manager, number);
  if (row == nullptr) return;
  const Values words = read_words(device, manager, number, row->span.count);
  const std::optional<ClockReading> clock = try_to_read_clock(device, manager);
  if (!clock) return;
  const std::optional<DeviceTime> date = decode_time(row->type, words, manual.dates);
  const auto slack = std::chrono::ceil<std::chrono::milliseconds>(clock_tolerance);
  if (date && *date <= clock->time + slack &&
      *date >= clock->time - std::chrono::ceil<std::chrono::milliseconds>(age) - slack)
    return;
  fail(fmt::format("register {}, the {}, holds {}; expected a time in the {} up to {}", number, row->name,
                   date ? describe(*date) : describe(words), format_duration(age), describe(clock->time)));
}

void undo_clock(Device& device, const UndoStep& step) {
  const Values data = Commander::data_of(step, journal_form_size);
  Commander commander = Commander::resume(device, step);
  const auto is_within = [&](Duration tolerance) {
    const ClockReading due = due_now(device, data);
    const std::optional<ClockReading> shown = try_to_read_clock(device, commander.host());
    return shown && std::chrono::abs(clock_error(due, *shown)) <= tolerance;
  };
  const auto call = [&] {
    return set_time_call(device, commander.host(), await_whole_second(device, due_now(device, data)));
  };
  if (is_within(250ms)) return;
  commander.take_flag();
  commander.run(call());
  if (is_within(clock_tolerance)) return;
  // Protected mode may be what is faulty.
  commander.run_shared(call());
  if (!is_within(clock_tolerance))
    rig_error("the clock does not accept the time " + describe(due_now(device, data).time));
}

void add_clock_cases(Suite& suite) {
  constexpr std::string_view section = "Synchronising the clocks";
  for (const Manager manager : managers_of(suite.profile())) {
    if (find_row(suite.profile(), manager, clock_register(manager)) == nullptr) continue;
    suite.add(fmt::format("clock/{}-runs", name_of(manager)),
              manual_rule("Table of registers: time stamps", "clock-runs",
                          "A manager's clock shows a valid date, and runs at the right speed"),
              [manager](Device& device) { expect_clock_runs(device, manager); });
  }
  for (const Manager host : hosts_of(suite.profile())) {
    suite
        .add(fmt::format("clock/{}-invalid-dates", name_of(host)),
             manual_rule(section, "invalid-date", "A time with a field out of its range gets result 82"),
             [host](Device& device) { expect_invalid_dates_refused(device, host); })
        .effects(Effect::write);
  }
  if (find_row(suite.profile(), Manager::protection, clock_register(Manager::protection)) != nullptr) {
    suite
        .add("clock/managers-follow",
             manual_rule(section, "managers-follow",
                         "Setting the breaker manager's clock sets those of protection and metering"),
             expect_managers_follow)
        .effects(Effect::write);
  }
  suite
      .add("clock/broadcast",
           manual_rule(section, "time-broadcast", "The time can be set by a broadcast", Level::should),
           expect_broadcast_taken)
      .effects(Effect::write | Effect::broadcast)
      .needs(Needs::rtu);
}

}  // namespace mbconform::micrologic_com
