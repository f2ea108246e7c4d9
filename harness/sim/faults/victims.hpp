#pragma once

#include "harness/profile/profile.hpp"

// Chooses the items that a fault damages although no request names them.

namespace mbconform::sim {

/// A scratch item near the end of the table's last scratch block.
std::optional<Span> victim_in(const Profile& profile, Table table);

/// Whether a client that checks the neighbours of what it writes would miss the victim. It is so in another
/// table, more than 16 items away in another block, and from 100 items away in the same block.
bool is_far(const Profile& profile, Span written, Span victim);

/// The one function that has the fault "write-lands-late".
Function late_landing_function(const Profile& profile);

}  // namespace mbconform::sim
