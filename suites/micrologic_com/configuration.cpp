// Configuration mode: writes are taken unchecked, and come into force on leaving, all or none.

#include "harness/api/expect.hpp"
#include "suites/micrologic_com/editor.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

/// A write must be refused, or else ignored.
void expect_locked(const Editor& editor, std::string_view when) {
  const Settings label = editor.other_label();
  const Exchange exchange = editor.offer(label.begin()->first, label.begin()->second);
  if (editor.shows(label)) fail(fmt::format("the label was written {}", when), exchange.evidence());
  editor.device().note_reading(fmt::format("a write {}", when),
                               exchange.is_served() ? "ignored" : exchange.describe_result());
}

/// A write within the mode may look ignored until the mode is left.
void expect_mode_stayed_off(Editor& editor, const Settings& old, std::string_view when) {
  editor.commander().run(editor.leave_call());
  await_registers(editor.device());
  editor.expect_held(old, when);
}

void expect_mode_needed(Editor& editor) {
  editor.keep();
  expect_locked(editor, "outside configuration mode");
}

void expect_applied_on_leaving(Editor& editor) {
  editor.keep();
  const Settings label = editor.other_label();
  editor.commander().expect_done(editor.enter_call());
  editor.write(label);
  editor.device().note_reading("a read in configuration mode",
                               editor.read(label) == label ? "the new value" : "the value in force");
  editor.commander().expect_done(editor.leave_call());
  editor.expect_held(label, "after configuration mode was left");
  expect_locked(editor, "after configuration mode was left");
  // A write that seemed to be ignored must not come into force later.
  editor.expect_applied({});
  editor.expect_held(label, "after a write outside configuration mode");
}

void expect_not_applied_early(Editor& editor) {
  const Settings old = editor.keep();
  editor.commander().prepare(editor.enter_call());
  editor.write(editor.other_label());
  if (editor.read(old) != old)
    skip("a read in configuration mode shows the written value, and not the active one");
  editor.commander().give_up_flag();
  await_registers(editor.device());
  editor.expect_held(old, "after the flag was released without leaving configuration mode");
}

void expect_own_mode_needed(Editor& editor) {
  const Settings old = editor.keep();
  const Settings label = editor.other_label();
  editor.commander().take_flag();
  Editor other{editor.commander(), Manager::breaker};
  other.keep();
  other.commander().prepare(other.enter_call());
  editor.offer(label.begin()->first, label.begin()->second);
  expect_mode_stayed_off(editor, old, "after a write in the breaker manager's configuration mode");
}

void expect_each_write_function(Editor& editor) {
  const unsigned number = label_register(editor.manager());
  std::uint16_t word = editor.keep().at(number).front() == 0x4141 ? 0x5151 : 0x4141;
  for (const Function function :
       {Function::write_register, Function::mask_write_register, Function::read_write_registers}) {
    editor.commander().prepare(editor.enter_call());
    expect(editor.offer(number, {word}, function)).served();
    editor.commander().prepare(editor.leave_call());
    editor.expect_held({{number, {word}}}, fmt::format("after a write by function {:02}", raw(function)));
    word += 0x0101;
  }
}

void expect_wrong_key_refused(Editor& editor, const Call& call) {
  editor.commander().expect_refused(with_wrong_key(call),
                                    {ResultCode::wrong_password, ResultCode::wrong_parameters});
}

void expect_key_to_enter(Editor& editor) {
  const Settings old = editor.keep();
  expect_wrong_key_refused(editor, editor.enter_call());
  expect_locked(editor, "after a wrong key");
  expect_mode_stayed_off(editor, old, "after entering with a wrong key, a write and leaving");
}

void expect_key_to_leave(Editor& editor) {
  const Settings old = editor.keep();
  editor.commander().prepare(editor.enter_call());
  editor.write(editor.other_label());
  const bool shows_values_in_force = editor.read(old) == old;
  expect_wrong_key_refused(editor, editor.leave_call());
  await_registers(editor.device());
  if (shows_values_in_force) editor.expect_held(old, "after leaving with a wrong key");
}

void expect_not_entered_in_shared_mode(Editor& editor) {
  editor.keep();
  const Settings label = editor.other_label();
  editor.commander().run_shared(editor.enter_call());
  editor.offer(label.begin()->first, label.begin()->second);
  editor.commander().run_shared(editor.leave_call());
  if (editor.shows(label)) fail("the label was configured by commands in shared mode");
}

/// Returns the result of leaving, which must be a refusal.
ResultCode expect_rejected(Editor& editor, const Settings& settings, const std::string& what) {
  editor.commander().prepare(editor.enter_call());
  editor.write(settings);
  const Call leave = editor.leave_call();
  const ResultCode result = editor.commander().run(leave);
  require_not_blocked(leave, result);
  if (result == ResultCode::done)
    fail(fmt::format("configuration mode was left with {}, and result 0", what));
  return result;
}

/// After a refusal the manager may stay in configuration mode, and show what was written.
void expect_old_values(Editor& editor, const Settings& old) {
  const unsigned label = label_register(editor.manager());
  if (!editor.shows(old) && editor.offer(label, editor.read(old).at(label)).is_served())
    return editor.device().note_reading("after a refused configuration",
                                        "the mode stays on, with the new values");
  editor.expect_held(old, "after the configuration was refused");
}

/// A value out of range, of a setting that is the least harm if it is taken.
Settings invalid_setting(Manager manager) {
  if (manager == Manager::protection) return {{9802, {3601}}};
  return manager == Manager::metering ? Settings{{3355, {61}}} : Settings{{536, {0xC1C2}}};
}

void expect_all_or_nothing(Editor& editor) {
  Settings settings = invalid_setting(editor.manager());
  const Settings old = editor.keep(settings);
  settings.merge(editor.other_label());
  const ResultCode result = expect_rejected(editor, settings, "a value out of range");
  editor.device().note_reading("the refusal of a configuration", describe(result));
  expect_old_values(editor, old);
  const unsigned label = label_register(editor.manager());
  if (editor.offer(label, old.at(label)).is_served()) return;
  // The mode has ended, so nothing of what was refused may be left for the next time.
  editor.expect_applied({});
  editor.expect_held(old, "after the next configuration");
}

void expect_wrong_register_named(Editor& editor) {
  const Settings settings = invalid_setting(editor.manager());
  const unsigned wrong = settings.begin()->first;
  editor.keep(settings);
  expect_rejected(editor, settings, "a value out of range");
  const Values named = editor.commander().returned(10);
  const bool is_number = std::ranges::count(named, wrong) > 0;
  if (!is_number && std::ranges::count(named, wrong - 1) == 0)
    fail(fmt::format("register {} was wrong, but 7730 to 7739 read {}", wrong, describe(named)));
  editor.device().note_reading("how a wrong register is named",
                               is_number ? "by its number" : "by its address");
}

Values setting_words(const Register& row, double amount) {
  const auto whole = static_cast<unsigned>(amount);
  return row.type == DataType::mod10000 ? Values{low_word(whole % 10000), low_word(whole / 10000)}
                                        : Values{low_word(whole)};
}

/// Whether the bounds of this protection's thresholds hold whatever the rating and the other protections.
bool has_free_thresholds(unsigned state_register) {
  return state_register == 9649 || state_register == 9719 || state_register == 9739 || state_register == 9789;
}

/// The settings whose printed bounds always hold, but for those of a protection that is switched on.
Rows bounded_settings(const Editor& editor) {
  constexpr std::uint16_t switched_off = 0x0101;
  Rows rows = readable_rows(turn_to(editor.device(), editor.manager()));
  std::erase_if(rows, [&](const Register* row) {
    const unsigned number = number_of(*row);
    const Block* block = editor.device().profile().block_at(Table::holding, row->span.first);
    if (block == nullptr || !block->staged || !row->range.min || !row->range.max || number == 8758 ||
        row->properties.is_misprinted)
      return true;
    if (number < 9629 || number > 9798) return false;
    // Each protection has ten registers, of which the first switches it.
    const unsigned state = number - (number + 1) % 10;
    return (row->type == DataType::mod10000 && !has_free_thresholds(state)) ||
           read_word(editor.device(), editor.manager(), state) != switched_off;
  });
  return rows;
}

Settings at_bound(const Rows& rows, std::optional<double> Range::*bound) {
  Settings settings;
  for (const Register* row : rows)
    settings[number_of(*row)] = setting_words(*row, (row->range.*bound).value());
  return settings;
}

void expect_bounds_taken(Editor& editor) {
  const Rows rows = bounded_settings(editor);
  editor.keep(at_bound(rows, &Range::min));
  // All at once, as a dropout may not exceed its pickup.
  for (const auto bound : {&Range::min, &Range::max}) editor.expect_applied(at_bound(rows, bound));
  editor.device().note(fmt::format("{} settings accepted both bounds", rows.size()));
}

void expect_past_bounds_rejected(Editor& editor) {
  const Rows rows = bounded_settings(editor);
  const Settings old = editor.keep(at_bound(rows, &Range::min));
  const unsigned label = label_register(editor.manager());
  for (const Register* row : rows) {
    const unsigned number = number_of(*row);
    const Settings own{{number, old.at(number)}, {label, old.at(label)}};
    for (const double amount : {row->range.min.value() - 1, row->range.max.value() + 1}) {
      if (amount < 0) continue;
      expect_rejected(editor, {{number, setting_words(*row, amount)}},
                      fmt::format("{} in register {}, the {}", amount, number, row->name));
      expect_old_values(editor, own);
      if (!editor.put_back(own)) inconclusive("cannot continue until the old value is accepted again");
    }
  }
}

void expect_unlisted_rejected(Editor& editor) {
  const Settings unlisted{{3314, {32}}, {3354, {3}}};
  const Settings old = editor.keep(unlisted);
  for (const auto& [number, words] : unlisted) {
    expect_rejected(editor, {{number, words}}, fmt::format("{} in register {}", words.front(), number));
    expect_old_values(editor, old);
    if (!editor.put_back(old)) inconclusive("cannot continue until the old value is accepted again");
  }
}

void expect_no_neutral_values(Editor& editor) {
  const Settings three_wires{{3314, {31}}};
  editor.keep(three_wires);
  editor.expect_applied(three_wires);
  // Measurements are refreshed each second.
  await_registers(editor.device());
  editor.expect_held({{1003, {0x8000, 0x8000, 0x8000}}, {1019, {0x8000}}}, "with system type 31");
}

/// As the manual's example, with a pickup that the present current exceeds.
void expect_alarm_raised(Editor& editor) {
  Device& device = editor.device();
  const auto word = [&](unsigned number) { return read_word(device, Manager::metering, number); };
  const std::uint16_t current = word(1016);
  if (current < 20 || current == 0x8000) skip("needs a current of 20 A or more in phase 1");
  if (high_byte(word(6000)) == 0) skip("analog alarm 1 is in use");
  const auto is_shown = [&] { return (word(5703) & 0x0002U) != 0; };
  // One that has only just been switched off would not begin anew.
  if (!eventually(device, 10s, std::not_fn(is_shown))) skip("register 5703 shows alarm 1 already");
  const Settings alarm{
      {6000, {0x0001}}, {6003, {low_word(current / 2U)}}, {6005, {1, low_word(current / 4U)}}, {6008, {1}}};
  editor.keep(alarm);
  const std::uint16_t newest = word(7185);
  editor.expect_applied(alarm);
  if (!eventually(device, 10s, is_shown))
    fail(fmt::format("with {} A against a pickup of {} A, register 5703 does not show alarm 1", current,
                     current / 2));
  if (word(7164) != 0 && !eventually(device, register_lag, [&] { return word(7185) != newest; }))
    fail("file 10 has no record for alarm 1");
}

void expect_long_time_delay_set(Editor& editor) {
  // The dial sets the upper bound, so only the lower one is sure to be legal.
  const Settings shortest{{8758, {500}}};
  if (editor.read(shortest) == shortest) skip("the long-time delay is at its lower bound already");
  editor.keep(shortest);
  const std::uint16_t changes = read_word(editor.device(), Manager::protection, 8804);
  editor.expect_applied(shortest);
  if (!eventually(editor.device(), register_lag,
                  [&] { return read_word(editor.device(), Manager::protection, 8804) != changes; }))
    fail("register 8804 counts no change of the settings");
}

CaseOptions add_editing_case(Suite& suite, Manager manager, std::string_view name, Requirement rule,
                             const std::function<void(Editor&)>& test) {
  return suite
      .add(fmt::format("sessions/{}-{}", name_of(manager), name), std::move(rule),
           [manager, test](Device& device) {
             if (manager != Manager::breaker) require_remote_access(device);
             Editor editor{{device, manager}, manager};
             test(editor);
           })
      .effects(Effect::write)
      // File 30 logs each stored configuration of the breaker manager, and drops its oldest record for it.
      .effects(manager == Manager::protection ? Effect::operate
               : manager == Manager::breaker  ? Effect::erase
                                              : Effect::write);
}

Requirement configuration_rule(const std::string& id, std::string text) {
  return manual_rule("Remote configuration", id, std::move(text));
}

void add_mode_cases(Suite& suite, Manager manager) {
  const auto add = [&](const std::string& name, std::string text, void (*test)(Editor&)) {
    return add_editing_case(suite, manager, name, configuration_rule(name, std::move(text)), test);
  };
  add("configuration-locked", "A setting can be written only in configuration mode", expect_mode_needed);
  add("configuration-applied", "When configuration mode is left, the new values take effect and are locked",
      expect_applied_on_leaving);
  add("configuration-not-before-leaving", "New values take effect only when configuration mode is left",
      expect_not_applied_early);
  add("configuration-write-functions", "Functions 06, 22 and 23 write a setting as 16 does",
      expect_each_write_function);
  add("configuration-wrong-key-to-enter",
      "Entering configuration mode requires the control word or the access code", expect_key_to_enter);
  add("configuration-wrong-key-to-leave",
      "Leaving configuration mode requires the control word or the access code", expect_key_to_leave);
  add("configuration-not-shared", "Configuration mode is not entered in shared mode",
      expect_not_entered_in_shared_mode);
  // A new demand window may restart the calculation, and the protections use some metering settings.
  const Effect of_settings = manager == Manager::metering ? Effect::erase | Effect::operate : Effect::write;
  add("configuration-all-or-nothing",
      "A write of a value out of range is accepted, but all new values are refused when configuration mode "
      "is left",
      expect_all_or_nothing)
      .effects(manager == Manager::metering ? Effect::erase : Effect::write);
  if (manager == Manager::breaker) return;
  add("configuration-own-mode",
      "A manager's settings cannot be written in another manager's configuration mode",
      expect_own_mode_needed)
      .effects(Effect::erase);
  add("settings-at-bounds", "A setting accepts both of its documented bounds", expect_bounds_taken)
      .effects(of_settings);
  add("settings-past-bounds",
      "A setting one step past either bound is refused when configuration mode is left",
      expect_past_bounds_rejected)
      .effects(of_settings);
}

void add_metering_cases(Suite& suite) {
  const auto add = [&](const std::string& name, std::string text, void (*test)(Editor&)) {
    return add_editing_case(suite, Manager::metering, name, configuration_rule(name, std::move(text)), test)
        .effects(Effect::erase);
  };
  add("unlisted-values", "A value that is not in a setting's list is refused when configuration mode is left",
      expect_unlisted_rejected)
      .effects(Effect::operate);
  add("system-type", "With system type 31, the values that need a neutral are not available",
      expect_no_neutral_values)
      .effects(Effect::operate);
  if (find_row(suite.profile(), Manager::metering, 6000) != nullptr)
    add("analog-alarm", "An analog alarm that is configured and exceeded is shown and logged",
        expect_alarm_raised);
}

void add_protection_cases(Suite& suite) {
  constexpr Manager manager = Manager::protection;
  add_editing_case(
      suite, manager, "names-wrong-register",
      configuration_rule("wrong-register-named", "After a refusal, 7730 to 7739 name the wrong registers"),
      expect_wrong_register_named);
  add_editing_case(
      suite, manager, "long-time-delay",
      configuration_rule("long-time-delay", "The long-time delay can be set, and 8804 counts the change"),
      expect_long_time_delay_set);
  struct Obstacle {
    std::string name;
    std::string begin;
    std::string end;
    ResultCode result{};
  };
  for (const Obstacle& obstacle :
       {Obstacle{"no-remote-access", "local-mode", "remote-mode", ResultCode::unavailable},
        Obstacle{"cover-open", "open-cover", "close-cover", ResultCode::local_user},
        Obstacle{"test-kit", "connect-test-kit", "disconnect-test-kit", ResultCode::test_kit}}) {
    add_editing_case(
        suite, manager, obstacle.name,
        configuration_rule(obstacle.name, fmt::format("After {}, entering configuration mode gets {}",
                                                      obstacle.begin, describe(obstacle.result))),
        [obstacle](Editor& editor) {
          const Settings old = editor.keep();
          between_actions(editor.device(), obstacle.begin, obstacle.end, [&] {
            editor.commander().expect_refused(editor.enter_call(), {obstacle.result});
            expect_locked(editor, "after entering was refused");
          });
          expect_mode_stayed_off(editor, old, "after a refusal to enter, a write and leaving");
        })
        .action(obstacle.begin)
        .action(obstacle.end);
  }
}

}  // namespace

void add_configuration_cases(Suite& suite) {
  for (const Manager manager : managers_of(suite.profile())) {
    if (find_command(suite.profile(), manager, "enter-configuration") == nullptr) continue;
    add_mode_cases(suite, manager);
    if (manager == Manager::protection) add_protection_cases(suite);
    if (manager == Manager::metering) add_metering_cases(suite);
  }
}

}  // namespace mbconform::micrologic_com
