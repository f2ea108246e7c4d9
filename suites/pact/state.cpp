// What the state watch reads of a PacT breaker.

#include <fmt/core.h>

#include <algorithm>

#include "suites/pact/clock.hpp"
#include "suites/pact/command_fixture.hpp"
#include "suites/pact/edit_session.hpp"
#include "suites/pact/suite.hpp"
#include "suites/pact/switchgear.hpp"
#include "suites/pact/user_name.hpp"
#include "suites/schneider/row_states.hpp"

namespace mbconform::pact {
namespace {

using States = std::vector<StateValue>;
using Numbers = std::vector<unsigned>;

struct Listed {
  std::string_view module_kind;
  Numbers alarms;
  Numbers counters;
  /// Beside the breaker.
  Numbers contacts;
};

const Listed& listed_for(const Module& module) {
  static const Numbers bscm_counters{571, 573, 574, 575, 576, 577, 578};
  static const std::vector<Listed> table{
      {"bcm-ulp", {650, 651, 659}, {554, 555, 662, 663, 664, 665, 674, 678}},
      {"bscm", {}, bscm_counters},
      {"bscm-sl", {}, bscm_counters},
      {"ife", {14745}, {15302, 15304, 15306, 15324}},
      {"io", {14741, 14743, 14745, 14747}, {14418, 14478, 14538, 15302, 15304, 15306}, {14601}},
      {"micrologic-567", {5704, 10000}, {29910, 29911, 29912, 29913, 29914, 29915, 29916, 29917, 29918}},
      {"micrologic-active", {}, {663, 664, 665, 674, 678, 8804}},
      {"micrologic-aeph", {5700, 5701, 5702, 5703}, {8804, 9010, 9070, 9073}, {8857}},
      {"micrologic-x",
       {673, 674, 675, 32372, 32373, 32375, 32384, 32385, 32386, 32387, 32388, 32389, 32390, 32391},
       {35204}},
      {"standard-dataset", {32007, 32009, 32341}},
      {}};
  return *std::find_if(table.begin(), table.end() - 1,
                       [&](const Listed& entry) { return entry.module_kind == module.kind; });
}

std::string text_of(const Field& field, double amount) {
  return fmt::format("{:.6g}{}{}", amount / field.scale, field.unit.empty() ? "" : " ", field.unit);
}

/// A setting that this unit lacks, or has no licence for, is left out.
void unless_missing(const std::function<void()>& read) {
  try {
    read();
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::skip && outcome.verdict != Verdict::inconclusive) throw;
  }
}

/// Counters are preset, not set, and whoever inhibits closing during a run must be able to rely on that.
bool stores_settings(const Command& command) {
  return command.applies && !command.moves_contacts && key_parameter(command) == nullptr &&
         !command.name.starts_with("preset-") && !command.name.starts_with("get-") &&
         command.name != close_inhibit;
}

void add_settings_of(ModuleState& now, const Command& command, States& states) {
  Call restoring{now.module(), command};
  States found;
  bool can_restore = true;
  for (const Field& parameter : command.parameters) {
    if (command.name == "set-short-time" && parameter.name == "delay") restoring.set("delay", 0.0);
    const std::optional<double> present = now.setting(restoring, parameter);
    if (present)
      found.push_back({fmt::format("'{}' of {} ({})", parameter.name, command.name, now.module().name),
                       text_of(parameter, *present)});
    if (present && is_legal(parameter, *present)) {
      restoring.set(parameter, encode(parameter.type, *present));
    } else if (parameter.keep) {
      restoring.set(parameter, *parameter.keep);
    } else if (present) {
      can_restore = false;
    }
  }
  for (StateValue& state : found) {
    if (can_restore) state.undo = setting_undo(restoring);
    states.push_back(std::move(state));
  }
}

States read_command_settings(Device& device, const Module& module) {
  ModuleState now{device, module};
  States states;
  for (const Command& command : module.commands) {
    if (stores_settings(command)) unless_missing([&] { add_settings_of(now, command, states); });
  }
  if (module.command("set-user-name") == nullptr) return states;
  unless_missing([&] {
    for (const UserName& name : read_user_names(device, module))
      states.push_back({fmt::format("{} of {}", name.title(), module.name), "'" + name.text + "'",
                        name_undo(module, name)});
  });
  return states;
}

void add_protection(const EditSession& session, Call submit, const std::string& group, States& states) {
  submit = session.read_back(submit);
  const std::string protection = submit.command->name.substr(std::string_view{"submit-"}.size());
  for (const Field& field : submit.command->parameters) {
    if (!field.shown_in_reply) continue;
    states.push_back({fmt::format("the {} {}{}", protection, field.name, group),
                      text_of(field, amount_in(submit, field)), protection_undo(submit)});
  }
}

States read_protections(Device& device, const Module& module) {
  const EditSession session = open_session(device, module);
  States states;
  for (const Command& command : module.commands) {
    if (!command.applies || !command.name.starts_with("submit-")) continue;
    const auto selector = std::ranges::find(command.parameters, FieldRole::selector, &Field::role);
    if (selector == command.parameters.end())
      unless_missing([&] { add_protection(session, session.call(command.name), "", states); });
    for (const double group :
         selector == command.parameters.end() ? std::vector<double>{} : selector->values) {
      unless_missing([&] {
        add_protection(session, session.call(command.name).set(selector->name, group),
                       selector->values.size() == 1 ? ""
                       : group == 1                 ? " of group A"
                                                    : " of group B",
                       states);
      });
    }
  }
  session.close();
  // A session that stays open would keep the cases from opening theirs, and so from finding that fault.
  if (execute(device, session.call("get-long-time")).succeeded()) {
    device.sleep(session_lifetime + session_lifetime / 10);
    inconclusive("the edit session stayed open after it was closed");
  }
  return states;
}

/// The guide gives no command for these, so they cannot be put back.
States read_other_settings(Device& device, const Module& module, bool of_analog_alarms) {
  constexpr Span analog_alarms = RegisterNumber{6000}.span(1000);
  const Numbers& counters = listed_for(module).counters;
  Rows rows = readable_rows(module);
  std::erase_if(rows, [&](const Register* row) {
    return row->access != RegisterAccess::read_and_write ||
           analog_alarms.overlaps(row->span) != of_analog_alarms ||
           std::ranges::count(counters, RegisterNumber{row->span.first}.value) > 0;
  });
  States states;
  for (RowState& row : read_row_states(device, module, rows)) states.push_back(std::move(row.state));
  return states;
}

void add_sources_of(const Module& module, std::vector<StateSource>& sources) {
  const auto add = [&](const std::string& what, StateKind kind,
                       const std::function<States(Device&, const Module&)>& read,
                       Effect effects = Effect::read) {
    sources.push_back({fmt::format("the {} of {}", what, module.name), kind,
                       [read, &module](Device& device) { return read(device, module); }, effects,
                       module.name});
  };
  const auto rows = [](Numbers Listed::*numbers) {
    return [numbers](Device& device, const Module& of) {
      return read_states(device, of, listed_for(of).*numbers);
    };
  };
  add("settings", StateKind::setting, read_command_settings, Effect::write);
  if (module.command("open-session") != nullptr)
    add("protection settings", StateKind::setting, read_protections, Effect::write);
  add("configuration registers", StateKind::setting,
      [](Device& device, const Module& of) { return read_other_settings(device, of, false); });
  // They protect nothing, and take too long to read after every risky case.
  add("settings of the analog alarms", StateKind::alarm,
      [](Device& device, const Module& of) { return read_other_settings(device, of, true); });
  add("outputs", StateKind::contact, rows(&Listed::contacts));
  add("alarms", StateKind::alarm, rows(&Listed::alarms));
  add("counters", StateKind::counter, rows(&Listed::counters));
  add("dates of resets", StateKind::counter, [](Device& device, const Module& of) {
    return read_states(device, of, reset_stamps({device, of}));
  });
  add("logs", StateKind::log, read_log_states);
}

}  // namespace

std::vector<StateSource> state_sources(const Profile& profile) {
  std::vector<StateSource> sources{{"the clock", StateKind::clock, clock_state}};
  if (const Module* controller = module_with(profile, "open-breaker")) {
    sources.push_back(
        {"the breaker's position", StateKind::contact,
         [](Device& device) {
           return States{{"the breaker's position", std::string{name_of(Breaker::position_of(device))}}};
         },
         Effect::read, controller->name});
  }
  for (const auto& module : profile.modules) add_sources_of(*module, sources);
  return sources;
}

}  // namespace mbconform::pact
