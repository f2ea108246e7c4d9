#pragma once

#include "harness/result/run_result.hpp"

// Computes a device's conformance grade from the verdicts of its cases.

namespace mbconform {

/// From best to worst. All but `incomplete` are those of Modbus over Serial Line 1.4.
enum class Grade : std::uint8_t { unconditional, conditional, incomplete, not_conformant };

/// "conditionally compliant"
std::string_view name_of(Grade grade);

/// What a case shows about the requirement at stake in it. From best to worst.
enum class Standing : std::uint8_t { inapplicable, met, untested, broken };

/// Waivers and --strict play no part: they decide the exit status, and not what the device did.
Standing standing_of(const CaseResult& result);

struct Grading {
  Grade grade = Grade::incomplete;
  /// What keeps it from being better, gravest first: "a MUST requirement failed in 2 cases".
  std::vector<std::string> reasons;
};

Grading grade_of(const RunResult& run, const std::string& device);
/// The worst of its devices.
Grade grade_of(const RunResult& run);
/// "not conformant: a MUST requirement failed in 2 cases; a SHOULD requirement was not met in 1 case"
std::string describe(const Grading& grading);

}  // namespace mbconform
