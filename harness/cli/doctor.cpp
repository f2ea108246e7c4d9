#include "harness/rig/doctor.hpp"

#include <fmt/core.h>

#include <cstdio>

#include "harness/cli/targets.hpp"
#include "harness/input/files.hpp"

namespace mbconform::cli {
namespace {

ExitStatus doctor(const TargetOptions& options, bool scan) {
  const Duration wait = lock_wait_from(options);
  const DoctorOptions examination{
      timeout_from(options), scan, [&](const BusSpec& bus) { return open_bus(bus, wait); },
      [](const Diagnosis& diagnosis) {
        constexpr std::string_view marks[] = {"ok", "note", "PROBLEM"};
        fmt::print("  {:<8} {:<22} {}\n", marks[static_cast<std::size_t>(diagnosis.kind)], diagnosis.subject,
                   sanitised(diagnosis.text));
        std::fflush(stdout);
      }};
  bool healthy = true;
  for (const BusSpec& bus : rig_from(options).buses) {
    fmt::print("{}: {}\n", bus.name, describe(bus.target));
    healthy = examine(bus, examination) && healthy;
  }
  return healthy ? ExitStatus::passed : ExitStatus::rig_failed;
}

}  // namespace

Subcommand doctor_command() {
  struct Given {
    TargetOptions target;
    bool scan = false;
  };
  const auto given = std::make_shared<Given>();
  return {"doctor", "Check a port, its devices and what timing it can judge; reads only",
          target_options(given->target) +
              std::vector<Option>{{"--scan", &given->scan, "",
                                   "If a device does not answer, try the usual baud rates and parities"}},
          [given] { return doctor(given->target, given->scan); }};
}

}  // namespace mbconform::cli
