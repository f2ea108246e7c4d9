#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "harness/link/endpoints.hpp"
#include "harness/profile/profile.hpp"
#include "harness/sim/stored_state.hpp"

// A simulated Modbus device, and the lists of the faults and readings that it can be given.

namespace mbconform::sim {

struct Family;

struct FaultInfo {
  /// For --fault. "NAME@N" confines the fault to function N.
  std::string name;
  /// One line: what the faulty firmware does.
  std::string summary;
  /// The functions to which the fault can be confined; empty if it has nothing to do with one.
  std::vector<Function> functions;
  /// For a family's fault, the topic of the cases that should catch it; empty for a generic one.
  std::string topic;
};

/// Another reasonable way to read a manual where it is silent or contradicts itself. It is no fault.
struct ReadingInfo {
  /// For --reading.
  std::string name;
  std::string summary;
};

/// The faults that change what a device of this profile does, each with the functions that it changes.
std::vector<FaultInfo> fault_catalogue(const Profile& profile, const Family* family = nullptr);

/// The bench conditions that depend on the device, each as --condition takes it: its wrong passwords, missing
/// modules and starting states.
std::vector<std::string> device_conditions(const Profile& profile, const Family* family);

/// Whether this fault of --fault shows only on the TCP port.
inline bool is_tcp_fault(std::string_view fault) {
  return fault.starts_with("tcp-");
}

/// A device's true timing on a serial line. Gaps are silences: from one character's end to the next one's
/// start.
struct StationTiming {
  Duration character{};
  /// A longer gap within a request spoils it.
  Duration longest_gap{};
  /// A gap of this length ends a request.
  Duration frame_silence{};
  /// From the end of a request to the start of its reply. A value below frame_silence models firmware
  /// that answers as soon as the bytes so far have a good CRC.
  Duration reply_delay{};
  /// A gap that the device leaves once within each reply.
  Duration reply_gap{};
  /// A request that starts sooner than this after the end of a reply is lost.
  Duration deaf_after_reply{};
  /// A request that starts sooner than this after the end of a broadcast is lost.
  Duration deaf_after_broadcast{};
};

/// The timing of a faultless device of this profile on this line.
StationTiming conforming_timing(const Profile& profile, const LineSettings& line);

/// One simulated device: a profile's data and state, behind any number of ports.
class SimulatedDevice {
 public:
  /// `fault` is empty, or as FaultInfo::name says; throws InputError for any other, and for a reading that
  /// the family lacks. Without a family the device is the generic server alone. Each of `conditions` is
  /// "NAME" or "NAME=VALUE", from condition_catalogue(), and `seed` decides when they strike.
  SimulatedDevice(const Profile& profile, UnitId unit, std::string_view fault = {},
                  const Family* family = nullptr, const std::vector<std::string>& readings = {},
                  const std::vector<std::string>& conditions = {}, std::uint64_t seed = 1);
  ~SimulatedDevice();

  /// Before any port is added: the settings that the device has, if not the profile's. On a modelled line it
  /// takes nothing that is sent with others.
  void install_on(const LineSettings& line, bool line_is_modelled);
  /// Adds a serial port, which lives as long as the device. A timing fault bends `timing`. A second master
  /// begins at `now`.
  SerialStation& add_serial_port(const StationTiming& timing, Instant now = {});
  /// Adds a Modbus TCP port, which lives as long as the device.
  TcpService& add_tcp_port();

  /// The names that `perform` takes.
  std::vector<std::string> rig_actions() const;
  void perform(std::string_view action, Instant now);

  /// Read from the inside, without a request. It only advances the device to `now`, which never goes back.
  StoredState stored_state(Instant now);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace mbconform::sim
