// What the state watch reads of a DCR150, beside its settings.

#include "suites/mapped/state.hpp"

#include "suites/dcr150/clock.hpp"
#include "suites/dcr150/relay.hpp"
#include "suites/dcr150/suite.hpp"

namespace mbconform::dcr150 {

std::vector<StateSource> state_sources(const Profile& profile) {
  const Span positions = position_signals(profile);
  std::vector<Span> switches;
  switches.reserve(positions.count);
  for (unsigned index = 0; index < positions.count; ++index) switches.push_back(positions.part(index, 1));
  std::vector<StateSource> sources{
      mapped::register_source("the switches' positions", StateKind::contact, switches),
      mapped::register_source("the alarms", StateKind::alarm,
                              {protection_operated, protection_operated.part(1, 1)}),
      {"the clock", StateKind::clock, clock_state}};
  std::ranges::move(mapped::state_sources(profile), std::back_inserter(sources));
  return sources;
}

}  // namespace mbconform::dcr150
