#pragma once

// Which mbconform this is.

namespace mbconform::app {

inline constexpr const char* tool_version = MBCONFORM_VERSION;
/// Ends in "-modified" if the tree differed from it; empty if the program was built outside git.
const char* tool_commit();

}  // namespace mbconform::app
