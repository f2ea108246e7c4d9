#include "suites/schneider/log_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mbconform::schneider {
namespace {

bool is_capture(const Log& log) {
  return log.file == waveform_file || log.file == fault_waveform_file;
}

void expect_word(const LogReader& reader, WireAddress address, std::string_view meaning, unsigned expected) {
  const RegisterNumber number{address};
  if (const unsigned found = reader.word(number.address()); found != expected)
    fail(fmt::format("register {} gives the {} as {}; expected {}", number.value, meaning, found, expected));
}

/// The date that some records of a fixed file begin with, by the tables of their layout.
std::optional<DataType> leading_date(const Log& log, unsigned record, Dates dates) {
  if (log.file == metering_maintenance_file)
    return record <= 5 ? std::optional{DataType::date} : std::nullopt;
  // The older manual gives this XDATE only three registers.
  if (record == 1 && log.file == protection_maintenance_file && dates == Dates::loose) return DataType::date;
  if (record == 1 && log.file != min_max_file) return DataType::xdate;
  const bool is_dated =
      log.file == protection_maintenance_file && (record <= 11 || record == 16 || record == 18);
  return is_dated ? std::optional{DataType::date} : std::nullopt;
}

void check_fixed_file(const LogReader& reader) {
  const Log& log = reader.log();
  const FileStatus status = reader.status();
  if (is_capture(log) && status.count == 0)
    return reader.device().note_reading("a file without a capture", "0 records");
  if (status != FileStatus{log.records, 1, log.records}) {
    fail(fmt::format("file {} has the fixed records 1 to {}, but reports {} records, numbered {} to {}",
                     log.file, log.records, status.count, status.first, status.last));
  }
  for (unsigned number = 1; number <= log.records; ++number) {
    const Values record = reader.record(number);
    Log layout{.kind = LogKind::file, .fields = log.fields};
    if (const std::optional<DataType> date = leading_date(log, number, reader.dates()))
      layout.fields.push_back({.name = "date", .count = size_of(*date), .type = *date});
    expect_well_formed(layout, record, reader.dates());
  }
}

}  // namespace

void check_register_log(const LogReader& reader) {
  Device& device = reader.device();
  const Log& log = reader.log();
  const LogSnapshot snapshot = reader.read();
  for (const Values& entry : snapshot.entries) expect_well_formed(log, entry, reader.dates());
  for (const Values& record : snapshot.unused) {
    // Where no marker is stated, the unused records at least have no event's code.
    const auto is_marked = [&](const Field& field) {
      return field.type == DataType::reserved ||
             std::ranges::count(std::span{record}.subspan(field.place, field.count), log.empty_marker) ==
                 field.count;
    };
    if (log.empty_marker ? std::ranges::all_of(log.fields, is_marked)
                         : code_of(log, record) == code_of(log, snapshot.unused.front()))
      continue;
    fail(fmt::format("the log has {} entries, but after them comes the record {}{}", snapshot.size,
                     describe_entry(record), log.empty_marker ? " instead of 8000 in each register" : ""));
  }
  if (!log.empty_marker && !snapshot.unused.empty())
    device.note_reading("an unused record", describe_entry(snapshot.unused.front()));
  device.note(fmt::format("{} of {} records are in use", snapshot.size, log.records));
}

void check_descriptor(const LogReader& reader) {
  const Log& log = reader.log();
  const WireAddress header = log.header_register.value();
  const WireAddress status = log.status_register.value();
  expect_word(reader, header + 1, "file's number", log.file);
  expect_word(reader, header + 2, "file's size", log.file == breaker_events_file ? 0xFFFF : log.records);
  expect_word(reader, header + 3, "record size", log.record_size);
  const bool is_unallocated = is_capture(log) && reader.word(status) == 0 && reader.status().count == 0;
  if (!is_unallocated) expect_word(reader, status, "file's size", log.records);
  expect_word(reader, status + 1, "record size", log.record_size);
}

void check_file(const LogReader& reader) {
  const Log& log = reader.log();
  check_descriptor(reader);
  if (!log.circular) return check_fixed_file(reader);
  const LogSnapshot snapshot = reader.read();
  for (const Values& entry : snapshot.entries) expect_well_formed(log, entry, reader.dates());
  reader.device().note(fmt::format("{} of {} records are in use", snapshot.size, log.records));
}

void compare_min_max(const LogReader& reader) {
  // Minima and maxima are refreshed every 5 s, and the file may be at another moment than the registers.
  constexpr Duration refresh = 6s;
  reader.status();
  for (unsigned number = 1; number <= reader.log().records; ++number) {
    for (const auto& [offset, base] : {std::pair{0U, 1299U}, std::pair{4U, 1599U}}) {
      const RegisterNumber twin{base + number};
      const Register* row = reader.device().profile().register_at(twin.address());
      if (row == nullptr || row->type == DataType::reserved) continue;
      std::pair<unsigned, unsigned> values;
      if (eventually(reader.device(), refresh, [&, index = offset] {
            values = {reader.record(number)[index], reader.word(twin.address())};
            return values.first == values.second;
          }))
        continue;
      fail(fmt::format("record {} holds {} for the {}, but register {} holds {}", number, values.first,
                       row->name, twin.value, values.second));
    }
  }
}

void await_power_cycle(Device& device) {
  device.rig().perform("power-cycle");
  device.sleep(device.addresses().whole_profile().timing.restart);
  device.frames().await_recovery();
}

void cycle_power(Device& device, const Manual& manual) {
  constexpr RegisterNumber power_ups{554};
  device.addresses().select_unit("");
  const std::uint16_t starts = manual.read(device, power_ups);
  await_power_cycle(device);
  if (manual.read(device, power_ups) == starts) {
    inconclusive(
        "register 554 counts no power-up: the rig's power-cycle must cut the communication module's 24 V "
        "supply");
  }
}

void lose_power(const LogReader& reader) {
  const LogSnapshot before = reader.read();
  // What a restart logs could look the same each time, as the clock starts again too.
  const auto old = std::ranges::find_if(before.entries, [&](const Values& entry) {
    const std::uint16_t code = code_of(reader.log(), entry);
    return code == 4 || code == 5 || code == 10 || code == 11;
  });
  if (old == before.entries.end()) skip("the file holds no opening or closing that could be lost");
  cycle_power(reader.device(), reader.manual());
  if (std::ranges::count(reader.read().entries, *old) > 0)
    fail(fmt::format("the record {} is still in the file after the loss of power", describe_entry(*old)));
}

}  // namespace mbconform::schneider
