#pragma once

#include <map>

#include "harness/result/soak.hpp"
#include "harness/result/traffic.hpp"

// What a run leaves behind. Cases do not see it.

namespace mbconform {

/// Which way the device follows a manual that can be read in several.
struct Reading {
  std::string question;
  std::string answer;
};

/// From the end of a request to the start of its reply.
struct ReplyTime {
  std::uint8_t function = 0;
  std::chrono::nanoseconds low{};
  std::chrono::nanoseconds high{};
};

/// One run of a case.
struct Attempt {
  Verdict verdict = Verdict::pass;
  std::string message;
  /// What a fail or a warn broke: the case's own requirement, or one that holds in every case.
  std::optional<Requirement> broken;
  Evidence evidence;
  /// Observations that decide nothing, and findings beside the worst one.
  std::vector<std::string> notes;
  std::vector<Measurement> measurements;
  std::vector<ReplyTime> reply_times;
  TrafficLog traffic;
  std::chrono::nanoseconds duration{};
  /// Each is also among the notes, for people.
  std::vector<Reading> readings;
  SkipCause skip_cause = SkipCause::other;
};

/// Why a known failure does not fail the run. It stays a failure in the evidence.
struct Waiver {
  std::string reason;
  /// "2027-03-31"; empty for never.
  std::string expires;
};

struct CaseResult {
  std::string device;
  std::string id;
  Requirement requirement;
  std::vector<std::string> effects;
  Verdict verdict = Verdict::pass;
  std::string message;
  /// Empty if the case was skipped before it began.
  std::vector<Attempt> attempts;
  /// The command that runs this case alone.
  std::string rerun;
  /// The waiver that matches it, whatever its verdict.
  std::optional<Waiver> waiver;
  /// It counts only if the verdict is skip.
  SkipCause skip_cause = SkipCause::other;
  /// One that would match but for its date, if no other does.
  std::optional<Waiver> expired_waiver;
  /// Of a soak, whose `attempts` are only the first with each verdict.
  std::optional<Rounds> rounds;

  bool is_skipped_as(SkipCause cause) const { return verdict == Verdict::skip && skip_cause == cause; }
  /// The first of the worst attempts, or null.
  const Attempt* worst_attempt() const;
  std::chrono::nanoseconds duration() const;
};

/// Something that is not as the run found it.
struct LeftChange {
  std::string what;
  std::string was;
  std::string now;
  std::string why;
};

/// The item that a run wrote most often. Flash and EEPROM take only so many writes.
struct MostWritten {
  std::string what;
  std::uint64_t writes = 0;
};

struct DeviceResult {
  std::string name;
  std::string profile;
  std::string variant;
  std::string target;
  unsigned unit = 0;
  bool simulated = false;
  std::vector<std::string> allowed;
  /// As the device reports itself; empty if it cannot.
  std::string identity;
  /// The rig's latency and where the figure comes from.
  std::string latency;
  std::vector<std::string> notes;
  /// Why the run was cut short for this device, or left it changed. Empty if all went well.
  std::string trouble;
  /// What passed outside any case: first contact and last clean-up.
  std::vector<TrafficEvent> traffic;
  std::string profile_name;
  /// The part of the identity that is the firmware's version; empty if there is none.
  std::string firmware;
  /// "rtu" or "mbap".
  std::string framing;
  /// The profile's deadline for a reply.
  std::optional<std::chrono::nanoseconds> response_limit;
  std::vector<UntestableRule> untestable;
  /// The serial adapter, as far as the host knows it; empty on a network.
  std::string adapter;
  /// The least uncertainty of a time between a request and a reply on this link.
  std::chrono::nanoseconds resolution{};
  /// When the bus was opened, since 1970 in UTC.
  std::chrono::nanoseconds opened{};
  /// How many cases it had before any were selected; 0 if that is not known.
  std::size_t planned_cases = 0;
  std::optional<Soak> soak;
  /// Nothing if the run was made by a version that did not look.
  std::optional<std::vector<LeftChange>> left_changed;
  /// Nothing if the run wrote nothing.
  std::optional<MostWritten> most_written;
  /// What is wrong with the bench, each with its remedy. Any of them keeps the run from passing.
  std::vector<std::string> bench_problems;
};

inline constexpr unsigned most_shards = 1000;

struct Shard {
  unsigned index = 1;
  unsigned count = 1;
};

struct RunResult {
  std::string tool_version;
  /// UTC, in ISO 8601.
  std::string started;
  std::uint64_t seed = 0;
  bool strict = false;
  std::vector<std::string> filters;
  Shard shard;
  std::vector<DeviceResult> devices;
  std::vector<CaseResult> cases;
  std::string tool_commit;
  std::string finished;
  std::string host;
  /// From --meta.
  std::map<std::string, std::string> meta;

  std::size_t count(Verdict verdict) const;
  /// Whether this verdict counts as a failure of the run.
  bool fails(Verdict verdict) const;
  /// Whether the case would fail the run but for its waiver.
  bool is_waived(const CaseResult& result) const { return result.waiver && fails(result.verdict); }
  bool fails(const CaseResult& result) const { return !result.waiver && fails(result.verdict); }
};

enum class ExitStatus : int { passed = 0, failed = 1, bad_usage = 2, rig_failed = 3 };

ExitStatus exit_status(const RunResult& run);

}  // namespace mbconform
