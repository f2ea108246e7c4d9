#pragma once

#include <map>

#include "suites/kit/snapshot.hpp"
#include "suites/pact/command_interface.hpp"

// Reading a module's present settings and state from its registers and get commands.

namespace mbconform::pact {

/// What a module shows at one moment. Each register and each get command is asked for once, when first
/// needed.
class ModuleState {
 public:
  /// With a session's key, the get commands show what has been submitted.
  ModuleState(Device& device, const Module& module, Values session_key = {})
      : device_(device), module_(module), key_(std::move(session_key)) {}

  // Registers go by the manual's numbers, whichever instance the module is.

  /// The module's own row, or null.
  const Register* row(unsigned number) const;
  /// The whole row, of this module or another.
  Values words(unsigned number);
  double item(unsigned number);
  bool bit(unsigned number, unsigned index) { return (words(number).front() >> index & 1U) != 0; }
  const Result& reply(std::uint16_t code);

  /// The present value of what a call's parameter sets, as the parameter codes it. Nothing if no register
  /// or command shows it.
  std::optional<double> setting(const Call& call, const Field& parameter);
  /// Whether the get command of this setter says that the unit lacks the function.
  bool is_unsupported(const Command& setter);

  const Module& module() const { return module_; }
  const Tags& tags() const { return device_.profile().tags; }
  bool has_tag(std::string_view tag) const { return tags().contains(tag); }

 private:
  const Register& any_row(unsigned number) const;
  std::optional<double> trip_unit_setting(const Command& command, const Field& parameter);
  std::optional<double> io_setting(const Call& call, const Field& parameter);

  Device& device_;
  const Module& module_;
  Values key_;
  kit::Snapshot registers_;
  std::map<std::uint16_t, Result> replies_;
};

/// How far a reading may lie from the value that was set: timers and pulse counters run on.
double tolerance_of(const Command& command, const Field& parameter);
double amount_in(const Call& call, const Field& parameter);
/// The parameter that takes a session's key, or null.
const Field* key_parameter(const Command& command);

}  // namespace mbconform::pact
