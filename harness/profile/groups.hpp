#pragma once

#include "harness/profile/profile.hpp"

// Blocks that must be read or written in groups of several items. `group` is &Block::read_group or
// &Block::write_group.

namespace mbconform {

/// The fewest items that a request may cover at this address; 1 outside the blocks.
unsigned group_at(const Profile& profile, Table table, WireAddress address, unsigned Block::*group);
/// `span`, widened to the whole groups that a request for it must cover.
Span whole_groups(const Profile& profile, Span span, unsigned Block::*group);

}  // namespace mbconform
