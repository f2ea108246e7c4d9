#pragma once

#include <algorithm>

#include "app/planning.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/simulated_target.hpp"
#include "harness/schedule/run.hpp"

// Helpers for tests that run cases in virtual time.

namespace mbconform {

inline Profile profile_from(const std::string& path) {
  return load_profile(MBCONFORM_SOURCE_DIR "/fixtures/" + path);
}
inline Profile generic_profile() {
  return profile_from("profiles/generic.xml");
}
inline Profile plain_profile() {
  return profile_from("peers/plain_server.xml");
}

inline std::vector<Case> cases_of(const Profile& profile) {
  return app::cases_of(app::built_in_catalogue(), profile);
}
inline BusPlan plan_bus(const BusSpec& bus, const app::PlanOptions& options) {
  return app::plan_bus(app::built_in_catalogue(), bus, options);
}

inline RunResult run_buses(const std::vector<BusPlan>& buses, const RunSettings& settings = {}) {
  Observer silent;
  return run_plan(buses, settings, silent);
}

inline std::vector<Case> cases_matching(const Profile& profile, const std::string& filter) {
  std::vector<Case> cases = cases_of(profile);
  std::erase_if(cases, [&](const Case& test) { return !matches_glob(filter, test.id); });
  return cases;
}

/// One device with every permission, on a virtual line to the given station.
inline BusPlan bus_on_line(const Profile& profile, SerialStation& station, std::vector<Case> cases,
                           const AdapterModel& adapter = {}, std::uint64_t seed = 1) {
  const auto open = [&station, settings = profile.line, adapter, seed] {
    OpenBus bus{.clock = std::make_shared<VirtualClock>()};
    auto line = std::make_unique<VirtualLine>(*bus.clock, settings, adapter, seed);
    line->attach(station);
    bus.transports.push_back(std::move(line));
    return bus;
  };
  return {"line", open, {{.profile = profile, .granted = Effect::all, .cases = std::move(cases)}}};
}

inline RunResult run_on_line(const Profile& profile, SerialStation& station, std::vector<Case> cases,
                             const AdapterModel& adapter = {}, const RunSettings& settings = {}) {
  return run_buses({bus_on_line(profile, station, std::move(cases), adapter, settings.seed)}, settings);
}

/// The PDU of each frame that was sent on a serial line.
inline std::vector<Bytes> requests_in(const RunResult& run) {
  std::vector<Bytes> pdus;
  for (const CaseResult& result : run.cases) {
    for (const Attempt& attempt : result.attempts) {
      for (const TrafficEvent& event : attempt.traffic.events()) {
        if (event.kind == TrafficKind::sent) pdus.push_back(slice(event.bytes, 1));
      }
    }
  }
  return pdus;
}

/// "id: verdict: message" for each case that is worse than `tolerated`.
inline std::vector<std::string> findings_of(const RunResult& run, Verdict tolerated = Verdict::skip) {
  std::vector<std::string> findings;
  for (const CaseResult& result : run.cases) {
    if (result.verdict > tolerated)
      findings.push_back(result.id + ": " + std::string{name_of(result.verdict)} + ": " + result.message);
  }
  return findings;
}

inline const std::vector<std::string> no_findings;

}  // namespace mbconform
