// What all logs share: their form, how an entry joins them, what a full one drops, and their wraps.

#include "suites/pact/logs.hpp"

#include <algorithm>

#include "suites/pact/breaker.hpp"
#include "suites/pact/log_sources.hpp"

namespace mbconform::pact {
namespace {

/// The clock that stamps the module's entries, where a register shows it.
std::optional<DeviceTime> read_clock(Device& device, const Module& module) {
  for (const Register& row : module.registers) {
    if (!row.applies || (row.name != "current date and time" && row.name != "current date")) continue;
    const Values words = read_registers(device, row.span);
    return is_not_applicable(row.type, words) ? std::nullopt : decode_time(row.type, words);
  }
  return std::nullopt;
}

using FillingTest = std::function<void(Device&, LogFiller&)>;

CaseOptions add_feeding_case(Suite& suite, LogPlace place, const Source& source, std::string_view suffix,
                             Requirement rule, const FillingTest& test) {
  CaseOptions options = suite.add(place.case_name(suffix), std::move(rule), [=](Device& device) {
    require_documented_format(device, place);
    with_source(device, place, source, [&](const Raise& raise) {
      LogFiller filler{device, *place.log, [&](Depth depth) { return read_log(device, place, depth); },
                       source, raise};
      test(device, filler);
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
            [=](Device& device) {
              require_documented_format(device, place);
              check_register_log({device, manual, *place.log});
            });
}

void add_wrap_case(Suite& suite, LogPlace place, const Source& source) {
  const LogKind kind = place.log->kind;
  Requirement rule =
      kind == LogKind::ring ? manual_rule("Alarm log and trip log", "ring-wraps",
                                          "A ring's pointer marks the newest record, and goes from 9 to 0")
      : kind == LogKind::file
          ? manual_rule("Files: sequence registers", "sequence-wraps",
                        "The sequence number wraps from 8000 to 1, and no record is lost at the wrap")
          : manual_rule("Event history: event counter", "event-counter-wraps",
                        "The event counter counts each entry, and goes from 65535 to 0");
  CaseOptions options = add_feeding_case(suite, place, source, "wraps", std::move(rule),
                                         [](Device&, LogFiller& filler) { filler.pass_wrap(); });
  if (kind == LogKind::ring) spare_budget(options, source);
}

void add_filling_cases(Suite& suite, LogPlace place, const std::vector<Source>& sources) {
  for (const Source& source : sources) {
    add_feeding_case(
        suite, place, source, &source == &sources.front() ? "new-entries" : "new-entries-by-switching",
        manual_rule(
            "Log mechanism", "log-takes-entry",
            "A new entry is listed as the newest, has the time of its event, and leaves the others in order"),
        [=](Device& device, LogFiller& filler) {
          filler.raise_two_entries([&] { return read_clock(device, *place.module); }, manual.dates);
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
      [](Device&, LogFiller& filler) { filler.overfill(); });
  if (!is_by_command) spare_budget(options, sources.front());
}

void record_last_trip(Breaker& breaker) {
  Device& device = breaker.device();
  const auto read_record = [&] { return read_registers(device, RegisterNumber{552}.span(5)); };
  breaker.require_remote_control();
  breaker.bring_to(Position::closed);
  // Long enough for the stamp of an earlier trip not to pass for this one's.
  device.wait(2 * register_lag);
  const Values before = read_record();
  const std::optional<DeviceTime> earliest = read_clock(device, breaker.module());
  breaker.trip();
  require_tripped(breaker);
  if (!eventually(device, register_lag, [&] { return read_record() != before; }))
    fail("after a trip, registers 552 to 556 still read " + describe(before));
  await_registers(device);
  const Values record = read_record();
  if (record[0] < 25600 || record[0] > 25650)
    fail(fmt::format("register 552 reads {}, which is not a trip code", record[0]));
  const std::optional<DeviceTime> stamp = decode_time(DataType::datetime, part_of(record, 1, 4));
  const std::optional<DeviceTime> latest = read_clock(device, breaker.module());
  if (!stamp) fail("the last trip has no date: registers 552 to 556 read " + describe(record));
  if (earliest && latest && (*stamp < *earliest - register_lag || *stamp > *latest + register_lag)) {
    fail(fmt::format("a trip between {} and {} by the unit's clock has the time stamp {}",
                     describe(*earliest), describe(*latest), describe(*stamp)));
  }
}

void add_last_trip_case(Suite& suite) {
  const Module* module = module_with(suite.profile(), "open-breaker");
  if (module == nullptr || controller_of(*module) != Controller::x) return;
  with_trip(suite.add(fmt::format("logs/{}-last-trip", module->name),
                      manual_rule("Trip data: last trip event", "last-trip",
                                  "Registers 552 to 556 hold the code and the time of the last trip"),
                      [](Device& device) { Breaker::use(device, record_last_trip); }),
            Controller::x, 0);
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
  add_last_trip_case(suite);
}

}  // namespace mbconform::pact
