// What the preflight looks at on an MB3: its locks, and whether it is tripped.

#include "suites/mb3/breaker.hpp"
#include "suites/mb3/suite.hpp"

namespace mbconform::mb3 {
namespace {

void check_breaker(Device& device) {
  const auto report = [&](const std::string& subject, const std::string& fact, const std::string& remedy) {
    device.bench().report(
        {BenchFinding::Kind::state, subject, fact, "The cases that move it are skipped. " + remedy});
  };
  if (is_locked(device, Lock::local))
    report("local lock", "the breaker is locked locally", "Unlock it at the breaker");
  if (is_locked(device, Lock::voltage_recovery))
    report("voltage lock", "the breaker is locked until the voltage recovers", "Check its supply");
  if (is_locked(device, Lock::remote))
    report("remote lock", "the breaker is locked remotely", "If nobody relies on that lock, write coil 1805");
  if (is_tripped(device)) report("trip", "the breaker is tripped", "Find the cause, and close it by hand");
}

}  // namespace

BenchChecks bench_checks(const Profile& /*profile*/) {
  const auto moves_breaker = [](const Case& test) { return test.operations > 0; };
  return {.states = {{"the breaker's state", moves_breaker, check_breaker}}};
}

}  // namespace mbconform::mb3
