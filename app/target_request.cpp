#include "app/target_request.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/planning.hpp"
#include "harness/input/text.hpp"

namespace mbconform::app {
namespace {

struct Argument {
  std::string option;
  std::string value;
  bool is_flag = false;
};

/// Its selector first.
std::vector<TargetSetting> options_of(const TargetKind& kind) {
  std::vector<TargetSetting> options{kind.selector};
  std::ranges::copy_if(kind.settings, std::back_inserter(options),
                       [](const TargetSetting& setting) { return !setting.option.empty(); });
  return options;
}

bool takes(const TargetKind& kind, const std::string& option) {
  return std::ranges::count(options_of(kind), option, &TargetSetting::option) > 0;
}

class OptionSettings final : public TargetSettings {
 public:
  OptionSettings(const TargetRequest& request, std::vector<TargetSetting> options)
      : request_(request), options_(std::move(options)) {}

  bool has(const std::string& attribute) const override {
    return !request_.link_option(option_for(attribute)).empty();
  }
  void read(const std::string& attribute,
            const std::function<void(const std::string&)>& parse) const override {
    if (!has(attribute)) reject(option_for(attribute) + " is needed");
    parse_option(option_for(attribute), request_.link_option(option_for(attribute)), parse);
  }
  [[noreturn]] void reject(const std::string& cause) const override { throw InputError(cause); }
  std::optional<std::filesystem::path> rig_folder() const override { return std::nullopt; }

 private:
  std::string option_for(const std::string& attribute) const {
    const auto found = std::ranges::find(options_, attribute, &TargetSetting::attribute);
    return found != options_.end() ? found->option : "";
  }

  const TargetRequest& request_;
  std::vector<TargetSetting> options_;
};

/// Those that describe one device and its link, which a rig file states itself.
std::vector<Argument> single_device_arguments(const TargetRequest& request, const TargetKind& kind) {
  std::vector<Argument> all{{"--profile", request.profile}, {"--variant", request.variant}};
  for (const TargetSetting& setting : options_of(kind)) {
    all.push_back({setting.option, request.link_option(setting.option), setting.value_name.empty()});
    if (setting.option == kind.selector.option) all.push_back({"--fault", request.fault});
  }
  all.push_back({"--unit", request.unit});
  all.push_back({"--modules", request.modules});
  for (const std::string& reading : request.readings) all.push_back({"--reading", reading});
  for (const std::string& condition : request.conditions) all.push_back({"--condition", condition});
  std::erase_if(all, [](const Argument& argument) { return argument.value.empty(); });
  return all;
}

UnitId parse_unit(const std::string& name, const std::string& value, unsigned lowest, unsigned highest) {
  return UnitId{low_byte(parse_option(
      name, value, [&](const std::string& text) { return parse_number(text, lowest, highest); }))};
}

std::optional<Duration> duration_from(const std::string& name, const std::string& value) {
  return value.empty() ? std::nullopt : std::optional{parse_option(name, value, parse_duration)};
}

void refuse_misplaced_options(const TargetRequest& request, const TargetKind& kind) {
  if (!request.devices.empty()) throw InputError("--device picks from a rig file, so it needs --rig");
  if (!kind.is_simulated && !request.fault.empty()) throw InputError("--fault needs --sim");
  if (!kind.is_simulated && !request.readings.empty()) throw InputError("--reading needs --sim");
  if (!kind.is_simulated && !request.conditions.empty()) throw InputError("--condition needs --sim");
  for (const auto& [option, value] : request.link) {
    if (value.empty() || takes(kind, option)) continue;
    std::vector<std::string> selectors;
    for (const TargetKind& other : request.catalogue.targets) {
      if (takes(other, option)) selectors.push_back(other.selector.option);
    }
    throw InputError(fmt::format("{} does not apply to {}; it needs {}", option, kind.selector.option,
                                 join(selectors, " or ")));
  }
}

Rig described_rig(const TargetRequest& request) {
  if (request.rig.empty()) {
    const TargetKind& kind = kind_from(request);
    refuse_misplaced_options(request, kind);
    DeviceSpec device = device_from(request, kind);
    std::shared_ptr<const Target> target = target_from(request, kind, device.profile);
    return {{BusSpec{.name = "bus", .target = std::move(target), .devices = {std::move(device)}}}};
  }
  for (const TargetKind& kind : request.catalogue.targets) {
    if (const std::vector<Argument> given = single_device_arguments(request, kind); !given.empty())
      throw InputError(given.front().option + " cannot go with --rig: put that setting in the rig file");
  }
  Rig rig = load_rig(request.rig, request.catalogue.targets, request.catalogue.profiles);
  if (!request.devices.empty()) rig.keep_devices(request.devices);
  return rig;
}

}  // namespace

std::string TargetRequest::link_option(const std::string& option) const {
  const auto found = link.find(option);
  return found != link.end() ? found->second : "";
}

const TargetKind& kind_from(const TargetRequest& request) {
  const std::vector<TargetKind>& kinds = request.catalogue.targets;
  const auto is_given = [&](const TargetKind& kind) {
    return !request.link_option(kind.selector.option).empty();
  };
  if (std::ranges::count_if(kinds, is_given) == 1) return *std::ranges::find_if(kinds, is_given);
  std::vector<std::string> selectors;
  selectors.reserve(kinds.size());
  for (const TargetKind& kind : kinds)
    selectors.emplace_back(trimmed(kind.selector.option + " " + kind.selector.value_name));
  throw InputError(fmt::format("name exactly one target: {}; or use --rig FILE", join(selectors)));
}

DeviceSpec device_from(const TargetRequest& request, const TargetKind& kind) {
  if (request.profile.empty())
    throw InputError("--profile NAME|FILE is needed; 'mbconform list profiles' shows the built-in ones");
  DeviceSpec device{.profile = request.catalogue.profile_named(request.profile, request.variant),
                    .fault = request.fault,
                    .readings = request.readings,
                    .conditions = request.conditions};
  if (!request.unit.empty()) device.unit = parse_unit("--unit", request.unit, kind.lowest_unit, 255);
  parse_option("--unit", request.unit, [&](const std::string&) { check_addresses(device); });
  if (!request.modules.empty())
    device.fitted_modules = parse_option("--modules", request.modules, [&](const std::string& list) {
      return parse_modules(list, device.profile);
    });
  return device;
}

std::shared_ptr<const Target> target_from(const TargetRequest& request, const TargetKind& kind,
                                          const Profile& profile) {
  return kind.make(OptionSettings{request, options_of(kind)}, profile.line);
}

LineSettings line_from(const TargetRequest& request, const Profile& profile) {
  return OptionSettings{request, {baud_setting(), format_setting()}}.line_over(profile.line);
}

Rig rig_from(const TargetRequest& request) {
  Rig rig = described_rig(request);
  for (BusSpec& bus : rig.buses) {
    if (!request.unused_unit.empty())
      bus.unused_unit = parse_unit("--unused-unit", request.unused_unit, 1, raw(UnitId::last_unicast));
    if (bus.has_unit(bus.free_unit()))
      throw InputError(fmt::format("--unused-unit: {} is the address of a device", request.unused_unit));
    for (DeviceSpec& device : bus.devices) {
      require_probe(device.profile);
      add_scenarios(device.profile, request.scenarios);
    }
  }
  return rig;
}

std::optional<Duration> timeout_from(const TargetRequest& request) {
  const std::optional<Duration> timeout = duration_from("--timeout", request.timeout);
  if (timeout && *timeout < 1ms) throw InputError("--timeout: it must be at least 1ms");
  return timeout;
}

PortAccess port_access_from(const TargetRequest& request, CommandObserver& observer, const StopToken& stop) {
  return {request.wait ? duration_from("--wait", *request.wait).value_or(Duration::max()) : Duration::zero(),
          stop, [&observer](const std::string& text) { observer.on_message(text); }, observer.frame_log()};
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

std::string shell_quoted(const std::string& word) {
  if (!word.empty() && lower_case(word).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_./:,@=+") ==
                           std::string::npos)
    return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string{R"('\'')"} : std::string{letter};
  return quoted + "'";
}

std::string arguments_for(const TargetRequest& request, const std::string& device) {
  std::vector<Argument> arguments = request.rig.empty()
                                        ? single_device_arguments(request, kind_from(request))
                                        : std::vector<Argument>{{"--rig", request.rig}, {"--device", device}};
  arguments.insert(arguments.end(), {{"--unused-unit", request.unused_unit}, {"--timeout", request.timeout}});
  for (const std::string& file : request.scenarios) arguments.push_back({"--scenarios", file});
  std::vector<std::string> words;
  for (const auto& [option, value, is_flag] : arguments) {
    if (!value.empty()) words.push_back(is_flag ? option : option + " " + shell_quoted(value));
  }
  return join(words, " ");
}

}  // namespace mbconform::app
