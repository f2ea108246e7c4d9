#pragma once

#include <map>

#include "harness/result/result.hpp"

// What a soak keeps in place of its attempts.

namespace mbconform {

/// How many attempts had each verdict.
struct Rounds {
  std::map<Verdict, std::uint64_t> verdicts;
  std::chrono::nanoseconds time{};

  std::uint64_t total() const;
  /// "1200: 1197 pass, 3 fail (0.25 %)"
  std::string describe() const;
};

/// A time that lies between two bounds.
struct Bounds {
  std::chrono::nanoseconds low{};
  std::chrono::nanoseconds high{};
};

/// The rounds that began in one part of the soak.
struct SoakPeriod {
  /// Since the first round.
  std::chrono::nanoseconds start{};
  Rounds attempts;
  std::uint64_t replies = 0;
  Bounds median;
  Bounds p99;
  Bounds longest;

  std::string describe() const;
};

/// A function's median response time in the first period and in the last.
struct Drift {
  std::uint8_t function = 0;
  Bounds first;
  Bounds last;

  /// Only beyond the uncertainty of both.
  bool has_moved() const { return last.low > first.high || last.high < first.low; }
};

struct Soak {
  std::uint64_t rounds = 0;
  std::vector<SoakPeriod> periods;
  std::vector<Drift> drifts;

  /// The totals, the error rates and the drift, in a sentence each.
  std::string describe() const;
};

}  // namespace mbconform
