// When a refusal of a correct command is no finding: a lock, the breaker's state, or a missing option.

#include <fmt/core.h>

#include <algorithm>

#include "suites/pact/command_fixture.hpp"

namespace mbconform::pact {
namespace {

bool is_about_a_value(ResultCode code) {
  return code == ResultCode::out_of_range || code == ResultCode::unsupported_value;
}

bool is_about_a_selector(ResultCode code) {
  using enum ResultCode;
  return is_about_a_value(code) || code == resource_missing || code == beyond_resources ||
         code == unsupported_component;
}

/// Results that no state or lock explains.
bool is_about_the_request(ResultCode code) {
  using enum ResultCode;
  return code == wrong_password || code == buffer_too_small || code == buffer_too_big ||
         code == unsupported_security || code == internal_error || code == bad_checksum ||
         code == unsupported_destination;
}

/// Why the device may refuse even a correct call, with whichever result; empty if it may not.
std::string reason_for_any_refusal(ModuleState& now, const Call& call) {
  const Command& command = *call.command;
  const std::string& name = command.name;
  if ((name == "set-envt-presence" || name == "set-enct-presence") && now.has_tag("4-pole"))
    return "a four-pole breaker has no external neutral sensor";
  if (name.ends_with("-neutral") && !now.has_tag("4-pole")) return "the neutral may have no sensor";
  if (name == "set-ground-fault" && now.item(8786) == 0) return "the ground-fault dial is at off";
  if (name == "set-active-setting-group" &&
      is_held_by_other_settings(now, command, command.parameters.front()))
    return "dual settings are off, or switched by other means";
  if (name == "set-power-demand" && (now.has_tag("nw-e") || now.item(now.has_tag("x") ? 8398 : 3354) == 1))
    return "the command has no documented value for the thermal method";
  if (name == "set-power-factor-sign" && now.has_tag("nw") && now.item(3318) != 0)
    return "type E may have the IEC convention only";
  if (now.module().kind == "io" && (name.starts_with("preset-") || name.starts_with("control-")) &&
      std::ranges::none_of(command.parameters,
                           [&](const Field& field) { return now.setting(call, field).has_value(); }))
    return "the application is not set up on the IO module";
  if (now.module().kind == "io" && name == "reset-min-max" && now.item(13884) != 2)
    return "the analog input is not in use";
  const bool lacks_protection = (name.starts_with("get-ground-fault") && !now.has_tag("ground-fault")) ||
                                (name.starts_with("get-earth-leakage") && !now.has_tag("earth-leakage"));
  return lacks_protection || now.is_unsupported(command) ? "the unit lacks the function" : "";
}

/// Why a correct call may get this result; empty if it may not.
std::string reason_to_refuse(ModuleState now, const Call& call, ResultCode code) {
  const std::string& name = call.command->name;
  if (std::string reason = reason_for_any_refusal(now, call); !reason.empty()) return reason;
  if (code == ResultCode::unsupported_command) return {};
  if (name == "set-user-name" && now.module().kind == "ife" && is_about_a_selector(code))
    return "the manual gives the IFE two selectors, of which the other could overwrite the IMU name";
  if (name == "get-coil-information") return "the coil may not be fitted";
  if (is_about_a_value(code)) return {};
  if (name.starts_with("acknowledge-")) return "there may be nothing to acknowledge";
  if (name == "set-output") return "the output may not be user-defined";
  return name.ends_with("-alarm") || name == "get-motor-charging" || name == "get-digital-module-details"
             ? "the command is for an optional feature"
             : "";
}

}  // namespace

std::optional<std::string> CommandFixture::lock_in_the_way(const Result& result) const {
  ModuleState now{device_, module_};
  if (result.code() == ResultCode::access_violation || result.code() == ResultCode::cannot_serve) {
    if (now.has_tag("modbus-sl")) return "the remote padlock, which no register shows, seems to be set";
    if (now.item(11891) == 1) return "the interface is locked";
  }
  if ((command_.users.empty() && key_.empty()) || is_about_the_request(result.code()) ||
      is_about_a_value(result.code()))
    return std::nullopt;
  if (module_.kind == "micrologic-567" && now.item(29992) == 1) return "the trip unit's padlock is closed";
  if (module_.kind == "io" && now.item(14591) == 1) return "the IO module's padlock is closed";
  if (module_.kind == "micrologic-x" && command_.section.starts_with("Protection") && now.item(665) == 0)
    return "remote changes of the protection settings are not allowed";
  return std::nullopt;
}

bool CommandFixture::is_about_state(const Result& result) const {
  using enum ResultCode;
  const ResultCode code = result.code();
  if (result.succeeded()) return false;
  if (command_.name.ends_with("-breaker") || command_.name == "inhibit-closing")
    return code == resource_out_of_order || (code >= breaker_tripped && code <= wrong_mode);
  return !is_about_the_request(code) &&
         !reason_to_refuse({device_, module_, key_}, minimal_call_, code).empty();
}

void CommandFixture::skip_if_refusal_allowed(const Result& result) const {
  if (result.succeeded()) return;
  std::optional<std::string> reason = lock_in_the_way(result);
  if (!reason && is_about_state(result))
    reason = reason_to_refuse({device_, module_, key_}, minimal_call_, result.code());
  if (reason) {
    skip(fmt::format("{} got {}: {}", command_.name, result.describe(),
                     reason->empty() ? "the breaker's present state does not allow the command" : *reason));
  }
}

}  // namespace mbconform::pact
