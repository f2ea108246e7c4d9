#pragma once

#include <optional>

#include "harness/platform/descriptor.hpp"

// Locks between processes. The kernel holds them, so they end with the process, however it ends.

namespace mbconform {

/// Takes a lock by name, or returns no descriptor if another process has it. It needs no file that every
/// account may write. Throws std::system_error.
Descriptor try_named_lock(const std::string& name);
/// The id of the process that has it.
std::optional<int> holder_of_named_lock(const std::string& name);

/// Takes flock(2) without waiting. The error is operation_would_block if another process has it.
std::error_code try_file_lock(const Descriptor& file);

}  // namespace mbconform
