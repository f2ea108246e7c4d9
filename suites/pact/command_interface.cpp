#include "suites/pact/command_interface.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::pact {
namespace {

constexpr RegisterNumber code_register{8000};
constexpr RegisterNumber first_parameter{8006};
constexpr RegisterNumber last_code_register{8020};
constexpr RegisterNumber first_data{8023};
constexpr unsigned data_registers = 127;
constexpr std::uint16_t in_progress = 3;
/// The manual sets no limit, and advises checking the link after one second. A motor mechanism takes longer.
constexpr Duration longest_command = 10s;

Requirement sequence_rule() {
  return manual_rule("Command interface: executing a command", "command-sequence",
                     "A command is written with function 16, reads status 3 while it runs, and leaves its "
                     "code in 8020 and its result in 8021");
}

Values extract(const Field& field, const Values& words, std::size_t index) {
  if (field.half != Half::whole)
    return {field.half == Half::high ? high_byte(words[index]) : low_byte(words[index])};
  const auto first = words.begin() + static_cast<std::ptrdiff_t>(index);
  return {first, first + field.count};
}

Values password_words(const Device& device, const Call& call) {
  if (call.user.empty()) return call.has_wrong_password ? Values{0x3F21, 0x3F21} : Values{0, 0};
  std::string password = device.rig().password(call.user);
  if (password.size() != 4) rig_error(fmt::format("the {} password must have four characters", call.user));
  // No password has this character, and only a device that compares all four notices it.
  if (call.has_wrong_password) password.back() = '?';
  return unpack(Table::holding, Bytes(password.begin(), password.end()), 2);
}

bool is_as_in_the_manual(const Call& call) {
  const Command& command = *call.command;
  return call.security == command.security && (call.length == command.length || command.length_varies) &&
         (call.destination == command.destination || call.destination == command.other_destination);
}

/// Whether result 1 could only mean that the rig's password is wrong.
bool tries_password(const Call& call) {
  const std::vector<std::string>& users = call.command->users;
  return !call.user.empty() && !call.has_wrong_password && is_as_in_the_manual(call) &&
         (users.empty() || std::ranges::count(users, call.user) > 0);
}

PasswordReply password_reply(ResultCode code) {
  return code == ResultCode::success          ? PasswordReply::accepted
         : code == ResultCode::wrong_password ? PasswordReply::refused
                                              : PasswordReply::unclear;
}

Result execute_with_password(Device& device, const Call& call) {
  Result result;
  const auto send = [&] {
    result = finish(device, call, start(device, call));
    return password_reply(result.code());
  };
  const auto look = [&] {
    device.wait(1s);
    const Values state = device.read(last_code_register.span(2));
    return state[0] == call.code ? password_reply(ResultCode{low_byte(state[1])}) : PasswordReply::unclear;
  };
  device.bench().try_password(call.user, send, look);
  return result;
}

}  // namespace

Call::Call(const Module& of_module, const Command& of_command)
    : module(&of_module),
      command(&of_command),
      code(of_command.code),
      length(of_command.length),
      destination(of_command.destination),
      security(of_command.security),
      user(of_command.users.empty() ? "" : of_command.users.front()),
      parameters{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 8019, 8020, 8021} {
  for (const Field& parameter : command->parameters) set(parameter, parameter.example.value());
}

Call& Call::set(const Field& parameter, const Values& words) {
  const std::size_t index = parameter.place - first_parameter.address().value;
  parameters.resize(std::max(parameters.size(), index + words.size()));
  for (std::size_t offset = 0; offset < words.size(); ++offset) {
    std::uint16_t& word = parameters.at(index + offset);
    const unsigned value = words[offset];
    word = low_word(parameter.half == Half::whole  ? value
                    : parameter.half == Half::high ? value << 8U | low_byte(word)
                                                   : (word & 0xFF00U) | low_byte(value));
  }
  return *this;
}

Call& Call::set(std::string_view parameter, const Values& words) {
  return set(field_named(command->parameters, parameter), words);
}

Call& Call::set(std::string_view parameter, double amount) {
  const Field& field = field_named(command->parameters, parameter);
  return set(field, encode(field.type, amount));
}

Values Call::get(const Field& parameter) const {
  return extract(parameter, parameters, parameter.place - first_parameter.address().value);
}

Values Result::field(const Field& reply) const {
  const std::size_t index = reply.place - first_data.address().value;
  if (index + reply.count > data.size()) {
    fail(manual_rule("Command interface: data structure", "reply-size",
                     "Register 8022 gives the size of a command's reply, as stated in the command's table"),
         fmt::format("the reply of {} bytes is too short to hold '{}'", size, reply.name),
         evidence("a longer reply"));
  }
  return extract(reply, data, index);
}

Values Result::field(std::string_view name) const {
  return field(field_named(command->replies, name));
}

double Result::amount(std::string_view name) const {
  return decode(field_named(command->replies, name).type, field(name));
}

std::string Result::describe() const {
  return succeeded() ? "success"
                     : fmt::format("{}, from module 0x{:02X}", pact::describe(code()), reporting_module());
}

Evidence Result::evidence(const std::string& expected) const {
  EvidenceLine sent = started.evidence().front();
  sent.meaning = fmt::format("command {} ({}){}", word_at(started.request, 6), command->name,
                             started.shown.empty() ? "" : ", password masked");
  return {sent,
          {"expected", "", expected},
          {"received", to_hex(ended.received), fmt::format("status 0x{:04X}: {}", status, describe())}};
}

const Result& Result::expect_success() const {
  if (!succeeded())
    fail(fmt::format("expected {} to succeed, got {}", command->name, describe()), evidence("status 0"));
  return *this;
}

void Result::expect_refused(const std::vector<ResultCode>& codes) const {
  if (!succeeded() && std::ranges::count(codes, code()) > 0) return;
  std::vector<std::string> numbers;
  numbers.reserve(codes.size());
  for (const ResultCode acceptable : codes)
    numbers.push_back(std::to_string(static_cast<unsigned>(acceptable)));
  const std::string expected = "result " + join(numbers, " or ");
  fail(fmt::format("expected {}, got {}", expected, describe()), evidence(expected));
}

Exchange start(Device& device, const Call& call) {
  Values words{call.code, call.length, call.destination, call.security};
  std::ranges::copy(password_words(device, call), std::back_inserter(words));
  std::ranges::copy(call.parameters, std::back_inserter(words));
  Exchange exchange = device.ask(request::write(
      Function::write_registers, code_register.span(static_cast<unsigned>(words.size())), words));
  if (!exchange.is_served()) expect(exchange, sequence_rule()).served();
  return exchange;
}

Result finish(Device& device, const Call& call, Exchange started) {
  Result result{.started = std::move(started), .command = call.command};
  constexpr kit::Polling polling{10ms, 200ms, kit::LastCheck::ends_after_limit};
  Values state;
  const bool has_ended = kit::poll_until(device, longest_command, polling, [&] {
    result.ended = device.fetch(request::read(last_code_register.span(3)));
    state = result.ended.values();
    // The procedure judges by the low byte alone, so a success may carry the module's address too.
    result.status = low_byte(state[1]) == 0 ? 0 : state[1];
    result.size = result.succeeded() ? state[2] : 0;
    result.was_in_progress = result.was_in_progress || result.status == in_progress;
    return result.status != in_progress && state[0] == call.code;
  });
  // The manual would have the command sent again, but that could move a breaker twice.
  if (!has_ended) {
    fail(sequence_rule(),
         fmt::format("after {}, register 8020 reads {} and 8021 reads 0x{:04X} (is another master using "
                     "the command interface?)",
                     format_duration(longest_command), state[0], state[1]),
         result.evidence(fmt::format("code {} and a result", call.code)));
  }
  if (result.code() == ResultCode::unsupported_command && call.code == call.command->code &&
      device.profile().older_firmware.lacks_commands) {
    not_applicable(fmt::format("this firmware lacks command {}, as the profile allows", call.code));
  }
  if (result.size > 0)
    result.data = device.read(first_data.span(std::min((result.size + 1) / 2, data_registers)));
  return result;
}

Result execute(Device& device, const Call& call) {
  Result result =
      tries_password(call) ? execute_with_password(device, call) : finish(device, call, start(device, call));
  if (is_padlock_result(result.code())) device.bench().require_clear(padlock_subject);
  // A BSCM shows its motor mechanism in a register, and has a case for this result.
  if (result.code() == ResultCode::no_actuator && call.command->name.ends_with("-breaker") &&
      !call.module->kind.starts_with("bscm") && is_as_in_the_manual(call)) {
    device.bench().report(missing_coils());
    device.bench().require_clear(coils_subject);
  }
  return result;
}

BenchFinding missing_coils() {
  return {BenchFinding::Kind::absent, std::string{coils_subject},
          "the breaker lacks a communicating coil to open or close it",
          "The cases that move it do not apply. If it has both MX and XF, check their wiring"};
}

std::vector<const Module*> fitted_modules(const Device& device) {
  std::vector<const Module*> fitted;
  for (const auto& module : device.profile().modules) {
    if (device.bench().is_fitted(module->name)) fitted.push_back(module.get());
  }
  return fitted;
}

Result prepare(Device& device, const Call& call) {
  Result result = execute(device, call);
  if (!result.succeeded()) {
    inconclusive(fmt::format("cannot be graded until {} of {} works: it got {}", call.command->name,
                             call.module->name, result.describe()),
                 result.evidence("status 0"));
  }
  return result;
}

const Field& field_named(const std::vector<Field>& fields, std::string_view name) {
  const auto found = std::ranges::find(fields, name, &Field::name);
  if (found == fields.end()) rig_error(fmt::format("the profile's command has no field '{}'", name));
  return *found;
}

const Module* module_with(const Profile& profile, std::string_view command_name) {
  const auto found = std::ranges::find_if(
      profile.modules, [&](const auto& module) { return module->command(command_name) != nullptr; });
  return found == profile.modules.end() ? nullptr : found->get();
}

}  // namespace mbconform::pact
