#pragma once

#include "harness/profile/profile.hpp"

// The requests that a device of a profile takes.

namespace mbconform {

/// Harmless requests that a device of this profile must serve, best first. Empty if there are none.
std::vector<Bytes> probes_of(const Profile& profile);
/// `span` in parts that one request of the profile's device can read.
std::vector<Span> readable_parts(const Profile& profile, Span span);
/// The functions of the profile's device that store values in this table, the most common first.
std::vector<Function> write_functions(const Profile& profile, Table table);
/// The most items that one request of a write function takes.
unsigned write_limit(const Profile& profile, Function function);
/// The most records that one request reads or writes.
inline constexpr unsigned most_records = 121;

}  // namespace mbconform
