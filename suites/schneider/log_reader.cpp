#include "suites/schneider/log_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"

namespace mbconform::schneider {
namespace {

/// No event has one of these codes. Whether it is the right marker is judged with the log's form.
bool is_unused(const Log& log, const Values& record) {
  const std::uint16_t code = code_of(log, record);
  return code == 0x8000 || code == 0 || code == 0xFFFF;
}

}  // namespace

Values part_of(const Values& words, std::size_t offset, std::size_t count) {
  const auto first = words.begin() + static_cast<std::ptrdiff_t>(offset);
  return {first, first + static_cast<std::ptrdiff_t>(count)};
}

unsigned Cycle::steps(unsigned from, unsigned to) const {
  const unsigned period = highest - lowest + 1;
  return (to + period - from) % period;
}

unsigned Cycle::after(unsigned from, unsigned count) const {
  return lowest + (from - lowest + count) % (highest - lowest + 1);
}

std::optional<Cycle> cycle_of(const Log& log) {
  if (log.kind == LogKind::ring) return Cycle{"pointer", 0, log.records - 1};
  if (log.kind == LogKind::file && log.circular) return Cycle{"sequence number", 1, 8000};
  if (log.kind == LogKind::newest_first && log.counter_register) return Cycle{"counter", 0, 0xFFFF};
  return std::nullopt;
}

unsigned capacity_of(const Log& log) {
  return log.kind == LogKind::events ? events_per_reply : log.records;
}

Device& LogReader::device() const {
  device_->addresses().select_unit(unit_);
  return *device_;
}

/// Every record in the order of the registers. The manual has them read whole.
std::vector<Values> LogReader::read_records(Depth depth) const {
  const unsigned at_once = std::min(device().profile().limits.read_registers, 120U) / log_->record_size;
  std::vector<Values> records;
  records.reserve(log_->records);
  for (unsigned first = 0; first < log_->records; first += at_once) {
    const unsigned count = std::min(at_once, log_->records - first);
    const Values words =
        manual_.read(device(), {Table::holding, log_->first_register.value() + first * log_->record_size,
                                count * log_->record_size});
    for (std::size_t index = 0; index < count; ++index)
      records.push_back(part_of(words, index * log_->record_size, log_->record_size));
    if (depth == Depth::status && is_unused(*log_, records.back())) break;
  }
  return records;
}

LogSnapshot LogReader::read_newest_first(Depth depth) const {
  LogSnapshot snapshot;
  if (log_->counter_register) snapshot.mark = word(log_->counter_register.value());
  for (Values& record : read_records(depth)) {
    const bool is_entry = snapshot.unused.empty() && !is_unused(*log_, record);
    (is_entry ? snapshot.entries : snapshot.unused).push_back(std::move(record));
  }
  snapshot.size = static_cast<unsigned>(snapshot.entries.size());
  return snapshot;
}

LogSnapshot LogReader::read_ring() const {
  LogSnapshot snapshot{.size = word(log_->count_register.value()),
                       .mark = word(log_->pointer_register.value())};
  // An empty ring has no newest record to point at.
  if (snapshot.size == 0x8000) snapshot.size = 0;
  if (snapshot.size == 0) snapshot.mark = 0;
  if (snapshot.size > log_->records || snapshot.mark >= log_->records) {
    fail(fmt::format("a ring of {} records has the count {} and the pointer {}", log_->records, snapshot.size,
                     snapshot.mark));
  }
  const std::vector<Values> records = read_records(Depth::whole);
  for (unsigned age = 0; age < log_->records; ++age) {
    (age < snapshot.size ? snapshot.entries : snapshot.unused)
        .push_back(records[(snapshot.mark + log_->records - age) % log_->records]);
  }
  return snapshot;
}

LogSnapshot LogReader::read_file_status() const {
  const FileStatus status = this->status();
  if (status.count == 0) return {};
  const Cycle sequence = cycle_of(*log_).value();
  const auto is_legal = [&](unsigned number) {
    return number >= sequence.lowest && number <= sequence.highest;
  };
  if (status.count > log_->records || !is_legal(status.first) || !is_legal(status.last) ||
      sequence.steps(status.first, status.last) + 1 != status.count) {
    fail(fmt::format("file {} reports {} of at most {} records, with the sequence numbers {} to {}",
                     log_->file, status.count, log_->records, status.first, status.last));
  }
  return {.size = status.count, .mark = status.last};
}

LogSnapshot LogReader::read_once(Depth depth) const {
  if (log_->kind == LogKind::newest_first) return read_newest_first(depth);
  return log_->kind == LogKind::ring ? read_ring() : read_file_status();
}

/// A new entry would have displaced the first record, so a long log need not be read twice.
bool LogReader::has_same_head(const LogSnapshot& snapshot) const {
  if (log_->kind != LogKind::newest_first || log_->counter_register) return false;
  const Values head =
      manual_.read(device(), {Table::holding, log_->first_register.value(), log_->record_size});
  return head == (snapshot.entries.empty() ? snapshot.unused : snapshot.entries).front();
}

LogSnapshot LogReader::read(Depth depth) const {
  LogSnapshot snapshot = read_once(depth);
  if (has_same_head(snapshot)) return snapshot;
  for (unsigned tries = 0; tries < 4; ++tries) {
    std::vector<Values> records;
    std::optional<Outcome> refusal;
    try {
      for (unsigned age = 0; log_->kind == LogKind::file && depth == Depth::whole && age < snapshot.size;
           ++age) {
        const Cycle sequence = cycle_of(*log_).value();
        records.push_back(record(sequence.after(snapshot.mark, sequence.highest - age)));
      }
    } catch (const Outcome& outcome) {
      // The oldest record may have been overwritten meanwhile.
      refusal = outcome;
    }
    LogSnapshot again = read_once(depth);
    if (again == snapshot) {
      if (refusal) throw Outcome{*refusal};
      if (log_->kind == LogKind::file) snapshot.entries = std::move(records);
      return snapshot;
    }
    snapshot = std::move(again);
  }
  inconclusive("the log changes faster than it can be read; test the device where fewer events occur");
}

FileStatus LogReader::status() const {
  if (word(log_->header_register.value()) == 0) skip(fmt::format("file {} is switched off", log_->file));
  const Values words = manual_.read(device(), {Table::holding, log_->count_register.value(), 3});
  return {words[0], words[1], words[2]};
}

Values LogReader::record(unsigned number) const {
  if (fetch_) return fetch_(number);
  const Exchange exchange =
      device().ask(request::read_records({{log_->file, low_word(number), log_->record_size}}));
  if (!exchange.is_served())
    expect(exchange).missed(fmt::format("record {} of file {}, which its status lists", number, log_->file));
  return exchange.values();
}

std::uint16_t code_of(const Log& log, const Values& entry) {
  return entry.at(std::ranges::find(log.fields, "code", &Field::name)->place);
}

std::optional<DeviceTime> stamp_of(const Log& log, const Values& entry, Dates dates) {
  const auto date = std::ranges::find_if(log.fields, is_date, &Field::type);
  if (date == log.fields.end()) return std::nullopt;
  const Values words = part_of(entry, date->place, date->count);
  return is_not_applicable(date->type, words) ? std::nullopt : decode_time(date->type, words, dates);
}

std::string describe_entry(const Values& entry) {
  std::vector<std::string> words;
  words.reserve(entry.size());
  for (const std::uint16_t word : entry) words.push_back(fmt::format("{:04X}", word));
  return join(words, " ");
}

void expect_well_formed(const Log& log, const Values& entry, Dates dates) {
  for (const Field& field : log.fields) {
    if (!is_date(field.type) && !is_number(field.type)) continue;
    const Values words = part_of(entry, field.place, field.count);
    // Every entry has a code and a date, but a fixed file has records for what never happened.
    const bool is_fixed_file = log.kind == LogKind::file && !log.circular;
    const bool may_be_missing = is_fixed_file || (field.name != "code" && !is_date(field.type));
    if (may_be_missing && is_not_applicable(field.type, words)) continue;
    if (is_date(field.type)) {
      const bool was_never_set = is_fixed_file && std::ranges::count(words, 0) == std::ssize(words);
      if (was_never_set || is_disclaimed(words, dates, field.type) ||
          (!is_not_applicable(field.type, words) && decode_time(field.type, words, dates)))
        continue;
      fail(fmt::format("the {} of the record {} does not exist", field.name, describe_entry(entry)));
    }
    const double value = decode(field.type, words);
    const bool is_marker = field.name == "code" && is_not_applicable(field.type, words);
    if (is_marker || value < field.range.min.value_or(value) || value > field.range.max.value_or(value))
      fail(fmt::format("the record {} has the impossible {} {}", describe_entry(entry), field.name, value));
  }
}

}  // namespace mbconform::schneider
