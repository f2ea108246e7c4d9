#include "harness/rig/serial_target.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"
#include "harness/rig/simulated_target.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

/// In the order of Direction.
std::vector<std::string> direction_names() {
  return {"automatic", "kernel", "rts"};
}

class SerialTarget final : public Target {
 public:
  SerialTarget(SerialOptions options, std::string usb_serial)
      : options_(std::move(options)), usb_serial_(std::move(usb_serial)) {}

  std::string describe() const override {
    return usb_serial_.empty() ? options_.path.string() : "USB adapter " + usb_serial_;
  }

  LineSettings line() const override { return options_.line; }

  PreparedBus prepare(const BusSpec& /*bus*/, const OpenOptions& options) const override {
    return {[target = *this, access = options.access] { return target.open(access); }};
  }

  std::shared_ptr<const Target> simulation() const override {
    return simulated_target(
        {.line = options_.line, .poses_as = is_pty(options_.path) ? Medium::pty : Medium::wire});
  }

  std::shared_ptr<const Target> with_line(const LineSettings& line) const override {
    SerialOptions options = options_;
    options.line = line;
    return serial_target(options, usb_serial_);
  }

  std::string describe_adapter() const override {
    try {
      const PortInfo port = port_info(find_node());
      std::vector<std::string> facts{port.product};
      if (!port.usb_id.empty()) facts.push_back("USB " + port.usb_id);
      if (!port.usb_serial.empty()) facts.push_back("serial number " + port.usb_serial);
      facts.push_back(port.driver.empty() ? "a port without hardware" : "driver " + port.driver);
      std::erase(facts, "");
      return join(facts);
    } catch (const LinkError&) {
      return {};  // The run reports a missing port.
    }
  }

  std::vector<Diagnosis> examine() const override {
    using enum Diagnosis::Kind;
    const fs::path node = find_node();
    const PortInfo port = port_info(node);
    const std::string driver = is_pty(node)          ? "none, it is a pty"
                               : port.driver.empty() ? "unknown"
                                                     : port.driver;
    std::vector<Diagnosis> found{
        {ok, "driver", fmt::format("{}: {}, kernel {}", node.string(), driver, kernel_release())}};
    if (!port.stable_paths.empty() && options_.path == node) {
      found.push_back({note, "name",
                       fmt::format("{} may change when the adapter is plugged in again; use {}",
                                   node.string(), port.stable_paths.front())});
    }
    if (const std::vector<std::string> holders = holders_of(node); holders.empty()) {
      found.push_back({ok, "holders", "no other process that this account can see has the port open"});
    } else {
      // The program behind a pty usually keeps both of its ends open.
      found.push_back({is_pty(node) ? note : problem, "holders", "also open in " + join(holders)});
    }
    if (may_read_and_write(node))
      found.push_back({ok, "permissions", "this account may read and write the port"});
    return found;
  }

 private:
  fs::path find_node() const {
    return resolve_port(usb_serial_.empty() ? options_.path : port_with_usb_serial(usb_serial_));
  }

  OpenBus open(const PortAccess& access) const {
    SerialOptions options = options_;
    options.log = access.log;
    if (!usb_serial_.empty()) options.path = find_node();
    OpenBus bus{std::make_shared<PortLock>(PortLock::of_node(resolve_port(options.path), access)),
                std::make_shared<SystemClock>()};
    bus.transports.push_back(serial_transport(options));
    bus.journal_key = lasting_name_of_port(options.path);
    bus.is_same_port = [node = find_node(),
                        of_node = lasting_name_of_port(find_node())](const std::string& key) {
      std::error_code missing;
      return key == of_node || fs::canonical(key, missing) == node;
    };
    return bus;
  }

  SerialOptions options_;
  std::string usb_serial_;
};

Direction parse_direction(const std::string& text) {
  const std::vector<std::string> names = direction_names();
  const auto found = std::ranges::find(names, lower_case(text));
  if (found == names.end()) throw InputError(fmt::format("'{}' is not one of {}", text, join(names)));
  return static_cast<Direction>(found - names.begin());
}

std::shared_ptr<const Target> make_serial(const TargetSettings& given, const LineSettings& line) {
  if (given.text("path").empty() == given.text("usb-serial").empty())
    given.reject("<serial> needs either 'path' or 'usb-serial'");
  SerialOptions options{.path = given.rig_folder().value_or("") / given.text("path"),
                        .line = given.line_over(line),
                        .stated_latency = given.latency()};
  if (given.has("direction"))
    given.read("direction", [&](const std::string& text) { options.direction = parse_direction(text); });
  if (given.has("biased"))
    given.read("biased", [&](const std::string& text) { options.biased = parse_bool(text); });
  return serial_target(options, given.text("usb-serial"));
}

}  // namespace

TargetKind serial_kind() {
  return {"serial",
          {"path", "--serial", "PATH", "RTU on a serial port or a pty"},
          {{"usb-serial"},
           baud_setting(),
           format_setting(),
           {"direction", "--direction", "MODE",
            "What switches the RS-485 driver between sending and receiving", direction_names()},
           latency_setting(),
           {"biased", "--biased", "", "The line has bias resistors, so a stray 0x00 comes from the device"}},
          make_serial};
}

std::shared_ptr<const Target> serial_target(SerialOptions options, std::string usb_serial) {
  return std::make_shared<SerialTarget>(std::move(options), std::move(usb_serial));
}

}  // namespace mbconform
