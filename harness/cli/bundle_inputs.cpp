#include "harness/cli/bundle_inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/real_bus.hpp"
#include "harness/runner/censor.hpp"

namespace mbconform::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view profile_folder = "inputs/profile/";

bool lies_in(const fs::path& file, const fs::path& folder) {
  const fs::path relative = file.lexically_relative(folder);
  return !relative.empty() && *relative.begin() != "..";
}

fs::path full_path(const fs::path& file) {
  return fs::absolute(file).lexically_normal();
}

/// Fit for any file system, and for a line of SHA256SUMS.
std::string plain_name(const fs::path& relative) {
  std::string name = sanitised(relative.string());
  std::ranges::replace_if(
      name,
      [](char letter) { return std::string_view{"\\\n\t:*?\"<>|"}.find(letter) != std::string_view::npos; },
      '_');
  return name;
}

bool is_published(const std::string& password) {
  return std::ranges::any_of(built_in_profiles(), [&](const fs::path& file) {
    return read_text_file(file).find(fmt::format("factory=\"{}\"", password)) != std::string::npos;
  });
}

/// A profile may call any password the factory's. Only those that a built-in one has are known to be no
/// secret.
std::vector<std::string> unpublished_factory_passwords(const Rig& rig) {
  std::vector<std::string> passwords;
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      for (const auto& [user, password] : device.profile.factory_passwords) {
        if (!is_published(password)) passwords.push_back(password);
      }
    }
  }
  return passwords;
}

/// Masks only what follows the word "factory", since the same digits may be an address elsewhere.
std::string without_factory_passwords(std::string text, const std::vector<std::string>& passwords) {
  const std::string masked = without_passwords(text, passwords);
  std::string before;
  for (std::size_t place = 0; place < text.size() && !passwords.empty(); ++place) {
    if (masked[place] != text[place] && before.ends_with("factory=")) {
      text[place] = masked[place];
    } else if (std::isgraph(static_cast<unsigned char>(text[place])) != 0 && text[place] != '"' &&
               text[place] != '\'') {
      before += text[place];
    }
  }
  return text;
}

std::string attribute(std::string_view name, std::string_view value) {
  return value.empty() ? "" : fmt::format(" {}=\"{}\"", name, xml_escaped(value));
}

std::string rig_of_options(const TargetOptions& options, const BusSpec& bus, const std::string& profile) {
  const DeviceSpec& device = bus.devices.front();
  const LineSettings& line = std::visit(
      [](const auto& target) -> const LineSettings& {
        if constexpr (requires { target.options; }) {
          return target.options.line;
        } else {
          return target.line;
        }
      },
      bus.target);
  std::string link = options.sim                ? "simulated" + attribute("adapter", options.sim_adapter)
                     : !options.serial.empty()  ? "serial" + attribute("path", options.serial)
                     : !options.tcp.empty()     ? "tcp" + attribute("address", options.tcp)
                     : !options.rfc2217.empty() ? "rfc2217" + attribute("address", options.rfc2217)
                                                : "rtu-over-tcp" + attribute("address", options.rtu_over_tcp);
  if (options.tcp.empty())
    link += attribute("baud", std::to_string(line.baud)) + attribute("format", line.format());
  link += attribute("direction", options.direction) + attribute("latency", options.latency) +
          attribute("biased", options.biased ? "true" : "");
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<rig format="1" name="As given on the command line">
  <bus name="{}" unused-unit="{}">
    <{}/>
    <device name="{}"{}{} unit="{}"{}/>
  </bus>
</rig>
)",
                     bus.name, raw(bus.free_unit()), link, device.name, attribute("profile", profile),
                     attribute("variant", device.profile.variant), raw(device.unit),
                     attribute("fault", device.fault));
}

}  // namespace

InputCopies copy_inputs(const Shelf& shelf, const TargetOptions& options, const Rig& rig,
                        const std::string& waivers, const std::vector<BusPlan>& buses) {
  Shelf::Files files = shelf.files();
  const std::vector<std::string> factory_passwords = unpublished_factory_passwords(rig);
  InputCopies copies{.passwords = factory_passwords};
  for (const BusPlan& bus : buses)
    std::ranges::copy(private_passwords(bus), std::back_inserter(copies.passwords));
  if (!options.rig.empty())
    copies.contents[rig_copy] = without_passwords(files.at(options.rig), copies.passwords);
  if (!waivers.empty()) copies.contents[waivers_copy] = files.at(waivers);
  files.erase(options.rig);
  files.erase(waivers);
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      for (const auto& [user, source] : device.passwords) files.erase(source.file);
    }
  }

  // The copies lie to each other as the files do, so that a profile can be used from there.
  std::optional<fs::path> common;
  for (const auto& [file, content] : files) {
    if (lies_in(full_path(file), built_in_folder())) continue;
    if (!common) common = full_path(file).parent_path();
    while (!lies_in(full_path(file), *common) && common->has_relative_path()) common = common->parent_path();
  }
  for (auto& [file, content] : files) {
    const fs::path path = full_path(file);
    const std::string relative = plain_name(path.lexically_relative(
        lies_in(path, built_in_folder()) ? built_in_folder() : common.value_or(fs::path{})));
    content = without_factory_passwords(std::move(content), factory_passwords);
    std::string name = std::string{profile_folder} + relative;
    for (unsigned other = 2; copies.contents.try_emplace(name, content).first->second != content; ++other)
      name = fmt::format("inputs/profile-{}/{}", other, relative);
    copies.names[file] = name;
  }
  if (options.rig.empty()) {
    const fs::path profile = copies.names.at(rig.buses.front().devices.front().profile.sources.front());
    copies.contents[rig_copy] =
        rig_of_options(options, rig.buses.front(), profile.lexically_relative("inputs"));
  }
  return copies;
}

std::string describe_adapter(const Target& target) {
  const auto* serial = std::get_if<SerialTarget>(&target);
  if (serial == nullptr) return {};
  try {
    const PortInfo port = port_info(find_node(*serial));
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

}  // namespace mbconform::cli
