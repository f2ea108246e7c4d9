#include "suites/micrologic_com/suite.hpp"

#include "harness/api/text.hpp"
#include "suites/kit/stops.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {

std::vector<Case> cases_for(const Profile& profile) {
  // Without the interfaces the gate could not tell one command from another, nor mask a password.
  if (profile.command_interfaces.empty() || find_module(profile, Manager::breaker) == nullptr) {
    throw InputError(fmt::format(
        "profile '{}': the family micrologic-com needs the module 'breaker' and its <command-interface>s",
        profile.id));
  }
  Suite suite{"micrologic-com", profile};
  for (const auto add_cases : {add_data_cases, add_clock_cases, add_file_cases, add_interface_cases,
                               add_clearing_cases, add_energy_cases, add_command_cases, add_switching_cases,
                               add_chassis_cases, add_flag_cases, add_power_cases, add_configuration_cases}) {
    add_cases(suite);
  }
  // Logs come before commands, which would fill or erase them and pass a near wrap unseen.
  return suite.take({"identity", "data", "diagnostics", "clock", "logs", "commands", "sessions"});
}

void undo(Device& device, const UndoStep& step) {
  const std::pair<std::string_view, void (*)(Device&, const UndoStep&)> kinds[] = {
      {position_step, check_position},
      {chassis_step, check_chassis},
      {action_step, undo_action},
      {"flag ", undo_flag},
      {"clock ", undo_clock},
      {"coil-authorisation ", undo_coils},
      {"configuration ", undo_configuration},
      {"coil-counters ", undo_coil_counters},
      {"status-counters ", undo_status_counters},
      {"energy ", undo_energy},
      {"file-switch ", undo_file_switch},
      {"relay ", undo_relay}};
  for (const auto& [kind, undo_step] : kinds) {
    if (step.name.starts_with(kind)) return undo_step(device, step);
  }
  kit::reject_unknown_undo_step();
}

std::vector<UntestableRule> untestable_rules() {
  const auto unprovoked = [](ResultCode code, std::string reason) {
    return UntestableRule{manual_rule("Sending commands in protected mode",
                                      fmt::format("result-{}", static_cast<unsigned>(code)),
                                      "A command may end with " + describe(code)),
                          std::move(reason)};
  };
  const std::string is_inner_failure = "it reports a failure within the device, which no request can cause";
  return {
      unprovoked(ResultCode::remote_user,
                 "the flag already blocks a second remote user, and the manual names no other way to cause "
                 "this result"),
      unprovoked(ResultCode::wrong_record_size,
                 "no command takes a record size; it is accepted and recorded for a wrong P1"),
      unprovoked(ResultCode::forbidden_file_command,
                 "the manual names no cause; it is accepted and recorded for clearing an enabled file"),
      unprovoked(ResultCode::out_of_memory, is_inner_failure),
      unprovoked(ResultCode::wrong_record_count,
                 "no command takes a number of records; it is accepted and recorded for a wrong record"),
      unprovoked(ResultCode::timed_out, is_inner_failure),
      {manual_rule("Sending commands in protected mode", "running-shown",
                   "Register 7717 shows a command for as long as it runs"),
       "a command may end before the first poll, so the cases wait while its code shows but do not require "
       "it to show"},
      {manual_rule("Protection manager commands", "read-record-not-shared",
                   "Command 63178 does nothing in shared mode"),
       "its only effect is what it returns, and shared mode returns nothing"},
      {manual_rule("Remote configuration", "chassis-configuration",
                   "The chassis manager's labels can be written in configuration mode"),
       "its list of commands has none that enters that mode"},
  };
}

}  // namespace mbconform::micrologic_com
