// The get commands that need no session.

#include <algorithm>
#include <cmath>

#include "harness/api/outcome.hpp"
#include "suites/pact/command_cases.hpp"
#include "suites/pact/user_name.hpp"

namespace mbconform::pact {
namespace {

[[noreturn]] void blame(const Result& result, const std::string& message) {
  fail(message, result.evidence("a reply that matches the command's table"));
}

bool has_field(const Command& command, std::string_view name) {
  return std::ranges::count(command.replies, name, &Field::name) > 0;
}

void expect_in_range(const Result& result) {
  // The settings of a function that the unit lacks mean nothing.
  if (has_field(*result.command, "supported") && result.amount("supported") == 0) return;
  for (const Field& field : result.command->replies) {
    if (!is_number(field.type) || (field.values.empty() && !field.range.max)) continue;
    const Values words = result.field(field);
    const double amount = decode(field.type, words);
    if (!is_legal(field, amount) && !is_not_applicable(field.type, words))
      blame(result, fmt::format("'{}' reads {:.9g}, which the manual does not allow", field.name, amount));
  }
}

/// A counter may move meanwhile, so the reply must lie between two readings of its register.
void expect_same_as_registers(Device& device, CommandFixture& fixture, const Call& call) {
  const auto read_twins = [&] {
    ModuleState now{device, *call.module};
    std::vector<std::pair<std::string, double>> twins;
    for (const Field& field : call.command->replies) {
      if (field.shown_in_register)
        twins.emplace_back(field.name, now.item(RegisterNumber{*field.shown_in_register}.value));
      if (field.name == "health") twins.emplace_back(field.name, high_byte(now.words(35201).front()));
    }
    return twins;
  };
  const auto before = read_twins();
  if (before.empty()) return;
  const Result result = fixture.expect_accepted(call);
  const auto after = read_twins();
  for (std::size_t index = 0; index < before.size(); ++index) {
    const auto& [name, first] = before[index];
    const double amount = result.amount(name);
    const double rounding = 1e-3;
    if (amount < std::min(first, after[index].second) - rounding ||
        amount > std::max(first, after[index].second) + rounding)
      blame(result, fmt::format("'{}' reads {:.10g}, but its register reads {:.10g}", name, amount, first));
  }
}

void expect_name(Device& device, const Call& call, const Result& result) {
  constexpr unsigned most_bytes = 48;
  const std::string text = decode_text(result.data);
  if (result.size > most_bytes || result.size < text.size())
    blame(result,
          fmt::format("register 8022 reads {} for a text of {} characters", result.size, text.size()));
  if (call.module->kind == "bscm-sl") return;
  const auto item = static_cast<std::uint32_t>(amount_in(call, call.command->parameters.front()));
  const UserName shown{item, read_user_name(device, *call.module, item)};
  if (text != shown.text)
    blame(result, fmt::format("{} is returned as '{}', but its registers hold '{}'", shown.title(), text,
                              shown.text));
}

std::vector<double> listed_modules(const Result& list) {
  const auto count =
      std::min<std::size_t>(list.field("module-count").front(), list.command->replies.size() - 2);
  std::vector<double> modules;
  modules.reserve(count);
  for (std::size_t index = 1; index <= count; ++index)
    modules.push_back(list.amount(fmt::format("module-{}", index)));
  return modules;
}

void expect_module_list(const Module& module, const Result& list) {
  // The two fixed fields, and a register for each module.
  if (list.size < 4 || list.size < 4 + 2 * list.amount("module-count"))
    blame(list, fmt::format("a reply of {} bytes is too short for its list", list.size));
  const Field& known = module.command("get-digital-module-details")->parameters.front();
  for (const double identifier : listed_modules(list)) {
    if (!is_legal(known, identifier))
      blame(list, fmt::format("no Digital Module has the number {}", identifier));
  }
}

/// One call for each thing that the command can be asked about.
std::vector<Call> questions(Device& device, const Call& example) {
  const Command& command = *example.command;
  if (command.parameters.empty() || command.parameters.front().role != FieldRole::selector) return {example};
  const Field& selector = command.parameters.front();
  std::vector<double> choices = selector.values;
  if (command.name == "get-digital-module-details") {
    choices = listed_modules(prepare(device, {*example.module, "get-digital-modules"}));
    if (choices.empty()) not_applicable("no Digital Module is installed");
  }
  std::vector<Call> calls;
  calls.reserve(choices.size());
  for (const double choice : choices) calls.push_back(with(example, selector, choice));
  return calls;
}

void fetch(Device& device, Target target) {
  const Command& command = *target.command;
  CommandFixture fixture = target.set_up(device);
  std::vector<Call> calls = questions(device, fixture.minimal_call());
  if (command.name == "get-coil-information") {
    // A breaker has some of the four coils.
    std::erase_if(calls, [&](const Call& call) { return fixture.is_about_state(execute(device, call)); });
    if (calls.empty()) not_applicable("the breaker reports no coil");
  }
  for (const Call& call : calls) {
    const Result result = fixture.expect_accepted(call);
    if (command.name == "get-user-name") expect_name(device, call, result);
    if (command.name == "get-digital-modules") expect_module_list(*target.module, result);
    for (const Field& parameter : command.parameters) {
      if (parameter.role != FieldRole::selector || !has_field(command, parameter.name)) continue;
      if (result.field(parameter.name) != call.get(parameter)) {
        blame(result, fmt::format("asked for {} {}, but the reply is about {}", parameter.name,
                                  amount_in(call, parameter), result.amount(parameter.name)));
      }
    }
    expect_in_range(result);
    expect_same_as_registers(device, fixture, call);
  }
}

}  // namespace

bool is_plain_fetch(const Command& command) {
  return command.name.starts_with("get-") && key_parameter(command) == nullptr;
}

bool add_fetch_case(Suite& suite, Target target) {
  if (!is_plain_fetch(*target.command)) return false;
  suite
      .add(target.case_name(),
           target.effect_rule("The reply has its documented size, and its fields are in range and agree with "
                              "the registers"),
           [=](Device& device) { fetch(device, target); })
      .effects(target.command->effects);
  return true;
}

}  // namespace mbconform::pact
