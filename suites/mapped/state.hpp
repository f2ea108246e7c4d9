#pragma once

#include "harness/api/state_source.hpp"

// What the state watch reads of a device that its profile describes as data.

namespace mbconform::mapped {

/// Its logs and queues.
std::vector<StateSource> state_sources(const Profile& profile);

/// Each of the spans is one value, with the name of its row if it has one.
StateSource register_source(std::string name, StateKind kind, std::vector<Span> spans);

}  // namespace mbconform::mapped
