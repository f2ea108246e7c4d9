#pragma once

#include <filesystem>
#include <string>

#include "harness/link/line_settings.hpp"
#include "harness/platform/descriptor.hpp"

// Opening and configuring serial ports and ptys. Everything here throws LinkError.

namespace mbconform {

/// The device node behind a path such as /dev/serial/by-id/...; libserialport follows no links.
std::filesystem::path resolve_port(const std::filesystem::path& path);
bool is_pty(const std::filesystem::path& node);

/// Names a port alike for each of its aliases and, where the system allows, after it is plugged in again.
std::string lasting_name_of_port(const std::filesystem::path& path);
bool may_read_and_write(const std::filesystem::path& node);

/// Opens the node without configuring it, and explains a refusal: group, holder or missing driver.
Descriptor open_node(const std::filesystem::path& node);

/// Opens a port for raw bytes: through libserialport where the kernel lists it as a serial port, else
/// with plain termios, since libserialport refuses ptys. `keep_alive` owns the library's handle.
struct OpenTerminal {
  Descriptor descriptor;
  std::shared_ptr<void> keep_alive;
};
OpenTerminal open_terminal(const std::filesystem::path& node, const LineSettings& line);

}  // namespace mbconform
