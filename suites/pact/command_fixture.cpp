#include "suites/pact/command_fixture.hpp"

#include <algorithm>
#include <cmath>

#include "suites/pact/clock.hpp"
#include "suites/pact/edit_session.hpp"
#include "suites/pact/topics.hpp"
#include "suites/pact/user_name.hpp"

namespace mbconform::pact {
namespace {

constexpr std::string_view setting_step = "setting";
constexpr unsigned breaker_status = 32001;
/// The datasets follow the modules once a second.
constexpr Duration refresh = 1200ms;

bool is_near(double found, double wanted, double tolerance) {
  return std::abs(found - wanted) <= tolerance || (std::isnan(found) && std::isnan(wanted));
}

/// The first setting that is not as the call has it, in words.
std::optional<std::string> first_difference(ModuleState now, const Call& call) {
  for (const Field& parameter : call.command->parameters) {
    const std::optional<double> found = now.setting(call, parameter);
    const double wanted = amount_in(call, parameter);
    if (!found || call.get(parameter) == parameter.keep) continue;
    if (!is_near(*found, wanted, tolerance_of(*call.command, parameter)))
      return fmt::format("'{}' reads {:.10g} instead of {:.10g}", parameter.name, *found, wanted);
  }
  return std::nullopt;
}

std::optional<std::string> lasting_difference(Device& device, const Call& call, const Values& key) {
  if (!first_difference({device, *call.module, key}, call)) return std::nullopt;
  device.wait(2 * refresh);
  return first_difference({device, *call.module, key}, call);
}

/// Results that only a module which has set about the command can give.
bool shows_it_was_tried(ResultCode code) {
  using enum ResultCode;
  return code >= breaker_tripped && code <= output_assigned && code != busy && code != bad_asic;
}

void observe_words(Observations& seen, std::string_view name, const Values& words) {
  for (std::size_t index = 0; index < words.size(); ++index)
    seen.push_back({fmt::format("word {} of {}", index, name), static_cast<double>(words[index])});
}

}  // namespace

CommandFixture::CommandFixture(Device& device, const Module& module, const Command& command)
    : device_(device),
      module_(module),
      command_(command),
      minimal_call_(module, command),
      visible_call_(minimal_call_) {
  if (const Field* key = key_parameter(command)) {
    key_ = open_session(device, module).key();
    minimal_call_.set(*key, key_);
  }
  if (command.name == "set-output") {
    const std::vector<unsigned> outputs = plain_outputs(device, module);
    if (outputs.empty()) skip("every output latches, is timed, is forced or has a normally closed contact");
    minimal_call_.set("output", outputs.front());
  }
  // Somebody may be relying on it, and a wrongly obeyed call would lift it.
  if (command.name == "inhibit-closing" &&
      ModuleState{device, module}.setting(minimal_call_, command.parameters.front()) == 1)
    skip("closing is inhibited, and this run did not set the inhibit");
  take_present_settings();
  prepare_by_name();
}

void CommandFixture::take_present_settings() {
  ModuleState now{device_, module_, key_};
  // What is only submitted ends with the session, and clean-up must not switch an output.
  const bool is_put_back = key_.empty() && !command_.moves_contacts;
  Call restoring = minimal_call_;
  bool has_settings = false;
  for (const Field& parameter : command_.parameters) {
    if (command_.name == "set-short-time" && parameter.name == "delay") minimal_call_.set("delay", 0.0);
    const std::optional<double> present = now.setting(minimal_call_, parameter);
    if (present && is_legal(parameter, *present)) {
      has_settings = true;
      minimal_call_.set(parameter, encode(parameter.type, *present));
    } else if (present && is_put_back && !parameter.keep) {
      skip(fmt::format("'{}' reads {:.10g}, which {} could not restore after the test", parameter.name,
                       *present, command_.name));
    } else if (parameter.keep) {
      minimal_call_.set(parameter, *parameter.keep);
    }
    restoring.set(parameter, minimal_call_.get(parameter));
    if (parameter.keep) minimal_call_.set(parameter, *parameter.keep);
  }
  visible_call_ = minimal_call_;
  limits_.reserve(command_.parameters.size());
  for (const Field& parameter : command_.parameters) {
    limits_.push_back(limits_of(now, minimal_call_, parameter));
    // The last one wins: a delay is safer to change than the pickup or the switch before it.
    if (const std::optional<double> other = limits_.back().neighbour)
      visible_call_ = with(minimal_call_, parameter, *other);
  }
  if (has_settings && is_put_back) device_.journal().undo_later(setting_undo(restoring));
}

void CommandFixture::prepare_by_name() {
  const std::string& name = command_.name;
  if (name == "set-user-name") {
    const std::vector<UserName> names = keep_user_names(device_, module_);
    minimal_call_ = naming(module_, names.front());
    visible_call_ = naming(module_, another(names.front()));
  } else if (name == "set-time") {
    keep_clock(device_);
    visible_call_.parameters[0] = 0x0303;  // The third of March, in either layout.
  } else if (name == "apply-settings") {
    Call submit = EditSession{device_, module_, key_}.present_settings("submit-long-time");
    const double delay = amount_in(submit, field_named(submit.command->parameters, "delay"));
    prepare(device_, submit.set("delay", delay >= 1 ? delay - 0.5 : delay + 0.5));
  } else if (name.starts_with("control-")) {
    if (const std::optional<double> state =
            ModuleState{device_, module_}.setting(minimal_call_, command_.parameters[0]))
      visible_call_.set("order", 1 - *state);
  } else if (name == "reset-min-max") {
    // Some dates of a reset count whole seconds, and the next must differ from the last.
    device_.wait(refresh);
  }
}

const Limits& CommandFixture::limits(const Field& parameter) const {
  return limits_.at(static_cast<std::size_t>(&parameter - command_.parameters.data()));
}

Result CommandFixture::expect_accepted(const Call& call, const std::string& what) {
  Result result = execute_either(device_, call);
  skip_if_refusal_allowed(result);
  if (!result.succeeded()) {
    fail(fmt::format("expected {}{} to succeed, got {}", command_.name, what.empty() ? "" : " with " + what,
                     result.describe()),
         result.evidence("status 0"));
  }
  if (command_.reply_bytes && result.size != *command_.reply_bytes) {
    fail(fmt::format("register 8022 reads {} bytes instead of {}", result.size, *command_.reply_bytes),
         result.evidence(fmt::format("a reply of {} bytes", *command_.reply_bytes)));
  }
  return result;
}

void CommandFixture::expect_stored(const Call& call, const std::string& what) {
  // A parameter that says "keep" must leave what was there.
  Call wanted = call;
  ModuleState before{device_, module_, key_};
  for (const Field& parameter : command_.parameters) {
    if (call.get(parameter) != parameter.keep) continue;
    const std::optional<double> present = before.setting(call, parameter);
    if (present && is_legal(parameter, *present)) wanted.set(parameter, encode(parameter.type, *present));
  }
  const Result result = expect_accepted(call, what);
  if (const std::optional<std::string> difference = lasting_difference(device_, wanted, key_))
    fail(fmt::format("after {} with {}, {}", command_.name, what, *difference),
         result.evidence("the new setting"));
}

void CommandFixture::expect_refused(const std::vector<Attempt>& attempts) {
  const Observations before = observe();
  for (const auto& [call, what, codes, is_for_the_module] : attempts) {
    const Result result = execute_either(device_, call);
    if (result.succeeded() || std::ranges::count(codes, result.code()) == 0) {
      if (is_for_the_module || !shows_it_was_tried(result.code())) skip_if_refusal_allowed(result);
      device_.note("sent with " + what);
      result.expect_refused(codes);
    }
    if (codes.size() > 1) device_.note_reading(what, describe(result.code()));
    // A mechanism takes a moment, and so do the datasets.
    if (&call == &attempts.back().call && !before.empty()) device_.wait(refresh);
    expect_unchanged(before, result, what);
  }
}

Observations CommandFixture::observe() const {
  ModuleState now{device_, module_, key_};
  const std::string& name = command_.name;
  Observations seen;
  for (const Field& parameter : command_.parameters) {
    if (const std::optional<double> present = now.setting(minimal_call_, parameter))
      seen.push_back({fmt::format("'{}'", parameter.name), *present, tolerance_of(command_, parameter)});
  }
  if (name.ends_with("-breaker")) {
    seen.push_back({"the breaker's position (32001, bits 0 to 2)",
                    static_cast<double>(now.words(breaker_status).front() & 0x7U)});
  } else if (name == "reset-min-max") {
    for (const unsigned stamp : reset_stamps(now))
      observe_words(seen, fmt::format("the reset date in {}", stamp + module_.offset), now.words(stamp));
  } else if (name == "set-user-name") {
    for (const UserName& text : read_user_names(device_, module_))
      observe_words(seen, text.title(), text.words());
  } else if (name == "set-time") {
    if (const std::optional<DeviceTime> time =
            time_from_words(now.reply(module_.command("get-time")->code).data, YearBase::from_2000)) {
      const std::chrono::duration<double> lead = time->time_since_epoch();
      const std::chrono::duration<double> host = device_.now().time_since_epoch();
      seen.push_back(
          {"the time by which the clock is ahead of the host's, in seconds", (lead - host).count(), 60});
    }
  } else if (name == "apply-settings") {
    const Values in_force = now.has_tag("x") ? now.words(45027) : now.words(8758);
    observe_words(seen, "the active long-time delay", in_force);
  } else if (name == "close-session") {
    const Result fetched = execute(device_, Call{module_, "get-long-time"}.set("key", key_));
    seen.push_back({"the result of a get command with the session's key",
                    static_cast<double>(low_byte(fetched.status))});
  }
  return seen;
}

void CommandFixture::expect_unchanged(const Observations& before, const Result& cause,
                                      const std::string& what) const {
  if (before.empty()) return;
  const Observations after = observe();
  for (const Observation& was : before) {
    const auto is = std::ranges::find(after, was.name, &Observation::name);
    if (is != after.end() && is_near(is->value, was.value, was.tolerance)) continue;
    fail(fmt::format("{} with {} was refused, but {} went from {:.10g} to {}", command_.name, what, was.name,
                     was.value, is == after.end() ? "no valid value" : fmt::format("{:.10g}", is->value)),
         cause.evidence("no effect"));
  }
}

Result execute_either(Device& device, const Call& call) {
  using enum ResultCode;
  const Command& command = *call.command;
  if (command.name == "open-session") return try_to_open(device, call);
  Result first = execute(device, call);
  const ResultCode code = first.code();
  Call second = call;
  std::string reading;
  if (command.other_code && code == unsupported_command) {
    second.code = *command.other_code;
    reading = fmt::format("code {}", second.code);
  } else if (command.other_destination && call.destination == command.destination &&
             (code == unsupported_destination || code == unsupported_command ||
              code == unsupported_component)) {
    second.destination = *command.other_destination;
    reading = fmt::format("destination 0x{:04X}", second.destination);
  } else if (code == wrong_password && command.users.empty() && command.name == "reset-min-max") {
    second.user = "administrator";
    reading = "a password";
  } else if (call.module->kind == "micrologic-x" && command.name == "inhibit-closing" &&
             (code == out_of_range || code == unsupported_value)) {
    second.parameters[1] = 1;
    reading = "the origin in the low byte";
  } else {
    return first;
  }
  Result result = execute(device, second);
  if (result.code() != code) device.note_reading("what " + command.name + " takes", reading);
  return result.code() == code ? first : result;
}

UndoStep setting_undo(const Call& call) {
  return {fmt::format("{} {} {}", setting_step, call.module->name, call.command->name), call.parameters};
}

bool undo_setting_step(Device& device, const UndoStep& step) {
  const std::vector<std::string> words = split_list(step.name);
  if (words.size() != 3 || words[0] != setting_step) return false;
  const Module* module = device.profile().module(words[1]);
  if (module == nullptr || module->command(words[2]) == nullptr) rig_error("the profile lacks the command");
  Call call{*module, words[2]};
  call.parameters = step.data;
  // A change may take a moment to show.
  device.wait(refresh);
  if (!first_difference({device, *module}, call)) return true;
  const Result result = execute_either(device, call);
  if (const std::optional<std::string> difference = lasting_difference(device, call, {}))
    rig_error(fmt::format("{}, after {}", *difference, result.describe()));
  return true;
}

std::vector<unsigned> reset_stamps(const ModuleState& now) {
  const std::string& kind = now.module().kind;
  std::vector<unsigned> stamps{3026, 3029, 3032, 3035, 3038};
  if (kind == "io") stamps = {13850};
  if (kind == "micrologic-567") stamps = {2900, 2903, 2906, 2909, 2912, 2915, 2918, 2921, 2924, 2927};
  if (kind == "micrologic-x") stamps = {35101, 35145, 35149, 35177, 35181, 35185, 35189, 35193, 35197};
  std::erase_if(stamps, [&](unsigned stamp) { return now.row(stamp) == nullptr; });
  return stamps;
}

}  // namespace mbconform::pact
