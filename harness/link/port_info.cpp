#include "harness/link/port_info.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "harness/input/text.hpp"
#include "harness/link/transport.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

std::string first_line(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream{file}, line);
  return line;
}

/// Sorted; empty if the folder is missing or forbidden, or vanishes meanwhile.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator entry{folder, error}; !error && entry != fs::directory_iterator{};
       entry.increment(error)) {
    entries.push_back(entry->path());
  }
  std::ranges::sort(entries);
  return entries;
}

fs::path target_of(const fs::path& link) {
  std::error_code broken;
  return fs::canonical(link, broken);
}

fs::path latency_file(const fs::path& node, const SystemRoots& roots) {
  return sysfs_folder(node, roots) / "device/latency_timer";
}

std::optional<Duration> read_latency(const fs::path& file) {
  unsigned milliseconds = 0;
  if (std::ifstream{file} >> milliseconds) return std::chrono::milliseconds{milliseconds};
  return std::nullopt;
}

void write_latency(const fs::path& file, Duration latency) {
  std::ofstream{file} << latency / 1ms << '\n';
}

}  // namespace

fs::path sysfs_folder(const fs::path& node, const SystemRoots& roots) {
  return roots.sys / "class/tty" / node.lexically_relative(roots.dev);
}

PortInfo port_info(const fs::path& node, const SystemRoots& roots) {
  const fs::path device = target_of(sysfs_folder(node, roots) / "device");
  PortInfo port{.node = node, .latency_timer = read_latency(latency_file(node, roots))};
  if (!device.empty()) port.driver = target_of(device / "driver").filename();
  for (fs::path folder = device; folder.has_relative_path() && port.usb_id.empty();
       folder = folder.parent_path()) {
    const std::string vendor = first_line(folder / "idVendor");
    if (vendor.empty()) continue;
    port.usb_id = vendor + ":" + first_line(folder / "idProduct");
    port.usb_serial = first_line(folder / "serial");
    port.product = first_line(folder / "product");
  }
  for (const char* kind : {"serial/by-id", "serial/by-path"}) {
    for (const fs::path& link : entries_of(roots.dev / kind)) {
      if (target_of(link) == node) port.stable_paths.push_back(link);
    }
  }
  return port;
}

std::vector<PortInfo> list_ports(const SystemRoots& roots) {
  std::vector<PortInfo> ports;
  for (const fs::path& folder : entries_of(roots.sys / "class/tty")) {
    // The 8250 driver registers ports that have no UART; their type is 0.
    if (target_of(folder / "device").empty() || first_line(folder / "type") == "0") continue;
    ports.push_back(port_info(roots.dev / folder.filename(), roots));
  }
  return ports;
}

fs::path port_with_usb_serial(const std::string& serial, const SystemRoots& roots) {
  std::vector<std::string> matches;
  std::vector<std::string> others;
  for (const PortInfo& port : list_ports(roots)) {
    if (port.usb_serial == serial) matches.push_back(port.node);
    if (port.usb_serial != serial && !port.usb_serial.empty()) others.push_back(port.usb_serial);
  }
  if (matches.size() == 1) return matches.front();
  if (matches.empty())
    throw LinkError(
        fmt::format("no USB adapter has the serial number '{}'; {}", serial, suggest(serial, others)));
  throw LinkError(
      fmt::format("{} share the USB serial number '{}'; name one by its path under /dev/serial/by-path",
                  join(matches), serial));
}

std::vector<std::string> holders_of(const fs::path& node) {
  std::vector<std::string> holders;
  for (const fs::path& process : entries_of("/proc")) {
    const std::string pid = process.filename();
    if (pid.find_first_not_of("0123456789") != std::string::npos || pid == std::to_string(::getpid()))
      continue;
    const auto is_node = [&](const fs::path& link) {
      std::error_code closed;
      return fs::read_symlink(link, closed) == node;
    };
    if (std::ranges::any_of(entries_of(process / "fd"), is_node)) {
      holders.push_back(fmt::format("{} (pid {})", first_line(process / "comm"), pid));
    }
  }
  return holders;
}

std::string kernel_release() {
  return first_line("/proc/sys/kernel/osrelease");
}

LatencyTimerGuard::LatencyTimerGuard(const fs::path& node, const SystemRoots& roots)
    : file_(latency_file(node, roots)), original_(read_latency(file_)) {
  if (original_ > Duration{1ms}) write_latency(file_, 1ms);
  current_ = read_latency(file_);
}

LatencyTimerGuard::~LatencyTimerGuard() {
  if (original_ && original_ != current_) write_latency(file_, *original_);
}

}  // namespace mbconform
