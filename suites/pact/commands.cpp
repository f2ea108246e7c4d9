// For each command: its good path. Those with a section of their own in the suite get only the refusals here.

#include <algorithm>
#include <array>

#include "suites/pact/clock.hpp"
#include "suites/pact/command_cases.hpp"
#include "suites/pact/user_name.hpp"

namespace mbconform::pact {
namespace {

/// The topics of breaker control, sessions, logs and the clock follow these through.
bool has_own_topic(const Command& command) {
  constexpr std::array<std::string_view, 7> names{
      "inhibit-closing", "set-automatic-reset", "set-reset-after-sde",
      "get-events",      "open-session",        "get-time",
      "set-time"};
  return command.name.ends_with("-breaker") || key_parameter(command) != nullptr ||
         std::ranges::count(names, command.name) > 0;
}

std::string describe_setting(const Field& parameter, double amount) {
  return fmt::format("'{}' at {:.10g}", parameter.name, amount);
}

/// The present value may be at either end of a range that the manual does not give.
void try_guesses(Device& device, CommandFixture& fixture, const Field& parameter) {
  for (const double amount : fixture.limits(parameter).guesses) {
    const Call call = with(fixture.minimal_call(), parameter, amount);
    const ResultCode code = execute_either(device, call).code();
    if (code == ResultCode::out_of_range || code == ResultCode::unsupported_value) continue;
    return fixture.expect_stored(call, describe_setting(parameter, amount));
  }
}

void change_each_setting(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  for (const Field& parameter : target.command->parameters) {
    if (const std::optional<double> amount = fixture.limits(parameter).neighbour)
      fixture.expect_stored(with(fixture.minimal_call(), parameter, *amount),
                            describe_setting(parameter, *amount));
    try_guesses(device, fixture, parameter);
  }
  fixture.expect_stored(fixture.minimal_call(), "the values that change nothing");
  if (fixture.visible_call().parameters == fixture.minimal_call().parameters)
    device.note("this device shows no setting that the command could change, so only its result was judged");
}

/// Where a MicroLogic 5/6/7 keeps the value that a protection parameter had before; null for any other.
const Register* previous_value_of(Target target, const Field& parameter) {
  const std::string name =
      fmt::format("previous {} {}", target.command->name.substr(target.command->name.find('-') + 1),
                  parameter.name == "enabled" ? "status" : parameter.name);
  const auto row = std::ranges::find(target.module->registers, name, &Register::name);
  return row != target.module->registers.end() && row->applies ? &*row : nullptr;
}

void keep_previous_value(Device& device, Target target) {
  const CommandFixture fixture = target.set_up(device);
  if (fixture.visible_call().parameters == fixture.minimal_call().parameters)
    skip(
        "with the device's present configuration, no parameter of the command can be changed and then "
        "restored");
  const Result result = execute(device, fixture.visible_call());
  fixture.skip_if_refusal_allowed(result);
  if (!result.succeeded())
    inconclusive("cannot be graded until the command works", result.evidence("status 0"));
  device.wait(1s);
  ModuleState now{device, *target.module};
  for (const Field& parameter : target.command->parameters) {
    const Register* row = previous_value_of(target, parameter);
    const double old = amount_in(fixture.minimal_call(), parameter);
    if (row == nullptr || old == amount_in(fixture.visible_call(), parameter)) continue;
    const unsigned number = RegisterNumber{row->span.first}.value;
    if (now.item(number) != old) {
      fail(fmt::format("'{}' was {} before the change, but register {} reads {}", parameter.name, old, number,
                       now.item(number)),
           result.evidence("the replaced value to be kept"));
    }
  }
}

void set_clock_at(Device& device, CommandFixture& fixture, const Call& call, const std::string& what,
                  YearBase base = YearBase::from_2000) {
  const Instant start = device.now();
  const Result result = fixture.expect_accepted(call, what);
  const DeviceTime sent =
      time_from_words({call.parameters.begin(), call.parameters.begin() + 4}, base).value();
  const std::optional<DeviceTime> found =
      time_from_words(prepare(device, {*call.module, "get-time"}).data, YearBase::from_2000);
  if (!found || *found < sent - 1s || *found - sent > device.now() - start + 2s) {
    fail(fmt::format("the clock was set to {}, but reads {}", pact::describe(sent),
                     found ? pact::describe(*found) : "no valid time"),
         result.evidence("the new time"));
  }
}

/// Of a set-time that is printed as one XDATE.
YearBase find_year_base(Device& device) {
  const DeviceTime time = make_time(2025, 3, 3, 12, 0, 0).value();
  for (const YearBase base : {YearBase::from_1900, YearBase::from_2000}) {
    if (execute(device, set_time_call(device.profile(), time, base)).succeeded() &&
        std::chrono::abs(read_clock(device).time - time) < 1min)
      return base;
  }
  inconclusive("cannot be graded until set-time sets the clock");
}

void set_date_at_bounds(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  const YearBase base = find_year_base(device);
  for (const DeviceTime time :
       {make_time(2025, 1, 1, 0, 0, 0).value(), make_time(2024, 12, 31, 23, 59, 59999).value()})
    set_clock_at(device, fixture, set_time_call(device.profile(), time, base), pact::describe(time), base);
}

void set_date_past_bounds(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  const Call good =
      set_time_call(device.profile(), make_time(2025, 6, 15, 0, 0, 0).value(), find_year_base(device));
  std::vector<CommandFixture::Attempt> attempts;
  const auto add = [&](std::size_t index, unsigned word, const std::string& what) {
    attempts.push_back({good, what, {ResultCode::out_of_range, ResultCode::unsupported_value}});
    attempts.back().call.parameters[index] = low_word(word);
  };
  add(0, 0x000F, "month 0");
  add(0, 0x0D0F, "month 13");
  add(0, 0x0600, "day 0");
  add(0, 0x0720, "day 32");
  add(1, good.parameters[1] + 24U, "hour 24");
  add(2, 0x3C00, "minute 60");
  add(2, 0x003C, "second 60");
  add(3, 1000, "millisecond 1000");
  fixture.expect_refused(attempts);
}

void set_at_bounds(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  const bool is_clock = target.command->name == "set-time";
  bool has_tried = false;
  for (const Field& parameter : target.command->parameters) {
    for (const double amount : fixture.limits(parameter).at_bounds) {
      const Call call = with(fixture.minimal_call(), parameter, amount);
      if (is_clock) set_clock_at(device, fixture, call, describe_setting(parameter, amount));
      if (!is_clock) fixture.expect_stored(call, describe_setting(parameter, amount));
      has_tried = true;
    }
  }
  if (!has_tried)
    skip(
        "with the device's present configuration, no parameter of the command can be changed and then "
        "restored");
  // What cannot be read is not journalled either, and is left at the factory's value.
  if (fixture.observe().empty()) fixture.expect_accepted(fixture.minimal_call());
}

void set_names(Device& device, Target target) {
  CommandFixture fixture = target.set_up(device);
  for (const UserName& old : keep_user_names(device, *target.module)) {
    std::vector<UserName> wanted = read_user_names(device, *target.module);
    const UserName name = another(old);
    *std::ranges::find(wanted, old.item, &UserName::item) = name;
    const Result result = fixture.expect_accepted(naming(*target.module, name), name.title());
    device.wait(1s);
    for (const UserName& text : wanted) {
      const std::string found = read_user_name(device, *target.module, text.item);
      if (found == text.text) continue;
      fail(fmt::format("after setting {}, {} reads '{}' instead of '{}'", name.title(), text.title(), found,
                       text.text),
           result.evidence("the new text, and no other change"));
    }
  }
}

/// These have no effect that a register is sure to show in any state.
void give_command(Device& device, Target target) {
  if (target.command->name == "synchronise-demand") {
    constexpr double synchronised = 5;
    const CommandFixture demand{device, *target.module, *target.module->command("set-power-demand")};
    const Result result = execute(device, Call{demand.minimal_call()}.set("method", synchronised));
    if (!result.succeeded()) device.note("the synchronised method got " + result.describe());
  }
  CommandFixture fixture = target.set_up(device);
  fixture.expect_accepted(fixture.minimal_call());
}

void add_good_path(Suite& suite, Target target) {
  const Command& command = *target.command;
  if (add_fetch_case(suite, target) || add_reset_case(suite, target) || add_output_cases(suite, target))
    return;
  const bool stores = command.name.starts_with("set-") || command.name.starts_with("preset-") ||
                      command.name.starts_with("enable-");
  const auto body = command.name == "set-user-name" ? set_names : stores ? change_each_setting : give_command;
  suite
      .add(target.case_name(),
           target.effect_rule(stores ? "The command stores each value that it is given, and changes no other"
                                     : "A correct call of the command succeeds, and returns no data"),
           [=](Device& device) { body(device, target); })
      .effects(command.effects)
      .operations(target.operations(1));
  if (std::ranges::any_of(command.parameters,
                          [&](const Field& field) { return previous_value_of(target, field) != nullptr; })) {
    suite
        .add(target.case_name("keeps-previous"),
             manual_rule("Time-stamped information: previous protection settings", "previous-setting",
                         "A protection setting that is replaced shows in registers 29600 to 29699"),
             [=](Device& device) { keep_previous_value(device, target); })
        .effects(command.effects);
  }
}

void add_bounds_case(Suite& suite, Target target) {
  const Command& command = *target.command;
  if (command.name == "set-time" && command.parameters.front().type == DataType::xdate) {
    suite
        .add(target.case_name("at-bounds"), bounds_rule(),
             [=](Device& device) { set_date_at_bounds(device, target); })
        .effects(command.effects);
    suite
        .add(target.case_name("past-bounds"), range_rule(),
             [=](Device& device) { set_date_past_bounds(device, target); })
        .effects(command.effects);
  }
  const bool is_bounded = std::ranges::any_of(command.parameters, [&](const Field& parameter) {
    return has_settable_bounds(suite.profile().tags, *target.module, command, parameter) &&
           // Both values of a switch are part of the good path.
           parameter.values.size() != 2;
  });
  if (!is_bounded || command.moves_contacts) return;
  suite
      .add(target.case_name("at-bounds"), bounds_rule(),
           [=](Device& device) { set_at_bounds(device, target); })
      .effects(command.effects | effects_at_bounds(suite.profile(), command));
}

}  // namespace

Effect effects_at_bounds(const Profile& profile, const Command& command) {
  // A threshold below its counter adds an event to the log, and in 2099 a Digital Module's licence may lapse.
  const bool leaves_a_trace =
      command.name == "set-counter-thresholds" || (command.name == "set-time" && profile.tags.contains("x"));
  return leaves_a_trace ? Effect::erase : Effect::read;
}

Requirement bounds_rule() {
  return manual_rule("Command interface: data structure", "parameter-bounds",
                     "A command accepts and stores the lowest and the highest value of each parameter");
}

std::vector<Target> targets_of(const Profile& profile) {
  std::vector<Target> targets;
  for (const auto& module : profile.modules) {
    for (const Command& command : module->commands) {
      if (command.applies) targets.push_back({module.get(), &command});
    }
  }
  return targets;
}

void add_command_cases(Suite& suite) {
  add_interface_cases(suite);
  // A reset can only be seen while there is something to reset, and other commands clear the energies too.
  std::vector<Target> targets = targets_of(suite.profile());
  std::ranges::stable_partition(targets,
                                [](Target target) { return target.command->name == "reset-min-max"; });
  for (const Target target : targets) {
    add_acknowledgement_case(suite, target);
    if (!has_own_topic(*target.command)) add_good_path(suite, target);
    add_bounds_case(suite, target);
    add_refusal_cases(suite, target);
  }
  add_padlock_cases(suite);
}

bool undo_command_step(Device& device, const UndoStep& step) {
  return undo_setting_step(device, step) || undo_name_step(device, step) || undo_padlock_step(device, step);
}

}  // namespace mbconform::pact
