// The eight files and the two histories: their form, both ways to read them, and how they fill and wrap.

#include <numeric>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/log_checks.hpp"
#include "suites/schneider/log_filler.hpp"

namespace mbconform::micrologic_com {
namespace {

constexpr std::uint16_t no_such_file = 99;

struct LogPlace {
  Manager manager{};
  const Log* log = nullptr;

  std::string case_name(std::string_view suffix) const {
    return fmt::format("logs/{}-{}", log->name, suffix);
  }
  /// The breaker manager lacks function 20.
  bool needs_command() const { return manager == Manager::breaker; }
};

Values fetch_record(Commander& commander, LogPlace place, unsigned number) {
  Call call =
      make_call(commander.device(), place.manager, "read-record", {place.log->file, low_word(number)});
  call.name += fmt::format(" {} of file {}", number, place.log->file);
  commander.expect_done(call);
  return commander.returned(place.log->record_size);
}

/// Uses the command only where there is no other way.
LogReader reader_of(Commander& commander, LogPlace place) {
  turn_to(commander.device(), place.manager);
  LogReader::Fetch fetch;
  if (place.needs_command())
    fetch = [&commander, place](unsigned number) { return fetch_record(commander, place, number); };
  return {commander.device(), manual, *place.log, fetch};
}

using LogTest = std::function<void(Commander&, const LogReader&)>;

CaseOptions add_log_case(Suite& suite, LogPlace place, std::string_view suffix, Requirement rule,
                         const LogTest& test) {
  return suite
      .add(place.case_name(suffix), std::move(rule),
           [place, test](Device& device) {
             Commander commander{device, place.manager};
             test(commander, reader_of(commander, place));
           })
      .effects(place.needs_command() ? Effect::write : Effect::read);
}

void expect_same_by_command(Commander& commander, const LogReader& reader, LogPlace place) {
  const FileStatus status = reader.status();
  if (status.count == 0) skip(fmt::format("file {} is empty", place.log->file));
  const Cycle sequence{"", 1, 8000};
  for (unsigned index = 0; index < std::min(status.count, place.log->records); ++index) {
    const unsigned number = sequence.after(status.first, index);
    const Values before = reader.record(number);
    const Values fetched = fetch_record(commander, place, number);
    // Some records are live.
    if (fetched != before && reader.record(number) == before) {
      fail(fmt::format("command 63178 gives record {} as {}, and function 20 as {}", number,
                       describe_entry(fetched), describe_entry(before)));
    }
  }
}

/// A sequence number that is far from every record of the file.
std::uint16_t absent_record(const LogReader& reader) {
  return low_word((reader.status().last + 4000) % 8000 + 1);
}

void add_refusals(Suite& suite, LogPlace place) {
  const auto call = [place](Commander& commander, std::uint16_t file, std::uint16_t record) {
    return make_call(commander.device(), place.manager, "read-record", {file, record});
  };
  add_log_case(suite, place, "wrong-file-by-command",
               manual_rule("Sending commands in protected mode", "wrong-file",
                           "Command 63178 for a file that does not exist gets result 42"),
               [=](Commander& commander, const LogReader&) {
                 commander.expect_refused(call(commander, no_such_file, 1), {ResultCode::wrong_file});
               })
      .effects(Effect::write);
  add_log_case(suite, place, "wrong-record-by-command",
               manual_rule("Sending commands in protected mode", "wrong-record",
                           "Command 63178 for a record that the file lacks gets result 107"),
               [=](Commander& commander, const LogReader& reader) {
                 commander.expect_refused(call(commander, place.log->file, absent_record(reader)),
                                          {ResultCode::wrong_record, ResultCode::wrong_record_count});
               })
      .effects(Effect::write);
  if (place.needs_command()) return;
  add_log_case(suite, place, "fc20-refusals",
               manual_rule("Modbus functions: read file record", "absent-record",
                           "Function 20 for a file or a record that does not exist gets an exception"),
               [place](Commander&, const LogReader& reader) {
                 const unsigned size = place.log->record_size;
                 for (const RecordSpan& span : {RecordSpan{no_such_file, 1, size},
                                                RecordSpan{place.log->file, absent_record(reader), size}}) {
                   expect(reader.device().ask(request::read_records({span})))
                       .refused_with({ExceptionCode::illegal_address, ExceptionCode::illegal_value,
                                      ExceptionCode::device_failure});
                 }
               });
  add_log_case(
      suite, place, "announced",
      manual_rule("Table of registers: event notification", "events-announced",
                  "The breaker manager shows the oldest and newest record of files 10 and 20"),
      [first = place.manager == Manager::metering ? 603U : 623U](Commander& commander,
                                                                 const LogReader& reader) {
        FileStatus status;
        Values shown;
        if (eventually(commander.device(), 10s, [&] {
              status = reader.status();
              shown = read_words(commander.device(), Manager::breaker, first, 2);
              return status.count == 0 || (shown[0] == status.first && shown[1] == status.last);
            })) {
          if (status.count == 0) skip("the file is empty");
          return;
        }
        fail(fmt::format("the file holds the records {} to {}, but register {} and the next read {} and {}",
                         status.first, status.last, first, shown[0], shown[1]));
      });
}

void add_reading_cases(Suite& suite, LogPlace place) {
  if (place.log->kind != LogKind::file) {
    add_log_case(
        suite, place, "form",
        manual_rule("Trips and alarms", "history-form",
                    "A history's entries have their documented fields, and its unused records read 0x8000"),
        [](Commander&, const LogReader& reader) { check_register_log(reader); });
    return;
  }
  add_log_case(suite, place, "form",
               manual_rule("Access to files", "file-form",
                           "A file has its documented header and status, and each record that these list"),
               [](Commander&, const LogReader& reader) { check_file(reader); });
  if (!place.needs_command()) {
    add_log_case(
        suite, place, "by-command",
        manual_rule("Access to files", "file-by-command",
                    "Command 63178 returns each record from register 7730 on, as function 20 reads it"),
        [place](Commander& commander, const LogReader& reader) {
          expect_same_by_command(commander, reader, place);
        })
        .effects(Effect::write);
  }
  if (place.log->circular) add_refusals(suite, place);
  if (place.log->file == min_max_file) {
    add_log_case(suite, place, "matches-registers",
                 manual_rule("Min-max log of the metering manager", "min-max-file",
                             "File 11 holds the minima from register 1300 on, and the maxima from 1600 on"),
                 [](Commander&, const LogReader& reader) { compare_min_max(reader); });
  }
}

Source source_of(LogPlace place) {
  constexpr Effect moving = Effect::write | Effect::erase | Effect::operate;
  if (place.manager == Manager::breaker) {
    return {.stimulus = Stimulus::switching,
            .name = "an opening or closing",
            .effects = moving,
            .operations = 1,
            .extra_operations = 1,
            .usual_entries = 2,
            .codes = {4, 5}};
  }
  if (place.log->name == "trips") {
    return {.stimulus = Stimulus::trip,
            .name = "a trip",
            .effects = moving,
            .operations = 2,
            .extra_operations = 1,
            .actions = {"trip", "reset"}};
  }
  return {.stimulus = Stimulus::alarm, .name = "an alarm", .actions = {"raise-alarm"}};
}

/// Returns whether the manual promises an entry for it: which log an alarm reaches depends on its settings.
bool apply_stimulus(Commander& commander, Stimulus stimulus) {
  Device& device = commander.device();
  if (stimulus == Stimulus::alarm) device.rig().perform("raise-alarm");
  if (stimulus == Stimulus::trip) trip_and_reset(commander);
  if (stimulus == Stimulus::switching) {
    move_to(commander, opposite(position_of(device)));
    // The spring's charging is logged too, and must not fall into the reading.
    await_registers(device);
  }
  return stimulus != Stimulus::alarm;
}

CaseOptions add_feeding_case(Suite& suite, LogPlace place, std::string_view suffix, Requirement rule,
                             const std::function<void(Device&, LogFiller&)>& test) {
  const Source source = source_of(place);
  CaseOptions options =
      add_log_case(suite, place, suffix, std::move(rule), [=](Commander& commander, const LogReader& reader) {
        const Raise raise = [&] { return apply_stimulus(commander, source.stimulus); };
        LogFiller filler{commander.device(), *place.log, [&](Depth depth) { return reader.read(depth); },
                         source, raise};
        const auto body = [&] { test(commander.device(), filler); };
        source.operations > 0 ? with_breaker(commander, body) : body();
      });
  options.effects(source.effects).operations_up_to(source.operations > 0 ? most_operations : 0);
  for (const std::string& action : source.actions) options.action(action);
  return options;
}

void add_filling_cases(Suite& suite, LogPlace place) {
  const bool is_file = place.log->kind == LogKind::file;
  const std::string_view section = is_file ? "Access to files" : "Trips and alarms";
  // The wrap comes first: if it is near, another case might pass it unseen.
  add_feeding_case(
      suite, place, "wraps",
      is_file ? manual_rule(section, "sequence-wraps",
                            "The sequence number wraps from 8000 to 1, and no record is lost at the wrap")
              : manual_rule(section, "history-wraps",
                            "A history's pointer marks the newest record, and goes from 9 to 0"),
      [is_file](Device& device, LogFiller& filler) {
        if (is_file && device.rig().has_action("preset-wrap")) device.rig().perform("preset-wrap");
        filler.pass_wrap();
      });
  add_feeding_case(
      suite, place, "new-entries",
      manual_rule(
          section, is_file ? "file-takes-entry" : "history-takes-entry",
          "A new entry is listed as the newest, has the time of its event, and leaves the others in order"),
      [place](Device& device, LogFiller& filler) {
        filler.raise_two_entries(
            [&] {
              const std::optional<ClockReading> clock = try_to_read_clock(device, place.manager);
              return clock ? std::optional{clock->time} : std::nullopt;
            },
            manual.dates);
      });
  add_feeding_case(suite, place, "drops-oldest",
                   manual_rule(section, is_file ? "file-drops-oldest" : "history-drops-oldest",
                               "In a full log, a new entry replaces only the oldest"),
                   [](Device&, LogFiller& filler) { filler.overfill(); });
}

/// Fails unless one of the records after the sequence number `mark` has one of the codes.
void expect_logged(const LogReader& reader, unsigned mark, const Values& codes, std::string_view event) {
  const auto is_logged = [&] {
    const LogSnapshot log = reader.read(Depth::status);
    const Cycle sequence = cycle_of(reader.log()).value();
    const unsigned fresh = mark == 0 ? log.size : std::min(log.size, sequence.steps(mark, log.mark));
    for (unsigned age = 0; age < fresh; ++age) {
      const Values record = reader.record(sequence.after(log.mark, sequence.highest - age));
      if (std::ranges::count(codes, code_of(reader.log(), record)) > 0) return true;
    }
    return false;
  };
  if (!eventually(reader.device(), register_lag, is_logged))
    fail(fmt::format("file {} has no new record for {}", reader.log().file, event));
}

void expect_orders_logged(Commander& commander, const LogReader& reader) {
  for (int round = 0; round < 2; ++round) {
    const unsigned mark = reader.read(Depth::status).mark;
    const Position target = opposite(position_of(commander.device()));
    move_to(commander, target);
    expect_logged(reader, mark, {low_word(target == Position::closed ? 10 : 11)},
                  "the order to " + order_for(target));
  }
}

void expect_trip_logged(Commander& commander, const LogReader& reader) {
  const unsigned mark = reader.read(Depth::status).mark;
  Values codes(32);
  std::iota(codes.begin(), codes.end(), std::uint16_t{1000});
  trip_and_reset(commander, [&] { expect_logged(reader, mark, codes, "the trip"); });
}

void expect_trip_captured(Commander& commander, const LogReader& reader) {
  Device& device = commander.device();
  if (read_word(device, Manager::protection, 8762) != 0x0100)
    skip("register 8762 asks for no capture of a long-time trip");
  const auto heading = [&] { return reader.status().count == 0 ? Values{} : reader.record(1); };
  const Values before = heading();
  trip_and_reset(commander, [&] {
    if (!eventually(device, register_lag,
                    [&] { return (read_word(device, Manager::breaker, 650) & 1U) != 0; }))
      skip("the rig's trip is not a long-time trip");
    if (!eventually(device, 10s, [&] { return heading() != before; }))
      fail("file 22 holds no capture of the trip");
  });
}

/// The events that the manual names for a file.
void add_event_cases(Suite& suite, LogPlace place) {
  const auto add = [&](const std::string& name, std::string text, const LogTest& test) {
    return add_log_case(suite, place, name, manual_rule("Access to files", name, std::move(text)),
                        [test](Commander& commander, const LogReader& reader) {
                          with_breaker(commander, [&] { test(commander, reader); });
                        })
        .effects(Effect::write | Effect::erase | Effect::operate)
        .operations(3);
  };
  if (place.log->file == breaker_events_file)
    add("orders-logged", "File 30 logs a remote order to close as event 10, and to open as 11",
        expect_orders_logged);
  if (place.log->file == 20)
    add("trip-logged", "File 20 logs a trip", expect_trip_logged).action("trip").action("reset");
  if (place.log->file == fault_waveform_file) {
    add("trip-captured", "File 22 captures a trip whose protection is set to be captured",
        expect_trip_captured)
        .action("trip")
        .action("reset");
  }
}

}  // namespace

void add_file_cases(Suite& suite) {
  std::vector<LogPlace> places;
  for (const Manager manager : managers_of(suite.profile())) {
    for (const Log& log : find_module(suite.profile(), manager)->logs) {
      if (log.applies) places.push_back({manager, &log});
    }
  }
  for (const LogPlace& place : places) add_reading_cases(suite, place);
  for (const LogPlace& place : places) {
    if (cycle_of(*place.log)) add_filling_cases(suite, place);
  }
  for (const LogPlace& place : places) {
    add_event_cases(suite, place);
    if (place.log->file != breaker_events_file) continue;
    add_log_case(suite, place, "lost-with-power",
                 manual_rule("Access to files", "file-30-volatile",
                             "File 30 is reset when the 24 V supply is lost, and logs the power-up"),
                 [](Commander& commander, const LogReader& reader) {
                   keep_clocks(commander.device());
                   lose_power(reader);
                   expect_logged(reader, 0, {1}, "the power-up");
                 })
        .effects(Effect::erase)
        .action("power-cycle");
  }
}

}  // namespace mbconform::micrologic_com
