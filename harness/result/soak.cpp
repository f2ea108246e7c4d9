#include "harness/result/soak.hpp"

#include <fmt/core.h>

#include "harness/input/text.hpp"

namespace mbconform {
namespace {

std::string range_of(Bounds time) {
  return fmt::format("{} to {}", format_duration(time.low), format_duration(time.high));
}

}  // namespace

std::uint64_t Rounds::total() const {
  std::uint64_t sum = 0;
  for (const auto& [verdict, count] : verdicts) sum += count;
  return sum;
}

std::string Rounds::describe() const {
  std::vector<std::string> parts;
  for (const auto& [verdict, count] : verdicts) {
    parts.push_back(fmt::format("{} {}", count, name_of(verdict)));
    if (verdict > Verdict::skip)
      parts.back() +=
          fmt::format(" ({:.3g} %)", 100 * static_cast<double>(count) / static_cast<double>(total()));
  }
  return fmt::format("{}{}{}", total(), parts.empty() ? "" : ": ", join(parts));
}

std::string SoakPeriod::describe() const {
  std::string text =
      fmt::format("from {}: attempts {}; {} replies", format_duration(start), attempts.describe(), replies);
  if (replies == 0) return text;
  return fmt::format("{}, median {}, p99 up to {}, longest up to {}", text, range_of(median),
                     format_duration(p99.high), format_duration(longest.high));
}

std::string Soak::describe() const {
  Rounds all;
  std::uint64_t replies = 0;
  for (const SoakPeriod& period : periods) {
    for (const auto& [verdict, count] : period.attempts.verdicts) all.verdicts[verdict] += count;
    replies += period.replies;
  }
  std::vector<std::string> moves;
  for (const Drift& drift : drifts) {
    if (drift.has_moved())
      moves.push_back(fmt::format("function {:02} from {} at first to {} at last", drift.function,
                                  range_of(drift.first), range_of(drift.last)));
  }
  const std::string drift = drifts.empty()  ? "It was too short to show a drift"
                            : moves.empty() ? "No median response time moved by more than its uncertainty"
                                            : "The median response time drifted: " + join(moves, "; ");
  return fmt::format("Soak of {} round{} with {} replies. Attempts {}. {}", rounds, rounds == 1 ? "" : "s",
                     replies, all.describe(), drift);
}

}  // namespace mbconform
