#include "suites/pact/module_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "harness/api/outcome.hpp"

namespace mbconform::pact {
namespace {

struct WholeBlock {
  unsigned first;
  unsigned count;
};

/// A MicroLogic 5/6/7 promises these only to a request for the whole block.
constexpr std::array<WholeBlock, 12> whole_blocks{{{2900, 30},
                                                   {8754, 10},
                                                   {8764, 10},
                                                   {8774, 10},
                                                   {8784, 10},
                                                   {8794, 10},
                                                   {8900, 4},
                                                   {8904, 4},
                                                   {8908, 4},
                                                   {8912, 4},
                                                   {8916, 4},
                                                   {29600, 100}}};

unsigned position_of(const Command& command, const Field& parameter) {
  return static_cast<unsigned>(&parameter - command.parameters.data());
}

}  // namespace

const Register* ModuleState::row(unsigned number) const {
  return module_.register_at(RegisterNumber{number + module_.offset}.address());
}

const Register& ModuleState::any_row(unsigned number) const {
  const Register* found = row(number);
  if (found == nullptr) found = device_.profile().register_at(RegisterNumber{number}.address());
  if (found == nullptr)
    not_applicable(fmt::format("this variant lacks register {}, which the case reads", number));
  return *found;
}

Values ModuleState::words(unsigned number) {
  const Span wanted = any_row(number).span;
  Span asked = wanted;
  for (const auto& [first, count] : whole_blocks) {
    if (module_.kind == "micrologic-567" && number >= first && number < first + count)
      asked = RegisterNumber{first}.span(count);
  }
  if (!registers_.has(asked)) registers_.add(asked, read_registers(device_, asked));
  return registers_.words(wanted);
}

double ModuleState::item(unsigned number) {
  return decode(any_row(number).type, words(number));
}

const Result& ModuleState::reply(std::uint16_t code) {
  if (!replies_.contains(code)) {
    Call call{module_, *module_.command(code)};
    if (const Field* key = key_parameter(*call.command)) call.set(*key, key_);
    Result result = execute(device_, call);
    if (result.code() == ResultCode::no_licence)
      not_applicable(fmt::format("{} needs a licence that is not installed", call.command->name));
    replies_.emplace(code, result.succeeded() ? std::move(result) : prepare(device_, call));
  }
  return replies_.at(code);
}

bool ModuleState::is_unsupported(const Command& setter) {
  return std::ranges::any_of(setter.parameters, [&](const Field& parameter) {
    if (!parameter.shown_in_reply) return false;
    const Result& shown = reply(parameter.shown_in_reply->code);
    return std::ranges::count(shown.command->replies, "supported", &Field::name) > 0 &&
           shown.amount("supported") == 0;
  });
}

std::optional<double> ModuleState::setting(const Call& call, const Field& parameter) {
  const Command& command = *call.command;
  if (!is_number(parameter.type) || parameter.role != FieldRole::value) return std::nullopt;
  if (parameter.shown_in_reply)
    return reply(parameter.shown_in_reply->code).amount(parameter.shown_in_reply->field);
  if (parameter.name == "inhibit") return bit(module_.kind == "bcm-ulp" ? 659 : 32341, 1);
  if (command.name == "set-automatic-reset") return bit(564, 3);
  if (command.name == "set-reset-after-sde") return bit(564, 4);
  if (module_.kind == "io" || (module_.kind == "ife" && !parameter.shown_in_register))
    return io_setting(call, parameter);
  return trip_unit_setting(command, parameter);
}

std::optional<double> ModuleState::trip_unit_setting(const Command& command, const Field& parameter) {
  const bool is_motor_unit = has_tag("motor");
  // A motor unit has a class in place of the one delay, and the manual gives the other two fixed values.
  if (is_motor_unit && parameter.name == "delay" &&
      (command.name == "set-long-time" || command.name == "set-short-time"))
    return std::nullopt;
  if (parameter.shown_in_register)
    return item(RegisterNumber{*parameter.shown_in_register}.value - module_.offset);
  if (is_motor_unit && parameter.name == "motor class") return item(8759);
  if (is_motor_unit && parameter.name == "cooling fan") return item(8761);
  // System types 40 and 41 measure the neutral's voltage.
  if (command.name == "set-envt-presence") return item(3314) >= 40;
  if (parameter.name == "window") return item(command.name == "set-current-demand" ? 8395 : 8399);
  if (parameter.name == "switch-mode")
    return reply(module_.command("get-dual-settings")->code).amount("switch-mode");
  return std::nullopt;
}

/// The IO module's applications, of which the EIFE has the cradle's.
std::optional<double> ModuleState::io_setting(const Call& call, const Field& parameter) {
  const std::string& name = call.command->name;
  const unsigned position = position_of(*call.command, parameter);
  if (name == "enable-simple-commands" && position == 0) return bit(14733, 1);
  if (name == "set-output") return bit(14601, call.parameters[0] - 1U) ? 256 : 0;
  if (name == "control-light" && position == 0 && item(15400) == 1) return item(15401);
  if (name == "control-load" && position == 0 && item(15410) == 1) return item(15411);
  const auto manages_cradle = [&] { return module_.kind == "ife" || bit(14632, 0); };
  if (name == "preset-cradle-counters" && manages_cradle()) return item(15302 + 2 * position);
  if (name == "preset-regrease-timers" && manages_cradle()) return item(15320 + 2 * position);
  // The input must be set up for pulses, and the analog input for a Pt100.
  if (name == "preset-pulse-counters" && item(13987 + 80 * position) == 1) return item(13944 + 80 * position);
  if (name == "preset-temperature-counters" && item(13884) == 2) return item(13854 + 2 * position);
  return std::nullopt;
}

double tolerance_of(const Command& command, const Field& parameter) {
  if (command.name == "preset-regrease-timers") return 300;
  if (command.name == "preset-pulse-counters") return 10000;
  return parameter.type == DataType::float32 ? 0.002 : 0;
}

double amount_in(const Call& call, const Field& parameter) {
  return decode(parameter.type, call.get(parameter));
}

const Field* key_parameter(const Command& command) {
  const auto found = std::ranges::find(command.parameters, FieldRole::session_key, &Field::role);
  return found == command.parameters.end() ? nullptr : &*found;
}

}  // namespace mbconform::pact
