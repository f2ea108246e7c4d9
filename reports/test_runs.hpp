#pragma once

#include "harness/modbus/framer.hpp"
#include "harness/result/run_result.hpp"

// Builds small results for the unit tests of this folder.

namespace mbconform::test {

inline CaseResult case_of(const std::string& name, Verdict verdict, Level level = Level::must) {
  CaseResult result{.device = "dut",
                    .id = "common/data/" + name,
                    .requirement = {"rule-" + name, "Modbus Application Protocol 6.3", level, "Rule " + name},
                    .verdict = verdict};
  if (verdict != Verdict::skip) result.attempts.push_back({.verdict = verdict});
  return result;
}

inline RunResult run_of(std::vector<CaseResult> cases) {
  const std::size_t planned = cases.size();
  return {.devices = {{.name = "dut", .planned_cases = planned}}, .cases = std::move(cases)};
}

/// An RTU frame of unit 1 around the PDU, a millisecond after the event before it.
inline void add_frame(CaseResult& result, TrafficKind kind, std::string_view pdu) {
  std::vector<TrafficEvent>& traffic = result.attempts.at(0).traffic.edit();
  traffic.push_back({std::chrono::milliseconds{traffic.size()}, kind, Framing::rtu, 0,
                     rtu_frame(UnitId{1}, from_hex(pdu))});
}

}  // namespace mbconform::test
