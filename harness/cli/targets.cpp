#include "harness/cli/targets.hpp"

#include <fmt/core.h>

#include "harness/cli/planning.hpp"
#include "harness/cli/simulation.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/real_bus.hpp"

namespace mbconform::cli {
namespace {

using Arguments = std::vector<std::pair<std::string, std::string>>;

/// The options that describe one device and its link, which a rig file states itself.
Arguments single_device_options(const TargetOptions& options) {
  const auto flag = [](bool given) { return given ? " " : ""; };
  Arguments all{{"--profile", options.profile},
                {"--variant", options.variant},
                {"--sim", flag(options.sim)},
                {"--fault", options.fault},
                {"--sim-adapter", options.sim_adapter},
                {"--serial", options.serial},
                {"--tcp", options.tcp},
                {"--rtu-over-tcp", options.rtu_over_tcp},
                {"--rfc2217", options.rfc2217},
                {"--baud", options.baud},
                {"--format", options.format},
                {"--direction", options.direction},
                {"--latency", options.latency},
                {"--biased", flag(options.biased)},
                {"--unit", options.unit}};
  for (const std::string& reading : options.readings) all.emplace_back("--reading", reading);
  std::erase_if(all, [](const auto& option) { return option.second.empty(); });
  return all;
}

UnitId parse_unit(const std::string& name, const std::string& value, unsigned lowest, unsigned highest) {
  return UnitId{low_byte(parse_option(
      name, value, [&](const std::string& text) { return parse_number(text, lowest, highest); }))};
}

LineSettings line_from(const TargetOptions& options, const Profile& profile) {
  LineSettings line = profile.line;
  if (!options.baud.empty()) line.baud = parse_option("--baud", options.baud, parse_baud);
  if (!options.format.empty())
    parse_option("--format", options.format, [&](const std::string& text) { line.set_format(text); });
  return line;
}

std::optional<Duration> duration_from(const std::string& name, const std::string& value) {
  return value.empty() ? std::nullopt : std::optional{parse_option(name, value, parse_duration)};
}

void refuse_misplaced_options(const TargetOptions& options) {
  const int targets = int{options.sim} + !options.serial.empty() + !options.tcp.empty() +
                      !options.rtu_over_tcp.empty() + !options.rfc2217.empty();
  if (targets != 1)
    throw InputError(
        "name exactly one target: --sim, --serial PATH, --tcp, --rtu-over-tcp or --rfc2217 HOST:PORT; or use "
        "--rig FILE");
  if (!options.devices.empty()) throw InputError("--device picks from a rig file, so it needs --rig");
  if (!options.sim && !(options.fault + options.sim_adapter).empty())
    throw InputError("--fault and --sim-adapter need --sim");
  if (!options.sim && !options.readings.empty()) throw InputError("--reading needs --sim");
  if (options.serial.empty() && (options.biased || !options.direction.empty()))
    throw InputError("--direction and --biased need --serial");
  if (!options.tcp.empty() && !(options.baud + options.format).empty())
    throw InputError("--baud and --format do not apply to --tcp");
  if (options.sim && !options.latency.empty())
    throw InputError("--latency does not apply to --sim; --sim-adapter models an adapter");
}

Target target_from(const TargetOptions& options, const Profile& profile) {
  const LineSettings line = line_from(options, profile);
  if (options.sim)
    return SimulatedTarget{line, parse_option("--sim-adapter", options.sim_adapter, AdapterModel::parse),
                           true};
  if (!options.serial.empty()) return SerialTarget{serial_from(options, profile)};
  const auto network = [&](NetworkProtocol protocol, const std::string& name, const std::string& address) {
    return NetworkOptions{protocol, parse_option(name, address, HostPort::parse), line,
                          duration_from("--latency", options.latency)};
  };
  if (!options.tcp.empty()) return network(NetworkProtocol::modbus_tcp, "--tcp", options.tcp);
  if (!options.rfc2217.empty()) return network(NetworkProtocol::rfc2217, "--rfc2217", options.rfc2217);
  return network(NetworkProtocol::rtu_over_tcp, "--rtu-over-tcp", options.rtu_over_tcp);
}

Rig described_rig(const TargetOptions& options) {
  if (options.rig.empty()) {
    refuse_misplaced_options(options);
    DeviceSpec device = device_from(options);
    Target target = target_from(options, device.profile);
    return {{BusSpec{.name = "bus", .target = std::move(target), .devices = {std::move(device)}}}};
  }
  if (const Arguments others = single_device_options(options); !others.empty()) {
    throw InputError(fmt::format("{} cannot go with --rig: the rig file states that", others.front().first));
  }
  Rig rig = load_rig(options.rig);
  if (!options.devices.empty()) rig.keep_devices(options.devices);
  return rig;
}

}  // namespace

Profile profile_named(const std::string& name, const std::string& variant) {
  return load_profile(locate_profile(name), variant);
}

void add_scenarios(Profile& profile, const std::vector<std::string>& files) {
  for (const std::string& file : files) {
    const auto is_same = [&](const std::filesystem::path& known) {
      std::error_code missing;
      return std::filesystem::equivalent(known, file, missing);
    };
    if (std::ranges::none_of(profile.scenario_files, is_same)) profile.scenario_files.emplace_back(file);
  }
}

DeviceSpec device_from(const TargetOptions& options) {
  if (options.profile.empty())
    throw InputError("--profile NAME|FILE is needed; 'mbconform list profiles' shows the built-in ones");
  DeviceSpec device{.profile = profile_named(options.profile, options.variant),
                    .fault = options.fault,
                    .readings = options.readings};
  if (!options.unit.empty())
    device.unit = parse_unit("--unit", options.unit, options.tcp.empty() ? 1 : 0, 255);
  parse_option("--unit", options.unit, [&](const std::string&) { check_addresses(device); });
  return device;
}

SerialOptions serial_from(const TargetOptions& options, const Profile& profile) {
  const Direction direction = options.direction == "kernel" ? Direction::kernel
                              : options.direction == "rts"  ? Direction::rts
                                                            : Direction::automatic;
  return {options.serial, line_from(options, profile), direction, duration_from("--latency", options.latency),
          options.biased};
}

Rig rig_from(const TargetOptions& options) {
  Rig rig = described_rig(options);
  for (BusSpec& bus : rig.buses) {
    if (!options.unused_unit.empty())
      bus.unused_unit = parse_unit("--unused-unit", options.unused_unit, 1, raw(UnitId::last_unicast));
    if (bus.has_unit(bus.free_unit()))
      throw InputError(fmt::format("--unused-unit: {} is the address of a device", options.unused_unit));
    for (DeviceSpec& device : bus.devices) {
      require_probe(device.profile);
      add_scenarios(device.profile, options.scenarios);
    }
  }
  return rig;
}

std::optional<Duration> timeout_from(const TargetOptions& options) {
  const std::optional<Duration> timeout = duration_from("--timeout", options.timeout);
  if (timeout && *timeout < 1ms) throw InputError("--timeout: it must be at least 1ms");
  return timeout;
}

Duration lock_wait_from(const TargetOptions& options) {
  return options.wait ? duration_from("--wait", *options.wait).value_or(Duration::max()) : Duration::zero();
}

std::string shell_quoted(const std::string& word) {
  if (!word.empty() && lower_case(word).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_./:,@=+") ==
                           std::string::npos)
    return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string{R"('\'')"} : std::string{letter};
  return quoted + "'";
}

std::string arguments_for(const TargetOptions& options, const std::string& device) {
  Arguments arguments = options.rig.empty() ? single_device_options(options)
                                            : Arguments{{"--rig", options.rig}, {"--device", device}};
  arguments.insert(arguments.end(), {{"--unused-unit", options.unused_unit}, {"--timeout", options.timeout}});
  for (const std::string& file : options.scenarios) arguments.emplace_back("--scenarios", file);
  std::vector<std::string> words;
  for (const auto& [name, value] : arguments) {
    if (!value.empty()) words.push_back(value == " " ? name : name + " " + shell_quoted(value));
  }
  return join(words, " ");
}

OpenBus open_bus(const BusSpec& bus, Duration wait) {
  if (std::holds_alternative<SimulatedTarget>(bus.target))
    return open_simulation(std::make_shared<Simulation>(bus, 1));
  return open_real_bus(bus.target, wait);
}

}  // namespace mbconform::cli
