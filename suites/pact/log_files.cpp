// The files of function 20.

#include <algorithm>

#include "suites/pact/breaker.hpp"
#include "suites/pact/logs.hpp"

namespace mbconform::pact {
namespace {

constexpr std::uint16_t waveform_file = 5;
constexpr std::uint16_t min_max_file = 11;
constexpr std::uint16_t metering_maintenance_file = 12;
constexpr std::uint16_t protection_maintenance_file = 21;
constexpr std::uint16_t fault_waveform_file = 22;
constexpr std::uint16_t breaker_events_file = 30;

void expect_word(Device& device, WireAddress address, std::string_view meaning, unsigned expected) {
  const RegisterNumber number{address};
  if (const unsigned found = read_register(device, number); found != expected)
    fail(fmt::format("register {} gives the {} as {}; expected {}", number.value, meaning, found, expected));
}

void check_descriptor(Device& device, const Log& log) {
  const WireAddress header = log.header_register.value();
  const WireAddress status = log.status_register.value();
  expect_word(device, header + 1, "file's number", log.file);
  expect_word(device, header + 2, "file's size", log.file == breaker_events_file ? 0xFFFF : log.records);
  expect_word(device, header + 3, "record size", log.record_size);
  expect_word(device, status, "file's size", log.records);
  expect_word(device, status + 1, "record size", log.record_size);
}

/// The date that some records of a fixed file begin with, by the tables of their layout.
std::optional<DataType> leading_date(const Log& log, unsigned record) {
  if (log.file == metering_maintenance_file)
    return record <= 5 ? std::optional{DataType::date} : std::nullopt;
  if (record == 1 && log.file != min_max_file) return DataType::xdate;
  const bool is_dated =
      log.file == protection_maintenance_file && (record <= 11 || record == 16 || record == 18);
  return is_dated ? std::optional{DataType::date} : std::nullopt;
}

void check_fixed_file(Device& device, const Log& log) {
  const FileStatus status = read_file_status(device, log);
  const bool is_capture = log.file == waveform_file || log.file == fault_waveform_file;
  if (is_capture && status.count == 0) return device.note_reading("a file without a capture", "0 records");
  if (status != FileStatus{log.records, 1, log.records}) {
    fail(fmt::format("file {} has the fixed records 1 to {}, but claims {} records, numbered {} to {}",
                     log.file, log.records, status.count, status.first, status.last));
  }
  for (unsigned number = 1; number <= log.records; ++number) {
    const Values record = read_file_record(device, log, number);
    Log layout{.kind = LogKind::file, .fields = log.fields};
    if (const std::optional<DataType> date = leading_date(log, number))
      layout.fields.push_back({.name = "date", .count = size_of(*date), .type = *date});
    expect_well_formed(layout, record);
  }
}

void check_file(Device& device, LogPlace place) {
  const Log& log = *place.log;
  check_descriptor(device, log);
  if (!log.circular) return check_fixed_file(device, log);
  const LogSnapshot snapshot = read_log(device, place);
  for (const Values& entry : snapshot.entries) expect_well_formed(log, entry);
  device.note(fmt::format("{} of {} records are in use", snapshot.size, log.records));
}

void compare_min_max(Device& device, LogPlace place) {
  // Minima and maxima are refreshed every 5 s, and the file may be at another moment than the registers.
  constexpr Duration refresh = 6s;
  read_file_status(device, *place.log);
  for (unsigned number = 1; number <= place.log->records; ++number) {
    for (const auto& [offset, base] : {std::pair{0U, 1299U}, std::pair{4U, 1599U}}) {
      const RegisterNumber twin{base + number};
      const Register* row = place.module->register_at(twin.address());
      if (row == nullptr || row->type == DataType::reserved) continue;
      std::pair<unsigned, unsigned> values;
      if (eventually(device, refresh, [&, index = offset] {
            values = {read_file_record(device, *place.log, number)[index], read_register(device, twin)};
            return values.first == values.second;
          }))
        continue;
      fail(fmt::format("record {} holds {} for the {}, but register {} holds {}", number, values.first,
                       row->name, twin.value, values.second));
    }
  }
}

void count_resets(Device& device, LogPlace place) {
  constexpr unsigned counters = 5;
  const auto read_counts = [&] {
    Values counts;
    counts.reserve(counters);
    for (unsigned number = 1; number <= counters; ++number)
      counts.push_back(read_file_record(device, *place.log, number)[3]);
    return counts;
  };
  const FileStatus status = read_file_status(device, *place.log);
  const Values before = read_counts();
  prepare(device, Call{*place.module, "reset-min-max"}.set("groups", Values{0x0080}));
  const bool has_changed = eventually(device, register_lag, [&] { return read_counts() != before; });
  if (read_file_status(device, *place.log) != status) fail("a reset changed the number of the fixed records");
  if (!has_changed) {
    device.note_reading("whether command 46728 is counted in file 12", "no");
    skip("command 46728 changes no counter, and the manual does not say that it must");
  }
  const Values after = read_counts();
  for (unsigned index = 0; index < counters; ++index) {
    // Only the first two count minima and maxima; the others count demand peaks and energy.
    const bool may_rise =
        index < 2 && (after[index] == low_word(before[index] + 1U) || before[index] == 0x8000);
    if (after[index] == before[index] || may_rise) continue;
    fail(fmt::format(
        "one reset of the minimum and maximum frequency took the counter of record {} from {} to {}",
        index + 1, before[index], after[index]));
  }
}

void lose_power(Device& device, LogPlace place) {
  constexpr RegisterNumber power_ups{554};
  const LogSnapshot before = read_log(device, place);
  // What a restart logs could look the same each time, as the clock starts again too.
  const auto old = std::ranges::find_if(before.entries, [&](const Values& entry) {
    const std::uint16_t code = code_of(*place.log, entry);
    return code == 4 || code == 5 || code == 10 || code == 11;
  });
  if (old == before.entries.end()) skip("the file holds no opening or closing that could be lost");
  const std::uint16_t starts = read_register(device, power_ups);
  device.perform("power-cycle");
  device.sleep(device.profile().timing.restart);
  device.revive();
  if (read_register(device, power_ups) == starts)
    inconclusive("register 554 counts no power-up: the rig's power-cycle must cut the BCM ULP's 24 V supply");
  if (std::ranges::count(read_log(device, place).entries, *old) > 0)
    fail(fmt::format("the record {} has outlasted the loss of power", describe_entry(*old)));
}

}  // namespace

void add_file_form_case(Suite& suite, LogPlace place) {
  suite.add(
      place.case_name("form"),
      manual_rule("Files: structure", "file-form",
                  "A file's header and status describe it, and function 20 returns each record they list"),
      [=](Device& device) { check_file(device, place); });
  if (place.log->file == breaker_events_file) {
    suite.add("logs/unknown-file",
              manual_rule("Files: access", "unknown-file",
                          "Function 20 refuses a file that the breaker does not have"),
              [](Device& device) {
                constexpr RecordSpan nowhere{.file = 999, .first = 1, .count = 5};
                // The Modbus specification asks for 02. The manual lists the others without saying when they
                // apply.
                expect(device.ask(request::read_records({nowhere})))
                    .refused_with({ExceptionCode::illegal_address, ExceptionCode::illegal_value,
                                   ExceptionCode::device_failure});
              });
  }
  if (place.log->file != min_max_file) return;
  suite.add(place.case_name("matches-registers"),
            manual_rule("Minimum and maximum event log", "min-max-file",
                        "Record n of file 11 holds the values of registers 1299 + n and 1599 + n"),
            [=](Device& device) { compare_min_max(device, place); });
}

void add_file_change_cases(Suite& suite, LogPlace place) {
  if (place.log->file == metering_maintenance_file) {
    suite
        .add(place.case_name("counts-resets"),
             manual_rule("Maintenance metering event log", "reset-counters",
                         "Each record of file 12 counts its own kind of reset, in place"),
             [=](Device& device) { count_resets(device, place); })
        .effects(Effect::write | Effect::erase);
  }
  if (place.log->file == breaker_events_file) {
    suite
        .add(place.case_name("cleared-by-power-loss"),
             manual_rule("Breaker manager event log", "file-30-volatile",
                         "Loss of the 24 V supply resets file 30"),
             [=](Device& device) { lose_power(device, place); })
        .effects(Effect::erase | Effect::operate)
        .action("power-cycle")
        .last();
  }
}

}  // namespace mbconform::pact
