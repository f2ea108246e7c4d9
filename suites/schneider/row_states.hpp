#pragma once

#include "harness/api/state_source.hpp"
#include "suites/schneider/rows.hpp"

// Rows of a module's register tables, as values for the state watch.

namespace mbconform::schneider {

struct RowState {
  const Register* row = nullptr;
  Values words;
  StateValue state;
};

/// Leaves out the rows that the device refuses. `rows` are of `module`.
std::vector<RowState> read_row_states(Device& device, const Module& module, Rows rows);
/// As read_row_states, by the manual's numbers. Those that the module lacks are left out.
std::vector<StateValue> read_states(Device& device, const Module& module,
                                    const std::vector<unsigned>& numbers);
/// The registers that change when a log of the module gets an entry or is cleared.
std::vector<StateValue> read_log_states(Device& device, const Module& module);

}  // namespace mbconform::schneider
