// What all logs share: their form, how an entry joins them, what a full one drops, and their wraps.

#include "suites/pact/logs.hpp"

#include <algorithm>

#include "suites/pact/breaker.hpp"
#include "suites/pact/log_feeder.hpp"

namespace mbconform::pact {
namespace {

/// Enough to fill any log, and far short of wearing out a breaker for the sake of a wrap.
constexpr unsigned most_operations = 250;

void check_form(Device& device, LogPlace place) {
  const Log& log = *place.log;
  const LogSnapshot snapshot = read_log(device, place);
  for (const Values& entry : snapshot.entries) expect_well_formed(log, entry);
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
    fail(fmt::format("the log has {} entries, and beyond them the record {}{}", snapshot.size,
                     describe_entry(record), log.empty_marker ? " instead of 8000 in each register" : ""));
  }
  if (!log.empty_marker && !snapshot.unused.empty())
    device.note_reading("an unused record", describe_entry(snapshot.unused.front()));
  device.note(fmt::format("{} of {} records are in use", snapshot.size, log.records));
}

/// The clock that stamps the module's entries, where a register shows it.
std::optional<DeviceTime> read_clock(Device& device, const Module& module) {
  for (const Register& row : module.registers) {
    if (!row.applies || (row.name != "current date and time" && row.name != "current date")) continue;
    const Values words = read_registers(device, row.span);
    return is_not_applicable(row.type, words) ? std::nullopt : decode_time(row.type, words);
  }
  return std::nullopt;
}

void raise_two_entries(Device& device, LogPlace place, const Source& source, Feeder& feeder) {
  const Log& log = *place.log;
  // How far the device's clock may be ahead of ours, as all stamps so far have it.
  Duration least_offset = Duration::min();
  Duration most_offset = Duration::max();
  const Instant origin = device.now();
  std::optional<DeviceTime> first_stamp;
  bool has_expected_code = source.codes.empty();
  for (unsigned round = 0; round < 2; ++round) {
    if (round > 0) device.wait(3 * register_lag);
    const Instant start = device.now();
    const std::optional<DeviceTime> earliest = read_clock(device, *place.module);
    feeder.look(Depth::whole);
    const unsigned added = feeder.feed(Depth::whole);
    const std::optional<DeviceTime> latest = read_clock(device, *place.module);
    std::optional<DeviceTime> newer;
    for (const Values& entry : std::span{feeder.log().entries}.first(added)) {
      expect_well_formed(log, entry);
      has_expected_code = has_expected_code || std::ranges::count(source.codes, code_of(log, entry)) > 0;
      const DeviceTime stamp = stamp_of(log, entry).value();
      if (newer && stamp > *newer)
        fail(fmt::format("an entry of {} is listed as older than one of {}", describe(stamp),
                         describe(*newer)));
      newer = stamp;
      if (earliest && latest && (stamp < *earliest - register_lag || stamp > *latest + register_lag)) {
        fail(fmt::format("an entry made between {} and {} by the module's clock is stamped {}",
                         describe(*earliest), describe(*latest), describe(stamp)));
      }
      if (!first_stamp) first_stamp = stamp;
      // Clamped, as stamps that lie centuries apart would overflow a count of nanoseconds.
      const Duration elapsed = std::clamp<std::chrono::milliseconds>(stamp - *first_stamp, -24h, 24h);
      least_offset = std::max(least_offset, elapsed - (device.now() - origin));
      most_offset = std::min(most_offset, elapsed - (start - origin));
      if (!earliest && least_offset > most_offset + register_lag) {
        fail(fmt::format("entries made within {} and some seconds apart are stamped {} and {}",
                         format_duration(device.now() - origin), describe(*first_stamp), describe(stamp)));
      }
    }
    if (round == 0) device.note_reading(fmt::format("entries for {}", source.name), std::to_string(added));
  }
  if (!has_expected_code) {
    fail(fmt::format("{} is logged as event {}, which stands for something else", source.name,
                     code_of(log, feeder.log().entries.front())));
  }
}

void overfill(LogPlace place, Feeder& feeder) {
  const unsigned capacity = capacity_of(*place.log);
  for (feeder.look(Depth::glance); feeder.log().size < capacity; feeder.feed(Depth::glance))
    feeder.require_reach(capacity - feeder.log().size + 1);
  feeder.look(Depth::whole);
  feeder.feed(Depth::whole);
}

void pass_wrap(LogPlace place, Feeder& feeder) {
  const Cycle cycle = cycle_of(*place.log).value();
  // From here on a single stimulus may pass the wrap, so a file is read whole.
  constexpr unsigned near = 8;
  feeder.look(Depth::glance);
  for (;;) {
    const unsigned distance = cycle.highest - feeder.log().mark + 1;
    feeder.require_reach(distance);
    const Depth depth = distance <= near ? Depth::whole : Depth::glance;
    if (depth == Depth::whole && feeder.log().entries.empty()) feeder.look(depth);
    const LogSnapshot before = feeder.log();
    feeder.feed(depth);
    if (before.size > 0 && feeder.log().mark < before.mark) return;
  }
}

using FeedingTest = std::function<void(Device&, const Source&, Feeder&)>;

CaseOptions add_feeding_case(Suite& suite, LogPlace place, const Source& source, std::string_view suffix,
                             Requirement rule, const FeedingTest& test) {
  CaseOptions options = suite.add(place.case_name(suffix), std::move(rule), [=](Device& device) {
    with_source(device, place, source, [&](const Raise& raise) {
      Feeder feeder{device, place, source, raise};
      test(device, source, feeder);
    });
  });
  options.effects(source.effects).operations_up_to(source.operations > 0 ? most_operations : 0);
  for (const std::string& action : source.actions) options.action(action);
  return options;
}

/// A case that may take many operations runs last: the others get the budget first, and fill the log for it.
void spare_budget(CaseOptions options, const Source& source) {
  if (source.operations > 0) options.last();
}

void add_form_case(Suite& suite, LogPlace place) {
  if (place.log->kind == LogKind::file) return add_file_form_case(suite, place);
  if (place.log->kind == LogKind::events) return add_event_form_case(suite, place);
  suite.add(place.case_name("form"),
            manual_rule("Log mechanism: reading a log", "log-form",
                        "A log's entries have their documented fields, and its unused records read 0x8000"),
            [=](Device& device) { check_form(device, place); });
}

void add_wrap_case(Suite& suite, LogPlace place, const Source& source) {
  const LogKind kind = place.log->kind;
  Requirement rule = kind == LogKind::ring
                         ? manual_rule("Alarm log and trip log", "ring-wraps",
                                       "A ring's pointer marks the newest record, and goes from 9 to 0")
                     : kind == LogKind::file
                         ? manual_rule("Files: sequence registers", "sequence-wraps",
                                       "After sequence number 8000 comes 1, and no record is lost over it")
                         : manual_rule("Event history: event counter", "event-counter-wraps",
                                       "The event counter counts each entry, and goes from 65535 to 0");
  CaseOptions options =
      add_feeding_case(suite, place, source, "wraps", std::move(rule),
                       [=](Device&, const Source&, Feeder& feeder) { pass_wrap(place, feeder); });
  if (kind == LogKind::ring) spare_budget(options, source);
}

void add_filling_cases(Suite& suite, LogPlace place, const std::vector<Source>& sources) {
  for (const Source& source : sources) {
    add_feeding_case(
        suite, place, source, &source == &sources.front() ? "new-entries" : "new-entries-by-switching",
        manual_rule("Log mechanism", "log-takes-entry",
                    "A new entry is the newest, bears the time of its event, and leaves the others in order"),
        [=](Device& device, const Source& used, Feeder& feeder) {
          device.require_operations(2 * used.operations + used.extra_operations);
          raise_two_entries(device, place, used, feeder);
        })
        .operations_up_to(4 * source.operations + source.extra_operations);
  }
  const bool is_by_command = place.log->kind == LogKind::events;
  CaseOptions options = add_feeding_case(
      suite, place, sources.front(), is_by_command ? "newest-ten" : "drops-oldest",
      is_by_command ? manual_rule("Get events: procedure", "events-newest-ten",
                                  "Of more than 10 events, method 0 returns the 10 newest")
                    : manual_rule("Log mechanism", "log-drops-oldest",
                                  "A full log makes room by dropping its oldest entry, and no other"),
      [=](Device&, const Source&, Feeder& feeder) { overfill(place, feeder); });
  if (!is_by_command) spare_budget(options, sources.front());
}

}  // namespace

void add_log_cases(Suite& suite) {
  std::vector<std::pair<LogPlace, std::vector<Source>>> logs;
  for (const auto& module : suite.profile().modules) {
    for (const Log& log : module->logs) {
      const LogPlace place{module.get(), &log};
      if (log.applies) logs.emplace_back(place, sources_of(suite.profile(), place));
    }
  }
  for (const auto& [place, sources] : logs) add_form_case(suite, place);
  // A long cycle comes first: if its wrap is near, any other case might pass it unseen.
  for (const bool is_ring : {false, true}) {
    for (const auto& [place, sources] : logs) {
      if (!sources.empty() && cycle_of(*place.log) && (place.log->kind == LogKind::ring) == is_ring)
        add_wrap_case(suite, place, sources.front());
    }
  }
  for (const auto& [place, sources] : logs) {
    if (!sources.empty()) add_filling_cases(suite, place, sources);
  }
  for (const auto& [place, sources] : logs) {
    if (place.log->kind == LogKind::events) add_event_query_cases(suite, place);
    if (place.log->kind == LogKind::file) add_file_change_cases(suite, place);
  }
}

}  // namespace mbconform::pact
