// What the preflight looks at on a DCR150: local control, a trip, and whether it takes settings.

#include <cmath>

#include "suites/dcr150/relay.hpp"
#include "suites/dcr150/suite.hpp"

namespace mbconform::dcr150 {
namespace {

using enum BenchFinding::Kind;

void check_switchgear(Device& device) {
  const std::string skipped = "The cases that give it an order are skipped. ";
  const Register* local = row_named(device.profile(), "local control");
  if (local != nullptr && device.read(local->span).front() != 0) {
    device.bench().report(
        {state, "control mode", "the relay is under local control", skipped + "Switch it to remote control"});
  }
  if (device.read(position_signals(device.profile())).front() == 0 &&
      device.read(protection_operated).front() != 0) {
    device.bench().report(
        {state, "trip", "the protection has tripped", skipped + "Find the cause, and reset the relay"});
  }
}

/// Writes the present value to two settings of a group that is not in force. They are whole numbers, which a
/// float holds exactly. Returns the exception if both get the same.
std::optional<ExceptionCode> refusal_of_settings(Device& device) {
  constexpr unsigned rows_to_try = 20;
  const Span first = settings_of(device.profile(), idle_group(device)).part(0, 2 * rows_to_try);
  const Values words = device.read(first);
  std::optional<ExceptionCode> refusal;
  for (unsigned offset = 0; offset < first.count; offset += 2) {
    const Register* row = device.profile().register_at(first.first + offset);
    if (row == nullptr || is_control_word(*row)) continue;
    const Values present{words[offset], words[offset + 1]};
    const double raw_value = number_in(*row, present);
    if (std::fmod(raw_value, scale) != 0 || raw_value < row->range.min.value_or(raw_value) ||
        raw_value > row->range.max.value_or(raw_value))
      continue;
    const Exchange exchange = device.ask(request::write(Function::write_registers, row->span, present));
    if (!exchange.is_answered() || exchange.exception() == ExceptionCode::busy || exchange.is_from_gateway())
      inconclusive("a write got " + exchange.describe_result());
    if (!exchange.exception()) return std::nullopt;
    if (refusal == exchange.exception()) return refusal;
    refusal = exchange.exception();
  }
  return std::nullopt;
}

/// No signal shows a lock, and firmware that refuses every setting looks the same. So this is a problem, and
/// the run does not pass.
void check_settings_lock(Device& device) {
  const std::optional<ExceptionCode> refusal = refusal_of_settings(device);
  if (!refusal) return;
  device.bench().report(
      {.kind = problem,
       .subject = "settings lock",
       .fact = "the relay's settings seem to be locked",
       .remedy =
           fmt::format("It refuses even their present values, with {}. The cases whose writes it refuses "
                       "so are skipped. Allow remote changes at its panel; if they are allowed, the "
                       "firmware refuses valid writes",
                       describe(*refusal)),
       .refuses_writes_with = refusal});
}

}  // namespace

BenchChecks bench_checks(const Profile& /*profile*/) {
  const auto gives_order = [](const Case& test) { return test.operations > 0; };
  const auto writes = [](const Case& test) { return includes(test.effects, changes_settings); };
  return {.states = {{"the relay's state", gives_order, check_switchgear},
                     {"the settings lock", writes, check_settings_lock, changes_settings}}};
}

}  // namespace mbconform::dcr150
