#include <fmt/core.h>

#include "suites/pact/manual.hpp"
#include "suites/pact/result_code.hpp"
#include "suites/pact/suite.hpp"

namespace mbconform::pact {
namespace {

UntestableRule unprovoked(ResultCode code, std::string reason) {
  return {
      manual_rule("Command interface: command result", fmt::format("result-{}", static_cast<unsigned>(code)),
                  fmt::format("A command may end with {}", describe(code))),
      std::move(reason)};
}

}  // namespace

std::vector<UntestableRule> untestable_rules() {
  using enum ResultCode;
  const std::string is_inner_failure = "it reports a failure within the device, which no request can cause";
  const std::string has_no_cause = "the manual names no command or condition that causes it";
  const std::string is_accepted = has_no_cause + "; it is accepted and recorded for ";
  return {
      unprovoked(cannot_read, has_no_cause),
      unprovoked(cannot_write, has_no_cause),
      unprovoked(out_of_memory, is_inner_failure),
      unprovoked(memory_too_small, is_inner_failure),
      unprovoked(resource_unavailable, is_accepted + "a wrong destination"),
      unprovoked(resource_missing, is_accepted + "a wrong destination or selector"),
      unprovoked(resource_exists, has_no_cause),
      unprovoked(resource_out_of_order, "it needs a broken module or motor mechanism"),
      unprovoked(beyond_resources, is_accepted + "a selector past its bounds"),
      unprovoked(string_too_long,
                 "the manual does not say how a long text continues past registers 8016 to 8021; it is "
                 "accepted and recorded for a name whose length is too large"),
      unprovoked(unsupported_component, is_accepted + "a wrong destination or selector"),
      unprovoked(internal_error, is_inner_failure),
      unprovoked(timed_out,
                 "it needs a module inside the breaker that stops answering; it is accepted and recorded for "
                 "a wrong destination"),
      unprovoked(bad_checksum,
                 "it needs a corrupted message on the breaker's internal bus, which Modbus cannot reach"),
      unprovoked(bad_asic, is_inner_failure),
      unprovoked(busy,
                 "a second command from Modbus aborts the first, so it needs a command from the display or "
                 "another interface at the same moment"),
      unprovoked(cannot_preset, "the manual does not say when a counter cannot be preset"),
      unprovoked(sender_forbidden, "the manual does not say which sender may not use which command"),
      unprovoked(wrong_mode, "the manual does not say which mode forbids which command"),
      unprovoked(outside_session,
                 is_accepted + "a stale key, an unknown setting group and a second group in one session"),
      unprovoked(wireless_off, "no command of the manual concerns the wireless link"),
      unprovoked(invalid_value_read, has_no_cause),
      unprovoked(no_licence, "the manual does not say which command needs which Digital Module"),
      {manual_rule("Command interface: command status", "status-in-progress",
                   "Register 8021 reads 3 for as long as a command runs"),
       "a command may end before the first poll, so the cases wait while the status is 3 but do not require "
       "a 3"},
      {manual_rule("Get and reset commands: reset events", "events-reset", "Command 50056 resets the events"),
       "the manual does not say what that clears, so only the result and the reply's size are judged"},
      {manual_rule("Measurement configuration commands: start or stop synchronisation", "demand-synchronised",
                   "Each command 46729 after the first updates the demand values"),
       "no register gives the date of an update, so it can be seen only with a load that the tester can "
       "change"},
      {manual_rule("BSCM Modbus SL/ULP commands: set data validity duration", "bscm-validity-shown",
                   "The duration that command 41868 sets on a BSCM Modbus SL/ULP can be read in a register"),
       "the manual does not say in which; 12395 is given for the IFM and the IFE only"},
      {manual_rule("Protection commands", "pickup-bounds", "Ir and Ig can be set over their whole range"),
       "the ranges depend on In and on a dial and are not documented, so only values far outside every range "
       "are tried"},
      {manual_rule("Waveform capture", "waveform-samples",
                   "Files 5 and 22 hold the samples around their trigger"),
       "it needs a known signal, and a trigger that only the commands of another guide can give or arm"},
      {manual_rule("Maintenance protection event log", "maintenance-counters",
                   "File 21 keeps contact operations, wear, reverse power, battery level and power losses"),
       "no command changes them, and the manual does not say when a record is updated; only their dates are "
       "checked"},
      {manual_rule(
           "Trip data", "last-trip-measurements",
           "Registers 559 to 618 of MicroLogic X hold the phases, settings and currents of the last trip"),
       "the harness does not know which fault the rig's trip applies; only their ranges are judged"},
  };
}

}  // namespace mbconform::pact
