#pragma once

#include "app/catalogue.hpp"
#include "app/command.hpp"
#include "harness/link/port_info.hpp"
#include "harness/sim/bench/bench_conditions.hpp"
#include "harness/sim/simulated_device.hpp"

// `mbconform list`: what the program knows, one item at a time.

namespace mbconform::app {

enum class Listed : std::uint8_t { profiles, cases, faults, readings, requirements, ports, conditions };

struct ListRequest {
  Catalogue catalogue = built_in_catalogue();
  Listed what = Listed::profiles;
  std::string profile = "generic";
  std::string variant;
  std::vector<std::string> scenarios;
};

/// A requirement, and what tests it.
struct Coverage {
  Requirement rule;
  std::vector<std::string> cases;
  bool in_every_case = false;
  /// Why nothing does; empty if something can.
  std::string untestable;
};

class ListObserver : public CommandObserver {
 public:
  virtual void on_profile(const Profile& /*profile*/, const std::filesystem::path& /*file*/) {}
  virtual void on_case(const Case& /*test*/) {}
  virtual void on_fault(const sim::FaultInfo& /*fault*/) {}
  virtual void on_reading(const sim::ReadingInfo& /*reading*/) {}
  virtual void on_condition(const sim::ConditionInfo& /*condition*/) {}
  virtual void on_requirement(const Coverage& /*coverage*/) {}
  virtual void on_port(const PortInfo& /*port*/) {}
};

ExitStatus list(const ListRequest& request, ListObserver& observer, const StopToken& stop);

}  // namespace mbconform::app
