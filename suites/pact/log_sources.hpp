#pragma once

#include <functional>

#include "suites/pact/log_reader.hpp"
#include "suites/schneider/log_filler.hpp"

// The ways in which a tester can make a device log something.

namespace mbconform::pact {

/// The least intrusive first. Empty if nothing that a tester can do is known to reach the log.
std::vector<Source> sources_of(const Profile& profile, LogPlace place);

/// Runs `body`, and afterwards leaves the breaker safe.
void with_source(Device& device, LogPlace place, const Source& source,
                 const std::function<void(const Raise&)>& body);

}  // namespace mbconform::pact
