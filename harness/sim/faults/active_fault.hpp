#pragma once

#include <span>

#include "harness/link/time.hpp"
#include "harness/sim/faults/diagnostic_faults.hpp"
#include "harness/sim/faults/identification_faults.hpp"
#include "harness/sim/faults/record_faults.hpp"
#include "harness/sim/faults/request_faults.hpp"
#include "harness/sim/faults/rtu_faults.hpp"
#include "harness/sim/faults/table_faults.hpp"
#include "harness/sim/faults/tcp_faults.hpp"

// Lets the simulator's code ask whether the device has a given generic fault.

namespace mbconform::sim {

inline constexpr std::span<const Fault> fault_tables[] = {
    request_faults,        table_faults, record_faults, diagnostic_faults,
    identification_faults, rtu_faults,   tcp_faults};

/// Every hang ends by itself, as if by a watchdog, so that a run can go on.
inline constexpr Duration hang_time = 4s;

constexpr const Fault* find_fault(std::string_view name) {
  for (const std::span<const Fault> table : fault_tables) {
    for (const Fault& fault : table) {
      if (fault.name.size() == name.size() && fault.name == name) return &fault;
    }
  }
  return nullptr;
}

/// A fault's name, looked up by the compiler: a misspelt one does not build, and a check costs one
/// comparison.
struct FaultName {
  consteval FaultName(const char* name) : fault(find_fault(name)) {
    // Reading through a null pointer is no constant expression.
    [[maybe_unused]] const std::string_view must_be_in_a_fault_table = fault->name;
  }
  const Fault* fault;
};

/// The fault that a device has, if any.
class ActiveFault {
 public:
  ActiveFault() = default;
  /// From "NAME" or "NAME@N"; empty text is no fault. Throws InputError.
  ActiveFault(const Profile& profile, std::string_view text);

  bool is(FaultName name) const { return fault_ == name.fault; }

  /// The fault as one function sees it: none, if it is confined to others.
  ActiveFault within(Function function) const {
    return functions_.empty() || functions_.contains(function) ? *this : ActiveFault{};
  }

 private:
  const Fault* fault_ = nullptr;
  FunctionSet functions_;
};

}  // namespace mbconform::sim
