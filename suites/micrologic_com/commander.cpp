#include "suites/micrologic_com/commander.hpp"

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::micrologic_com {
namespace {

/// The manager, and the flag.
constexpr std::size_t step_header_size = 2;

std::string flag_step_name(Manager host, std::uint16_t flag) {
  return fmt::format("flag {} {}", name_of(host), flag);
}

Requirement command_ends() {
  return manual_rule("Sending commands in protected mode", "command-ends",
                     "A command is accepted and ends: 7717 returns to 0, and 7718 takes its code");
}

std::string_view meaning_of(ResultCode code) {
  switch (code) {
    case ResultCode::done: return "done";
    case ResultCode::unavailable: return "no such resource or option, or no remote access";
    case ResultCode::local_user: return "in use by a local user";
    case ResultCode::test_kit: return "in use by the test kit";
    case ResultCode::remote_user: return "in use by a remote user";
    case ResultCode::wrong_record_size: return "wrong record size";
    case ResultCode::forbidden_file_command: return "forbidden file command";
    case ResultCode::out_of_memory: return "out of memory";
    case ResultCode::wrong_file: return "wrong file number";
    case ResultCode::unknown_command: return "unknown command";
    case ResultCode::wrong_parameters: return "wrong parameters";
    case ResultCode::wrong_record: return "wrong record number";
    case ResultCode::wrong_record_count: return "wrong number of records";
    case ResultCode::no_flag: return "protected mode is not active";
    case ResultCode::timed_out: return "timed out";
    case ResultCode::wrong_password: return "wrong password";
  }
  return "undocumented";
}

bool blames_access_code(const Call& call, ResultCode result) {
  return result == ResultCode::wrong_password ||
         (result == ResultCode::wrong_parameters && call.name == "enter-configuration");
}

/// Whether the call has the rig's code, and nothing that a case has spoilt.
bool tries_access_code(const Device& device, const Call& call) {
  return call.has_access_code && !call.parameters.empty() && call.length == 2 + call.parameters.size() &&
         call.parameters.front() == password_word(device, "access-code");
}

PasswordReply password_reply(const Call& call, ResultCode result) {
  return result == ResultCode::done         ? PasswordReply::accepted
         : blames_access_code(call, result) ? PasswordReply::refused
                                            : PasswordReply::unclear;
}

}  // namespace

std::string describe(ResultCode code) {
  return fmt::format("result {} ({})", static_cast<unsigned>(code), meaning_of(code));
}

Values Call::words() const {
  Values all{code};
  if (length) all.push_back(*length);
  if (destination) all.push_back(*destination);
  all.insert(all.end(), parameters.begin(), parameters.end());
  return all;
}

bool has_key(const Command& command) {
  return std::ranges::count(command.users, "access-code") > 0 ||
         std::ranges::count(command.parameters, "control word", &Field::name) > 0;
}

std::uint16_t password_word(const Device& device, const std::string& name) {
  const std::string& text = device.rig().password(name);
  try {
    return low_word(parse_number(text, 0, 0xFFFF));
  } catch (const InputError&) {
    // The parser's message would show the password.
    rig_error(fmt::format("the password '{}' is not a number from 0 to 65535", name));
  }
}

Call make_call(Device& device, Manager manager, std::string_view name, Values parameters) {
  const Command* command = find_command(device.addresses().whole_profile(), manager, name);
  if (command == nullptr) skip(fmt::format("the {} manager has no command {}", name_of(manager), name));
  if (has_key(*command)) {
    parameters.insert(parameters.begin(),
                      command->users.empty()
                          ? read_word(device, manager, manager == Manager::metering ? 3300 : 553)
                          : password_word(device, command->users.front()));
  }
  Call call{.manager = manager, .name = command->name, .code = command->code};
  if (manager != Manager::chassis) {
    call.length = low_word(2 + parameters.size());
    call.destination = command->destination;
  }
  call.parameters = std::move(parameters);
  call.has_access_code = has_key(*command) && !command->users.empty();
  return call;
}

Call with_wrong_key(Call call) {
  // An access code stays within its four digits.
  call.parameters.at(0) ^= 1U;
  return call;
}

Manager Commander::manager_of(const UndoStep& step) {
  if (step.data.size() < step_header_size || step.data[0] > static_cast<unsigned>(Manager::metering))
    rig_error("the step's data names no manager");
  return Manager{low_byte(step.data[0])};
}

Values Commander::data_of(const UndoStep& step, std::size_t least) {
  if (step.data.size() < step_header_size + least) rig_error("the step's data is too short");
  return {step.data.begin() + step_header_size, step.data.end()};
}

Commander Commander::resume(Device& device, const UndoStep& step) {
  Commander commander{device, manager_of(step)};
  if (commander.active_flag() == step.data[1]) commander.flag_ = step.data[1];
  return commander;
}

UndoStep Commander::step(std::string_view kind, Manager manager, const Values& data, std::uint16_t flag) {
  UndoStep undo{fmt::format("{} {}", kind, name_of(manager)), {static_cast<std::uint16_t>(manager), flag}};
  undo.data.insert(undo.data.end(), data.begin(), data.end());
  return undo;
}

void Commander::undo_later(std::string_view kind, Manager manager, const Values& data) const {
  device_->journal().undo_later(step(kind, manager, data, flag_));
}

std::uint16_t Commander::request_flag() {
  const std::uint16_t flag = read_word(*device_, host_, 7715);
  if (flag != 0) {
    flag_ = flag;
    device_->journal().undo_later({flag_step_name(host_, flag), {static_cast<std::uint16_t>(host_), flag}});
  }
  return flag;
}

bool Commander::await_free_interface() const {
  return kit::poll_until(*device_, 135s, kit::every(5s), [&] { return active_flag() == 0; });
}

std::uint16_t Commander::take_flag() {
  if (flag_ != 0 || request_flag() != 0) return flag_;
  if (!await_free_interface())
    inconclusive(
        "the flag has been held for over two minutes; stop any other master, and run the case again");
  if (request_flag() == 0) {
    fail(manual_rule("Sending commands in protected mode", "flag-given",
                     "While no master holds the flag, reading 7715 gives one"),
         "register 7715 reads 0, although 7716 shows no flag");
  }
  return flag_;
}

bool Commander::send_release(std::uint16_t flag) {
  const auto releases = [&](const Call& call) {
    send(call, Mode::with_flag);
    const bool is_free = eventually(*device_, register_lag, [&] { return active_flag() == 0; });
    device_->wait(20ms);
    return is_free;
  };
  if (releases(make_call(*device_, host_, "release-flag", {flag}))) return true;
  // The manual prints no release for the chassis manager, which may take the breaker manager's form.
  if (host_ != Manager::chassis) return false;
  Call long_form = make_call(*device_, Manager::breaker, "release-flag", {flag});
  long_form.manager = host_;
  if (!releases(long_form)) return false;
  device_->note_reading("the release of the chassis manager's flag", "with P1 and P2");
  return true;
}

void Commander::give_up_flag() {
  if (flag_ == 0) return;
  if (active_flag() == flag_ && !send_release(flag_) && !await_free_interface())
    rig_error("the flag could not be released, and it does not expire");
  device_->journal().mark_undone(flag_step_name(host_, flag_));
  flag_ = 0;
}

void Commander::send(const Call& call, Mode mode) const {
  // The device may have refused the code since the call was made.
  if (call.has_access_code) device_->rig().password("access-code");
  const Values words = call.words();
  const RegisterNumber first{mode == Mode::shared ? 7700U : 7720U};
  turn_to(*device_, host_);
  const Exchange exchange =
      device_->ask(request::write(Function::write_registers, first.span(low_word(words.size())), words));
  // The manual does not say that a write which will not be obeyed is at least accepted.
  const bool may_be_refused = mode == Mode::shared || flag_ == 0;
  if (may_be_refused && exchange.is_answered() && exchange.exception())
    return device_->note(fmt::format("the write of {} got {}", call.name, exchange.describe_result()));
  expect(exchange, command_ends()).served();
}

CommandState Commander::state() const {
  const Values words = read_words(*device_, host_, 7717, 3);
  return {words[0], words[1], ResultCode{words[2]}};
}

ResultCode Commander::await(const Call& call, const std::function<void(const CommandState&)>& watch) const {
  CommandState seen;
  if (!eventually(*device_, longest_command, [&] {
        seen = state();
        if (watch) watch(seen);
        return seen.running == 0 && seen.last == call.code;
      })) {
    fail(command_ends(),
         fmt::format("{} after {} ({}), 7717 reads {} and 7718 reads {}", format_duration(longest_command),
                     call.name, call.code, seen.running, seen.last));
  }
  device_->wait(20ms);
  return seen.result;
}

ResultCode Commander::run(const Call& call) {
  // A rig's action may have outlasted the flag.
  if (flag_ != 0 && active_flag() != flag_) give_up_flag();
  take_flag();
  ResultCode result{};
  const auto give = [&] {
    send(call, Mode::with_flag);
    return password_reply(call, result = await(call));
  };
  const auto look = [&] {
    device_->wait(1s);
    const CommandState seen = state();
    return seen.last == call.code ? password_reply(call, seen.result) : PasswordReply::unclear;
  };
  if (tries_access_code(*device_, call)) {
    device_->bench().try_password("access-code", give, look);
  } else {
    give();
  }
  return result;
}

void Commander::run_shared(const Call& call) {
  give_up_flag();
  send(call, Mode::shared);
  device_->wait(520ms);
}

void require_not_blocked(const Call& call, ResultCode result) {
  using enum ResultCode;
  if (call.has_access_code && blames_access_code(call, result))
    inconclusive(fmt::format("{} got {}; check the password 'access-code'", call.name, describe(result)));
  if (result == unavailable || result == local_user || result == test_kit || result == remote_user) {
    inconclusive(
        fmt::format("{} got {}; remove that cause, and run the case again", call.name, describe(result)));
  }
}

void Commander::expect_done(const Call& call) {
  const ResultCode result = run(call);
  require_not_blocked(call, result);
  if (result != ResultCode::done)
    fail(fmt::format("expected {} ({}) to succeed, but it got {}", call.name, call.code, describe(result)));
}

void Commander::expect_refused(const Call& call, const std::vector<ResultCode>& codes) {
  const ResultCode result = run(call);
  if (std::ranges::count(codes, result) > 0) {
    if (codes.size() > 1) device_->note_reading("the refusal", describe(result));
    return;
  }
  require_not_blocked(call, result);
  std::vector<std::string> names;
  names.reserve(codes.size());
  for (const ResultCode code : codes) names.push_back(describe(code));
  fail(fmt::format("expected {} for {} ({}), got {}", join(names, " or "), call.name, call.code,
                   describe(result)));
}

void Commander::prepare(const Call& call) {
  const ResultCode result = run(call);
  require_not_blocked(call, result);
  if (result != ResultCode::done)
    inconclusive(fmt::format("cannot be graded until {} succeeds: it got {}", call.name, describe(result)));
}

void undo_flag(Device& device, const UndoStep& step) {
  Commander::resume(device, step).give_up_flag();
}

}  // namespace mbconform::micrologic_com
