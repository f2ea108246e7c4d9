#pragma once

#include "suites/micrologic_com/commander.hpp"

// What other topics use from the cases about the command interface.

namespace mbconform::micrologic_com {

/// A command of the host that leaves nothing changed: it reads a record, or else sets the clock to what it
/// shows. Reading an empty file is refused.
Call harmless_call(const Commander& commander);

}  // namespace mbconform::micrologic_com
