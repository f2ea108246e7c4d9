#pragma once

#include "suites/common/topics.hpp"

// Holds the steps that the cases for functions 07, 08, 11, 12 and 17 share.

namespace mbconform::common {

/// Adds "diagnostics/NAME", which applies unless the profile lists sub-functions of 08 and lacks one of
/// `uses`.
CaseOptions add_diagnostic(Suite& suite, const std::string& name, Requirement rule,
                           const std::vector<Diagnostic>& uses, std::function<void(Device&)> body);

/// Whether the profile leaves it possible that the device has this sub-function.
bool may_have(const Profile& profile, Diagnostic sub_function);
/// A valid request of a serial-line function. Nothing if the device says that it lacks it, and may: on
/// Modbus TCP, or for a sub-function that the profile does not promise.
std::optional<Exchange> try_fetch(Device& device, const Bytes& pdu);
/// As try_fetch, but skips the case.
Exchange fetch_or_skip(Device& device, const Bytes& pdu);
/// The word that a sub-function of 08 returns.
std::uint16_t diagnose(Device& device, Diagnostic sub_function, std::uint16_t data = 0);

std::uint16_t read_event_count(Device& device);

struct EventLog {
  Exchange exchange;
  /// Newest first.
  Bytes events;
};
EventLog read_event_log(Device& device);

void send_good_requests(Device& device, unsigned count);
/// Causes one exception; the case is inconclusive if the device will not give one.
void provoke_exception(Device& device);
/// Writes a scratch item's present value by broadcast. The request is prepared first, as that takes reads.
std::function<void()> prepare_broadcast(Device& device);
/// The function that prepare_broadcast uses, if the profile has one.
std::optional<Function> broadcast_function(const Profile& profile);

inline constexpr std::uint16_t restart_keeping_log = 0x0000;
inline constexpr std::uint16_t restart_clearing_log = 0xFF00;
inline constexpr Effect restart_effects = Effect::erase | Effect::operate;

/// Restarts the device's port, and waits until it answers again.
void restart(Device& device, std::uint16_t data);
void await_restart(Device& device);

}  // namespace mbconform::common
