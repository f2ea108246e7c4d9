#pragma once

#include <map>

#include "harness/link/open_bus.hpp"
#include "harness/link/port_lock.hpp"
#include "harness/profile/profile.hpp"

// A way to reach a bus, such as a serial port or a TCP server. Each kind describes its own options and its
// element in a rig file, so that nothing else needs to know the kinds.

namespace mbconform {

struct BusSpec;
namespace sim {
struct Family;
}

/// One line of `mbconform doctor`.
struct Diagnosis {
  enum class Kind : std::uint8_t { ok, note, problem };

  Kind kind = Kind::ok;
  std::string subject;
  std::string text;
};

struct OpenOptions {
  PortAccess access;
  /// For the random behaviour of a simulation.
  std::uint64_t seed = 1;
  /// Null for the generic server.
  std::function<const sim::Family*(const Profile&)> simulator_of;
};

struct PreparedBus {
  /// Takes the lock; the port itself is opened on first use. Throws LinkError. A simulated bus opens once.
  std::function<OpenBus()> open;
  /// For each of the bus's devices, the rig actions that the target itself can do. It may be empty.
  std::vector<std::map<std::string, std::function<void()>>> actions;
};

class Target {
 public:
  virtual ~Target() = default;

  /// For messages before it is open.
  virtual std::string describe() const = 0;
  virtual LineSettings line() const = 0;
  /// Opens nothing yet. Throws InputError.
  virtual PreparedBus prepare(const BusSpec& bus, const OpenOptions& options) const = 0;
  /// A simulated target on which the same cases run and are skipped, for a dry run.
  virtual std::shared_ptr<const Target> simulation() const = 0;

  /// No real device is behind it, so every effect is safe.
  virtual bool is_simulated() const { return false; }
  /// The same target with other line settings; null if they are not set from here.
  virtual std::shared_ptr<const Target> with_line(const LineSettings& /*line*/) const { return nullptr; }
  /// For the reports; empty if there is none.
  virtual std::string describe_adapter() const { return {}; }
  /// What can be told without opening it. Throws LinkError.
  virtual std::vector<Diagnosis> examine() const { return {}; }
};

/// A setting of a target, as an attribute in a rig file and as an option on the command line.
struct TargetSetting {
  std::string attribute;
  /// Empty if only a rig file has it.
  std::string option;
  /// "PATH"; empty for a flag.
  std::string value_name;
  std::string help;
  std::vector<std::string> choices;
};

/// The settings that the user gave for one target, in either place. Errors name that place.
class TargetSettings {
 public:
  virtual ~TargetSettings() = default;

  virtual bool has(const std::string& attribute) const = 0;
  /// Calls `parse` with the value. Throws InputError if it is missing, or if `parse` does.
  virtual void read(const std::string& attribute,
                    const std::function<void(const std::string&)>& parse) const = 0;
  [[noreturn]] virtual void reject(const std::string& cause) const = 0;
  /// Of the rig file; nothing on the command line.
  virtual std::optional<std::filesystem::path> rig_folder() const = 0;

  /// Empty if it is not given.
  std::string text(const std::string& attribute) const;
  /// `line` with the given baud_setting and format_setting.
  LineSettings line_over(LineSettings line) const;
  /// Of latency_setting.
  std::optional<Duration> latency() const;
};

// Settings that several kinds have.
TargetSetting baud_setting();
TargetSetting format_setting();
TargetSetting latency_setting();

struct TargetKind {
  /// In a rig file's <bus>.
  std::string element;
  /// The option that chooses this kind. Its attribute is empty if it is a flag.
  TargetSetting selector;
  std::vector<TargetSetting> settings;
  /// `line` is the profile's. Throws InputError.
  std::function<std::shared_ptr<const Target>(const TargetSettings&, const LineSettings& line)> make;
  /// Unit 0 is a device's address only where it is not the broadcast.
  unsigned lowest_unit = 1;
  bool is_simulated = false;
};

}  // namespace mbconform
