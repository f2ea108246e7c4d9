#pragma once

#include "harness/api/case.hpp"

// What a family tells the preflight: how to find out, before any case, what would stand in the cases' way.

namespace mbconform {

/// A module or a further unit of the profile that a device need not have.
struct OptionalModule {
  std::string name;
  /// Globs on the ids of the cases that are about it.
  std::vector<std::string> cases;
  /// It only reads.
  std::function<bool(Device&)> answers;
  /// Beside its own cases and the state watch, those that use it if it is there. It may be empty.
  std::function<bool(const Case&)> is_needed_by;
};

struct BenchCheck {
  /// What it looks at: "the breaker's state". Of a password, its name in the rig.
  std::string subject;
  /// The check is made only if one of these cases is going to run.
  std::function<bool(const Case&)> is_needed_by;
  /// It changes nothing, and tells device.bench() what it finds. It may end as a case does, and has then
  /// found nothing: broken firmware is left to the cases.
  std::function<void(Device&)> make;
  /// It is made only if the user has allowed these.
  Effect effects = Effect::read;
};

struct BenchChecks {
  std::vector<OptionalModule> modules;
  /// Locks, modes and trips.
  std::vector<BenchCheck> states;
  /// Each gives its password through BenchState::try_password.
  std::vector<BenchCheck> passwords;
};

/// For is_needed_by: the cases whose id matches one of the globs, and that declare these effects.
std::function<bool(const Case&)> cases_like(std::vector<std::string> globs, Effect effects = Effect::read);

}  // namespace mbconform
