#include "suites/scenario/steps.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "harness/api/timing.hpp"
#include "suites/scenario/clean_up.hpp"

namespace mbconform::scenario {
namespace {

void expect_pdu(const Exchange& exchange, const std::vector<std::optional<std::uint8_t>>& pattern) {
  const auto fits = [](std::optional<std::uint8_t> wanted, std::uint8_t found) {
    return !wanted || wanted == found;
  };
  if (exchange.is_answered() && std::ranges::equal(pattern, exchange.reply, fits)) return;
  std::vector<std::string> bytes;
  bytes.reserve(pattern.size());
  for (const std::optional<std::uint8_t> byte : pattern) bytes.push_back(byte ? to_hex(Bytes{*byte}) : "??");
  expect(exchange).missed("the PDU " + join(bytes, " "),
                          exchange.is_answered() ? to_hex(exchange.reply) : "");
}

class StepRunner {
 public:
  StepRunner(Device& device, const Scenario& scenario) : device_(device), clean_up_(scenario) {}

  void play_all(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      // Only a step that reaches the device can leave anything to clean up.
      if (!std::holds_alternative<Repeat>(step.what)) clean_up_.journal(device_, variables_);
      origin_ = step.origin;
      std::visit([this](const auto& what) { play(what); }, step.what);
    }
  }

  /// Gives a finding the place of its step.
  [[noreturn]] void end_with(Outcome outcome) const {
    outcome.evidence.insert(outcome.evidence.begin(), {"step", "", origin_ + round_});
    if (outcome.verdict == Verdict::fail && !outcome.broken && !late_wait_.empty())
      inconclusive(
          fmt::format("{}; but {}, which may be the cause: run the case without other devices on the bus",
                      outcome.what(), late_wait_),
          outcome.evidence);
    throw std::move(outcome);
  }

 private:
  void judge_time(const std::string& name, Interval time, Duration within, const Exchange& exchange) {
    const TimeLimit limit{Bound::at_most, within};
    device_.record(limit.measured(name, time));
    if (limit.is_broken_by(time))
      expect(exchange).missed(fmt::format("a {} of {}", name, limit.describe()), describe(time));
    if (limit.is_kept_by(time)) return;
    inconclusive(fmt::format("the {} is {}, and must be {}; use a link with less latency", name,
                             describe(time), limit.describe()),
                 exchange.evidence());
  }

  void judge(const Exchange& exchange, const Expected& expected) {
    if (!expected.pdu.empty()) {
      expect_pdu(exchange, expected.pdu);
    } else if (!expected.is_refusal) {
      expect(exchange).served();
    } else if (!expected.exceptions.empty()) {
      expect(exchange).refused_with(expected.exceptions);
    } else if (!exchange.exception()) {
      expect(exchange).missed("an exception");
    }
    if (expected.within) judge_time("response time", exchange.reply_time, *expected.within, exchange);
  }

  void expect_silence(const Message& message, const Expected& expected) {
    device_.frames().send_expecting_silence(message, expected.within.value_or(device_.silence()));
    // A device that has hung is silent too.
    device_.frames().resynchronise();
  }

  Exchange ask(const std::string& unit, const Bytes& pdu, const Expected& expected) {
    device_.addresses().select_unit(unit);
    if (expected.is_silence) {
      expect_silence(device_.frames().make(pdu), expected);
      return {};
    }
    // The expected size frames the reply to a function that the specification does not define.
    const bool expects_busy = std::ranges::count(expected.exceptions, ExceptionCode::busy) > 0;
    Exchange exchange = expects_busy           ? device_.frames().send(device_.frames().make(pdu))
                        : expected.pdu.empty() ? device_.ask(pdu)
                                               : device_.ask_vendor(pdu, expected.pdu.size());
    judge(exchange, expected);
    return exchange;
  }

  /// The exchange, and the place's own words if the reply is a normal one.
  std::pair<Exchange, Values> fetch(const Read& read) {
    const Span span = span_to_read(device_.addresses().whole_profile(), read.place);
    // The scenario says itself what this value must be.
    if (read.expected.judges_value() && read.place.unit.empty())
      device_.journal().expect_change(read.place.row.span);
    Exchange exchange = ask(read.place.unit, request::read(span), read.expected);
    if (!exchange.is_served()) return {std::move(exchange), Values{}};
    const Values all = exchange.values();
    const auto first = all.begin() + (read.place.row.span.first.value - span.first.value);
    return {std::move(exchange), Values{first, first + read.place.row.span.count}};
  }

  [[noreturn]] void miss(const Read& read, const Exchange& exchange, const Values& found,
                         const std::string& when = {}) const {
    expect(exchange).missed(fmt::format("{} to be {}{}", read.place.row.name,
                                        variables_.describe(read.expected, read.place), when),
                            describe_value(read.place, found));
  }

  void play(const Read& read) {
    const auto [exchange, found] = fetch(read);
    if (found.empty()) return;
    if (!variables_.accepts(read.expected, read.place, found)) miss(read, exchange, found);
    if (!read.capture.empty()) variables_.capture(read.capture, read.place, found);
  }

  void play(const Poll& poll) {
    const Read& read = poll.read;
    const Instant start = device_.now();
    const Instant deadline = start + poll.within;
    Instant unmet_at = start;
    while (true) {
      const Instant asked = device_.now();
      const auto [exchange, found] = fetch(read);
      const Instant now = device_.now();
      if (variables_.accepts(read.expected, read.place, found)) {
        if (!read.capture.empty()) variables_.capture(read.capture, read.place, found);
        return judge_time("time until " + read.place.row.name + " is as expected",
                          {unmet_at - start, now - start}, poll.within, exchange);
      }
      if (asked > deadline) miss(read, exchange, found, " within " + format_duration(poll.within));
      unmet_at = asked;
      // One read ends just before the deadline and one starts just after it, so that little is left
      // undecided.
      const Instant last_in_time = deadline - (now - asked) * 3 / 2;
      const Instant next = now < last_in_time ? std::min(asked + poll.every, last_in_time) : deadline + 1us;
      if (next > now) device_.wait(next - now);
    }
  }

  void play(const Write& write) { ask(write.place.unit, variables_.request(write), write.expected); }
  void play(const Request& request) { ask(request.unit, request.pdu, request.expected); }

  void play(const Send& send) {
    device_.addresses().select_unit({});
    Message message = send.for_unit(device_.unit());
    if (send.expected.is_silence) return expect_silence(message, send.expected);
    if (!send.expected.pdu.empty()) message.reply_size = send.expected.pdu.size();
    judge(device_.frames().send(message), send.expected);
  }

  void play(const Wait& wait) {
    const Instant start = device_.now();
    device_.wait(wait.time);
    if (const Duration taken = device_.now() - start; taken > wait.time + wait.time / 100 + 100ms)
      late_wait_ = fmt::format("a wait of {} took {}", format_duration(wait.time), format_duration(taken));
  }

  void play(const Action& action) {
    device_.rig().perform(action.name);
    if (action.name == "power-cycle") device_.frames().await_recovery();
  }

  void play(const Repeat& repeat) {
    const std::string outer = round_;
    for (unsigned round = 0; round < repeat.times; ++round) {
      round_ = fmt::format("{}, round {} of {}", outer, round + 1, repeat.times);
      if (!repeat.counter.empty()) variables_.set(repeat.counter, round);
      play_all(repeat.steps);
    }
    round_ = outer;
  }

  Device& device_;
  Variables variables_;
  CleanUp clean_up_;
  std::string origin_;
  std::string round_;
  /// A timeout that a step meant to stay within may have passed.
  std::string late_wait_;
};

}  // namespace

const Profile& unit_named(const Profile& device, const std::string& name) {
  return name.empty() ? device : *std::ranges::find(device.further_units, name, &FurtherUnit::name)->profile;
}

Span span_to_read(const Profile& device, const Location& place) {
  const Span span = place.row.span;
  const Block* block = unit_named(device, place.unit).block_at(span.table, span.first);
  if (block == nullptr) return span;
  const unsigned group = block->read_group;
  const unsigned before = static_cast<unsigned>(span.first.value - block->span.first.value) % group;
  return {span.table, span.first - before, (before + span.count + group - 1) / group * group};
}

void run_steps(Device& device, const Scenario& scenario) {
  StepRunner runner{device, scenario};
  try {
    runner.play_all(scenario.steps);
  } catch (const Outcome& outcome) {
    runner.end_with(outcome);
  }
}

}  // namespace mbconform::scenario
