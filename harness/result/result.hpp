#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What a case finds: its verdict, the requirement, the evidence and its measurements.

namespace mbconform {

/// From best to worst. A failure that was proved outranks a rig that broke afterwards.
enum class Verdict : std::uint8_t { pass, skip, inconclusive, warn, error, fail };

inline constexpr Verdict all_verdicts[] = {Verdict::pass,         Verdict::warn, Verdict::fail,
                                           Verdict::inconclusive, Verdict::skip, Verdict::error};

std::string_view name_of(Verdict verdict);

/// Why a case was skipped. Logic reads this, and never the message.
enum class SkipCause : std::uint8_t {
  /// The device's state or settings, or anything else.
  other,
  /// The device or the kind of link does not have what the case tests. Only this does not lower the grade.
  not_applicable,
  /// The rule applies to the device, but the profile does not say enough to test it.
  profile_incomplete,
  /// The link cannot show what the case measures.
  link_unsuitable,
  /// The rig has no such action or password, or too few breaker operations left.
  rig_incomplete,
  /// The user did not allow the case's effects.
  not_permitted,
  /// The run ended before the case.
  not_run,
};

/// As results.json has it.
std::string_view name_of(SkipCause cause);

enum class Level : std::uint8_t { must, should };

/// "MUST" or "SHOULD".
std::string_view name_of(Level level);

/// One rule of a specification, a manual or the profile.
struct Requirement {
  std::string id;
  /// The document and its section.
  std::string source;
  Level level = Level::must;
  std::string text;

  /// "Modbus Application Protocol 6.5 (MUST)"
  std::string citation() const;
};

struct UntestableRule {
  Requirement requirement;
  std::string reason;
};

/// One row of a failure's evidence: "sent", the bytes in hex, and what they mean.
struct EvidenceLine {
  std::string label;
  std::string bytes;
  std::string meaning;
};
using Evidence = std::vector<EvidenceLine>;

/// A time whose true value lies from `low` to `high`, with the limit that it was held against.
struct Measurement {
  std::string name;
  std::chrono::nanoseconds low{};
  std::chrono::nanoseconds high{};
  std::optional<std::chrono::nanoseconds> at_least;
  std::optional<std::chrono::nanoseconds> at_most;
};

}  // namespace mbconform
