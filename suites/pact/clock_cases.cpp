// The clock: functions 43/15 and 43/16, the commands get-time and set-time, and the modules' copies.

#include "suites/kit/polling.hpp"
#include "suites/pact/clock.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

namespace chrono = std::chrono;

constexpr std::uint8_t get_time_sub_function = 0x0F;
/// Function, sub-function and a reserved byte come before the DATETIME.
constexpr std::size_t date_offset = 3;
constexpr std::size_t time_pdu_size = 11;
/// The manual gives no accuracy, and a clock may tick in whole seconds.
constexpr Duration tolerance = 1500ms;
/// Nor does it say how soon the interface passes the time on.
constexpr Duration longest_spread = 2min;

Values date_in(const Bytes& pdu) {
  return unpack(Table::holding, slice(pdu, date_offset), 4);
}

bool agree(const ClockReading& earlier, const ClockReading& later) {
  return chrono::abs(clock_error(earlier, later)) <= tolerance;
}

void expect_agree(const ClockReading& earlier, const ClockReading& later, const std::string& what) {
  if (agree(earlier, later)) return;
  const auto passed = chrono::duration_cast<chrono::milliseconds>(between(earlier.taken, later.taken).high);
  fail(fmt::format("expected {} to show about {}, got {}", what, describe(earlier.time + passed),
                   describe(later.time)));
}

/// The time of the manual's example, unless the clock is near it. Every field has a value of its own.
DeviceTime other_time(const ClockReading& present) {
  const DeviceTime example = make_time(2025, 10, 2, 14, 32, 3500).value();
  return chrono::abs(present.time - example) > 48h ? example : make_time(2024, 5, 19, 10, 34, 46856).value();
}

/// Sets the clock for a case that only builds on that.
ClockReading move_clock(Device& device, DeviceTime time) {
  const Instant before = device.now();
  const Exchange exchange = device.ask_vendor(set_time_request(time), time_pdu_size);
  const ClockReading set{time, {before, device.now()}};
  if (!exchange.is_served() || !agree(set, read_clock(device)))
    inconclusive("cannot be graded until function 43/16 sets the clock", exchange.evidence());
  return set;
}

ClockReading read_by_function(Device& device) {
  // The manual prints no frame for 43/15. This is that of 43/16 without the date.
  const Instant before = device.now();
  Exchange exchange =
      device.ask_vendor(Bytes{raw(Function::encapsulated), get_time_sub_function, 0}, time_pdu_size);
  if (exchange.exception() == ExceptionCode::illegal_value) {
    exchange = device.ask_vendor(Bytes{raw(Function::encapsulated), get_time_sub_function}, time_pdu_size);
    device.note_reading("the request of 43/15", "it has no reserved byte");
  }
  expect(exchange).served();
  const std::optional<DeviceTime> time = exchange.reply.size() == time_pdu_size
                                             ? decode_time(DataType::datetime, date_in(exchange.reply))
                                             : std::nullopt;
  if (!time || exchange.reply[1] != get_time_sub_function)
    expect(exchange).missed("sub-function 15 and a date");
  return {time.value(), {before, device.now()}};
}

/// For a case that only builds on function 43/15.
ClockReading reference_time(Device& device) {
  try {
    return read_by_function(device);
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::fail || outcome.broken) throw;
    inconclusive(fmt::format("cannot be graded until function 43/15 works: {}", outcome.what()),
                 outcome.evidence);
  }
}

void expect_running(Device& device) {
  const ClockReading first = read_by_function(device);
  device.wait(10s);
  expect_agree(first, read_by_function(device), "function 43/15, ten seconds later,");
}

void expect_set_by_function(Device& device, DeviceTime time) {
  const Bytes pdu = set_time_request(time);
  const Instant before = device.now();
  const Exchange exchange = device.ask_vendor(pdu, time_pdu_size);
  const ClockReading set{time, {before, device.now()}};
  expect(exchange).served();
  const std::optional<DeviceTime> echoed = exchange.reply.size() == time_pdu_size
                                               ? decode_time(DataType::datetime, date_in(exchange.reply))
                                               : std::nullopt;
  if (!starts_with(exchange.reply, slice(pdu, 0, 2)) || !echoed || !agree(set, {*echoed, set.taken}))
    expect(exchange).missed("sub-function 16 and the new time, " + describe(time));
  expect_agree(set, read_clock(device), "the clock");
}

void set_by_function(Device& device) {
  expect_set_by_function(device, other_time(keep_clock(device)));
  expect_set_by_function(device, make_time(2024, 2, 29, 23, 58, 59999).value());
}

void set_invalid_dates(Device& device) {
  const std::pair<std::string_view, Values> dates[] = {
      {"month 13", {25, 0x0D02, 0x0E20, 3500}},  {"day 0", {25, 0x0A00, 0x0E20, 3500}},
      {"31 April", {25, 0x041F, 0x0E20, 3500}},  {"29 February 2025", {25, 0x021D, 0x0E20, 3500}},
      {"hour 24", {25, 0x0A02, 0x1820, 3500}},   {"minute 60", {25, 0x0A02, 0x0E3C, 3500}},
      {"second 61", {25, 0x0A02, 0x0E20, 61000}}};
  const ClockReading kept = keep_clock(device);
  for (const auto& [flaw, words] : dates) {
    const Bytes start = slice(set_time_request(kept.time), 0, date_offset);
    const Exchange exchange = device.ask_vendor(joined(start, pack(Table::holding, words)), time_pdu_size);
    if (!exchange.is_served() || slice(exchange.reply, date_offset) != Bytes(time_pdu_size - date_offset))
      expect(exchange).missed(fmt::format("a date of zeros in reply to {}", flaw));
    expect_agree(kept, read_clock(device), fmt::format("the clock, after an attempt to set {},", flaw));
  }
}

void set_by_broadcast(Device& device) {
  // Every server on the line takes this, and only the breaker can be put right. So the breaker is first set
  // wrong, and the broadcast carries the time that it had.
  const ClockReading kept = keep_clock(device);
  move_clock(device, other_time(kept));
  const Instant before = device.now();
  const DeviceTime time = kept.time + chrono::duration_cast<chrono::milliseconds>(before - kept.taken.latest);
  device.frames().send_expecting_silence(device.frames().make(set_time_request(time), UnitId::broadcast),
                                         device.timeout());
  expect_agree({time, {before, device.now()}}, read_clock(device), "the clock");
}

void cross_midnights(Device& device) {
  keep_clock(device);
  for (const auto& eve : {make_time(2024, 2, 28, 23, 59, 57000), make_time(2025, 2, 28, 23, 59, 57000),
                          make_time(2024, 12, 31, 23, 59, 57000)}) {
    const ClockReading set = move_clock(device, eve.value());
    device.wait(5s);
    expect_agree(set, read_clock(device), "the clock, past midnight,");
  }
}

/// Nothing if the words are no date with that year base.
std::optional<ClockReading> as_reading(const Result& result, YearBase base, Window taken) {
  const std::optional<DeviceTime> time = time_from_words(result.data, base);
  if (!time) return std::nullopt;
  return ClockReading{*time, taken};
}

/// Where the table says XDATE, the same command of the other modules suggests years from 2000 instead.
std::vector<YearBase> year_bases(const std::vector<Field>& fields) {
  if (fields.front().type == DataType::xdate) return {YearBase::from_1900, YearBase::from_2000};
  return {YearBase::from_2000};
}

void note_year_base(Device& device, const Command& command, YearBase base) {
  device.note_reading("the year in " + command.name,
                      fmt::format("counts from {}", static_cast<unsigned>(base)));
}

void get_by_command(Device& device, const Module& module) {
  const Call call{module, "get-time"};
  std::optional<ClockReading> reference;
  Result result;
  bool agrees = false;
  kit::poll_until(device, longest_spread, kit::every(10s), [&] {
    reference = reference_time(device);
    const Instant before = device.now();
    result = execute(device, call);
    if (result.expect_success().size != call.command->reply_bytes)
      fail(fmt::format("expected a reply of 8 bytes, got {}", result.size), result.evidence("8 bytes"));
    const std::vector<YearBase> bases = year_bases(call.command->replies);
    for (const YearBase base : bases) {
      const std::optional<ClockReading> shown = as_reading(result, base, {before, device.now()});
      agrees = shown && agree(*reference, *shown);
      if (!agrees) continue;
      if (bases.size() > 1) note_year_base(device, *call.command, base);
      return true;
    }
    // Only the other modules need time to get the interface's clock.
    return &module == &interface_of(device.profile());
  });
  if (agrees) return;
  fail(fmt::format("expected {}, as function 43/15 gives it, got {}", describe(reference.value().time),
                   describe(result.data)),
       result.evidence("the present time"));
}

void set_by_command(Device& device, const Module& module) {
  const DeviceTime time = other_time(keep_clock(device));
  const Command& command = *module.command("set-time");
  const std::vector<YearBase> bases = year_bases(command.parameters);
  for (const YearBase base : bases) {
    const Instant before = device.now();
    const Result result = execute(device, set_time_call(device.profile(), time, base));
    const ClockReading set{time, {before, device.now()}};
    if (base != bases.back() && !(result.succeeded() && agree(set, read_clock(device)))) continue;
    result.expect_success();
    expect_agree(set, read_clock(device), "the clock");
    if (bases.size() > 1) note_year_base(device, command, base);
    return;
  }
}

const Register* clock_register(const Module& module) {
  for (const Register* row : readable_rows(module)) {
    if (row->name.starts_with("current date") || row->name == "metering manager date") return row;
  }
  return nullptr;
}

/// Returns the register's words once it shows the time that was set.
Values await_spread(Device& device, const Register& row) {
  const ClockReading set = move_clock(device, other_time(keep_clock(device)));
  for (Duration pause = 1s;; pause = std::min<Duration>(2 * pause, 20s)) {
    // A register may be a second behind the clock that it shows.
    const Instant before = device.now() - 1s;
    Values words = read_registers(device, row.span);
    const std::optional<DeviceTime> time = decode_time(row.type, words);
    if (time && agree(set, {*time, {before, device.now()}})) return words;
    if (device.now() > set.taken.latest + longest_spread) {
      fail(fmt::format("{} after the clock was set to {}, register {} shows {}",
                       format_duration(longest_spread), describe(set.time),
                       RegisterNumber{row.span.first}.value, time ? describe(*time) : describe(words)));
    }
    device.wait(pause);
  }
}

void expect_marked_as_set(Device& device, const Register& row) {
  constexpr unsigned synchronised_and_set = 0x5000;
  const Values words = await_spread(device, row);
  constexpr unsigned may_be_wrong = 0x8000;
  if (row.type == DataType::xdate && (words.at(0) & may_be_wrong) != 0)
    fail(fmt::format("expected bit 15 of the date's first word to be clear, got {}", describe(words)));
  if (row.type == DataType::ulp_date && (words.at(2) & synchronised_and_set) != synchronised_and_set)
    fail(fmt::format("expected bits 12 and 14 in the date's third word, got {}", describe(words)));
}

void expect_uptime_runs(Device& device, const Register& row) {
  const auto read = [&] {
    const Instant before = device.now();
    const auto seconds = static_cast<std::int64_t>(decode(row.type, read_registers(device, row.span)));
    return ClockReading{DeviceTime{chrono::seconds{seconds}}, {before, device.now()}};
  };
  const ClockReading first = read();
  device.wait(10s);
  const ClockReading second = read();
  if (!agree(first, second)) {
    fail(fmt::format("the count rose by {} in {}",
                     chrono::duration_cast<chrono::seconds>(second.time - first.time).count(),
                     format_duration(between(first.taken, second.taken).high)));
  }
}

void expect_marked_as_unsynchronised(Device& device) {
  constexpr unsigned externally_synchronised = 0x1000;
  for (const Module* module : fitted_modules(device)) {
    const Register* row = clock_register(*module);
    if (row == nullptr || row->type != DataType::ulp_date) continue;
    if (const Values words = read_registers(device, row->span); (words.at(2) & externally_synchronised) != 0)
      fail(fmt::format("the clock has restarted, but {} marks {} as synchronised", module->name,
                       describe(words)));
  }
}

void cut_power(Device& device, const Module& interface) {
  const Register* code = interface.kind == "ife" ? row_at(interface, 11834) : nullptr;
  const std::string product = code == nullptr ? "" : decode_text(read_registers(device, code->span));
  const bool has_battery = product.starts_with("LV434001") || product.starts_with("LV434002");
  const ClockReading set = move_clock(device, other_time(keep_clock(device)));
  device.rig().perform("power-cycle");
  device.sleep(device.profile().timing.restart);
  device.frames().await_recovery();
  const ClockReading after = read_clock(device);
  if (has_battery) return expect_agree(set, after, "the clock of " + product);
  if (after.time < make_time(2000, 1, 2, 0, 0, 0).value()) return expect_marked_as_unsynchronised(device);
  const Register* sntp = code == nullptr ? nullptr : row_at(interface, 12479);
  if (sntp != nullptr && read_registers(device, sntp->span).front() != 0)
    skip("the interface gets the time from SNTP");
  fail("expected the clock to start again on 2000-01-01, got " + describe(after.time));
}

void add_function_cases(Suite& suite) {
  constexpr std::string_view section = "Modbus functions: set date and time";
  suite.add(
      "clock/fc43-get-time",
      manual_rule("Modbus functions: read functions", "get-date", "Function 43/15 reads a clock that runs"),
      expect_running);
  suite
      .add("clock/fc43-set-time",
           manual_rule(section, "set-date", "Function 43/16 sets the clock, and replies with the new time"),
           set_by_function)
      .effects(Effect::write);
  suite
      .add("clock/fc43-invalid-dates",
           manual_rule(section, "invalid-date",
                       "Function 43/16 answers an invalid date with zeros, and does not set the clock"),
           set_invalid_dates)
      .effects(Effect::write);
  suite
      .add("clock/fc43-broadcast",
           manual_rule(section, "broadcast-date", "A broadcast of 43/16 sets the clock"), set_by_broadcast)
      .effects(Effect::write | Effect::broadcast)
      .needs(Needs::rtu);
  suite
      .add("clock/calendar",
           manual_rule("Modbus data types: ULP DATE", "calendar",
                       "The clock follows the calendar, with its leap years"),
           cross_midnights)
      .effects(Effect::write);
}

void add_module_cases(Suite& suite, const Module& module) {
  const std::string prefix = "clock/" + module.name;
  if (const Command* get = module.command("get-time")) {
    suite
        .add(prefix + "-get-time",
             manual_rule("Get current time", "get-time", "Command 768 gives the present time"),
             [&module](Device& device) { get_by_command(device, module); })
        .effects(get->effects);
  }
  if (const Command* set = module.command("set-time")) {
    suite
        .add(prefix + "-set-time", manual_rule("Set absolute time", "set-time", "Command 769 sets the clock"),
             [&module](Device& device) { set_by_command(device, module); })
        .effects(set->effects);
    suite
        .add(prefix + "-power-loss",
             manual_rule("Set absolute time", "clock-power-loss",
                         "After a loss of power the clock starts at 2000-01-01, unless the interface has a "
                         "real-time clock"),
             [&module](Device& device) { cut_power(device, module); })
        .effects(Effect::write | Effect::erase | Effect::operate)
        .action("power-cycle");
    if (const Register* uptime = row_at(module, 11896)) {
      suite.add(prefix + "-uptime",
                manual_rule("Current date and time", "uptime",
                            "Register 11896 counts the seconds since the last start"),
                [uptime](Device& device) { expect_uptime_runs(device, *uptime); });
    }
  }
  const Register* row = clock_register(module);
  if (row == nullptr) return;
  suite
      .add(prefix + "-follows",
           manual_rule("Date management: internal synchronisation", "clock-spreads",
                       "The interface passes the time on to every module"),
           [row](Device& device) { await_spread(device, *row); })
      .effects(Effect::write);
  if (row->type == DataType::datetime) return;
  suite
      .add(prefix + "-marked-as-set",
           manual_rule(
               "Modbus data types", "date-quality",
               "Once the clock is set, the quality bits of a ULP DATE or XDATE say that it is synchronised"),
           [row](Device& device) { expect_marked_as_set(device, *row); })
      .effects(Effect::write);
}

}  // namespace

void add_clock_cases(Suite& suite) {
  add_function_cases(suite);
  for (const auto& module : suite.profile().modules) add_module_cases(suite, *module);
}

}  // namespace mbconform::pact
