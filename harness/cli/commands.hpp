#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/result/result.hpp"

// The subcommands, with their options as the user typed them; an empty string is an option not given.
// Each throws InputError for bad usage or a bad file.

namespace mbconform::cli {

/// A rig file, or a profile and one target.
struct TargetOptions {
  std::string rig;
  std::vector<std::string> devices;

  std::string profile;
  std::string variant;
  std::string unit;
  std::string unused_unit;

  bool sim = false;
  std::string fault;
  std::vector<std::string> readings;
  std::string sim_adapter;
  std::string serial;
  std::string tcp;
  std::string rtu_over_tcp;
  std::string rfc2217;

  std::string baud;
  std::string format;
  std::string direction;
  std::string latency;
  bool biased = false;

  std::string timeout;
  /// Empty if it was given without a duration.
  std::optional<std::string> wait;
};

struct RunOptions {
  TargetOptions target;
  std::vector<std::string> allow;
  std::vector<std::string> filters;
  std::string out;
  std::string seed;
  std::string repeat;
  std::string retries;
  std::string shard;
  std::string rerun_failed;
  bool strict = false;
  bool dry_run = false;
  bool verbose = false;
};

struct SimOptions {
  /// Uses the profile, unit, fault, readings, serial port and line settings.
  TargetOptions target;
  std::string listen;
  std::string pty;
};

struct ListOptions {
  std::string what;
  std::string profile = "generic";
  std::string variant;
  bool json = false;
};

struct SelfcheckOptions {
  std::string profile;
  std::string variant;
  /// Globs for the cases, and for the faults, to check; none for all.
  std::vector<std::string> filters;
  std::vector<std::string> faults;
};

struct RestoreOptions {
  TargetOptions target;
  bool drop = false;
  bool force = false;
};

ExitStatus run(const RunOptions& options);
ExitStatus simulate(const SimOptions& options);
ExitStatus list(const ListOptions& options);
ExitStatus selfcheck(const SelfcheckOptions& options);
ExitStatus doctor(const TargetOptions& options, bool scan);
ExitStatus restore(const RestoreOptions& options);
ExitStatus merge(const std::vector<std::string>& folders, const std::string& out);

}  // namespace mbconform::cli
