// How DeviceRun works with the preflight: before its first request, and before its first case.

#include "harness/input/text.hpp"
#include "harness/schedule/device_run.hpp"
#include "harness/schedule/preflight.hpp"

namespace mbconform {
namespace {

/// Empty unless the rig says that the device has its factory settings. A simulated device takes any password
/// where the profile has none.
std::string factory_passwords_in_use(const DevicePlan& plan) {
  std::vector<std::string> names;
  for (const auto& [name, password] : plan.passwords) {
    const auto factory = plan.profile.factory_passwords.find(name);
    if (factory == plan.profile.factory_passwords.end() ? plan.simulated : factory->second == password)
      names.push_back(name);
  }
  return plan.factory_fresh ? join(names, " ") : "";
}

}  // namespace

std::vector<const Case*> DeviceRun::cases_to_run() {
  std::vector<const Case*> cases;
  for (const Case& test : plan_.cases) {
    // A doctor also says what it would find with more permissions.
    if (settings_.only_preflight || !reason_to_skip(test, plan_, session_for(test).port().traits(), 0))
      cases.push_back(&test);
  }
  return cases;
}

std::optional<Skip> DeviceRun::bench_reason_to_skip(const Case& test) {
  const BenchFinding* finding = restorer_->findings().in_the_way_of(test.id);
  return finding == nullptr ? std::nullopt : std::optional{Skip{skip_cause_of(*finding), finding->fact}};
}

void DeviceRun::begin_preflight(const BusShare& bus) {
  if (plan_.revision < SafetyRevision::confirms_failures) return;
  Host& host = bus.recorder.host();
  const auto on_found = [this](const BenchFinding& finding) {
    observer_.on_finding(plan_.name, finding);
    if (finding.kind != BenchFinding::Kind::problem) return notice(finding.describe());
    device_.bench_problems.push_back(finding.describe());
    observer_.on_notice(plan_.name, finding.describe());
  };
  // A replay has stand-ins for the passwords, so the answer is recorded.
  const std::vector<std::string> factory =
      split_list(host.record_or_replay("factory-passwords", [&] { return factory_passwords_in_use(plan_); }));
  restorer_->findings().begin({on_found, {factory.begin(), factory.end()}, plan_.simulated});

  Port& port = sessions_.front().port();
  if (bus.number != 0 || settings_.only_preflight || !port.traits().has_serial_line()) return;
  bus.recorder.record_into(device_.traffic, plan_.name);
  port.connection().listen_until(port.clock().now() +
                                 listening_time(port.traits().line, cases_to_run().size()));
  if (port.foreign_frames > 0) restorer_->findings().add(shared_bus());
}

void DeviceRun::run_preflight() {
  if (plan_.revision < SafetyRevision::confirms_failures) return;
  // What a check changes in faulty firmware must be seen and put back, as after a case.
  const auto begin_watch = [this](const Case& test) { watch_->before_case(test); };
  const auto on_check = [this](const std::string& subject, const std::string& text, bool was_made) {
    observer_.on_check(plan_.name, subject, text, was_made);
  };
  outside_any_case([&] {
    Preflight{plan_, cases_to_run(), {sessions_.front(), *restorer_, begin_watch, on_check}}.run();
  });
}

}  // namespace mbconform
