// What the preflight looks at on a PacT breaker: its modules, its locks and modes, and the passwords.

#include <algorithm>

#include "suites/pact/command_fixture.hpp"
#include "suites/pact/rows.hpp"
#include "suites/pact/suite.hpp"
#include "suites/pact/switchgear.hpp"

namespace mbconform::pact {
namespace {

using enum BenchFinding::Kind;

/// The product identifier and a status word. Firmware that lacks one register is not taken for no module.
bool answers(Device& device, const Module& module) {
  const auto numbers = module.kind == "io" ? std::vector{14640U, 14599U} : std::vector{551U, 563U};
  const bool is_there = std::ranges::any_of(numbers, [&](unsigned number) {
    const Exchange exchange = device.ask(request::read(RegisterNumber{number + module.offset}.span()));
    if (!exchange.is_answered() || exchange.exception() == ExceptionCode::busy)
      inconclusive("a read got " + exchange.describe_result());
    return exchange.is_served() && exchange.values() != Values{0xFFFF} && exchange.values() != Values{0x8000};
  });
  // Firmware that refuses every read says nothing about its modules.
  if (!is_there) device.fetch(device.probe());
  return is_there;
}

BenchFinding closed_padlock(std::string fact) {
  return {
      state, std::string{padlock_subject}, std::move(fact),
      "The cases with a command that it blocks are skipped. Open the padlock on the IFM or IFE; on an EIFE "
      "or a BSCM Modbus SL/ULP, allow remote commands in EcoStruxure Power Commission"};
}

void check_locks(Device& device) {
  const auto reads = [&](const Module& module, unsigned number, std::uint16_t value) {
    const Register* row = row_at(module, number);
    return row != nullptr && read_registers(device, row->span).front() == value;
  };
  for (const Module* module : fitted_modules(device)) {
    if (reads(*module, 11891, 1)) device.bench().report(closed_padlock("the interface's padlock is closed"));
    if ((module->kind == "io" && reads(*module, 14591, 1)) ||
        (module->kind == "micrologic-567" && reads(*module, 29992, 1))) {
      device.bench().report(
          {state, "padlock of " + module->name, fmt::format("the padlock of {} is closed", module->name),
           "The cases that change its settings are skipped. Open the padlock on that module"});
    }
    if (module->kind == "micrologic-x" && reads(*module, 665, 0)) {
      device.bench().report(
          {state, "protection lock", "remote changes of the protection settings are not allowed",
           "The cases that change them are skipped. Allow external access on the MicroLogic X"});
    }
  }
}

void check_breaker(Device& device) {
  const Breaker breaker = Breaker::as_found(device);
  const std::string skipped = "The cases that move it are skipped. ";
  if (breaker.position() == Position::tripped)
    device.bench().report(
        {state, "trip", "the breaker is tripped", skipped + "Find the cause, and reset it"});
  if (breaker.has(Obstacle::no_mechanism)) {
    return device.bench().report({absent, "motor mechanism",
                                  "the breaker has no communicating motor mechanism",
                                  "The cases that move it do not apply"});
  }
  const bool is_manual = breaker.has(Obstacle::manual_mode);
  if (is_manual || breaker.has(Obstacle::local_mode)) {
    device.bench().report({state, "control mode",
                           fmt::format("the breaker is in {} mode", is_manual ? "manual" : "local"),
                           skipped + "Set it to automatic and remote mode"});
  }
}

/// Only a MicroLogic X tells without an order. Other breakers say so with result 156.
void check_coils(Device& device, const Module& module) {
  const auto is_missing = [&](double coil) {
    constexpr unsigned communicates = 0x0002;
    constexpr unsigned is_valid = communicates << 8U;
    const Result result = execute(device, Call{module, "get-coil-information"}.set("coil", coil));
    return result.succeeded() ? (result.field("status").front() & (is_valid | communicates)) == is_valid
                              : result.code() == ResultCode::no_actuator;
  };
  constexpr double mx1 = 16;
  constexpr double xf = 17;
  constexpr double mx2 = 19;
  if (is_missing(xf) || (is_missing(mx1) && is_missing(mx2))) device.bench().report(missing_coils());
}

/// Commands that only store a value, with those for the administrator alone first: the device tells users
/// apart by their passwords, so a command for all would take another user's.
constexpr std::string_view plain_setters[] = {"set-counter-thresholds", "set-power-factor-sign",
                                              "set-energy-accumulation-mode", "set-validity-duration"};

const Command* plain_setter(const Module& module, std::string_view name, const std::string& user) {
  const Command* command = module.command(name);
  const bool fits =
      command != nullptr && command->effects == Effect::write && std::ranges::count(command->users, user) > 0;
  return fits ? command : nullptr;
}

/// With each parameter as it is now, or as "keep". Nothing if one cannot be read.
std::optional<Call> call_that_changes_nothing(Device& device, const Module& module, const Command& command) {
  Call call{module, command};
  ModuleState now{device, module};
  for (const Field& parameter : command.parameters) {
    if (parameter.keep) call.set(parameter, *parameter.keep);
    if (parameter.keep || parameter.values.size() == 1) continue;
    const std::optional<double> present = now.setting(call, parameter);
    if (!present || !is_legal(parameter, *present)) return std::nullopt;
    call.set(parameter, encode(parameter.type, *present));
  }
  return call;
}

void check_password(Device& device, const std::string& user) {
  device.bench().require_clear(padlock_subject);
  for (const std::string_view name : plain_setters) {
    for (const Module* module : fitted_modules(device)) {
      const Command* command = plain_setter(*module, name, user);
      std::optional<Call> call =
          command == nullptr ? std::nullopt : call_that_changes_nothing(device, *module, *command);
      if (!call) continue;
      // If the line loses the request, the result of the check before must not pass for this one's.
      if (const Module* clock = module_with(device.profile(), "get-time"))
        execute(device, {*clock, "get-time"});
      call->user = user;
      if (is_padlock_result(execute_either(device, *call).code()))
        device.bench().report(closed_padlock("the interface is locked against remote commands"));
      return;
    }
  }
  skip("no command with this password leaves the device as it is, so its first use is the check");
}

/// The administrator's is the first of every protected command. The others have cases of their own.
std::function<bool(const Case&)> cases_with_password(const Profile& profile, const std::string& user) {
  if (user != "administrator") return cases_like({"pact/*-permitted-users", "pact/*-other-users"});
  std::vector<std::string> globs;
  for (const auto& module : profile.modules) {
    for (const Command& command : module->commands) {
      if (command.applies && !command.users.empty())
        globs.push_back(fmt::format("pact/*/{}-{}*", module->name, command.name));
    }
  }
  return cases_like(std::move(globs), Effect::write);
}

}  // namespace

BenchChecks bench_checks(const Profile& profile) {
  BenchChecks checks;
  for (const auto& module : profile.modules) {
    if (module->kind != "io" && module->kind != "bscm") continue;
    checks.modules.push_back({module->name,
                              {fmt::format("pact/*/{}-*", module->name)},
                              [module](Device& device) { return answers(device, *module); },
                              cases_like({"pact/*"})});
  }
  checks.states.push_back({"the padlocks", cases_like({"pact/*"}, Effect::write), check_locks});
  const auto orders = [&](const Module& controller) {
    return [is_own = cases_like({fmt::format("pact/*/{}-*", controller.name)})](const Case& test) {
      return test.operations > 0 && is_own(test);
    };
  };
  if (const Module* controller = module_with(profile, "open-breaker"))
    checks.states.push_back({"the breaker's state", orders(*controller), check_breaker});
  if (const Module* unit = module_with(profile, "get-coil-information")) {
    checks.states.push_back(
        {"the coils", orders(*unit), [unit](Device& device) { check_coils(device, *unit); }, Effect::write});
  }
  for (const auto& entry : profile.factory_passwords) {
    const std::string& user = entry.first;
    checks.passwords.push_back({user, cases_with_password(profile, user),
                                [user](Device& device) { check_password(device, user); }, Effect::write});
  }
  return checks;
}

}  // namespace mbconform::pact
