#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "harness/platform/stop.hpp"

// The terminal at which a person sits.

namespace mbconform {

bool input_is_terminal();
bool output_is_terminal();
std::size_t terminal_width();

/// Prints the question on standard error, and returns the line that is typed after it. Nothing if the input
/// ends or the time is up. One question is asked at a time. Throws Interrupted.
std::optional<std::string> ask_at_terminal(const std::string& question, std::chrono::nanoseconds timeout,
                                           const StopToken& stop);

}  // namespace mbconform
