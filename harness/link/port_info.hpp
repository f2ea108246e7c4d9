#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "harness/link/time.hpp"

// What the kernel says about serial ports. Nothing here opens one.

namespace mbconform {

/// Where /sys and /dev are; tests have their own.
struct SystemRoots {
  std::filesystem::path sys = "/sys";
  std::filesystem::path dev = "/dev";
};

struct PortInfo {
  std::filesystem::path node;
  std::string driver;
  /// "0403:6001", for a USB adapter.
  std::string usb_id;
  std::string usb_serial;
  std::string product;
  /// The names under /dev/serial, which survive replugging.
  std::vector<std::string> stable_paths;
  std::optional<Duration> latency_timer;
};

std::filesystem::path sysfs_folder(const std::filesystem::path& node, const SystemRoots& roots = {});
PortInfo port_info(const std::filesystem::path& node, const SystemRoots& roots = {});
/// Every terminal that has hardware behind it.
std::vector<PortInfo> list_ports(const SystemRoots& roots = {});
/// The one port whose USB adapter has this serial number. Throws LinkError.
std::filesystem::path port_with_usb_serial(const std::string& serial, const SystemRoots& roots = {});

/// The other processes that have `node` open, as "name (pid N)", as far as this account may see them.
std::vector<std::string> holders_of(const std::filesystem::path& node);
std::string kernel_release();

/// Lowers a USB adapter's latency timer to 1 ms where that is permitted, and puts it back at the end.
class LatencyTimerGuard {
 public:
  explicit LatencyTimerGuard(const std::filesystem::path& node, const SystemRoots& roots = {});
  LatencyTimerGuard(const LatencyTimerGuard&) = delete;
  LatencyTimerGuard& operator=(const LatencyTimerGuard&) = delete;
  ~LatencyTimerGuard();

  /// Both are nothing where the driver has no such timer.
  std::optional<Duration> original() const { return original_; }
  std::optional<Duration> current() const { return current_; }

 private:
  std::filesystem::path file_;
  std::optional<Duration> original_;
  std::optional<Duration> current_;
};

}  // namespace mbconform
