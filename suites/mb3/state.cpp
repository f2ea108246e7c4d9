// What the state watch reads of an MB3, beside its settings. The clock shows only in the stamp of an event,
// so it cannot be read without a write.

#include "suites/mapped/state.hpp"

#include "harness/api/text.hpp"
#include "suites/mb3/breaker.hpp"
#include "suites/mb3/dates.hpp"
#include "suites/mb3/manual.hpp"
#include "suites/mb3/suite.hpp"
#include "suites/mb3/timers.hpp"

namespace mbconform::mb3 {
namespace {

std::vector<StateValue> read_breaker(Device& device) {
  return {
      {"the breaker's position", std::string{name_of(position_of(device))}},
      // The cases' own events push a trip out of the log.
      {.name = std::string{trip_state}, .value = is_tripped(device) ? "yes" : "no", .is_compared = false}};
}

std::vector<StateValue> read_locks(Device& device) {
  const auto state = [&](Lock lock) { return is_locked(device, lock) ? "on" : "off"; };
  return {{"the local lock", state(Lock::local)}, {"the remote lock", state(Lock::remote)}};
}

}  // namespace

std::vector<StateSource> state_sources(const Profile& profile) {
  std::vector<StateSource> sources{
      {"the breaker's position", StateKind::contact, read_breaker},
      {"the locks", StateKind::alarm, read_locks},
      mapped::register_source("the alarms", StateKind::alarm, {registers(1), registers(2)}),
      mapped::register_source("the change counter", StateKind::counter, {registers(8)}),
      mapped::register_source("the address and line settings", StateKind::setting,
                              {registers(1000), registers(1001), registers(1002)}),
      {"the timers", StateKind::setting, timer_states}};
  std::ranges::move(mapped::state_sources(profile), std::back_inserter(sources));
  return sources;
}

}  // namespace mbconform::mb3
