#include "reports/behaviour.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"
#include "reports/transactions.hpp"

namespace mbconform {
namespace {

using Answers = std::set<std::string>;

constexpr std::size_t most_changed_requests = 5;

std::string listed(const Answers& answers) {
  return answers.empty() ? "not seen" : join({answers.begin(), answers.end()}, " and ");
}

std::map<std::string, Answers> readings_in(const CaseResult& result) {
  std::map<std::string, Answers> readings;
  for (const Attempt& attempt : result.attempts) {
    for (const Reading& reading : attempt.readings) readings[reading.question].insert(reading.answer);
  }
  return readings;
}

/// By the unit and the PDU of the request.
using Conduct = std::map<Bytes, Answers>;

Conduct conduct_in(const CaseResult& result) {
  Conduct conduct;
  // Silence and "busy" come by chance too, so they count only for a request that never got anything else.
  Conduct by_chance;
  for (const Attempt& attempt : result.attempts) {
    const std::vector<TrafficEvent> traffic = attempt.traffic.events();
    const std::vector<Transaction> transactions = transactions_in(traffic);
    // A reply that fits no request may be the one that another seems to lack.
    const bool has_strays = std::ranges::any_of(
        transactions, [](const Transaction& each) { return each.reply.empty() && !each.received.empty(); });
    for (const Transaction& each : transactions) {
      if (each.request.empty() || (each.reply.empty() && has_strays)) continue;
      const Bytes key = joined(Bytes{raw(each.unit)}, each.request);
      const std::optional<ExceptionCode> code = exception_in(each.reply);
      (each.reply.empty() || code == ExceptionCode::busy ? by_chance : conduct)[key].insert(
          code                 ? describe(*code)
          : each.reply.empty() ? "no reply"
                               : "a normal reply");
    }
  }
  conduct.merge(by_chance);
  return conduct;
}

/// The answers to the requests that the other run did not send, by unit and function. Another seed, or
/// another value to put back, makes such requests.
Conduct unmatched_in(const Conduct& conduct, const Conduct& other) {
  Conduct unmatched;
  for (const auto& [key, answers] : conduct) {
    if (!other.contains(key)) unmatched[slice(key, 0, 2)].insert(answers.begin(), answers.end());
  }
  return unmatched;
}

void add_changed_answers(std::vector<std::string>& lines, const Conduct& before, const Conduct& after) {
  for (const auto& [key, old_answers] : before) {
    const auto now = after.find(key);
    if (now == after.end() || now->second == old_answers) continue;
    lines.push_back(fmt::format("unit {}, {}: was {}; now {}", key[0], describe_request(slice(key, 1)),
                                listed(old_answers), listed(now->second)));
  }
}

std::vector<std::string> changed_answers(const Conduct& before, const Conduct& after) {
  std::vector<std::string> lines;
  add_changed_answers(lines, before, after);
  add_changed_answers(lines, unmatched_in(before, after), unmatched_in(after, before));
  if (const std::size_t count = lines.size(); count > most_changed_requests) {
    lines.resize(most_changed_requests - 1);
    lines.push_back(fmt::format("and {} more requests", count - lines.size()));
  }
  return lines;
}

}  // namespace

std::vector<std::string> behaviour_changes(const CaseResult& before, const CaseResult& after) {
  std::vector<std::string> lines;
  std::map<std::string, Answers> old_readings = readings_in(before);
  std::map<std::string, Answers> new_readings = readings_in(after);
  for (const auto& [question, answers] : new_readings) old_readings.try_emplace(question);
  for (const auto& [question, answers] : old_readings) {
    if (const Answers& now = new_readings[question]; now != answers)
      lines.push_back(
          fmt::format("interpretation of {}: was {}; now {}", question, listed(answers), listed(now)));
  }
  std::ranges::move(changed_answers(conduct_in(before), conduct_in(after)), std::back_inserter(lines));
  return lines;
}

}  // namespace mbconform
