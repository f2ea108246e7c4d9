#pragma once

#include "suites/pact/switchgear.hpp"

// What the cases about breaker control share.

namespace mbconform::pact {

using BreakerTest = std::function<void(Breaker&)>;

constexpr Position opposite_of(Position position) {
  return position == Position::closed ? Position::open : Position::closed;
}

constexpr std::string_view order_for(Position wanted) {
  return wanted == Position::closed ? "close-breaker" : "open-breaker";
}

/// Inconclusive unless the rig's trip shows as one: a MasterPacT shows only those by an electrical fault.
void require_tripped(const Breaker& breaker);

/// Adds "commands/MODULE-name", which may operate the breaker.
CaseOptions add_switching_case(Suite& suite, std::string_view name, Requirement rule, BreakerTest test);
/// As add_switching_case, and skipped unless the breaker is under remote control.
CaseOptions add_breaker_case(Suite& suite, std::string_view name, Requirement rule, BreakerTest test);
/// Declares the effects and needs of a case that trips the breaker once, and sends that many `orders` of its
/// own.
void with_trip(CaseOptions options, Controller controller, unsigned orders);

void add_interlock_cases(Suite& suite, const Module& module);

}  // namespace mbconform::pact
