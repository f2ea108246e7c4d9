#pragma once

#include "app/commands/selfcheck.hpp"

// The selfcheck under bench conditions: a correct device never fails, and a faulty one still does.

namespace mbconform::app {

/// For each seed, a whole run of the correct device and one under a fault. The seeds, and with them the
/// faults, start at `first_seed`.
ConditionReport check_conditions(const SelfcheckRequest& request, const Profile& profile,
                                 const std::vector<std::string>& conditions, std::uint64_t first_seed,
                                 const StopToken& stop);

}  // namespace mbconform::app
