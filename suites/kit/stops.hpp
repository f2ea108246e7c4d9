#pragma once

#include "harness/api/device.hpp"

// Reasons to end a case or a clean-up step that are the same in every family.

namespace mbconform::kit {

/// Skips a case that checks factory defaults, unless the rig says that the device still has them.
void require_factory_settings(const Device& device);

/// For a step of a journal that the family does not know.
[[noreturn]] void reject_unknown_undo_step();

}  // namespace mbconform::kit
