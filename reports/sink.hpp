#pragma once

#include <functional>
#include <string_view>

// Declares the callback to which a report is written.

namespace mbconform {

/// Takes a file's content part by part, so that a large one is never in memory whole.
using Sink = std::function<void(std::string_view)>;

}  // namespace mbconform
