// The commands of the breaker and chassis managers, and the conditions on opening and closing.

#include <bit>

#include "harness/api/text.hpp"
#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/command_cases.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

using RegisterNumbers = std::vector<unsigned>;

Values read_each(Device& device, Manager manager, const RegisterNumbers& numbers) {
  Values values;
  for (const unsigned number : numbers) values.push_back(read_word(device, manager, number));
  return values;
}

/// Counters that are read now, and must rise by one each.
std::function<void()> counting_one(Device& device, Manager manager, const RegisterNumbers& numbers) {
  return [=, &device, before = read_each(device, manager, numbers)] {
    for (std::size_t index = 0; index < numbers.size(); ++index) {
      const auto now = [&] { return read_word(device, manager, numbers[index]); };
      if (!eventually(device, register_lag, [&] { return now() == low_word(before[index] + 1U); })) {
        fail(fmt::format("expected register {} to increase by 1, but it went from {} to {}", numbers[index],
                         before[index], now()));
      }
    }
  };
}

/// The counters that one command presets, in the order of their bits.
struct Counters {
  std::string_view command;
  std::string_view step;
  std::uint16_t mask = 0;
  RegisterNumbers numbers;

  Values parameters(Values values) const {
    values.insert(values.begin(), mask);
    return values;
  }
};

Counters status_counters(Manager host) {
  if (host == Manager::chassis) return {"preset-status-counters", "status-counters", 0x0700, {663, 662, 664}};
  return {"preset-status-counters", "status-counters", 0x0007, {663, 664, 665}};
}

Counters coil_counters() {
  return {"preset-coil-counters", "coil-counters", 0x0006, {674, 678}};
}

PreparedCall prepare_preset(Commander& commander, const Counters& counters) {
  Device& device = commander.device();
  const Manager host = commander.host();
  const Values old = read_each(device, host, counters.numbers);
  commander.undo_later(counters.step, host, old);
  Values wanted = old;
  for (std::size_t index = 0; index < old.size(); ++index)
    wanted[index] = low_word(old[index] + 100 * (index + 1));
  const std::uint16_t lifetime = read_word(device, Manager::breaker, 662);
  return {
      counters.parameters(wanted),
      fmt::format("the counters from register {} on change", counters.numbers[0]),
      [=, &device] { return read_each(device, host, counters.numbers) != old; },
      [=, &device] {
        if (const Values found = read_each(device, host, counters.numbers); found != wanted)
          fail(fmt::format("the counters were preset to {}, and read {}", describe(wanted), describe(found)));
        if (read_word(device, Manager::breaker, 662) != lifetime)
          fail("the preset changed register 662, which counts the closings of the breaker's whole life");
      }};
}

/// Of the last counter alone.
PreparedCall prepare_single_preset(Commander& commander, const Counters& counters) {
  Device& device = commander.device();
  const Manager host = commander.host();
  Values wanted = read_each(device, host, counters.numbers);
  commander.undo_later(counters.step, host, wanted);
  wanted.back() = low_word(wanted.back() + 100U);
  Values parameters{std::bit_floor(counters.mask), wanted.back()};
  // This command has a place for each counter, where the other takes a value for each bit.
  if (counters.step == "coil-counters")
    parameters.insert(parameters.begin() + 1, low_word(wanted.front() + 100U));
  return {parameters,
          fmt::format("register {} changes, and no other counter", counters.numbers.back()),
          [=, &device] { return read_each(device, host, counters.numbers) == wanted; },
          {}};
}

void put_counters_back(Device& device, const UndoStep& step, const Counters& counters) {
  Commander commander = Commander::resume(device, step);
  const Values old = Commander::data_of(step, counters.numbers.size());
  const auto is_back = [&] { return read_each(device, commander.host(), counters.numbers) == old; };
  if (is_back()) return;
  commander.prepare(make_call(device, commander.host(), counters.command, counters.parameters(old)));
  if (!eventually(device, register_lag, is_back))
    rig_error("the counters could not be restored to " + describe(old));
}

PreparedCall prepare_set_time(Commander& commander) {
  Device& device = commander.device();
  const Manager host = commander.host();
  const DeviceTime time = other_time(commander);
  const Instant start = device.now();
  return {
      set_time_call(device, host, time).parameters, "the clock continues from " + describe(time),
      [=, &device] { return runs_from(device, host, time, start); },
      [=, &device, expect_counted = counting_one(device, host, {715})] {
        expect_counted();
        // Whether it is dated by the old clock or the new is not stated.
        const Values words = read_words(device, host, 711, 4);
        const std::optional<DeviceTime> date = decode_time(DataType::xdate, words, manual.dates);
        const auto is_soon_after = [&](DeviceTime moment) {
          return date && *date >= moment - 2s && *date <= moment + 1h;
        };
        if (!is_soon_after(time) && !is_soon_after(time + clock_step_back))
          fail(fmt::format("the clock was set to {}, but register 711 gives the date of that setting as {}",
                           describe(time), describe(words)));
      }};
}

PreparedCall prepare_coil_command(Commander& commander, bool enables) {
  Device& device = commander.device();
  enable_only(commander, enables ? 0 : opening_coil);
  return {{opening_coil},
          fmt::format("register 669 shows MX {}", enables ? "enabled" : "disabled"),
          [enables, &device] { return is_enabled(device, opening_coil) == enables; },
          [&device] {
            if (is_enabled(device, closing_coil)) fail("a command for MX has left XF enabled");
          }};
}

/// With just `coils` enabled.
PreparedCall prepare_order(Commander& commander, Position target, std::uint16_t coils) {
  Device& device = commander.device();
  const bool closes = target == Position::closed;
  get_ready_for(commander, target);
  enable_only(commander, coils);
  // So that the dates of getting ready are too old to pass for those of the order.
  device.wait(2 * clock_tolerance);
  const Instant start = device.now();
  const Values closings = read_each(device, Manager::breaker, {662, 663});
  const RegisterNumbers counters = closes ? RegisterNumbers{662, 663, 678} : RegisterNumbers{674};
  return {{1},
          closes ? "the breaker closes" : "the breaker opens",
          [target, &device] { return position_of(device) == target; },
          [=, &device, expect_counted = counting_one(device, Manager::breaker, counters)] {
            expect_counted();
            if (!closes && read_each(device, Manager::breaker, {662, 663}) != closings)
              fail("register 662 or 663 has counted an opening");
            for (const unsigned date : {closes ? 675U : 671U, closes ? 687U : 684U})
              expect_recent_date(device, Manager::breaker, date, device.now() - start);
          }};
}

/// Runs `body` between the rig's switches to manual mode and back.
void in_manual_mode(Device& device, const std::function<void()>& body) {
  between_actions(device, "manual-mode", "auto-mode", [&] {
    if (!eventually(device, register_lag, [&] { return read_word(device, Manager::breaker, 670) == 0; }))
      fail("register 670 does not show manual mode");
    body();
  });
}

/// The manual gives no result code for these.
void expect_order_ignored(Commander& commander, Position target, const PreparedCall& prepared,
                          std::string_view when) {
  Device& device = commander.device();
  const Call call = make_call(device, Manager::breaker, order_for(target), prepared.parameters);
  device.note_reading(fmt::format("an order {}", when), describe(commander.run(call)));
  expect_no_effect(device, prepared, fmt::format("an order {}", when));
  commander.run_shared(call);
  expect_no_effect(device, prepared, fmt::format("an order in shared mode {}", when));
}

/// Command 57400, and its status in 802 or 803.
enum class SimpleStatus : std::uint8_t {
  accepted = 1,
  wrong_length,
  wrong_coil,
  wrong_password,
  manual_mode
};

/// From the status that register 802 or 803 shows for the last order.
PasswordReply password_reply(std::uint16_t status) {
  return status == static_cast<std::uint16_t>(SimpleStatus::accepted)         ? PasswordReply::accepted
         : status == static_cast<std::uint16_t>(SimpleStatus::wrong_password) ? PasswordReply::refused
                                                                              : PasswordReply::unclear;
}

/// `order` gives the rig's password, and returns the status that it has seen.
void try_simple_password(Device& device, Position target, const std::function<std::uint16_t()>& order) {
  device.bench().try_password(
      "open-close", [&] { return password_reply(order()); },
      [&] {
        device.wait(1s);
        return password_reply(read_word(device, Manager::breaker, target == Position::closed ? 803 : 802));
      });
}

void expect_simple_order(Commander& commander, Position target, SimpleStatus status) {
  Device& device = commander.device();
  // Before the breaker is moved for nothing.
  const std::uint16_t password = password_word(device, "open-close");
  const bool closes = target == Position::closed;
  // It needs no authorisation of the coils.
  const PreparedCall prepared = prepare_order(commander, target, 0);
  Call call = make_call(device, Manager::breaker, "simple-open-close", {low_word(closes ? 1 : 0), password});
  if (status == SimpleStatus::wrong_length) call.length = 3;
  if (status == SimpleStatus::wrong_coil) call.parameters[0] = 2;
  if (status == SimpleStatus::wrong_password) call.parameters[1] ^= 1U;
  Values shown;
  bool is_as_wanted = false;
  const auto wanted = static_cast<std::uint16_t>(status);
  const auto give = [&] {
    commander.run_shared(call);
    if (status != SimpleStatus::accepted) expect_no_effect(device, prepared, "a call that must be refused");
    // Where the order itself is in doubt, either register may take the status.
    const bool is_either = status == SimpleStatus::wrong_length || status == SimpleStatus::wrong_coil;
    is_as_wanted = eventually(device, longest_command, [&] {
      shown = read_words(device, Manager::breaker, 802, 2);
      return shown[closes ? 1 : 0] == wanted || (is_either && shown[closes ? 0 : 1] == wanted);
    });
    return shown[closes ? 1 : 0];
  };
  const auto order = [&] {
    if (status == SimpleStatus::accepted || status == SimpleStatus::manual_mode) {
      try_simple_password(device, target, give);
    } else {
      give();
    }
    if (!is_as_wanted) {
      if (shown[closes ? 1 : 0] == static_cast<std::uint16_t>(SimpleStatus::wrong_password))
        inconclusive("the command has the status 4; check the password 'open-close'");
      fail(fmt::format("expected the status {} in register {}, but 802 reads {} and 803 reads {}", wanted,
                       closes ? 803 : 802, shown[0], shown[1]));
    }
    if (status == SimpleStatus::accepted) expect_effect(device, prepared);
  };
  status == SimpleStatus::manual_mode ? in_manual_mode(device, order) : order();
}

/// It is listed for shared mode alone, so protected mode may take it or refuse it.
void expect_simple_order_reported(Commander& commander) {
  Device& device = commander.device();
  require_firmware_2(device);
  const std::uint16_t password = password_word(device, "open-close");
  const PreparedCall prepared = prepare_order(commander, Position::open, 0);
  ResultCode result{};
  bool has_opened = false;
  std::uint16_t status = 0;
  try_simple_password(device, Position::open, [&] {
    result = commander.run(make_call(device, Manager::breaker, "simple-open-close", {0, password}));
    has_opened = result == ResultCode::done && reaches(device, Position::open);
    if (result == ResultCode::done && !has_opened) status = read_word(device, Manager::breaker, 802);
    return has_opened                             ? static_cast<std::uint16_t>(SimpleStatus::accepted)
           : result == ResultCode::wrong_password ? static_cast<std::uint16_t>(SimpleStatus::wrong_password)
                                                  : status;
  });
  device.note_reading("command 57400 in protected mode", describe(result));
  if (result != ResultCode::done)
    return expect_no_effect(device, prepared, "a call with " + describe(result));
  if (has_opened) return;
  if (status == static_cast<std::uint16_t>(SimpleStatus::wrong_password))
    inconclusive("the command has the status 4; check the password 'open-close'");
  fail("the command has result 0, and the breaker stays closed");
}

CaseOptions add_switching_case(Suite& suite, const std::string& name, Requirement rule,
                               const std::function<void(Commander&)>& test) {
  return suite
      .add("commands/breaker-" + name, std::move(rule),
           [test](Device& device) {
             Commander commander{device, Manager::breaker};
             with_breaker(commander, [&] { test(commander); });
           })
      .effects(Effect::write | Effect::operate)
      .operations(4);
}

void add_order_cases(Suite& suite, Position target) {
  const std::string order = order_for(target);
  const bool has_manual_mode = find_row(suite.profile(), Manager::breaker, 670) != nullptr;
  const Requirement needs_coil = manual_rule("Table of registers: breaker status", "coil-authorised",
                                             "An order moves the breaker only if its own coil is enabled");
  add_switching_case(suite, order + "-coils-disabled", needs_coil, [target](Commander& commander) {
    expect_order_ignored(commander, target, prepare_order(commander, target, 0), "with no coil enabled");
  });
  add_switching_case(suite, order + "-other-coil-enabled", needs_coil, [target](Commander& commander) {
    expect_order_ignored(commander, target, prepare_order(commander, target, coil_for(opposite(target))),
                         "with the other coil enabled");
  });
  if (has_manual_mode) {
    add_switching_case(
        suite, order + "-manual-mode",
        manual_rule("Breaker manager", "manual-mode", "In manual mode no order moves the breaker"),
        [target](Commander& commander) {
          const PreparedCall prepared = prepare_order(commander, target, coil_for(target));
          in_manual_mode(commander.device(),
                         [&] { expect_order_ignored(commander, target, prepared, "in manual mode"); });
        })
        .action("manual-mode")
        .action("auto-mode");
  }
  const std::tuple<SimpleStatus, std::string_view, std::string_view> statuses[] = {
      {SimpleStatus::accepted, "", "opens or closes the breaker"},
      {SimpleStatus::wrong_length, "-wrong-length", "with a wrong P1 moves nothing"},
      {SimpleStatus::wrong_coil, "-wrong-coil", "with a P3 beyond 1 moves nothing"},
      {SimpleStatus::manual_mode, "-manual-mode", "in manual mode moves nothing"},
      {SimpleStatus::wrong_password, "-wrong-password", "with a wrong password moves nothing"}};
  for (const auto& [status, suffix, text] : statuses) {
    if (status == SimpleStatus::manual_mode && !has_manual_mode) continue;
    const auto number = static_cast<unsigned>(status);
    CaseOptions options = add_switching_case(
        suite, fmt::format("simple-{}{}", order, suffix),
        manual_rule("Simplified open and close command", fmt::format("simple-status-{}", number),
                    fmt::format("Command 57400 {}, and has the status {}", text, number)),
        [target, expected = status](Commander& commander) {
          require_firmware_2(commander.device());
          expect_simple_order(commander, target, expected);
        });
    options.operations(3);
    if (status == SimpleStatus::manual_mode) options.action("manual-mode").action("auto-mode");
  }
}

void expect_counter_wraps(Commander& commander) {
  Device& device = commander.device();
  get_ready_for(commander, Position::closed);
  const Counters counters = status_counters(Manager::breaker);
  commander.undo_later(counters.step, Manager::breaker,
                       read_each(device, Manager::breaker, counters.numbers));
  commander.prepare(make_call(device, Manager::breaker, counters.command, {0x0001, 0xFFFF}));
  if (!eventually(device, register_lag, [&] { return read_word(device, Manager::breaker, 663) == 0xFFFF; }))
    inconclusive("cannot be graded until register 663 can be preset");
  const auto expect_counted = counting_one(device, Manager::breaker, {663});
  move_to(commander, Position::closed);
  expect_counted();
}

void expect_trip_shown(Commander& commander) {
  Device& device = commander.device();
  move_to(commander, Position::closed);
  const Instant start = device.now();
  const auto expect_counted = counting_one(device, Manager::breaker, {665});
  trip_and_reset(commander, [&] {
    const auto is_shown = [&] {
      return (read_word(device, Manager::breaker, 661) & 0x04U) != 0 &&
             read_word(device, Manager::breaker, 650) != 0;
    };
    if (!eventually(device, register_lag, is_shown))
      fail("after a trip, expected SDE in register 661 and a cause in register 650");
    expect_counted();
    expect_recent_date(device, Manager::breaker, 693, device.now() - start);
  });
}

}  // namespace

void undo_status_counters(Device& device, const UndoStep& step) {
  put_counters_back(device, step, status_counters(Commander::manager_of(step)));
}

void undo_coil_counters(Device& device, const UndoStep& step) {
  put_counters_back(device, step, coil_counters());
}

std::vector<CommandPlan> breaker_plans() {
  std::vector<CommandPlan> plans;
  for (const Manager host : {Manager::breaker, Manager::chassis}) {
    plans.push_back({host, "set-time", "sets the clock, and the device records the count and the date",
                     prepare_set_time});
    plans.push_back(
        {host, "preset-status-counters", "presets the counters that its bits select",
         [host](Commander& commander) { return prepare_preset(commander, status_counters(host)); }});
    plans.push_back(
        {host, "preset-status-counters",
         "takes one value for each bit, and does not change the other counters",
         [host](Commander& commander) { return prepare_single_preset(commander, status_counters(host)); },
         Effect::write, "singly"});
  }
  plans.push_back({Manager::breaker, "preset-coil-counters", "presets the counters of MX and XF",
                   [](Commander& commander) { return prepare_preset(commander, coil_counters()); }});
  plans.push_back({Manager::breaker, "preset-coil-counters",
                   "does not change the counter that its bits do not select",
                   [](Commander& commander) { return prepare_single_preset(commander, coil_counters()); },
                   Effect::write, "singly"});
  plans.push_back({Manager::breaker, "enable-coils", "enables the coil that it names, as 669 shows",
                   [](Commander& commander) { return prepare_coil_command(commander, true); }});
  plans.push_back({Manager::breaker, "disable-coils", "disables the coil that it names, as 669 shows",
                   [](Commander& commander) { return prepare_coil_command(commander, false); },
                   Effect::operate});
  for (const Position target : {Position::closed, Position::open}) {
    plans.push_back(
        {Manager::breaker, order_for(target),
         "moves the breaker, and the device records the count and the date",
         [target](Commander& commander) { return prepare_order(commander, target, coil_for(target)); }});
  }
  return plans;
}

void add_switching_cases(Suite& suite) {
  // First, while register 802 holds no status 4 from the case of the wrong password.
  add_switching_case(
      suite, "simple-open-protected",
      manual_rule("Sending commands in protected mode", "simple-result",
                  "In protected mode, command 57400 has result 0 if and only if it is carried out",
                  Level::should),
      expect_simple_order_reported)
      .operations(3);
  for (const Position target : {Position::closed, Position::open}) add_order_cases(suite, target);
  add_switching_case(suite, "counter-wraps",
                     manual_rule("Table of registers: breaker status", "counter-wraps",
                                 "The counter of closings goes from 65535 to 0"),
                     expect_counter_wraps)
      .effects(Effect::erase)
      .operations(3);
  add_switching_case(
      suite, "trip-shown",
      manual_rule("Table of registers: breaker status", "trip-shown",
                  "A trip on a fault sets SDE and its cause, and the device records the count and the date"),
      expect_trip_shown)
      .effects(Effect::erase)
      .operations(3)
      .action("trip")
      .action("reset");
}

}  // namespace mbconform::micrologic_com
