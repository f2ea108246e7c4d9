// What the preflight looks at on a Micrologic with the COM option: its chassis, its modes and the access
// code.

#include "harness/api/modbus.hpp"
#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/editor.hpp"
#include "suites/micrologic_com/suite.hpp"

namespace mbconform::micrologic_com {
namespace {

using enum BenchFinding::Kind;

/// Even an exception shows that something has the address. A line seldom loses every try of both requests.
bool chassis_answers(Device& device) {
  turn_to(device, Manager::chassis);
  for (int tries = 0; tries < 2; ++tries) {
    const Exchange exchange = device.ask(device.probe());
    if (exchange.is_answered() && !exchange.is_from_gateway()) return true;
  }
  return false;
}

void check_breaker(Device& device) {
  const std::string skipped = "The cases that move it are skipped. ";
  if (is_tripped(device))
    device.bench().report(
        {state, "trip", "the breaker is tripped", skipped + "Find the cause, and reset it"});
  if (has_row(device, Manager::breaker, 670) && read_word(device, Manager::breaker, 670) == 0)
    device.bench().report(
        {state, "control mode", "the breaker is in manual mode", skipped + "Set it to Auto"});
}

void check_remote_access(Device& device) {
  if (read_word(device, Manager::protection, 9800) == 1) return;
  device.bench().report({state, "remote access", "remote access is switched off on the trip unit",
                         "The cases that configure it are skipped. Switch remote access on at its keypad"});
}

/// Configuration mode is entered and left without a write.
void check_access_code(Device& device) {
  require_remote_access(device);
  Editor editor{{device, Manager::protection}, Manager::protection};
  editor.commander().take_flag();
  editor.keep();
  editor.commander().prepare(editor.enter_call());
  editor.commander().prepare(editor.leave_call());
}

}  // namespace

BenchChecks bench_checks(const Profile& profile) {
  BenchChecks checks;
  if (find_module(profile, Manager::chassis) != nullptr)
    checks.modules.push_back({"chassis", {"micrologic-com/*/chassis-*"}, chassis_answers, cases_like({"*"})});
  const auto moves_breaker = [](const Case& test) { return test.operations > 0; };
  checks.states.push_back({"the breaker's state", moves_breaker, check_breaker});
  if (find_row(profile, Manager::protection, 9800) != nullptr) {
    checks.states.push_back(
        {"remote access",
         cases_like({"micrologic-com/*/protection-*", "micrologic-com/*/metering-*"}, Effect::write),
         check_remote_access});
  }
  // The password 'open-close' goes only with an order to move the breaker, so its first use is its check.
  if (find_command(profile, Manager::protection, "enter-configuration") != nullptr) {
    const Effect effects = Effect::write | Effect::operate;
    checks.passwords.push_back(
        {"access-code",
         cases_like({"micrologic-com/sessions/protection-*", "micrologic-com/*-relays*"}, effects),
         check_access_code, effects});
  }
  return checks;
}

}  // namespace mbconform::micrologic_com
