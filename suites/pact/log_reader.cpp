#include "suites/pact/log_reader.hpp"

#include <algorithm>

namespace mbconform::pact {
namespace {

constexpr unsigned events_per_reply = 10;
constexpr unsigned event_size = 11;

bool is_date(DataType type) {
  return type == DataType::date || type == DataType::xdate || type == DataType::datetime ||
         type == DataType::ulp_date;
}

Values part_of(const Values& words, std::size_t offset, std::size_t count) {
  const auto first = words.begin() + static_cast<std::ptrdiff_t>(offset);
  return {first, first + static_cast<std::ptrdiff_t>(count)};
}

std::uint16_t read_word(Device& device, const std::optional<WireAddress>& address) {
  return read_register(device, RegisterNumber{address.value()});
}

/// Every record in the order of the registers. The manual has them read whole.
std::vector<Values> read_records(Device& device, const Log& log) {
  const unsigned at_once = std::min(device.profile().limits.read_registers, 120U) / log.record_size;
  std::vector<Values> records;
  records.reserve(log.records);
  for (unsigned first = 0; first < log.records; first += at_once) {
    const unsigned count = std::min(at_once, log.records - first);
    const Values words = read_registers(
        device,
        {Table::holding, log.first_register.value() + first * log.record_size, count * log.record_size});
    for (std::size_t index = 0; index < count; ++index)
      records.push_back(part_of(words, index * log.record_size, log.record_size));
  }
  return records;
}

LogSnapshot read_newest_first(Device& device, const Log& log) {
  LogSnapshot snapshot;
  if (log.counter_register) snapshot.mark = read_word(device, log.counter_register);
  for (Values& record : read_records(device, log)) {
    // No event has one of these codes. Whether it is the right marker is judged with the log's form.
    const std::uint16_t code = code_of(log, record);
    const bool is_unused = code == 0x8000 || code == 0 || code == 0xFFFF || !snapshot.unused.empty();
    (is_unused ? snapshot.unused : snapshot.entries).push_back(std::move(record));
  }
  snapshot.size = static_cast<unsigned>(snapshot.entries.size());
  return snapshot;
}

LogSnapshot read_ring(Device& device, const Log& log) {
  LogSnapshot snapshot{.size = read_word(device, log.count_register),
                       .mark = read_word(device, log.pointer_register)};
  // An empty ring has no newest record to point at.
  if (snapshot.size == 0x8000) snapshot.size = 0;
  if (snapshot.size == 0) snapshot.mark = 0;
  if (snapshot.size > log.records || snapshot.mark >= log.records) {
    fail(fmt::format("a ring of {} records has the count {} and the pointer {}", log.records, snapshot.size,
                     snapshot.mark));
  }
  const std::vector<Values> records = read_records(device, log);
  for (unsigned age = 0; age < log.records; ++age) {
    (age < snapshot.size ? snapshot.entries : snapshot.unused)
        .push_back(records[(snapshot.mark + log.records - age) % log.records]);
  }
  return snapshot;
}

LogSnapshot glance_at_file(Device& device, const Log& log) {
  const FileStatus status = read_file_status(device, log);
  if (status.count == 0) return {};
  const Cycle sequence = cycle_of(log).value();
  const auto is_legal = [&](unsigned number) {
    return number >= sequence.lowest && number <= sequence.highest;
  };
  if (status.count > log.records || !is_legal(status.first) || !is_legal(status.last) ||
      sequence.steps(status.first, status.last) + 1 != status.count) {
    fail(fmt::format("file {} claims {} of at most {} records, with the sequence numbers {} to {}", log.file,
                     status.count, log.records, status.first, status.last));
  }
  return {.size = status.count, .mark = status.last};
}

LogSnapshot read_once(Device& device, LogPlace place) {
  const Log& log = *place.log;
  if (log.kind == LogKind::newest_first) return read_newest_first(device, log);
  return log.kind == LogKind::ring ? read_ring(device, log) : glance_at_file(device, log);
}

}  // namespace

std::string LogPlace::case_name(std::string_view suffix) const {
  return fmt::format("logs/{}-{}-{}", module->name, log->name, suffix);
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

LogSnapshot read_log(Device& device, LogPlace place, Depth depth) {
  const Log& log = *place.log;
  if (log.kind == LogKind::events) {
    EventPage page = fetch_events(device, Call{*place.module, "get-events"});
    const auto size = static_cast<unsigned>(page.events.size());
    return {.size = size, .entries = std::move(page.events)};
  }
  LogSnapshot snapshot = read_once(device, place);
  for (unsigned tries = 0; tries < 4; ++tries) {
    std::vector<Values> records;
    std::optional<Outcome> refusal;
    try {
      for (unsigned age = 0; log.kind == LogKind::file && depth == Depth::whole && age < snapshot.size;
           ++age) {
        const Cycle sequence = cycle_of(log).value();
        records.push_back(
            read_file_record(device, log, sequence.after(snapshot.mark, sequence.highest - age)));
      }
    } catch (const Outcome& outcome) {
      // The oldest record may have been overwritten meanwhile.
      refusal = outcome;
    }
    LogSnapshot again = read_once(device, place);
    if (again == snapshot) {
      if (refusal) throw Outcome{*refusal};
      if (log.kind == LogKind::file) snapshot.entries = std::move(records);
      return snapshot;
    }
    snapshot = std::move(again);
  }
  inconclusive("the log changes faster than it can be read; a quieter device would settle it");
}

FileStatus read_file_status(Device& device, const Log& log) {
  if (read_word(device, log.header_register) == 0) skip(fmt::format("file {} is switched off", log.file));
  const Values words = read_registers(device, {Table::holding, log.count_register.value(), 3});
  return {words[0], words[1], words[2]};
}

Values read_file_record(Device& device, const Log& log, unsigned number) {
  const Exchange exchange =
      device.ask(request::read_records({{log.file, low_word(number), log.record_size}}));
  if (!exchange.is_served())
    expect(exchange).missed(fmt::format("record {} of file {}, which its status lists", number, log.file));
  return exchange.values();
}

std::uint16_t code_of(const Log& log, const Values& entry) {
  return entry.at(field_named(log.fields, "code").place);
}

std::optional<DeviceTime> stamp_of(const Log& log, const Values& entry) {
  const auto date = std::ranges::find_if(log.fields, is_date, &Field::type);
  if (date == log.fields.end()) return std::nullopt;
  const Values words = part_of(entry, date->place, date->count);
  return is_not_applicable(date->type, words) ? std::nullopt : decode_time(date->type, words);
}

std::string describe_entry(const Values& entry) {
  std::vector<std::string> words;
  words.reserve(entry.size());
  for (const std::uint16_t word : entry) words.push_back(fmt::format("{:04X}", word));
  return join(words, " ");
}

void expect_well_formed(const Log& log, const Values& entry) {
  for (const Field& field : log.fields) {
    if (!is_date(field.type) && !is_number(field.type)) continue;
    const Values words = part_of(entry, field.place, field.count);
    // Every entry has a code and a date, but a fixed file has records for what never happened.
    const bool is_fixed_file = log.kind == LogKind::file && !log.circular;
    const bool may_be_missing = is_fixed_file || (field.name != "code" && !is_date(field.type));
    if (may_be_missing && is_not_applicable(field.type, words)) continue;
    if (is_date(field.type)) {
      const bool was_never_set = is_fixed_file && std::ranges::count(words, 0) == std::ssize(words);
      if (was_never_set || (!is_not_applicable(field.type, words) && decode_time(field.type, words)))
        continue;
      fail(fmt::format("the {} of the record {} does not exist", field.name, describe_entry(entry)));
    }
    const double value = decode(field.type, words);
    const bool is_marker = field.name == "code" && is_not_applicable(field.type, words);
    if (is_marker || value < field.range.min.value_or(value) || value > field.range.max.value_or(value))
      fail(fmt::format("the record {} has the impossible {} {}", describe_entry(entry), field.name, value));
  }
}

EventPage fetch_events(Device& device, const Call& call) {
  constexpr std::size_t first_event = 10;
  EventPage page{execute(device, call)};
  const Result& result = page.result.expect_success();
  if (result.data.size() < first_event)
    fail(fmt::format("a reply of {} bytes ends before the event count", result.size),
         result.evidence("20 or more"));
  const std::size_t count = high_byte(result.data[first_event - 1]);
  const unsigned more = low_byte(result.data[first_event - 1]);
  if (count > events_per_reply || more > 1 || result.data.size() < first_event + count * event_size) {
    fail(fmt::format("a reply of {} bytes claims {} events, and {} for whether more remain", result.size,
                     count, more),
         result.evidence("up to 10 events of 22 bytes each, and 0 or 1"));
  }
  page.has_more = more == 1;
  page.events.reserve(count);
  for (std::size_t index = 0; index < count; ++index)
    page.events.push_back(part_of(result.data, first_event + index * event_size, event_size));
  std::ranges::stable_sort(page.events, std::greater{}, sequence_of);
  return page;
}

std::uint32_t sequence_of(const Values& event) {
  return std::uint32_t{event.at(6)} << 16U | event.at(7);
}

}  // namespace mbconform::pact
