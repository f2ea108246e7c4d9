#pragma once

#include "app/catalogue.hpp"
#include "app/command.hpp"
#include "harness/rig/rig.hpp"

// Which devices a command is about: a rig file, or a profile and one target.

namespace mbconform::app {

/// It keeps the user's own words, since a report repeats them in the command that runs a case again. An empty
/// text was not given.
struct TargetRequest {
  Catalogue catalogue = built_in_catalogue();

  std::string rig;
  /// Only these of the rig's.
  std::vector<std::string> devices;

  std::string profile;
  std::string variant;
  std::string unit;
  /// By option, such as {"--serial", "/dev/ttyUSB0"} and {"--baud", "9600"}. A flag has the value "true".
  std::map<std::string, std::string> link;
  std::string fault;
  std::vector<std::string> readings;
  std::vector<std::string> conditions;
  std::string modules;

  std::string unused_unit;
  std::vector<std::string> scenarios;
  std::string timeout;
  /// For a port that another run holds. Empty waits for ever.
  std::optional<std::string> wait;

  std::string link_option(const std::string& option) const;
};

// All throw InputError.

/// The rig file's buses, or the one bus that the request describes.
Rig rig_from(const TargetRequest& request);
/// Of a request without a rig file.
const TargetKind& kind_from(const TargetRequest& request);
DeviceSpec device_from(const TargetRequest& request, const TargetKind& kind);
std::shared_ptr<const Target> target_from(const TargetRequest& request, const TargetKind& kind,
                                          const Profile& profile);
LineSettings line_from(const TargetRequest& request, const Profile& profile);
std::optional<Duration> timeout_from(const TargetRequest& request);
PortAccess port_access_from(const TargetRequest& request, CommandObserver& observer, const StopToken& stop);

/// Those that the profile has already are not added twice.
void add_scenarios(Profile& profile, const std::vector<std::string>& files);

/// The options that reach this device again, as they would be typed into a shell.
std::string arguments_for(const TargetRequest& request, const std::string& device);
std::string shell_quoted(const std::string& word);

}  // namespace mbconform::app
