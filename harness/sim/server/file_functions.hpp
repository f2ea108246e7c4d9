#pragma once

#include "harness/sim/server/memory.hpp"
#include "harness/sim/server/request.hpp"

// How a simulated device reads and writes file records.

namespace mbconform::sim {

/// Function 20.
Answer read_file_records(const Request& request, const Profile& profile, Memory& memory);
/// Function 21.
Answer write_file_records(const Request& request, const Profile& profile, Memory& memory);

}  // namespace mbconform::sim
