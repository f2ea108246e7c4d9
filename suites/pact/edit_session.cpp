#include "suites/pact/edit_session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "harness/api/outcome.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::pact {
namespace {

constexpr double active_group = 0;
constexpr double group_b = 2;
/// The manual sets no limit.
constexpr Duration longest_apply = 30s;

const Field* selector_of(const Command& command) {
  const auto found = std::ranges::find(command.parameters, FieldRole::selector, &Field::role);
  return found == command.parameters.end() ? nullptr : &*found;
}

std::string session_step(const Module& module, const Values& key) {
  return fmt::format("edit-session {} {:04X}{:04X}", module.name, key.at(0), key.at(1));
}

void close_if_open(Device& device, const Module& module, const Values& key) {
  const Result closed = execute(device, EditSession{device, module, key}.call("close-session"));
  const bool was_gone = closed.code() == ResultCode::no_open_session ||
                        closed.code() == ResultCode::bad_session_key ||
                        closed.code() == ResultCode::outside_session;
  // Whatever the refusal says, a session that can be opened proves that the old one is gone.
  if (!closed.succeeded() && !was_gone) open_session(device, module).close();
}

/// The case ended between sending the command and reading its key, which is then still in the reply.
void close_unread_session(Device& device, const Module& module) {
  const Call open{module, "open-session"};
  device.wait(1s);
  const Values reply = device.read(RegisterNumber{8020}.span(5));
  if (reply[0] == open.code && reply[1] == 0) close_if_open(device, module, {reply[3], reply[4]});
}

/// `parameters` are those of a submit command, and so begin with the key of the session that read them.
void put_settings_back(Device& device, const Module& module, const std::string& submit_name,
                       const Values& parameters) {
  close_if_open(device, module, {parameters.at(0), parameters.at(1)});
  const EditSession session = open_session(device, module);
  Call wanted{module, submit_name};
  wanted.parameters = parameters;
  wanted.set("key", session.key());
  const bool differs = session.read_back(wanted).parameters != wanted.parameters;
  if (differs) {
    prepare(device, wanted);
    session.apply();
  }
  session.close();
  if (!differs) return;
  // Only a new session shows what is in force rather than what was submitted.
  const EditSession check = open_session(device, module);
  const bool is_back = check.read_back(wanted.set("key", check.key())).parameters == wanted.parameters;
  check.close();
  if (!is_back) rig_error("the old protection settings were applied, but do not read back");
}

}  // namespace

Call EditSession::call(std::string_view command_name) const {
  Call call{*module_, command_name};
  call.set("key", key_);
  return call;
}

Call EditSession::getter_for(const Call& submit) const {
  const auto setting = std::ranges::find_if(
      submit.command->parameters, [](const Field& field) { return field.shown_in_reply.has_value(); });
  const Command* getter = setting == submit.command->parameters.end()
                              ? nullptr
                              : module_->command(setting->shown_in_reply.value().code);
  if (getter == nullptr) rig_error("the profile names no command that reads back " + submit.command->name);
  Call get = call(getter->name);
  if (const Field* group = selector_of(*submit.command)) get.set(group->name, submit.get(*group));
  return get;
}

Call EditSession::read_back(const Call& submit) const {
  const Result shown = prepare(*device_, getter_for(submit));
  if (shown.amount("supported") == 0)
    not_applicable("this control unit lacks the protection of " + submit.command->name);
  Call found = submit;
  for (const Field& field : submit.command->parameters) {
    if (field.shown_in_reply) found.set(field, shown.field(field.shown_in_reply->field));
  }
  return found;
}

Call EditSession::present_settings(std::string_view submit_name) const {
  const double group = prepare(*device_, call("get-long-time").set("group", active_group)).amount("group");
  if (group > group_b)
    skip("the ERMS or fallback settings are active, and these cannot be changed over the network");
  Call submit = call(submit_name);
  if (const Field* selector = selector_of(*submit.command)) submit.set(selector->name, group);
  return keep_settings(submit);
}

Call EditSession::keep_settings(const Call& submit) const {
  Call present = read_back(submit);
  device_->journal().undo_later(protection_undo(present));
  return present;
}

UndoStep protection_undo(const Call& submit) {
  const Field* selector = selector_of(*submit.command);
  const std::string group =
      selector == nullptr ? "" : fmt::format(" group {}", submit.get(*selector).front());
  return {fmt::format("protection-settings {} {}{}", submit.module->name, submit.command->name, group),
          submit.parameters};
}

Result EditSession::await_apply() const {
  Result status;
  kit::poll_until(*device_, longest_apply, kit::every(200ms), [&] {
    status = execute(*device_, call("get-apply-status"));
    return !status.succeeded() || status.amount("in-progress") == 0;
  });
  return status;
}

void EditSession::apply() const {
  prepare(*device_, call("apply-settings"));
  const Result status = await_apply();
  if (!status.succeeded() || status.amount("in-progress") != 0)
    inconclusive("cannot be graded until an apply is reported as done",
                 status.evidence("no apply in progress"));
}

void EditSession::close() const {
  prepare(*device_, call("close-session"));
  device_->journal().mark_undone(session_step(*module_, key_));
}

Result try_to_open(Device& device, const Call& open) {
  const std::string opening = "edit-session-opening " + open.module->name;
  device.journal().undo_later({opening, {}});
  Result result = execute(device, open);
  if (result.succeeded()) {
    // Not by the reply's size, which may be wrong while the session is open all the same.
    const Values key =
        result.data.size() >= 2 ? result.field("key") : device.read(RegisterNumber{8023}.span(2));
    device.journal().undo_later({session_step(*open.module, key), key});
  }
  device.journal().mark_undone(opening);
  return result;
}

EditSession open_session(Device& device, const Module& module) {
  const Result opened = try_to_open(device, {module, "open-session"});
  if (!opened.succeeded()) {
    inconclusive(
        fmt::format("cannot be graded until an edit session opens (is remote access to the protection "
                    "settings allowed, and no other session open?): it got {}",
                    opened.describe()),
        opened.evidence("status 0"));
  }
  return {device, module, opened.field("key")};
}

bool undo_edit_step(Device& device, const UndoStep& step) {
  std::string kind;
  std::string module_name;
  std::string detail;
  std::istringstream{step.name} >> kind >> module_name >> detail;
  const Module* module = device.profile().module(module_name);
  if (module == nullptr || module->command("open-session") == nullptr) return false;
  if (kind == "edit-session-opening") {
    close_unread_session(device, *module);
  } else if (kind == "edit-session" && step.data.size() == 2) {
    close_if_open(device, *module, step.data);
  } else if (kind == "protection-settings" && module->command(detail) != nullptr &&
             step.data.size() == Call{*module, detail}.parameters.size()) {
    put_settings_back(device, *module, detail, step.data);
  } else {
    return false;
  }
  return true;
}

}  // namespace mbconform::pact
