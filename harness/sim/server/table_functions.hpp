#pragma once

#include "harness/sim/bench/stale_values.hpp"
#include "harness/sim/server/memory.hpp"
#include "harness/sim/server/request.hpp"
#include "harness/sim/server/stray_writes.hpp"

// How a simulated device reads and writes bits and registers.

namespace mbconform::sim {

class Behaviour;

/// Functions 1 to 6, 15, 16, 22 and 23.
Answer serve_tables(const Request& request, const Profile& profile, Memory& memory, StrayWrites& writes,
                    StaleValues& stale, Behaviour* behaviour);

}  // namespace mbconform::sim
