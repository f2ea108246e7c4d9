// The files of function 20.

#include <algorithm>

#include "suites/pact/breaker.hpp"
#include "suites/pact/logs.hpp"

namespace mbconform::pact {
namespace {

void count_resets(Device& device, LogPlace place) {
  constexpr unsigned counters = 5;
  const LogReader reader{device, manual, *place.log};
  const auto read_counts = [&] {
    Values counts;
    counts.reserve(counters);
    for (unsigned number = 1; number <= counters; ++number) counts.push_back(reader.record(number)[3]);
    return counts;
  };
  const FileStatus status = reader.status();
  const Values before = read_counts();
  prepare(device, Call{*place.module, "reset-min-max"}.set("groups", Values{0x0080}));
  const bool has_changed = eventually(device, register_lag, [&] { return read_counts() != before; });
  if (reader.status() != status) fail("a reset changed the number of the fixed records");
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
        "one reset of the minimum and maximum frequency changed the counter of record {} from {} to {}",
        index + 1, before[index], after[index]));
  }
}

void check_capture_header(Device& device, LogPlace place) {
  const LogReader reader{device, manual, *place.log};
  if (reader.status().count == 0) skip("the file holds no capture");
  const Values header = reader.record(1);
  if (!decode_time(DataType::xdate, part_of(header, 0, 4))) skip("the file holds no dated capture");
  if (header[11] < 1000 || header[11] > 1031)
    fail(fmt::format("register 12 of the first record names the alarm {} as the trigger", header[11]));
  // The record's table leaves out 30, which the table of system types has.
  if (std::ranges::count(Values{30, 31, 40, 41}, header[12]) == 0)
    fail(fmt::format("register 13 of the first record gives the system type as {}", header[12]));
}

}  // namespace

void add_file_form_case(Suite& suite, LogPlace place) {
  suite.add(
      place.case_name("form"),
      manual_rule("Files: structure", "file-form",
                  "A file's header and status describe it, and function 20 returns each record they list"),
      [=](Device& device) {
        check_file({device, manual, *place.log});
      });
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
  if (place.log->file == fault_waveform_file) {
    suite.add(place.case_name("header"),
              manual_rule("Fault waveform capture: records", "capture-header",
                          "A capture's first record names an alarm from 1000 to 1031, and the system type"),
              [=](Device& device) { check_capture_header(device, place); });
  }
  if (place.log->file != min_max_file) return;
  suite.add(place.case_name("matches-registers"),
            manual_rule("Minimum and maximum event log", "min-max-file",
                        "Record n of file 11 holds the values of registers 1299 + n and 1599 + n"),
            [=](Device& device) {
              compare_min_max({device, manual, *place.log});
            });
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
             [=](Device& device) {
               lose_power({device, manual, *place.log});
             })
        .effects(Effect::erase | Effect::operate)
        .action("power-cycle")
        .last();
  }
}

}  // namespace mbconform::pact
