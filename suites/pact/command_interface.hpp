#pragma once

#include "suites/pact/manual.hpp"
#include "suites/pact/result_code.hpp"

// The client's side of the command interface in registers 8000 to 8149.

namespace mbconform::pact {

/// One command to send. It starts as the manual has it: the data's examples, and the first user who may give
/// it.
struct Call {
  Call(const Module& of_module, const Command& of_command);
  /// The module must have the command.
  Call(const Module& of_module, std::string_view command_name)
      : Call(of_module, *of_module.command(command_name)) {}

  Call& set(const Field& parameter, const Values& words);
  Call& set(std::string_view parameter, const Values& words);
  Call& set(std::string_view parameter, double amount);
  Values get(const Field& parameter) const;

  const Module* module;
  const Command* command;
  std::uint16_t code;
  std::uint16_t length;
  std::uint16_t destination;
  std::uint16_t security;
  /// Whose password goes with it; empty for none.
  std::string user;
  /// Sends a password that no user has.
  bool has_wrong_password = false;
  /// Registers 8006 on, with the fixed words of 8016 to 8019.
  Values parameters;
};

/// How a command ended.
struct Result {
  /// The write that started it, and the last read of registers 8020 to 8022.
  Exchange started;
  Exchange ended;
  const Command* command = nullptr;
  std::uint16_t status = 0;
  /// Register 8022, and that much of the data from 8023 on. Both are empty after an error.
  unsigned size = 0;
  Values data;
  /// Status 3 was seen first.
  bool was_in_progress = false;

  bool succeeded() const { return status == 0; }
  ResultCode code() const { return ResultCode{low_byte(status)}; }
  std::uint8_t reporting_module() const { return high_byte(status); }
  /// Fails the case if the reply is too short to have it.
  Values field(const Field& reply) const;
  Values field(std::string_view name) const;
  double amount(std::string_view name) const;

  /// "success", or "result 16, parameter out of range, from module 0x14"
  std::string describe() const;
  Evidence evidence(const std::string& expected) const;

  // Each fails the case's own requirement if it misses.
  const Result& expect_success() const;
  void expect_refused(const std::vector<ResultCode>& codes) const;
};

/// Writes the command, and does not wait for it.
Exchange start(Device& device, const Call& call);
/// Waits until register 8020 names the command and 8021 no longer reads 3, then reads the data. Skips the
/// case on result 19 if the profile says that the firmware may lack commands.
Result finish(Device& device, const Call& call, Exchange started);
/// Skips the case for a result that is the bench's fault: a wrong password, a padlock that the preflight has
/// found closed, or a breaker without coils.
Result execute(Device& device, const Call& call);
/// For a command that a case only builds on: unless it succeeds, the case is inconclusive.
Result prepare(Device& device, const Call& call);

/// The subjects of the findings that cases ask for.
inline constexpr std::string_view padlock_subject = "padlock";
inline constexpr std::string_view coils_subject = "coils";
BenchFinding missing_coils();
inline bool is_padlock_result(ResultCode code) {
  return code == ResultCode::access_violation || code == ResultCode::cannot_serve;
}
/// The profile's, less those that the preflight has not found.
std::vector<const Module*> fitted_modules(const Device& device);

/// The field of that name, which must exist.
const Field& field_named(const std::vector<Field>& fields, std::string_view name);
/// The first module of the profile that has the command, or null.
const Module* module_with(const Profile& profile, std::string_view command_name);

}  // namespace mbconform::pact
